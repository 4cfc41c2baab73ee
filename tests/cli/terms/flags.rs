//! HVM3's own spellings, and the choice of the entry and the language.

use super::LIST;
use crate::harness::Project;

#[test]
fn statistics_are_the_same_interpreted_and_compiled() {
    let project =
        Project::of(&[("sum.hvm", "@sum(&n) = ~n { 0: 0 1+p: (+ n @sum(p)) }\n@main = @sum(10)")]);
    for flags in [&["--backend", "interp"][..], &["-c"]] {
        let printed = project.printed(&[&["sum.hvm", "-s"], flags].concat());
        let lines: Vec<_> = printed.lines().collect();
        // 12 calls, 11 dups and switches, 10 applications of an arm, and 10 sums that count twice.
        assert_eq!(lines[..3], ["! a = 55", "a", "WORK: 64 interactions"]);
        assert_eq!(
            lines[3..].iter().map(|line| &line[..5]).collect::<Vec<_>>(),
            ["TIME:", "SIZE:", "PERF:"]
        );
    }
}

#[test]
fn collapsing_lists_results_up_to_a_limit() {
    let project = Project::of(&[(
        "n.hvm",
        "@from(&n) = &1{n @from((+ n 1))}\n@few = &1{&2{1 *} &2{3 4}}\n@main = @from(0)",
    )]);
    assert_eq!(project.printed(&["n.hvm", "-C", "--def", "few"]), "1\n3\n4\n");
    assert_eq!(project.printed(&["n.hvm", "-C5"]), "0\n1\n2\n3\n4\n");
    assert_eq!(project.printed(&["n.hvm", "-c", "--collapse", "--max-results", "2"]), "0\n1\n");
}

#[test]
fn a_collapsed_string_can_lose_its_quotes() {
    let project = Project::of(&[("s.hvm", &format!("{LIST}@main = &1{{\"yes\" \"λ\"}}"))]);
    assert_eq!(project.printed(&["s.hvm", "-C"]), "\"yes\"\n\"λ\"\n");
    assert_eq!(project.printed(&["s.hvm", "-C", "-Q"]), "yes\nλ\n");
}

#[test]
fn terms_are_the_arguments_of_main() {
    let project = Project::of(&[("m.hvm", "@ten = 10\n@main(f x) = (f x)")]);
    assert_eq!(project.printed(&["m.hvm", "λn (+ n @ten)", "5", "-C"]), "15\n");
    let outcome = project.hvmls(&["run", "m.hvm", "1"]);
    assert!(
        outcome.code != 0 && outcome.stderr.contains("takes 2 arguments, not 1"),
        "{outcome:?}"
    );
}

#[test]
fn a_flag_overrides_detection() {
    let project = Project::of(&[("m.hvm", "@main = (* 6 7)")]);
    assert_eq!(project.hvmls(&["check", "m.hvm"]).code, 1);
    assert_eq!(project.printed(&["m.hvm", "--language", "hvm3", "-C"]), "42\n");
}

#[test]
fn an_entry_takes_the_place_of_the_calculus_term() {
    let project = Project::of(&[("t.ic", "!two = ++0;\nλf.(f &1{two,3})")]);
    assert_eq!(project.printed(&["t.ic", "--def", "two"]), "2\n");
    assert_eq!(project.printed(&["t.ic", "--expr", "+two"]), "3\n");
    assert_eq!(project.printed(&["t.ic", "-C"]), "&1{λa.(a 2),λb.(b 3)}\n");
}

#[test]
fn cuda_is_refused_with_the_reason() {
    let project = Project::of(&[("a.ic", "1"), ("a.hvm3", "@main = 1")]);
    for file in ["a.ic", "a.hvm3"] {
        let outcome = project.hvmls(&["run", file, "--backend", "cuda"]);
        assert!(outcome.code != 0 && outcome.stderr.contains("CPU"), "{outcome:?}");
    }
}
