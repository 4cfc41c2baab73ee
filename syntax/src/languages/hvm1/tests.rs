use expect_test::{Expect, expect};

use super::{is_name, is_variable};
use crate::{
    Language::{self, Hvm1},
    testing::{check_properties, formatted, items, show},
};

fn check(text: &str, expected: Expect) {
    let trees = items(Hvm1, text).into_iter().map(|item| show(Hvm1, &Hvm1.parse_item(&item)));
    expected.assert_eq(&trees.collect::<String>());
}

/// Each text is an item by itself; only its errors are shown.
fn check_errors(texts: &[&str], expected: Expect) {
    let errors = |text: &&str| {
        let shown = show(Hvm1, &Hvm1.parse_item(text));
        format!("{text}\n  {}", shown.split_once('\n').unwrap().1)
    };
    expected.assert_eq(&texts.iter().map(errors).collect::<String>());
}

#[test]
fn parses_every_construct() {
    check(
        r#"(F !x (Cons 'a' []) "" 1.5) = λ* @y (f (+ x 0xF) {%a ()} ((G) `q"`))
           Main = let a = 1; dup b $c = a ask d = b; ask c if d { [1, 2 3,] } else { !Nil }"#,
        expect![[r#"
            ROOT«RULE«HEAD«CALL«( F STRICT«! x» CALL«( Cons 'a' LIST«[ ]» )» "" 1.5 )»» = LAMBDA«λ BINDER«*» LAMBDA«@ BINDER«y» APPLICATION«( f OPERATION«( + x 0xF )» SUPERPOSITION«{ %a APPLICATION«( )» }» APPLICATION«( CALL«( G )» `q"` )» )»»»»»
            ROOT«RULE«HEAD«Main» = LET«let BINDER«a» = 1 ; DUP«dup BINDER«b» BINDER«$c» = a ASK«ask BINDER«d» = b ; ASK«ask c IF«if d BLOCK«{ LIST«[ 1 , 2 3 , ]» }» else BLOCK«{ STRICT«! Nil» }»»»»»»»»
        "#]],
    );
}

#[test]
fn keywords_are_variables_where_their_construct_cannot_start() {
    check(
        "(If c then else) = λlet λdup (c then else dup)",
        expect![[r#"
        ROOT«RULE«HEAD«CALL«( If c then else )»» = LAMBDA«λ BINDER«let» LAMBDA«λ BINDER«dup» APPLICATION«( c then else dup )»»»»»
    "#]],
    );
}

#[test]
fn rules_are_found_whatever_the_line_breaks() {
    assert_eq!(items(Hvm1, "A = 1 B = 2 (F x) = x"), ["A = 1 ", "B = 2 ", "(F x) = x"]);
    let flush = "Main =\nlet a =\n(F 1)\ndup b c = a\nask\nλk\nk\nif\nb\n{1}\nelse\n{c}\n";
    assert_eq!(items(Hvm1, &format!("{flush}(F\nx)\n= x")), [flush, "(F\nx)\n= x"]);
    assert_eq!(
        items(Hvm1, "A = 1\n  // of A\n// of B\nB = 2"),
        ["A = 1\n  // of A\n", "// of B\nB = 2"]
    );
}

#[test]
fn a_broken_rule_spares_its_neighbours() {
    let broken = [
        "(F x) = (G (H x\n",
        "(F x) =\n",
        "(F x\n",
        "(F x = 1\n",
        "F\n",
        "f = 1\n",
        "F = let\n",
        "F = let x =\n",
        "F = λ\n",
        "F = [1, {2\n",
        "F = 1))\n",
        "F = if x {\n",
        "F = (G \"text)\n",
        "F = 'a\n",
    ];
    for middle in broken {
        for below in ["(B y) = \"y\"\n", "B = 2\n", "// Text.\n(B \"\") = 2\n"] {
            assert_eq!(items(Hvm1, &format!("A = 1\n{middle}{below}")), ["A = 1\n", middle, below]);
        }
    }
}

#[test]
fn strings_span_lines() {
    for text in
        ["A = \"one\nTwo (x) = 2\n\"", "A = \"size\nWidth = 80\"", "A = `\nB = 1\n(F x) = x\n`"]
    {
        assert_eq!(items(Hvm1, text), [text]);
        assert_eq!(Hvm1.parse_item(text).errors(), []);
    }
}

#[test]
fn mistakes_are_named_and_mended() {
    check_errors(
        &[
            "main = 1",
            "(double x) = x",
            "Double x = x",
            "(F x) x",
            "(F x = 1",
            "(F x)) = 1",
            "= 1",
            "(F λx x) = 1",
            "(F (g x)) = 1",
            "(F (+ 1 2)) = 1",
            "(F $x) = 1",
            "A =",
            "A = F 1",
            "A = (F [1 {2 3",
            "A = (F 1]",
            "A = 1)",
            "A = 1;",
            "A = (+ 1 2 3)",
            "A = (+ 1)",
            "A = (+ 1 2",
            "A = {1}",
            "A = (1 + 2)",
            "A = (F -1)",
            "A = (F 1, 2)",
            "A = \\x x",
            "A = (F ?x x)",
            "A = λX 1",
            "A = λ(x) x",
            "A = let $x = 1; 2",
            "A = let x 1; x",
            "A = dup a = 1; a",
            "A = if 1 2",
            "A = if 1 { 2 }",
            "A = if 1 { 2 3 } else { 4 }",
            "A = (F \"text)",
            "A = 'ab'",
            "A = '\\n'",
            "A = (F\u{a0}1)",
        ],
        expect![[r#"
            main = 1
              0..4 the name of a function starts with a capital [Start with a capital: Main = 1]
            (double x) = x
              1..7 the name of a function starts with a capital [Start with a capital: (Double x) = x]
            Double x = x
              0..8 a left side with patterns is written in parentheses, as in `(Double x) = …`
            (F x) x
              5..5 expected `=` after the left side of a rule [Insert `=`: (F x) = x]
            (F x = 1
              4..4 expected `)` to close `(` [Close the bracket: (F x) = 1]
            (F x)) = 1
              5..6 this `)` closes nothing [Remove `)`: (F x) = 1]
            = 1
              0..1 expected a rule, such as `Main = 1` or `(Double x) = (* x 2)`, found `=`
            (F λx x) = 1
              3..5 this is no pattern; a pattern is a variable, a number, or a name over patterns, such as `(Cons x xs)`
            (F (g x)) = 1
              3..4 this is no pattern; a pattern is a variable, a number, or a name over patterns, such as `(Cons x xs)`
            (F (+ 1 2)) = 1
              3..4 this is no pattern; a pattern is a variable, a number, or a name over patterns, such as `(Cons x xs)`
            (F $x) = 1
              3..5 only a lambda or a `dup` can bind a `$` name; use a plain name here
            A =
              3..3 expected a term, such as `x`, `1`, `(F x)` or `λx x`
            A = F 1
              6..7 only one term can stand here; a call is written in parentheses, as in `(F a b)`
            A = (F [1 {2 3
              14..14 expected 3 closing brackets [Close the brackets: A = (F [1 {2 3}])]
            A = (F 1]
              8..9 expected `)` to close `(`, found `]` [Close with `)`: A = (F 1)]
            A = 1)
              5..6 this `)` closes nothing [Remove `)`: A = 1]
            A = 1;
              5..6 `;` can only follow the value of a `let`, `dup` or `ask` [Remove `;`: A = 1]
            A = (+ 1 2 3)
              11..12 an operator takes two operands; expected `)` [Insert `)`: A = (+ 1 2) 3)]
            A = (+ 1)
              8..9 an operator takes two operands, and this has one
            A = (+ 1 2
              10..10 expected `)` to close `(` [Close the bracket: A = (+ 1 2)]
            A = {1}
              6..7 a superposition has two sides, and this has one
            A = (1 + 2)
              7..8 an operator comes first in its parentheses, as in `(+ a b)`
            A = (F -1)
              7..8 numbers have no sign; subtract instead, as in `(- 0.0 1.5)`
            A = (F 1, 2)
              8..9 a comma can only follow an element of a list [Remove the comma: A = (F 1  2)]
            A = \x x
              4..5 a lambda is written `λ`, not `\` [Replace with `λ`: A = λx x]
            A = (F ?x x)
              7..8 this `?` was probably a `λ`, lost when the file was saved in an encoding without it; put it back and save the file as UTF-8 [Replace with `λ`: A = (F λx x)]
            A = λX 1
              6..7 a variable starts with a small letter, `_` or `$` [Start with a small letter: A = λx 1]
            A = λ(x) x
              6..7 expected a variable, such as `x`, found `(`
            A = let $x = 1; 2
              8..10 only a lambda or a `dup` can bind a `$` name; use a plain name here
            A = let x 1; x
              9..9 expected `=` before the value [Insert `=`: A = let x = 1; x]
            A = dup a = 1; a
              10..11 expected a variable, such as `x`, found `=`
            A = if 1 2
              9..10 expected a branch in braces: `if c { a } else { b }`, found `2`
            A = if 1 { 2 }
              14..14 expected `else`, which every `if` has
            A = if 1 { 2 3 } else { 4 }
              13..14 a branch of `if` is one term; expected `}` [Insert `}`: A = if 1 { 2} 3 } else { 4 }]
            A = (F "text)
              7..13 this string is not closed before the next rule [Close the string: A = (F "text")]
            A = 'ab'
              4..8 expected one character in single quotes; there are no escapes [Make it a string: A = "ab"]
            A = '\n'
              4..8 expected one character in single quotes; there are no escapes [Change to `10`: A = 10]
            A = (F 1)
              6..8 expected a term, such as `x`, `1`, `(F x)` or `λx x`, found the character U+00A0
        "#]],
    );
}

#[test]
fn formatting_keeps_line_breaks_and_indents_by_structure() {
    let text = "\n\n( Map f  [ ] )   = [ ]   // done\n     (Pick ! x)=if x {1} else {λ y( + y 1 )}  B=[1 ,2]\n\n\n\nMain =\nlet a = 1 ;\n      let b = (Pair\n a\n// why\n{ a a }\n)\n(HVM.log a\n(HVM.query λline\nif b {\nline\n} else {\n(F\n     b)\n}))";
    expect![[r#"
        (Map f [])   = [] // done
        (Pick !x) = if x { 1 } else { λy (+ y 1) }
        B = [1, 2]

        Main =
          let a = 1;
          let b = (Pair
            a
          // why
          {a a}
          )
          (HVM.log a
          (HVM.query λline
          if b {
            line
          } else {
            (F
              b)
          }))
    "#]]
    .assert_eq(&formatted(Hvm1, text));
}

#[test]
fn files_are_recognised_by_their_first_token() {
    let is_hvm1 = |text| Language::detect("old.hvm".as_ref(), text, None) == Hvm1;
    for text in ["(Main) = 1", "\u{feff}// @main = *\r\n  Main = 1", "("] {
        assert!(is_hvm1(text), "{text}");
    }
    for text in ["", "// (F x)", "@main = (a a)", "data List { #Nil }", "import A.hvm"] {
        assert!(!is_hvm1(text), "{text}");
    }
}

#[test]
fn names_and_variables_differ_by_their_first_letter() {
    assert!(is_name("List.map$2") && !is_name("map") && !is_name("A B") && !is_name(""));
    assert!(is_variable("_") && is_variable("$k") && is_variable("iffy"));
    assert!(!is_variable("X") && !is_variable("1x") && !is_variable("let") && !is_variable("else"));
}

#[test]
fn depth_costs_no_stack() {
    const DEPTH: usize = 30_000;
    for (before, after) in [("(S ", ")"), ("λx ", ""), ("let x = ", "; x"), ("[", "")] {
        let text = format!("A = {}0{}\n", before.repeat(DEPTH), after.repeat(DEPTH));
        assert_eq!(formatted(Hvm1, &text), text);
    }
}

#[test]
fn any_text_is_lossless_incremental_and_formats_stably() {
    check_properties(
        Hvm1,
        &[
            "(F x) = ",
            "\nMain = ",
            "\n(G (C a) 1) =\n  (a b)\n",
            "A",
            "x",
            "$y",
            " ",
            " ",
            "\n",
            "\r\n",
            "\n  ",
            "(",
            ")",
            ")",
            "{",
            "}",
            "[",
            "]",
            ",",
            ";",
            "=",
            "let x = ",
            "dup a b = ",
            "ask ",
            "if ",
            " else ",
            "λ",
            "@x ",
            "*",
            "!",
            "(+ ",
            "%",
            "1",
            "'",
            "\"",
            "`",
            "// c",
            "é",
        ],
    );
}
