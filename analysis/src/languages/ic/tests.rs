use expect_test::expect;

use super::suspects::FEW_ITEMS;
use crate::{Entry, Language, languages::term::testing::Subject, testing::check_robustness};

const IC: Subject = Subject("main.ic");

#[test]
fn variables_are_checked_across_the_file() {
    expect![[r#"
        !a = λ$x.y;
        !b = λy.1;
        (a a b $x)
        !count = 1;
        («cuont» «$y»)
          error[unbound-variable] `cuont` is not bound; did you mean `count`?
          error[unbound-variable] `$y` is not bound
        !a = λx.1;
        !b = λx.2;
        «x»
          error[ambiguous-variable] no binder of `x` encloses this use, and there are several elsewhere; give the one that is meant a name of its own
        !a = λ$x.$x;
        !b = λ«$x».1;
        «$x»
          error[duplicate-binder] `$x` is bound twice; a `$` name has only one binder
          error[overused-variable] `$x` is used more than once; a `$` name has one use, so duplicate its value instead
        !{x,«x»} = «12abc»; &«65536»{«4294967297»,x}
          error[duplicate-binder] `x` is bound twice; the two copies need different names
          error[malformed-number] `12abc` is neither a decimal number nor a name, which cannot start with a digit
          warning[number-out-of-range] a label has 16 bits, so this one runs as 0
          warning[number-out-of-range] a number has 32 bits, so this one runs as 1
        ?1{«+»:1;0:2;}
          error[syntax] the arms of a switch are `0:` and then `+:`
        !broken = (x y«;»
        !b = «gone»;
        (broken b)
          error[syntax] expected a term or `)`, found `;`
          error[unbound-variable] `gone` is not bound
        !a = 1;«»
          error[syntax] expected the term to evaluate, after the definitions
        1
        «!late = 1;»
        late
          error[syntax] a file holds one term, and nothing may follow it; put lets and dups before it
        !a = 1;
        // >>> (a «b»)
        // >>> (a x λx.1)
        a
          warning[invalid-example] this example cannot run: `b` is not bound
        // Nothing yet.
    "#]].assert_eq(&IC.diagnostics(&[
        "!a = λ$x.y;\n!b = λy.1;\n(a a b $x)",
        "!count = 1;\n(cuont $y)",
        "!a = λx.1;\n!b = λx.2;\nx",
        "!a = λ$x.$x;\n!b = λ$x.1;\n$x",
        "!{x,x} = 12abc; &65536{4294967297,x}",
        "?1{+:1;0:2;}",
        "!broken = (x y;\n!b = gone;\n(broken b)",
        "!a = 1;",
        "1\n!late = 1;\nlate",
        "!a = 1;\n// >>> (a b)\n// >>> (a x λx.1)\na",
        "// Nothing yet.",
    ]));
}

