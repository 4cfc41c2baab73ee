//! Files that are very deep, very wide, empty or no program at all.

use crate::harness::Project;

/// More than a recursive pass survives in the build that tests use.
const DEPTH: usize = 40_000;

fn nested(before: &str, middle: &str, after: &str, depth: usize) -> String {
    format!("{}{middle}{}", before.repeat(depth), after.repeat(depth))
}

#[test]
fn half_a_million_levels_run_and_print() {
    let term = nested("(S ", "0", ")", 500_000);
    assert!(Project::hvm1(format!("Main = {term}")).run(&[]).ok().trim_end() == term);
}

#[test]
fn binders_nest_deeply() {
    let lets = format!("Main = let x = 0; {}", nested("let x = (+ x 1); ", "x", "", DEPTH / 2));
    assert_eq!(Project::hvm1(lets).run(&[]).ok(), format!("{}\n", DEPTH / 2));
    let lambdas = Project::hvm1(format!("Main = {}", nested("λx ", "0", "", DEPTH)));
    assert!(lambdas.run(&[]).ok().trim_end() == nested("λ* ", "0", "", DEPTH));
}

#[test]
fn a_pattern_nests_deeply() {
    let [pattern, value] = ["x", "7"].map(|middle| nested("(S ", middle, ")", DEPTH / 4));
    let project = Project::hvm1(format!("(Peel {pattern}) = x\nMain = (Peel {value})"));
    assert_eq!(project.run(&["--backend", "interp"]).ok(), "7\n");
}

#[test]
fn brackets_that_never_close_are_one_error() {
    let project = Project::hvm1(format!("A = {}\nMain = 1", "([{".repeat(DEPTH / 3)));
    assert_eq!(project.check(), [(1, "syntax".to_owned())]);
    assert_eq!(project.run(&[]).ok(), "1\n");
}

#[test]
fn a_table_of_many_rules() {
    let rules: String = (0..5_000).map(|n| format!("(Square {n}) = {}\n", n * n)).collect();
    let project = Project::hvm1(format!("{rules}(Square 17) = 0\nMain = (Square 4999)"));
    assert_eq!(project.check(), [(5_001, "unreachable-rule".to_owned())]);
    assert_eq!(project.run(&["--backend", "interp"]).ok(), "24990001\n");
}

#[test]
fn thousands_of_errors_are_capped() {
    let found = Project::hvm1(format!("Main = [{}]", "x ".repeat(5_000))).check();
    assert!(found.len() < 300);
    assert_eq!(found.last().unwrap().1, "too-many-diagnostics");
}

#[test]
fn no_program_is_a_clear_error() {
    for (text, code) in [
        ("", "no-entry"),
        ("// Nothing.", "no-entry"),
        ("Main = \"open", "syntax"),
        ("Main =", "syntax"),
    ] {
        assert_eq!(Project::hvm1(text).report(&[])["error"]["code"], code, "{text}");
    }
}
