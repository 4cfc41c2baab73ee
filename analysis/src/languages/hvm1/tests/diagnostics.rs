use expect_test::{Expect, expect};

use super::{bare, fixture, run};
use crate::{ActionKind, Entry, FileRange, code};

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&fixture(text).diagnostics());
}

/// Each fix at the cursor, and the text after it, which must be free of that diagnostic.
fn check_fixes(text: &str, expected: Expect) {
    let it = fixture(text);
    let actions =
        it.analysis.code_actions(FileRange { file: it.file, range: it.selection }).unwrap();
    let mut shown = String::new();
    for action in actions.iter().filter(|action| action.kind == ActionKind::QuickFix) {
        let fixed = it.edited(&action.edits);
        let left = fixture(bare(&fixed)).diagnostics();
        assert!(!left.contains(action.fixes.as_ref().unwrap().code), "{fixed}\n{left}");
        shown += &format!("{}: {}\n", action.title, bare(&fixed).replace('\n', "⏎"));
    }
    expected.assert_eq(&shown);
}

#[test]
fn variables_are_lexical() {
    check(
        "(F count) = (P cuont λx x x let y = y; y dup a b = a; b)",
        expect![[r#"
        15..20 error[unbound-variable] `cuont` is not bound; did you mean `count`?
        27..28 error[unbound-variable] `x` is not bound
          23..24 this binder's scope does not reach it
        37..38 error[unbound-variable] `y` is not bound
          33..34 this binder's scope does not reach it
        52..53 error[unbound-variable] `a` is not bound
          46..47 this binder's scope does not reach it
    "#]],
    );
    check("(F _ x x) = (P x x λx x ask x = x; x $k λ$k 0)", expect![""]);
    check(
        "A = (P $a $b $b λ$b λ$c λ$c 0)",
        expect![[r#"
        7..9 error[unbound-variable] `$a` is not bound; did you mean `$c`?
        13..15 error[overused-variable] `$b` is used more than once; a `$` name has one use, so duplicate its value instead
          10..12 the first use
        28..30 error[duplicate-binder] `$c` is bound twice; a `$` name has only one binder
          23..25 the first binder
    "#]],
    );
}

#[test]
fn variables_are_mended() {
    check_fixes(
        "(F count n) = (+ n cu$0ont)",
        expect![[r#"
        Change to `count`: (F count n) = (+ n count)
    "#]],
    );
    check_fixes(
        "(Twice x) = (+ x $0y)",
        expect![[r#"
        Change to `x`: (Twice x) = (+ x x)
    "#]],
    );
    check_fixes(
        "Id = λx. $0x",
        expect![[r#"
        Remove the dot: Id = λx x
    "#]],
    );
    check_fixes(
        "(Double x) = x\nMain = (dou$0ble 1)",
        expect![[r#"
        Change to `Double`: (Double x) = x⏎Main = (Double 1)
    "#]],
    );
    check_fixes(
        "A = (P $k $$0k λ$k 0)",
        expect![[r#"
        Copy `$k` through a `let`: A = let k = $k; (P k k λ$k 0)
    "#]],
    );
    check_fixes(
        "A = (P λ$k 0 λ$$0k 0)",
        expect![[r#"
        Rename this binder to `$k2`: A = (P λ$k 0 λ$k2 0)
    "#]],
    );
}

#[test]
fn an_arity_is_built_in_or_that_of_the_first_rule_or_use() {
    check(
        "A = (P (F 1 2) (Box 1) (U60.if 1) (Both 1))\n(F x) = Box\n(F x y) = [1]\n(G (List.cons x)) = 0",
        expect![[r#"
            8..9 error[wrong-arity] `F` takes 1 argument, not 2
            24..30 error[wrong-arity] `U60.if` takes 3 arguments, not 1
            35..39 error[wrong-arity] `Both` takes 2 arguments, not 1
            52..55 error[wrong-arity] `Box` has 1 field where it is first used, not 0
            57..58 error[wrong-arity] `F` has a first rule with 1 argument, not 2
            74..83 error[wrong-arity] `List.cons` has 2 fields where it is first used, not 1
        "#]],
    );
    let report = fixture("").run(&Entry::Expression("(P (Q 1) Q)".into()));
    assert_eq!(report.error.unwrap().code, code::WRONG_ARITY);
}

#[test]
fn arities_are_mended() {
    check_fixes(
        "(F a b) = a\nA = ($0F 1)",
        expect![[r#"
        Fill in the rest with `0`: (F a b) = a⏎A = (F 1 0)
        Take the rest from a lambda: (F a b) = a⏎A = λx1 (F 1 x1)
    "#]],
    );
    check_fixes(
        "(F a) = a\n(A x1) = (Map $0F x1)",
        expect![[r#"
        Take the rest from a lambda: (F a) = a⏎(A x1) = (Map λxx1 (F xx1) x1)
        Fill in the rest with `0`: (F a) = a⏎(A x1) = (Map (F 0) x1)
    "#]],
    );
    check_fixes(
        "(F a) = a\nA = ($0F 1 2 3)",
        expect![[r#"
        Apply the result of `F` to the rest: (F a) = a⏎A = ((F 1) 2 3)
        Remove the extra arguments: (F a) = a⏎A = (F 1)
    "#]],
    );
    check_fixes(
        "(F (C a b)) = a\n(G ($0C a)) = a",
        expect![[r#"
        Fill in the rest with `_`: (F (C a b)) = a⏎(G (C a _)) = a
    "#]],
    );
    check_fixes(
        "(F 0) = 0\n($0F a b) = a",
        expect![[r#"
        Remove the last argument: (F 0) = 0⏎(F a) = a
    "#]],
    );
}

#[test]
fn a_first_use_that_is_not_reached_still_changes_the_fingerprint() {
    let fingerprint = |text| {
        let it = fixture(text);
        it.analysis.fingerprint(it.file, &Entry::Main).unwrap()
    };
    let sound = fingerprint("A = (Box 1)\nMain = (Box 2)");
    assert_eq!(sound, fingerprint("Main = (Box 2)"));
    assert_ne!(sound, fingerprint("A = Box\nMain = (Box 2)"));
}

#[test]
fn covered_rules() {
    check(
        "(F (C x 0) y) = 1\n(F (C (D z) 0) 5) = 2\n(F (C x 1) y) = 3\nA = 1\n(F x y) = 4\n(F N 0) = 5\nA = 2\n(U60.if a b c) = a",
        expect![[r#"
            18..35 warning[unreachable-rule] this rule never fires: an earlier one matches all that it does
              0..13 this rule matches first
            76..83 warning[unreachable-rule] this rule never fires: an earlier one matches all that it does
              64..71 this rule matches first
            88..89 warning[unreachable-rule] this rule never fires: an earlier one matches all that it does
              58..59 this rule matches first
            94..108 warning[unreachable-rule] `U60.if` is built in, so this rule is ignored
        "#]],
    );
    check("(F 1) = 1\n(F 1.0) = 2\n(F \"a\") = 3\n(F \"ab\") = 4\n(F x) = 5", expect![""]);
    // A variable in a strict place does not match a stuck call.
    check("(G 0) = 0\n(F x) = 1\n(F (G x)) = 2", expect![""]);
    check_fixes(
        "// About F.\n(F x) = 1\n($0F 0) = 0\nA = 1\n",
        expect![[r#"
        Move it above the rule that covers it: // About F.⏎(F 0) = 0⏎(F x) = 1⏎A = 1⏎
        Remove the rule: // About F.⏎(F x) = 1⏎A = 1⏎
    "#]],
    );
    check_fixes(
        "(F 0) = 1\n($0F 0) = 0\nA = 1\n",
        expect![[r#"
        Remove the rule: (F 0) = 1⏎A = 1⏎
    "#]],
    );
}

#[test]
fn a_name_one_letter_from_another_is_a_hint() {
    let list = "(Length Nil) = 0\n(Length (Cons x xs)) = (+ 1 (Length xs))\n";
    check(
        &format!("{list}Main = (HVM.prnt \"\" (P (Lenght (Cons 1 Nill)) (Conz 1 2)))"),
        expect![[r#"
            66..74 hint[likely-typo] `HVM.prnt` has no rules, so it is a constructor; did you mean `HVM.print`?
            82..88 hint[likely-typo] `Lenght` has no rules, so it is a constructor; did you mean `Length`?
            97..101 hint[likely-typo] `Nill` has no rules, so it is a constructor; did you mean `Nil`?
            105..109 hint[likely-typo] `Conz` has no rules, so it is a constructor; did you mean `Cons`?
        "#]],
    );
    check_fixes(
        "(Fib 0) = 0\n(Fib n) = (F$0ob n)\n(Fib.go n) = n\n",
        expect![[r#"
        Change to `Fib`: (Fib 0) = 0⏎(Fib n) = (Fib n)⏎(Fib.go n) = n⏎
        Create a rule for `Fob`: (Fib 0) = 0⏎(Fib n) = (Fob n)⏎⏎(Fob a) = 0⏎(Fib.go n) = n⏎
    "#]],
    );
    assert_eq!(run(&format!("{list}Main = (Lenght Nil)")).0, "(Lenght (Nil))");
}

#[test]
fn names_that_differ_by_design_get_no_hint() {
    for text in [
        "(Add a b) = a\n(Eval (And a b)) = (And b a)",
        "(Sum xs) = xs\nMain = (Sub 1 2)",
        "(Vec2 x) = x\nMain = (Vec3 1)",
        "(Go.l x) = x\n(TurnL x) = x\nMain = (P (Go.r 1) (TurnR 1))",
        "(F x) = x\n(Id x) = x\nMain = (P (G 1) (If 1))",
        "(Fold x) = x\nMain = (Hold 1)",
        "(Parse x) = x\n(Show (Parsed x)) = x\nMain = (Parsed 1)",
        "(Eval (Lam x)) = (Lam x)\n(Eval (Lab x)) = x",
    ] {
        assert_eq!(fixture(text).diagnostics(), "", "{text}");
    }
}

#[test]
fn numbers() {
    check(
        "A = [12abc 1.2.3 0x 18446744073709551616 0x1000000000000001 (% 1 0) (/ 1.0 0.0) 2. 1.5e3]",
        expect![[r#"
            5..10 error[malformed-number] `12abc` is no number; write one as `42`, `0x2A`, `4.2` or `4.2e1`
            11..16 error[malformed-number] `1.2.3` is no number; write one as `42`, `0x2A`, `4.2` or `4.2e1`
            17..19 error[malformed-number] `0x` is no number; write one as `42`, `0x2A`, `4.2` or `4.2e1`
            20..40 error[malformed-number] `18446744073709551616` is too large; the largest integer is 1152921504606846975
            41..59 warning[number-out-of-range] `0x1000000000000001` needs more than 60 bits, and runs as 1
            65..66 warning[division-by-zero] dividing by zero stops the run
        "#]],
    );
    check_fixes(
        "A = 1_0$000",
        expect![[r#"
        Change to `1000`: A = 1000
    "#]],
    );
    check_fixes(
        "A = 1$0e3",
        expect![[r#"
        Change to `1.0e3`: A = 1.0e3
    "#]],
    );
    check_fixes(
        "A = .$05",
        expect![[r#"
        Change to `0.5`: A = 0.5
    "#]],
    );
    check_fixes(
        "A = 0x10000$000000000001",
        expect![[r#"
        Change to `1`: A = 1
    "#]],
    );
}

#[test]
fn missing_parentheses_are_added() {
    check_fixes(
        "Dou$0ble x = (* x 2)",
        expect![[r#"
        Add parentheses: (Double x) = (* x 2)
    "#]],
    );
    check_fixes(
        "Main = Double $021 (F 1) // why",
        expect![[r#"
        Add parentheses: Main = (Double 21 (F 1)) // why
    "#]],
    );
}

#[test]
fn a_syntax_error_stands_alone_and_stops_only_what_reaches_it() {
    let text = "(F x) = (Pair x (G y\n(G x) = (Pair x x)\nMain = (G 1)";
    check(
        text,
        expect![[r#"
        20..20 error[syntax] expected 2 closing brackets
          16..17 the bracket opens here
    "#]],
    );
    assert_eq!(run(text).0, "(Pair 1 1)");
}

#[test]
fn a_rule_is_not_moved_if_a_comment_would_swallow_its_neighbour() {
    let titles = |text| fixture(text).actions().into_iter().map(|it| it.0).collect::<Vec<_>>();
    assert_eq!(titles("(F x) = 1 // any\n($0F 0) = 2\n(G) = 3").len(), 2);
    assert_eq!(titles("(F x) = 1 // any\n($0F 0) = 2 (G) = 3"), ["Remove the rule"]);
}
