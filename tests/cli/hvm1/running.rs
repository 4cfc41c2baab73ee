//! Results, counts, warnings and failures of runs.

use serde_json::json;

use crate::harness::Project;

const SUM: &str =
    "(Sum []) = 0\n(Sum (List.cons x rest)) = (+ x (Sum rest))\nMain = (Sum [1, 2, 3])\n";

#[test]
fn prints_the_result_alone() {
    let output = Project::hvm1(SUM).run(&[]);
    assert_eq!((output.code, &*output.stdout, &*output.stderr), (0, "6\n", ""));
}

#[test]
fn an_expression_costs_no_rewrite_of_its_own() {
    let project = Project::hvm1(SUM);
    assert_eq!(project.report(&[])["interactions"], 8);
    let report = project.report(&["--expr", "(Sum [1, 2, 3])"]);
    assert_eq!((&report["results"], &report["interactions"]), (&json!(["6"]), &json!(7)));
}

#[test]
fn the_references_form_works() {
    let project = Project::hvm1(SUM);
    assert_eq!(project.hvmls(&["run", "-f", "main.hvm1"]).ok(), "6\n");
    let output =
        project.hvmls(&["run", "-t", "2", "-c", "true", "-f", "main.hvm1", "(Box (Sum [4]))"]);
    assert!(output.stderr.contains("| COST: 3 |"), "{}", output.stderr);
    assert_eq!(output.ok(), "(Box 4)\n");
}

#[test]
fn a_faulty_entry_is_explained() {
    let project = Project::hvm1("(Main n) = n\n");
    for (flags, reason) in [
        (&[][..], "`Main` takes arguments"),
        (&["--expr", "(Main 1 2)"], "`Main` takes 1 argument, not 2"),
        (&["--expr", "(Main n)"], "`n` is not bound"),
        (&["--expr", "(Main 1"], "expected `)`"),
        (&["--def", "Mian"], "did you mean `Main`?"),
    ] {
        let output = project.run(flags);
        assert!(output.code != 0 && output.stderr.contains(reason), "{}", output.stderr);
    }
}

#[test]
fn a_stuck_call_says_which_rule_is_missing() {
    let rules = "(Not True) = False\n(Second (Cons a (Cons b rest))) = b\n";
    let project = Project::hvm1(rules);
    for (expression, result, missing) in [
        ("(Not Maybe)", "(Not (Maybe))\n", "(Not Maybe)"),
        ("(Second (Cons 1 Nil))", "(Second.0 1 (Nil))\n", "Second"),
    ] {
        let output = project.run(&["--expr", expression]);
        assert!(
            output.stderr.contains("warning") && output.stderr.contains(missing),
            "{}",
            output.stderr
        );
        assert_eq!(output.ok(), result);
    }
    // A call that waits for a variable lacks no rule.
    assert_eq!(project.report(&["--expr", "λx (Not x)"])["warnings"], json!([]));
}

#[test]
fn division_by_zero_is_a_named_error() {
    let project = Project::hvm1("(Divide a b) = (/ a b)\n(Rest a b) = (% a b)\n");
    for backend in ["interp", "jit"] {
        for expression in ["(Divide 1 0)", "[(Rest 1 (- 2 2))]"] {
            let flags = ["--expr", expression, "--backend", backend];
            assert_eq!(project.report(&flags)["error"]["code"], "division-by-zero");
            assert_eq!(project.run(&flags).code, 1);
        }
    }
    assert_eq!(project.run(&["--expr", "(Divide 1.0 0.0)"]).ok(), "inf.0\n");
    assert_eq!(project.run(&["--expr", "(λ* 5 (Divide 1 0))"]).ok(), "5\n");
}

#[test]
fn endless_programs_stop() {
    let project = Project::hvm1("Main = Main\nCircle = dup $a $b = (+ $a 1); $b\n");
    assert_eq!(project.run(&["--max-interactions", "1000"]).code, 3);
    assert_eq!(project.report(&["--def", "Circle"])["error"]["code"], "vicious-circle");
}

#[test]
fn every_back_end_and_thread_count_agrees() {
    let project = Project::hvm1(include_str!("../../../examples/hvm1/parallel.hvm1"));
    let outcome = |backend, threads| {
        let report = project.report(&[
            "--backend",
            backend,
            "--threads",
            threads,
            "--expr",
            "(Primes 0 12)",
        ]);
        (report["results"].clone(), report["interactions"].clone())
    };
    let expected = outcome("interp", "1");
    assert_eq!(expected.0, json!(["564"]));
    for (backend, threads) in [("interp", "2"), ("jit", "1"), ("jit", "8")] {
        assert_eq!(outcome(backend, threads), expected, "{backend} on {threads}");
    }
}
