use expect_test::{Expect, expect};

use crate::{
    Language::Ic,
    testing::{check_properties, formatted, items, show},
};

fn check(texts: &[&str], expected: Expect) {
    expected
        .assert_eq(&texts.iter().map(|text| show(Ic, &Ic.parse_item(text))).collect::<String>());
}

#[test]
fn every_construct_parses() {
    check(
        &["!a = 1; ! & 2 { b , $c } = {*,&{a,a}};", "λ x . !y = +x; (y ?y{0:1;+:λp.p;})"],
        expect![[r#"
            ROOT«LET«! BINDER«a» = 1 ;» DUPLICATION«! LABEL«& 2» BINDERS«{ BINDER«b» , BINDER«$c» }» = SUPERPOSITION«{ * , SUPERPOSITION«LABEL«&» { a , a }» }» ;»»
            ROOT«LAMBDA«λ BINDER«x» . LET«! BINDER«y» = SUCCESSOR«+ x» ; APPLICATION«( y SWITCH«? y { ARM«PATTERN«0» : 1 ;» ARM«PATTERN«+» : LAMBDA«λ BINDER«p» . p» ;» }» )»»»»
        "#]],
    );
}

#[test]
fn mistakes_are_named_and_mended() {
    check(
        &["λx x", "{a b}", "!a = 1", "(a", "a b", "?x.x", "?x{0:1;}", "\\x.x"],
        expect![[r#"
        ROOT«LAMBDA«λ BINDER«x» x»»
        3..3 expected `.` after the variable of a lambda [Insert `.`: λx. x]
        ROOT«SUPERPOSITION«{ a b }»»
        2..2 expected `,` between the two [Insert `,`: {a, b}]
        ROOT«LET«! BINDER«a» = 1»»
        6..6 expected `;` after the term [Insert `;`: !a = 1;]
        ROOT«APPLICATION«( a»»
        2..2 expected `)` to close `(` [Close the bracket: (a)]
        ROOT«a ERROR«b»»
        2..3 expected nothing after the term, found `b`
        ROOT«LAMBDA«? BINDER«x» . x»»
        0..1 this `?` was probably a `λ`, lost when the file was saved in an encoding without it; put it back and save the file as UTF-8 [Replace with `λ`: λx.x]
        ROOT«SWITCH«? x { ARM«PATTERN«0» : 1 ;» }»»
        7..8 a switch has two arms, as in `?n{0: zero; +: more;}`
        ROOT«LAMBDA«\ BINDER«x» . x»»
        0..1 a lambda is written `λ`, not `\` [Replace with `λ`: λx.x]
    "#]],
    );
}

#[test]
fn the_lets_that_open_a_file_are_items() {
    for pieces in [
        &[
            "!a = 1;\n",
            "// Doc.\n!b = λx.\n!c = x;\n?c{0:1;\n+:c;};\n",
            "!d = 1; !e = 2;\n",
            "λx.\n!f = 1;\nf\n",
        ][..],
        &["!open = (a b;\n", "!unended = 1\n", "!empty = ;\n", "(a\n!g = 1;\ng)\n", "!late = 1;\n"],
    ] {
        assert_eq!(items(Ic, &pieces.concat()), pieces);
    }
}

#[test]
fn formatting_keeps_lines_and_sets_spaces_and_indentation() {
    let text = "! & 1 { a , b }=λ n . ? n {\n0 : 0 ;\n+ : λp.\n+ ( a  p ) ;\n} ;\n\n\n  !c=?1{0:1;+:b;};// c\n( c\n{ 1 , 2 } )";
    expect![[r#"
        !&1{a,b} = λn.?n{
          0: 0;
          +: λp.
            +(a p);
        };

        !c = ?1{0: 1; +: b;}; // c
        (c
          {1,2})
    "#]]
    .assert_eq(&formatted(Ic, text));
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: usize = 20_000;
    let text = format!("{}1{}\n", "(λx.+{*,".repeat(DEPTH), "} 1)".repeat(DEPTH));
    assert_eq!(Ic.parse_item(&text).errors(), []);
    assert!(formatted(Ic, &text) == text);
}

#[test]
fn properties_hold_on_random_text() {
    check_properties(
        Ic,
        &[
            "\n!a = ",
            "\n!&1{b,c} = ",
            "!d = 1;",
            ";\n",
            ";",
            "!",
            "x ",
            "$y",
            "1 ",
            "λx.",
            "λ",
            "(",
            ")",
            "{",
            "}",
            ",",
            "&",
            "+",
            "*",
            "?",
            ".",
            "?x{0:1;+:2;}",
            "(f x)",
            "{a,b}",
            " ",
            "\n",
            "\r\n",
            "// c\n",
        ],
    );
}
