use expect_test::{Expect, expect};

use super::{characters, number};
use crate::{
    Language::Hvm3,
    testing::{check_properties, formatted, items, show},
};

fn check(texts: &[&str], expected: Expect) {
    expected.assert_eq(
        &texts.iter().map(|text| show(Hvm3, &Hvm3.parse_item(text))).collect::<String>(),
    );
}

/// Only the errors, with their repairs.
fn check_errors(texts: &[&str], expected: Expect) {
    let errors =
        |text: &&str| show(Hvm3, &Hvm3.parse_item(text)).split_once("»\n").unwrap().1.to_owned();
    expected.assert_eq(&texts.iter().map(errors).collect::<String>());
}

#[test]
fn every_construct_parses() {
    check(
        &[
            "import my lib/list.hvm // note",
            "data List { #Nil #Cons{head tail} }",
            "!@f(!&a, b) = λ&x.λy (x ↑y [1, 'c'] \"s\" *)",
            "@g = ! x = 1; !! y = 2 !! 3 ! & {a, b} = &{4 5} log a &l{@f(a b) #C {b}}",
            "@h = ~x !k !&j=1 { #A{a}: a; 0: 1 1+&p: 2 d: 3 }",
        ],
        expect![[r#"
            ROOT«IMPORT«import my lib/list.hvm» // note»
            ROOT«DATA«data List { VARIANT«#Nil» VARIANT«#Cons { head tail }» }»»
            ROOT«DEFINITION«! @f PARAMETERS«( BINDER«! & a» , BINDER«b» )» = LAMBDA«λ BINDER«& x» . LAMBDA«λ BINDER«y» APPLICATION«( x MARK«↑ y» LIST«[ 1 , 'c' ]» "s" * )»»»»»
            ROOT«DEFINITION«@g = LET«! BINDER«x» = 1 ; STRICT_LET«! ! BINDER«y» = 2 STRICT_LET«! ! 3 DUPLICATION«! LABEL«&» BINDERS«{ BINDER«a» , BINDER«b» }» = SUPERPOSITION«LABEL«&» { 4 5 }» LOG«log a SUPERPOSITION«LABEL«& l» { CALL«@f ( a b )» CONSTRUCTION«#C { b }» }»»»»»»»»
            ROOT«DEFINITION«@h = MATCH«~ x MOVE«! BINDER«k»» MOVE«! BINDER«& j» = 1» { ARM«PATTERN«#A { BINDER«a» }» : a ;» ARM«PATTERN«0» : 1» ARM«PATTERN«1 + BINDER«& p»» : 2» ARM«PATTERN«BINDER«d»» : 3» }»»»
        "#]],
    );
}

#[test]
fn spaces_matter_in_three_places() {
    check(
        &["@a = [@f(* x) @f (* x y) ( * x) ( &1{f g} x) (& 1 x)]", "@b = λaλb aλb"],
        expect![[r#"
        ROOT«DEFINITION«@a = LIST«[ CALL«@f ( * x )» CALL«@f» OPERATION«( * x y )» APPLICATION«( * x )» APPLICATION«( SUPERPOSITION«LABEL«& 1» { f g }» x )» OPERATION«( & 1 x )» ]»»»
        ROOT«DEFINITION«@b = LAMBDA«λ BINDER«aλb» aλb»»»
    "#]],
    );
}

#[test]
fn mistakes_are_named_and_mended() {
    check_errors(
        &[
            "@a = λx (f [x",
            "@a = ~x { #A: (f x }",
            "@a = (f x]",
            "@a = (f x))",
            "@a = (+ 1 2 3)",
            "@a = (= 1 2)",
            "@a = (&1{f g} x)",
            "@a = (!x = 1; x)",
            "@a = &1 {f g}",
            "@a (x) = x",
            "@a = ~x { 0 1 }",
            "@a = λlog 1",
            "@a = \"one\n  two",
            "@a = \"\\q\"",
            "@a = 'ab'",
            "@a = ?x x",
            "@a = Î»x x",
            "@a = \u{fffd}x x",
            "@a = \\x x",
            "@a =",
            "import",
            "data T { A }",
        ],
        expect![[r#"
            14..14 expected 2 closing brackets [Close the brackets: @a = λx (f [x])]
            18..18 expected `)` to close `(` [Close the bracket: @a = ~x { #A: (f x) }]
            9..10 expected `)` to close `(`, found `]` [Close with `)`: @a = (f x)]
            10..11 this `)` closes nothing [Remove `)`: @a = (f x)]
            12..13 an operator takes exactly two operands
            6..7 equality is written `==` [Change to `==`: @a = (== 1 2)]
            6..7 a `&` that touches `(` is read as an operator; put a space before it [Insert a space: @a = ( &1{f g} x)]
            6..7 a `!` that touches `(` is read as an operator; put a space before it [Insert a space: @a = ( !x = 1; x)]
            8..9 the `{` of a superposition has to touch its label [Remove the space: @a = &1{f g}]
            3..4 the `(` of parameters has to touch the name [Remove the space: @a(x) = x]
            11..11 expected `:` after the pattern of an arm [Insert `:`: @a = ~x { 0: 1 }]
            7..10 expected a name that is not reserved, found `log`
            5..9 this quote is never closed [Close the quote: @a = "one"
              two]
            6..8 this is no escape; there are \\ \/ \" \' \n \r \t \b \f \0 and \uXXXX
            5..9 single quotes hold one character; a string is written in `"`
            5..6 this `?` was probably a `λ`, lost when the file was saved in an encoding without it; put it back and save the file as UTF-8 [Replace with `λ`: @a = λx x]
            5..9 this `Î»` was probably a `λ`, lost when the file was saved in an encoding without it; put it back and save the file as UTF-8 [Replace with `λ`: @a = λx x]
            5..8 this `�` was probably a `λ`, lost when the file was saved in an encoding without it; put it back and save the file as UTF-8 [Replace with `λ`: @a = λx x]
            5..6 a lambda is written `λ`, not `\` [Replace with `λ`: @a = λx x]
            4..4 expected a term
            6..6 expected the path of a file after `import`
            9..10 expected a constructor, such as `#Pair{a b}`, or `}`, found `A`
        "#]],
    );
}

#[test]
fn damage_stays_in_its_item() {
    for pieces in [
        &[
            "@a = (x [\n",
            "// Doc.\n@b(x) = ~x {\n",
            "!@c = \"open\n",
            "data T { #A\n",
            "import x.hvm\n",
            "@d = 1\n",
        ][..],
        &["@a = 1 ", "@b = 2 ", "data T { #A } ", "@c = 3\n"],
        &["@whole = 1\n", "@half\n", "@next = 2\n", "data\n"],
    ] {
        assert_eq!(items(Hvm3, &pieces.concat()), pieces);
    }
}

#[test]
fn a_sound_definition_is_never_cut() {
    for text in [
        "@a =\n! x = 1\n@f(x)\n",
        "@a = [\n@b\n@c(1)\n]\n",
        "@a(data) =\ndata\n",
        "@a = \"two\nlines\"\n",
        "@a(import) = (f import)\n",
    ] {
        assert_eq!(items(Hvm3, text), [text]);
        assert_eq!(Hvm3.parse_item(text).errors(), []);
    }
}

#[test]
fn literals_have_their_values() {
    let numbers = ["1_000", "0xFF", "0o17", "4294967298", "_", "0x", "2x"].map(number);
    assert_eq!(
        numbers,
        [
            Some((1000, true)),
            Some((255, true)),
            Some((15, true)),
            Some((2, false)),
            None,
            None,
            None
        ]
    );
    assert_eq!(characters(r#""λ\n\u0041\"\0""#), Ok(vec![0x3BB, 10, 65, 34, 0]));
    assert_eq!(characters("\"a\r\nb\""), characters("\"a\nb\""));
}

#[test]
fn formatting_keeps_lines_and_sets_spaces_and_indentation() {
    let text = "data  T{#A\n#B{ x  y }}\n\n\n@f( !&a,b )=~ a ! b{\n#A :λ x.\n(+  x 1 ) ;// one\n#B {x y}:\n!z=(\n* )\n!!  z\n! & {p q}= [ 1,2 ]\n(  &1{p q}\n@g (z)\n)\n}\n@g=~0!k = 1{0:k 1 + p:p}";
    expect![[r#"
        data T { #A
          #B{x y} }

        @f(!&a, b) = ~a !b {
          #A: λx.
            (+ x 1); // one
          #B{x y}:
            ! z = (
              *)
            !! z
            ! &{p q} = [1, 2]
            ( &1{p q}
              @g (z)
            )
        }
        @g = ~0 !k=1 { 0: k 1+p: p }
    "#]]
    .assert_eq(&formatted(Hvm3, text));
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: usize = 20_000;
    let text = format!("@a = {}1{}", "(λx ~[#A{".repeat(DEPTH), "}]{0:1})".repeat(DEPTH));
    assert_eq!(Hvm3.parse_item(&text).errors(), []);
    assert!(formatted(Hvm3, &text).ends_with("}] { 0: 1 })\n"));
    assert_eq!(Hvm3.parse_item(&text[..text.len() / 2]).errors().len(), 1);
}

#[test]
fn properties_hold_on_random_text() {
    check_properties(
        Hvm3,
        &[
            "\n@a = ",
            "\n@f(x !y) = ",
            "\n!@b = ",
            "\ndata T { #A #B{x} }",
            "\nimport a.hvm",
            "@a",
            "@f(",
            "#A",
            "x ",
            "1 ",
            "λx ",
            "λ&y.",
            "(",
            ")",
            "{",
            "}",
            "[",
            "]",
            "(+ ",
            "*",
            "! ",
            "!",
            "x = ",
            "=",
            ";",
            ",",
            "&1{",
            "&",
            "~",
            "0: ",
            "\"",
            "'",
            "log ",
            "data",
            " ",
            "\n",
            "\r\n",
            "// c\n",
            "(f x)",
            "~x{0:1 _:2}",
            "↑",
        ],
    );
}
