//! Each feature, on HVM1. `«»` marks the ranges of an answer.

use expect_test::{Expect, expect};

use super::{bare, fixture, run};
use crate::{Block, Entry, FileEdit, Language, RenameError, Verdict, testing::check_robustness};

const LIST: &str = "// Counts the elements.\n(Length Nil) = 0\n(Length (Cons x xs)) = (+ 1 (Length xs))\n(Add a b) = (+ a b)\n";

#[test]
fn goto_definition() {
    let check = |text, want: &str| {
        let it = fixture(text);
        let targets = it
            .analysis
            .goto_definition(it.position())
            .unwrap()
            .into_iter()
            .flat_map(|it| it.targets);
        assert_eq!(bare(&it.marked(targets.map(|target| target.name_range))), want);
    };
    check("(F 0) = 0\nA = ($0F 1)\n(F n) = (", "(«F» 0) = 0\nA = (F 1)\n(«F» n) = (");
    check("(F x) = let x = $0x; x", "(F «x») = let x = x; x");
    check("(F x) = let x = x; λy $0x", "(F x) = let «x» = x; λy x");
    check("(F x x) = $0x", "(F x «x») = x");
    check("A = (P $$0k λ$k 0)", "A = (P $k λ«$k» 0)");
    check("(F (Box x)) = x\nA = (B$0ox 1)", "(F («Box» x)) = x\nA = (Box 1)");
}

#[test]
fn references_include_patterns_examples_and_sugar() {
    let check = |text, want: &str| {
        let it = fixture(text);
        assert_eq!(
            bare(&it.marked_everywhere(it.analysis.references(it.position(), false).unwrap())),
            want
        );
    };
    check("// >>> (F Z)\n(F $0Z) = Z", "// >>> (F «Z»)\n(F «Z») = «Z»");
    check("(F (List.c$0ons x t)) = [x]", "(F («List.cons» x t)) = «[»x]");
    check("(F $0x) = (P x λx x x)", "(F x) = (P «x» λx x «x»)");
}