#[test]
fn an_entry_takes_the_place_of_the_term() {
    let text = "!one = 1;\n!n = +one; !n = +n;\n!lost = $x;\n(λ$x.n one)";
    let entries = [
        Entry::Main,
        Entry::Definition("n".into()),
        Entry::Definition("lost".into()),
        Entry::Expression("!k = +n; {k,one}".into()),
        Entry::Expression("onw".into()),
    ];
    expect![[r#"
        3 in 8
        3 in 6
        $? in 4
        &0{4,1} in 9
        unbound-variable: in the expression `onw`, at column 1: `onw` is not bound; did you mean `one`?"#]].assert_eq(&entries.map(|entry| IC.run(text, &entry)).join("\n"));
    assert_eq!(IC.run("!a = 1;\n(a gone)", &Entry::Definition("a".into())), "1 in 1");
    assert!(IC.run("% junk;\n!a = 1;\na", &Entry::Main).starts_with("syntax: main.ic:1"));
}

#[test]
fn line_breaks_change_nothing() {
    let text = "!&1{$go,double} = λn.?n{0:0;+:λp.++($go p);}; !f = λx.{x,{x,x}}; !k = 3; λy.(y f (double k) k y)";
    let [joined, split] =
        [text.to_owned(), text.replace("; ", ";\n")].map(|it| IC.run(&it, &Entry::Main));
    assert_eq!(joined, split);
    expect![[r#"
        ! &0{$a2,$b3} = $a;
        ! &0{$a4,$b5} = $b;
        ! &0{$a6,$b7} = $b5;
        λ$a.(((($a2 λ$b.&0{$a4,&0{$a6,$b7}}) 6) 3) $b3) in 40"#]]
    .assert_eq(&joined);
}

#[test]
fn names_lead_to_the_nearest_binder() {
    expect![[r#"
        !«a» = 1;
        !a = +a;
        a
        !a = 1;
        !«a» = 2; !b = a; !a = 3;
        a
        !a = 1;
        λ«a».a
        !a = $x;
        λ«$x».a
    "#]]
    .assert_eq(&IC.definitions(&[
        "!a = 1;\n!a = +$0a;\na",
        "!a = 1;\n!a = 2; !b = $0a; !a = 3;\na",
        "!a = 1;\nλa.$0a",
        "!a = $0$x;\nλ$x.a",
    ]));
}

#[test]
fn renaming_keeps_every_binding() {
    expect![[r#"
        !a = 1;
        !new = +a; !b = new;
        // >>> new
        (new λa.a)
        !a = 1;
        λnew.(new new a)
        `new` is already in use
        this name is used outside its binder; put `$` before both to tie them together
        `new` is already in use
        adding or removing `$` changes a variable's scope
    "#]]
    .assert_eq(&IC.renames(
        &[
            "!a = 1;\n!$0a = +a; !b = a;\n// >>> a\n(a λa.a)",
            "!a = 1;\nλ$0x.(x x a)",
            "!$0a = 1;\nλnew.a",
            "!a = x;\nλ$0x.a",
            "!a = new;\n!b = λnew.1;\nλ$0x.a",
            "λ$0$x.$x",
        ],
        "new",
    ));
    expect![[r#"
        !a = $new;
        λ$new.a
    "#]]
    .assert_eq(&IC.renames(&["!a = $0$x;\nλ$x.a"], "$new"));
}

#[test]
fn writing_is_helped() {
    expect![[r#"
        «\» λ
        «a» arg add
        «»
        «» x λ a b
    "#]]
    .assert_eq(&IC.completions(&["(f \\$0", "!add = 1;\nλarg.(a$0", "λ$0", "!a = 1; !b = λx.$0"]));
    expect![[r#"
        !k = λa.λb.a; at b
        nothing
    "#]]
    .assert_eq(&IC.signatures(&["!k = λa.λb.a;\n(k 1 $0", "!k = λa.λb.a;\n(k$0"]));
    expect![[r#"
        Change to `count`: λcount.count
        Replace with `λ`: !a = λx.x;
        ?n{0:?y.y;+:a;}
        Put back every `λ` in this file: !a = λx.x;
        ?n{0:λy.y;+:a;}
    "#]]
    .assert_eq(&IC.actions(&["λcount.$0cuont", "!a = $0?x.x;\n?n{0:?y.y;+:a;}"]));
}

#[test]
fn hovers_evaluate_and_teach() {
    expect![[r#"
        «n» !n = ++1; | Three. = "3"
        «x» **Variable**, used 2 times, and copied for that by automatic duplications.
        «{» **Superposition**: two terms in one place. Whatever meets it is done to both sides; a duplication with the same label takes it apart. | (&1{f,g} x) // !&1{a,b} = x; &1{(f a),(g b)}
        «?» **Switch**: the first arm for 0, else the second, applied to the number less one. | ?0{0: z; +: s;} // z
        ?7{0: z; +: s;} // (s 6)
    "#]].assert_eq(&IC.hovers(&[
        "// Three.\n!n = ++1;\n+$0n",
        "λx.(x $0x)",
        "($0{1,2} 3)",
        "+$0?1{0:1;+:λp.p;}",
    ]));
}

#[test]
fn definitions_get_lenses_and_hints() {
    expect![[r#"
        Function a lens hint
        Function b lens hint
        Function id lens
        Function $x
        Function c lens
        Function $y
        Function main term entry lens hint
    "#]]
    .assert_eq(&IC.outline("!{a,b} = 1;\n!id = λ$x.$y;\n!c = λ$y.$x;\n(id a)"));
    expect![[r#"
        !:keyword a:function* 1:number λ:keyword x:variable* a:function +:operator x:variable
    "#]]
    .assert_eq(&IC.highlights("!a = 1;\nλx.(a +x)"));
}

#[test]
fn half_typed_text_answers_every_request() {
    let program = "// >>> (twice 2)\n!&1{$go,twice} = λn.?n{0:0;+:λp.++($go p);};\n!k = {1,*}; !k = +k;\nλf.!y = k; (f y y (twice k))\n";
    check_robustness(
        Language::Ic,
        program,
        &[
            "(", ")", "{", "}", "λ", "!", "&", "?", ";", ",", ".", "\\", "=", " ", "\n", "$x", "k",
            "1",
        ],
    );
}

#[test]
fn a_long_file_has_the_mistakes_of_a_short_one() {
    let programs = [
        "!a = 1;\n|!b = (a missing);\n|b",
        "!a = later;\n|!later = 1;\n|!later = 2;\n|later\n// The end.\n",
        "!a = λx.1;\n|!b = x;\n|!c = λy.y;\n|!d = λy.y;\n|y",
        "!a = λ$x.1;\n|!b = $x;\n|!c = $x;\n|!d = λ$x.1;\n|1",
        "!a = 1;\n|!b = (nothing;\n|a",
        "!a = 1;\n|a\n|",
        "!a = 1;\n|",
    ];
    for program in programs {
        let messages = |lets: usize| -> Vec<_> {
            let fixture = IC.fixture(&program.replace('|', &"!filler = a;\n".repeat(lets)));
            let diagnostics = fixture.analysis.diagnostics(fixture.file).unwrap();
            diagnostics
                .into_iter()
                .map(|it| (fixture.text(it.range).to_owned(), it.message))
                .collect()
        };
        assert!(!messages(1).is_empty(), "{program}");
        assert_eq!(messages(FEW_ITEMS), messages(1), "{program}");
    }
}
