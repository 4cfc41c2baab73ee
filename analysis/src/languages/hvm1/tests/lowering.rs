//! Results and counts that are those of `hvm1` 1.0.14, unless a test says otherwise.

use hvmls_runtime::Program;

use super::{fixture, run};
use crate::{Entry, code};

fn check(text: &str, result: &str, interactions: u64) {
    assert_eq!(run(text), (result.to_owned(), interactions), "{text}");
}

#[test]
fn sugar() {
    check(
        "Main = [() (7) !'λ' `\"` \"\" %foo [[]]]",
        "[0, 7, 955, \"\"\", \"\", 746714273854092282, [[]]]",
        1,
    );
    check("Main = ask x = λk (k 2); ask λk (k 0) if x { (Yes x) } else { No }", "(Yes 2)", 7);
    check("F = λa λb (P b a)\nMain = ((F) 1 2)", "(P 2 1)", 4);
}

#[test]
fn a_line_break_in_a_string_is_one_character_however_it_was_saved() {
    let length = "(Length \"\") = 0\n(Length (String.cons c s)) = (+ 1 (Length s))\n";
    assert_eq!(run(&format!("{length}Main = (Length \"a\r\nb\")")).0, "3");
}

#[test]
fn copies_form_a_heap() {
    let copies = "(Three x) = (T x x x)\n(First (T a b c)) = a\n(Last (T a b c)) = c\n";
    check(&format!("{copies}Main = (First (Three 7))"), "7", 4);
    check(&format!("{copies}Main = (Last (Three 7))"), "7", 5);
    check("C = {{1 2} {3 4}}\nMain = let x = C; (P x x x x)", "(P 1 2 3 4)", 5);
}

#[test]
fn an_unused_let_is_dropped_but_its_uses_count() {
    check("(F x) = let y = x; x\nMain = (F 1)", "1", 3);
    check("C = {1 2}\nMain = let y = {3 4}; dup a b = C; (P a b)", "(P 1 2)", 3);
}

/// The reference crashes on these.
#[test]
fn written_dups_take_any_names_and_any_number_of_uses() {
    assert_eq!(run("Main = dup a b = 5; (P a a b)").0, "(P 5 5 5)");
    assert_eq!(run("Main = (P $l $r dup $l $r = 5; 0)").0, "(P 5 5 0)");
    assert_eq!(run("Main = let y = λ$x 0; (Box $x)").0, "(Box <era>)");
    assert_eq!(run("(F (C (D _) _) 1 x) = x\nMain = (F (C (D 2) 3) 1 4)").0, "4");
}

#[test]
fn each_level_of_a_pattern_is_a_helper() {
    let rules = "(F (A (B (C x)))) = x\n(F (Z 0)) = 0\n";
    check(&format!("{rules}Main = (F (A (B (C 1))))"), "1", 4);
    // The reference's numbers vary from run to run.
    assert_eq!(
        run(&format!("{rules}Main = [(F (A D)) (F (A (B D))) (F (Z 1))]")).0,
        "[(F.0 (D)), (F.0.0 (D)), (F.1 1)]"
    );
}

#[test]
fn a_default_rule_is_copied_into_helpers_and_rebuilds_its_variable() {
    let rules = "(F (A (B (C x)) y)) = x\n(F t) = (Miss t t)\n";
    check(&format!("{rules}Main = (F (A (B D) 1))"), "(Miss (A (B (D)) 1) (A (B (D)) 1))", 6);
    check(&format!("{rules}Main = (F 1)"), "(Miss 1 1)", 3);
    assert_eq!(run("(F 7 (A 0)) = 0\n(F n t) = (P n t)\nMain = (F 7 (A 1))").0, "(P 7 (A 1))");
}

#[test]
fn strictness_is_settled_after_flattening() {
    check("(F (A (B x)) y) = 1\n(F (A C) 0) = 2\nMain = (F Z λx x)", "(F (Z) λx0 x0)", 1);
    check(
        "(F (A (B x)) y) = 1\n(F (A C) !y) = 2\nMain = (F (A (B 1)) λx x)",
        "(F (A (B 1)) λx0 x0)",
        1,
    );
    check("(F (A !x)) = 1\nMain = (F (A λx x))", "1", 2);
}

#[test]
fn rules_for_built_ins_are_ignored() {
    check("(Both a b) = 7\n(U60.if c a b) = 8\nMain = (Both (U60.if 0 1 2) 3)", "(Both 2 3)", 2);
}

#[test]
fn a_program_holds_only_what_its_entry_reaches() {
    let it = fixture("(F 0) = 1\nUnused = (Junk\n(F n) = 2");
    let entry = Entry::Expression("(F 3)".into());
    let Program::Term(book) = it.analysis.program(it.file, &entry).unwrap().unwrap() else {
        panic!()
    };
    assert_eq!(
        book.functions().iter().map(|it| (&*it.name, it.rules.len())).collect::<Vec<_>>(),
        [("F", 2)]
    );
    assert_eq!((it.run(&entry).results, it.run(&entry).interactions), (vec!["2".to_owned()], 1));
}

#[test]
fn patterns_that_flatten_beyond_reason_are_refused() {
    let fields: String = (0..20_000).map(|index| format!(" x{index}")).collect();
    let wide = format!("(F (C (D a){fields})) = 0\n{}Main = (F 1)", "(F t) = 1\n".repeat(1_000));
    assert_eq!(run(&wide).0, code::PROGRAM_TOO_LARGE);
}

/// The result follows from the order of the rules, and was not compared.
#[test]
fn a_long_table_of_nested_patterns_keeps_its_order() {
    let mut rules = String::new();
    for number in 0..40 {
        rules += &format!("(F {number} (Box A)) = {number}\n");
        if number == 20 {
            rules += "(F n (Box B)) = 100\n";
        }
        rules += &format!("(F {number} (Box B)) = {}\n", 200 + number);
    }
    let calls =
        "(F 3 (Box A)) (F 3 (Box B)) (F 30 (Box A)) (F 30 (Box B)) (F 50 (Box B)) (F 7 (Box C))";
    let text = format!("{rules}(F n x) = 999\nMain = (All {calls})");
    assert_eq!(run(&text).0, "(All 3 203 30 100 100 999)");
}