#[test]
fn consecutive_rules_are_one_definition() {
    let it = fixture(&format!("{LIST}Id = λx x\n(Two) = 2\nMain = (Length Nil)"));
    let definitions = it.analysis.definitions(it.file, None).unwrap();
    let rows = definitions.iter().map(|it| {
        format!(
            "{:?} {} runs={} hint={} entry={}\n",
            it.range, it.detail, it.is_runnable, it.is_closed, it.is_entry
        )
    });
    expect![[r#"
        24..81 (Length Nil) runs=false hint=false entry=false
        82..101 (Add a b) runs=false hint=false entry=false
        102..112 Id runs=true hint=false entry=false
        113..122 (Two) runs=true hint=true entry=false
        123..142 Main runs=true hint=true entry=true
    "#]]
    .assert_eq(&rows.collect::<String>());
}

#[test]
fn call_hierarchy() {
    let it = fixture(&format!("{LIST}Ma$0in = (Add (Length Nil) (Length Nil))"));
    let calls = it.analysis.outgoing_calls(it.position()).unwrap();
    let calls: Vec<_> =
        calls.iter().map(|call| (&*call.definition.name, call.ranges.len())).collect();
    assert_eq!(calls, [("Add", 1), ("Length", 2)]);
}

#[test]
fn rename() {
    let rename = |text, name| {
        let it = fixture(text);
        it.analysis
            .rename(it.position(), name)
            .unwrap()
            .map(|edits| bare(&it.edited(&edits)).to_owned())
    };
    let clash = |name: &str| Err(RenameError::Clash(name.into()));
    assert_eq!(
        rename("// >>> (F 1)\n(F 0) = 0\n($0F n) = (F 0)", "Go").unwrap(),
        "// >>> (Go 1)\n(Go 0) = 0\n(Go n) = (Go 0)"
    );
    assert_eq!(rename("(F ($0C x)) = (C x)", "Box").unwrap(), "(F (Box x)) = (Box x)");
    assert_eq!(rename("(F $0x) = (P x λx x)", "y").unwrap(), "(F y) = (P y λx x)");
    assert_eq!(rename("(F $0x) = λy (P x y)", "y"), clash("y"));
    assert_eq!(rename("A = λ$0x (P x x)", "$x"), clash("$x"));
    assert_eq!(rename("($0F x) = (Box x)", "Box"), clash("Box"));
    assert_eq!(rename("($0F x) = x", "U60.if"), clash("U60.if"));
    assert_eq!(rename("($0F x) = x", "f"), Err(RenameError::Invalid("f".into())));
    assert_eq!(rename("(F $0x) = x", "let"), Err(RenameError::Invalid("let".into())));
    assert_eq!(rename("A = (List.c$0ons 1 [2])", "C"), Err(RenameError::Fixed("List.cons".into())));
}

fn check_hover(text: &str, expected: Expect) {
    let it = fixture(text);
    let hover = it.analysis.hover(it.position()).unwrap().unwrap();
    let blocks = hover
        .blocks
        .iter()
        .map(|(Block::Code(text) | Block::Markdown(text) | Block::Text(text))| format!("{text}\n"));
    let evaluates = hover.evaluates.map(|entry| format!("evaluates {entry:?}\n"));
    expected.assert_eq(&format!(
        "«{}»\n{}",
        it.text(hover.range),
        blocks.chain(evaluates).collect::<String>()
    ));
}

#[test]
fn hovers_on_names() {
    check_hover(
        &format!("{LIST}A = (Len$0gth Nil)"),
        expect![[r#"
        «Length»
        (Length Nil)
        Counts the elements.
    "#]],
    );
    check_hover(
        &format!("{LIST}A = (Co$0ns 1 Nil)"),
        expect![[r#"
        «Cons»
        (Cons a b)
        A constructor: this name has no rules, so it is data.
    "#]],
    );
    check_hover(
        "Two = 2\nA = Tw$0o",
        expect![[r#"
        «Two»
        Two
        evaluates Definition("Two")
    "#]],
    );
    check_hover(
        "A = (HVM.qu$0ery λx x)",
        expect![[r#"
        «HVM.query»
        (HVM.query next)
        Reads a line of standard input, and goes on with (next line). At the end of the input the line is empty.
    "#]],
    );
    check_hover(
        "(F $0x) = (P x x x)",
        expect![[r#"
        «x»
        **Variable**, used 3 times: its value is copied lazily, by 2 automatic dups.
    "#]],
    );
}

#[test]
fn hovers_teach() {
    check_hover(
        "A = $0{1 2}",
        expect![[r#"
        «{»
        **Superposition**: two terms in one place. Whatever needs its value happens to both sides. A dup with the same label takes it apart; any other copies it.
        (+ {1 2} 10)
        // gives
        {11 12}
    "#]],
    );
    check_hover(
        "A = d$0up a b = 1; a",
        expect![[r#"
        «dup»
        **Duplication**: copies a value one layer at a time, as the copies are needed, so that they share all work. A variable with several uses gets its dups automatically.
        dup x y = (Box 1); (Pair x y)
        // gives
        dup a b = 1; (Pair (Box a) (Box b))
    "#]],
    );
    check_hover(
        "A = ($0<< 1 2)",
        expect![[r#"
        «<<»
        **Operator**: for two integers, the first, shifted left by the second. For two floats `a` and `b`, `b` to the power `a`. On anything else it is stuck.
    "#]],
    );
    check_hover(
        "(F $0!x) = x",
        expect![[r#"
        «!»
        **Strict parameter**: every call brings this argument to head form first. Only a constructor or a number then matches.
    "#]],
    );
    check_hover(
        "A = 0.$01",
        expect![[r#"
        «0.1»
        **F60**: 0.10000000000000009, the nearest float of 60 bits.
    "#]],
    );
    check_hover(
        "A = %f$0oo",
        expect![[r#"
        «%foo»
        **Symbol**: the integer 746714273854092282, a hash of the name.
    "#]],
    );
}

#[test]
fn completion() {
    let complete = |text: &str| {
        let it = fixture(&format!("{LIST}{text}"));
        let items = it.analysis.completions(it.position()).unwrap().items;
        items
            .iter()
            .map(|item| format!("{}:{:?}", item.label, item.kind))
            .take(4)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let texts = [
        "A = (Le$0",
        "A = (Co$0 1 2)",
        "(F (Con$0",
        "(F (Cons x$0",
        "A = (HVM.l$0",
        "A = (<$0",
        "A = λ$0",
        "A = dup a $0",
        "A = \"Le$0\"",
        "A = \\$0",
        "(F first) = let second = $0",
        "(F first) = let second = 1; λthird (P $0",
        "(F first) = (P λfirm 1 fir$0)",
    ];
    expect![[r#"
        A = (Le$0 → Length:Function HVM.sleep:Function
        A = (Co$0 1 2) → Cons:Constructor String.cons:Constructor
        (F (Con$0 → Cons:Constructor String.cons:Constructor
        (F (Cons x$0 →
        A = (HVM.l$0 → HVM.log:Function HVM.load:Function HVM.sleep:Function
        A = (<$0 → <<:Operator <:Operator <=:Operator
        A = λ$0 →
        A = dup a $0 →
        A = "Le$0" →
        A = \$0 → λ:Keyword
        (F first) = let second = $0 → first:Variable let:Keyword dup:Keyword ask:Keyword
        (F first) = let second = 1; λthird (P $0 → third:Variable second:Variable first:Variable let:Keyword
        (F first) = (P λfirm 1 fir$0) → first:Variable
    "#]].assert_eq(
        &texts
            .map(|text| format!("{text} → {}", complete(text)).trim_end().to_owned() + "\n")
            .concat(),
    );
}

#[test]
fn signature_help() {
    let help = |text: &str| {
        let it = fixture(&format!("{LIST}A = {text}"));
        let signature = it.analysis.signature_help(it.position()).unwrap()?;
        let active = &signature.label[signature.parameters[signature.active?]];
        Some(format!("{} at {active}", signature.label))
    };
    assert_eq!(help("(Add $0").unwrap(), "(Add a b) at a");
    assert_eq!(help("(Add (Length Nil) $0").unwrap(), "(Add a b) at b");
    assert_eq!(help("(Add (+ 1 $0").unwrap(), "(Add a b) at a");
    assert_eq!(help("(Add 1 (Cons 2$0 Nil))").unwrap(), "(Cons a b) at a");
    assert_eq!(help("(HVM.save \"f\" $0").unwrap(), "(HVM.save path text next) at text");
    assert_eq!(help("(Add 1 2)$0"), None);
}

#[test]
fn the_book_tells_functions_from_constructors() {
    let it =
        fixture("(F (Box x)) = if x { (F \"a\") } else { (U60.swap 'c' String.nil λy (+ y 1)) }");
    let tokens = it.analysis.semantic_tokens(it.file, None).unwrap();
    let shown = tokens.iter().map(|token| {
        format!(
            "{}:{}{}",
            it.text(token.range),
            token.class.name(),
            if token.is_declaration { "!" } else { "" }
        )
    });
    expect![[r#"F:function! Box:enumMember x:variable! if:keyword x:variable F:function "a":string else:keyword U60.swap:function 'c':string String.nil:enumMember λ:keyword y:variable! +:operator y:variable 1:number"#]].assert_eq(&shown.collect::<Vec<_>>().join(" "));
}

#[test]
fn examples_run_and_compare() {
    let it = fixture(&format!(
        "// >>> (Add 1 2)\n// => 3\n// >>> [(Add 1 1) \"a\" λx x]\n// => [2, \"a\", λx0 x0]\n// >>> (Add 1 2)\n// => 4\n// >>> (Add 1)\n{LIST}"
    ));
    let examples = it.analysis.examples(it.file).unwrap();
    let verdicts: Vec<_> =
        examples.iter().map(|example| example.verdict(&it.run(&example.entry()))).collect();
    assert_eq!(verdicts, [Verdict::Passed, Verdict::Passed, Verdict::Mismatch, Verdict::Failed]);
    assert!(it.diagnostics().contains("invalid-example"));
}

#[test]
fn formatting_leaves_a_broken_rule_alone() {
    let it = fixture("( F  0 )  =  1\n(G  x) =  (x\n  (F n)=2");
    let edits = it.analysis.format(it.file, None).unwrap();
    assert_eq!(
        bare(&it.edited(&[FileEdit { file: it.file, edits }])),
        "(F 0)  = 1\n(G  x) =  (x\n(F n) = 2\n"
    );
}

#[test]
fn refactorings_keep_the_result() {
    let refactor = |text: &str| {
        let actions = fixture(text).actions();
        let (_, after) = actions.first()?;
        assert_eq!(run(bare(after)).0, run(&text.replace("$0", "")).0);
        assert_eq!(fixture(bare(after)).run(&Entry::Main).error, None);
        Some(bare(after).to_owned())
    };
    assert_eq!(
        refactor("(F a b c) = (P a a b)\nMain = λb ($0F (+ 1 2) b 9)").unwrap(),
        "(F a b c) = (P a a b)\nMain = λb let a = (+ 1 2); (P a a b)"
    );
    assert_eq!(
        refactor("Id = λx x\nG = Id\nMain = (($0G) 1)").unwrap(),
        "Id = λx x\nG = Id\nMain = ((Id) 1)"
    );
    assert_eq!(
        refactor("(F 0 x) = (P $0λy (+ x (* y x))$0 x)\n(F n x) = n\nMain = (F 0 2)").unwrap(),
        "(F 0 x) = (P (F.part x) x)\n(F n x) = n\n\n(F.part x) = λy (+ x (* y x))\nMain = (F 0 2)"
    );
    for refused in [
        "(F a b) = (P a b)\nMain = λa ($0F 1 a)",
        "(F 0) = 1\nMain = ($0F 0)",
        "(F !x) = 1\nMain = ($0F λx x)",
        "(F x) = (P x x)\nMain = ($0F {1 2})",
        "Main = (P $0(Box $k)$0 λ$k 0)",
    ] {
        assert_eq!(refactor(refused), None, "{refused}");
    }
}

#[test]
fn half_typed_files_answer_every_request() {
    check_robustness(
        Language::Hvm1,
        "// >>> (F [1])\n(F [x]) = dup a b = x; (P a $k λ$k b)\n(F !t) = if t { \"é\" } else { (G 'c') }\n(G n) = ask m = n; (% m 2)\nMain = let y = (G 1); (F y)\n",
        &[
            "(", ")", "[", "]", "{", "λ", "\\", "\"", "'", "=", "let ", "dup ", "x", "$k", "F",
            "(P ", " ", "\n", "!", "1", "//", "%",
        ],
    );
}
