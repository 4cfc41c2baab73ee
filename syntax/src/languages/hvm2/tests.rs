use expect_test::{Expect, expect};

use crate::{
    Document,
    Language::Hvm2,
    Splice, TextRange, TextSize,
    testing::{check_properties, formatted, items, show},
};

fn check(texts: &[&str], expect: Expect) {
    let shown: Vec<_> = texts.iter().map(|text| show(Hvm2, &Hvm2.parse_item(text))).collect();
    expect.assert_eq(&shown.concat());
}

#[test]
fn parses_every_form() {
    check(
        &["@a/b.c-$ = ({x *} $([:<<] ?(-1.5e3 [+ inf]))) &!@9~[f24] & ! @ b ~ $ ([-1] a//b) // c"],
        expect![[r#"
            ROOT«DEFINITION«@a/b.c-$ = CONSTRUCTOR«( DUPLICATOR«{ x * }» OPERATOR«$( BRACKETED«[ :<< ]» SWITCH«?( -1.5e3 BRACKETED«[ + inf ]» )» )» )» REDEX«&! @9 ~ BRACKETED«[ f24 ]»» REDEX«& ! @ b ~ OPERATOR«$ ( BRACKETED«[ - 1 ]» a//b )»»» // c»
        "#]],
    );
}

#[test]
fn each_mistake_gives_one_error() {
    check(
        &[
            "@a = (x x",
            "@a = {(x & y ~ [+1",
            "@a = {1 2)",
            "@a = (1 2 3 4)",
            "@a = (1)",
            "@a = (1, 2)",
            "@a = (1 2))",
            "@a = r & @id (1 r)",
            "@a = r @id ~ (1 r)",
            "@a = & x ~",
            "@a (1 2)",
            "a = [1]",
            "@a = (@ ~ 1",
            "@a = (1\u{a0}2)",
            "hello there",
        ],
        expect![[r#"
            ROOT«DEFINITION«@a = CONSTRUCTOR«( x x»»»
            9..9 expected `)` to close `(` [Close the bracket: @a = (x x)]
            ROOT«DEFINITION«@a = DUPLICATOR«{ CONSTRUCTOR«( x»» REDEX«& y ~ BRACKETED«[ + 1»»»»
            8..8 expected 2 closing brackets [Close the brackets: @a = {(x *) *} & y ~ [+1]
            18..18 expected `]` to close the operator [Close the bracket: @a = {(x & y ~ [+1]]
            ROOT«DEFINITION«@a = DUPLICATOR«{ 1 2 )»»»
            9..10 expected `}` to close `{`, found `)` [Close with `}`: @a = {1 2}]
            ROOT«DEFINITION«@a = CONSTRUCTOR«( 1 2 3 4 )»»»
            10..11 a node has only two children; close it with `)`, or nest the rest as in `(a (b c))`
            ROOT«DEFINITION«@a = CONSTRUCTOR«( 1 )»»»
            7..8 a node has two children, and this one has one; write `*` for one that is not used [Fill with `*`: @a = (1 *)]
            ROOT«DEFINITION«@a = CONSTRUCTOR«( 1 ERROR«,» 2 )»»»
            7..8 expected a tree, such as `a`, `*`, `@name`, `1` or `(a b)`, found `,`
            ROOT«DEFINITION«@a = CONSTRUCTOR«( 1 2 )» ERROR«)»»»
            10..11 this `)` closes nothing [Remove `)`: @a = (1 2)]
            ROOT«DEFINITION«@a = r REDEX«& @id CONSTRUCTOR«( 1 r )»»»»
            12..12 expected `~` between the two trees of a redex [Insert `~`: @a = r & @id ~ (1 r)]
            ROOT«DEFINITION«@a = r REDEX«@id ~ CONSTRUCTOR«( 1 r )»»»»
            7..10 expected `&` before a redex, or the next definition, found `@id` [Insert `&`: @a = r & @id ~ (1 r)]
            ROOT«DEFINITION«@a = REDEX«& x ~»»»
            4..4 expected a tree, such as `a`, `*`, `@name`, `1` or `(a b)`
            10..10 expected a tree, such as `a`, `*`, `@name`, `1` or `(a b)`
            ROOT«DEFINITION«@a CONSTRUCTOR«( 1 2 )»»»
            2..2 expected `=` after the name of a definition [Insert `=`: @a = (1 2)]
            ROOT«DEFINITION«a = BRACKETED«[ 1 ]»»»
            0..1 the name of a definition starts with `@` [Insert `@`: @a = [1]]
            ROOT«DEFINITION«@a = CONSTRUCTOR«( @» ERROR«~» REDEX«1»»»
            6..7 expected a name after `@`
            ROOT«DEFINITION«@a = CONSTRUCTOR«( 1 ERROR« » 2 )»»»
            7..9 expected a tree, such as `a`, `*`, `@name`, `1` or `(a b)`, found the character U+00A0
            ROOT«ERROR«hello there»»
            0..5 expected a definition, such as `@main = 1`, found `hello`
        "#]],
    );
}

#[test]
fn an_expression_is_a_net_or_a_call() {
    let show = |text| show(Hvm2, &Hvm2.parse_expression(text));
    expect![[r#"
        ROOT«EXPRESSION«CALL«@add 1 CONSTRUCTOR«( a a )»»»»
        ROOT«EXPRESSION«r REDEX«& @f ~ CONSTRUCTOR«( 1 r )»»»»
        ROOT«EXPRESSION«@f»»
        ROOT«EXPRESSION«»»
        0..0 expected a tree, such as `a`, `*`, `@name`, `1` or `(a b)`
    "#]]
    .assert_eq(&["@add 1 (a a)", "r & @f ~ (1 r)", "@f", ""].map(show).concat());
}

#[test]
fn items_take_their_own_comments() {
    let want = [
        "// a\n@a = 1 // b\n  // c\n",
        "\n// d\n@b\n= (x ",
        "@c = (\n@d *)\n",
        "@half\n",
        "e = [=]\r",
        "// end",
    ];
    assert_eq!(items(Hvm2, &want.concat()), want);
}

#[test]
fn an_edit_replaces_only_the_item_that_it_touches() {
    let mut document = Document::new(Hvm2, "@a = 1\n".repeat(9));
    let mut insert = |at, text| document.edit(TextRange::empty(TextSize::new(at)), text);
    assert_eq!(insert(4 * 7 + 5, "(("), Splice { removed: 4..5, inserted: 4..5 });
    assert_eq!(insert(7, "@b = 2\n"), Splice { removed: 1..1, inserted: 1..2 });
}

#[test]
fn formats() {
    let long = "@wide = (aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\n(aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa  *))";
    let text = format!(
        "\n\n  // doc  \n @a\n=( x{{y\n[+ 1 ]}} )&x~y   // why\n\n\n// next\n&!@b~( 1// one\n2)\n    // & gone\n\n\n\
         @b=1 @broken  = ( x\n{long}\n\n// the\n// end\n\n\n"
    );
    expect![[r#"
        // doc
        @a = (x {y [+1]})
          & x ~ y // why

          // next
          &! @b ~ (1 // one
              2)
          // & gone

        @b = 1
        @broken  = ( x
        @wide = (aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa
              (aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa *))

        // the
        // end
    "#]]
    .assert_eq(&formatted(Hvm2, &text));
    assert_eq!(formatted(Hvm2, "\u{feff}@a = r\r\n&r~1"), "\u{feff}@a = r\r\n  & r ~ 1\r\n");
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let depth = 100_000;
    let text = format!("@a = {}*{}\n", "(1 ".repeat(depth), ")".repeat(depth));
    assert!(formatted(Hvm2, &text) == text);
    assert_eq!(Hvm2.parse_item(&format!("@a = {}", "(".repeat(depth))).errors().len(), 1);
}

#[test]
fn properties() {
    check_properties(
        Hvm2,
        &[
            "\n@a = (x x)",
            "\n@b = r & @a ~ {1 r}",
            " @c=[+ 1]",
            "\n@d",
            "@e",
            "@",
            " = ",
            "=",
            "\n",
            "\r\n",
            "\r",
            " ",
            "  ",
            "// c",
            "\n  // i\n",
            "/",
            "(",
            ")",
            "{",
            "}",
            "$(",
            "?(",
            "[",
            "]",
            "+",
            "u24",
            " &! 1 ~ * ",
            "&",
            "~",
            "x",
            "1",
            "λ",
        ],
    );
}
