use expect_test::expect;

use crate::{
    Entry, Language, Verdict, languages::term::testing::Subject, testing::check_robustness,
};

const HVM3: Subject = Subject("main.hvm3");

fn run(text: &str) -> String {
    HVM3.run(text, &Entry::Main).replace("! a = ", "").replace("\na in", " in")
}

#[test]
fn variables_are_affine_and_scoped() {
    expect![[r#"
        @a = λx (x «x» x)
          error[overused-variable] `x` is used more than once; bind it as `&x` to have it copied
        @a(k) = ~1 { 0: k _: «k» }
          error[overused-variable] `k` is used more than once; bind it as `&k` to have it copied
        @a(k) = ~1 !k { 0: k _: k } @b = λ&x λx x @c = (x λx 1)
        @a = λcount («cuont» «$y»)
          error[unbound-variable] `cuont` is not bound; did you mean `count`?
          error[unbound-variable] `$y` is not bound
        @a = ~1 !«k» { 0: k _: k }
          error[unbound-variable] `k` is not bound
        @a = («x» λx 1 λx 2)
          error[ambiguous-variable] no binder of `x` encloses this use, and there are several elsewhere; give the one that is meant a name of its own
        @a = (x λ&x «x»)
          error[overused-variable] `x` is used more than once; a variable that is used outside its scope has only one use
        @a = (λ$x 1 λ«$x» $x «$x»)
          error[duplicate-binder] `$x` is bound twice; a `$` name has only one binder
          error[overused-variable] `$x` is used more than once; a `$` name has one use, so duplicate its value instead
        @a = ! &0{x «x»} = 1; x
          error[duplicate-binder] `x` is bound twice; the two copies need different names
        data T { #A #B } @a(v) = ~v { #A: «d» d: 1 } @b(v) = ~v { #A: d &d: 1 }
          error[overused-variable] `d` is already used by the test that leads to this arm; bind it as `&d` to have it copied
        data T { #A #B } @a(v e) = ~v !k=«e» { #A: k #B: k _: k }
          error[overused-variable] `e` is used again by each test of this match; bind it as `&e` to have it copied
        @broken = λx (x x y @f(1)«»
        @f = «@gone»
          error[syntax] expected `)` to close `(`
          error[undefined-reference] `@gone` is not defined
    "#]].assert_eq(&HVM3.diagnostics(&[
        "@a = λx (x x x)",
        "@a(k) = ~1 { 0: k _: k }",
        "@a(k) = ~1 !k { 0: k _: k } @b = λ&x λx x @c = (x λx 1)",
        "@a = λcount (cuont $y)",
        "@a = ~1 !k { 0: k _: k }",
        "@a = (x λx 1 λx 2)",
        "@a = (x λ&x x)",
        "@a = (λ$x 1 λ$x $x $x)",
        "@a = ! &0{x x} = 1; x",
        "data T { #A #B } @a(v) = ~v { #A: d d: 1 } @b(v) = ~v { #A: d &d: 1 }",
        "data T { #A #B } @a(v e) = ~v !k=e { #A: k #B: k _: k }",
        "@broken = λx (x x y @f(1)\n@f = @gone",
    ]));
}

#[test]
fn names_have_declarations_and_arities() {
    expect![[r#"
        @f(x) = «@f» @g = «@LOG»(1 2)
          error[wrong-arity] `@f` takes 1 argument, not 0
          error[wrong-arity] `@LOG` takes 1 argument, not 2
        data P { #P{a b} } @a = ~«#P»{1} { «#P»{x}: «#Q» }
          error[wrong-arity] `#P` takes 2 fields, not 1
          error[wrong-arity] `#P` takes 2 fields, not 1
          error[unknown-constructor] `#Q` is not declared
        @a = («[»1] «"»" «#Cons»{1 2})
          error[unknown-constructor] `#Cons` is not declared; lists and strings need `data List { #Nil #Cons{head tail} }`
          error[unknown-constructor] `#Nil` is not declared; lists and strings need `data List { #Nil #Cons{head tail} }`
          error[unknown-constructor] `#Cons` is not declared; lists and strings need `data List { #Nil #Cons{head tail} }`
        @a = 1 «@a» = 2 data T { #A } data U { «#A» }
          warning[duplicate-definition] `@a` is already defined; this one replaces the other
          error[duplicate-definition] `#A` is already defined; rename or remove one of the two
        import lib.hvm
        @a = @b //- lib.hvm
        import main.hvm3
        @a = 1 @b = 2
        import «nowhere.hvm»
          error[missing-import] there is no file `nowhere.hvm`, beside this one or in the working folder
        @a = («4294967297» &«65536»{1 2} (/ 1 «0») (% 1 «0x0») (/ 0 1))
          warning[number-out-of-range] a number has 32 bits, so this one runs as 1
          warning[number-out-of-range] a label has 16 bits, so this one runs as 0
          warning[division-by-zero] dividing by zero stops the run
          warning[division-by-zero] dividing by zero stops the run
    "#]].assert_eq(&HVM3.diagnostics(&[
        "@f(x) = @f @g = @LOG(1 2)",
        "data P { #P{a b} } @a = ~#P{1} { #P{x}: #Q }",
        "@a = ([1] \"\" #Cons{1 2})",
        "@a = 1 @a = 2 data T { #A } data U { #A }",
        "import lib.hvm\n@a = @b //- lib.hvm\nimport main.hvm3\n@a = 1 @b = 2",
        "import nowhere.hvm",
        "@a = (4294967297 &65536{1 2} (/ 1 0) (% 1 0x0) (/ 0 1))",
    ]));
}

#[test]
fn arms_make_one_kind_of_match() {
    expect![[r#"
        data T { #A #B #C } @a = «~»* { #B: 1 }
          error[incomplete-match] this match on `T` has no arm for `#A`, `#C`
        data T { #A #B } data U { #C } @a = ~* { #A: 1 #B: 2 «#C»: 3 } @b = ~* { #A: 1 #C: 3 _: 4 }
          error[invalid-arm] this is no constructor of `T`; only a match with a default arm can mix types
        data T { #A #B } data U { #C } @a = ~* { #A: 1 #C: 3 «#D»: 4 }
          error[unknown-constructor] `#D` is not declared
        data T { #A #B } @a = ~* { #A: 1 «#A»: 2 #B: 3 }
          error[invalid-arm] an earlier arm is for this case already
        @a = ~* { «d»: 1 } @b = ~* { 0: 1 «d»: 2 1: 3 }
          error[syntax] a match needs an arm before its default; a let binds a value as it is
          error[syntax] this arm takes every value that is left, so it has to come last
        @a = ~* { 0: 1 «2»: 2 _: 3 } @b = ~* { 0: 1 «2+p»: 2 } @c = «~»* { 0: 1 1: 2 }
          error[syntax] a switch counts up from 0 without gaps, so expected `1:` here
          error[syntax] a switch counts up from 0 without gaps, so expected `1+` here
          error[syntax] this switch needs a last arm for all other numbers, `2+p:` or `_:`
        data T { #A } @a = ~* { 0: 1 «#A»: 2 }
          error[syntax] a match is on numbers or on constructors, never on both
    "#]].assert_eq(&HVM3.diagnostics(&[
        "data T { #A #B #C } @a = ~* { #B: 1 }",
        "data T { #A #B } data U { #C } @a = ~* { #A: 1 #B: 2 #C: 3 } @b = ~* { #A: 1 #C: 3 _: 4 }",
        "data T { #A #B } data U { #C } @a = ~* { #A: 1 #C: 3 #D: 4 }",
        "data T { #A #B } @a = ~* { #A: 1 #A: 2 #B: 3 }",
        "@a = ~* { d: 1 } @b = ~* { 0: 1 d: 2 1: 3 }",
        "@a = ~* { 0: 1 2: 2 _: 3 } @b = ~* { 0: 1 2+p: 2 } @c = ~* { 0: 1 1: 2 }",
        "data T { #A } @a = ~* { 0: 1 #A: 2 }",
    ]));
}

#[test]
fn fixes_mend_their_diagnostics() {
    expect![[r#"
        Bind it as `&x`: @a(!&x) = (x x)
        Bind it as `&k`: @a(k) = ~1 !&k { 0: (k k) _: 1 }
        Change to `count`: @a = λcount count
        Add the missing arms: data T { #A #B{x y} #C }
        @a = ~* {
          #A: 1
          #B{x y}: *
          #C: *
        }
        Add a default arm: data T { #A #B{x y} #C }
        @a = ~* {
          #A: 1
          _: *
        }
        Create `@new`: @a(x) = @new(x 1)

        @new(x x2) = *
        Create `#Cons`: @a = [1]

        data List { #Nil #Cons{head tail} }
        Add the last arm: @a = ~1 { 0: 1 _: * }
        Replace with `λ`: @a = λx ?y "?z"
        @b = ?w w // why?
        Put back every `λ` in this file: @a = λx λy "?z"
        @b = λw w // why?
    "#]]
    .assert_eq(&HVM3.actions(&[
        "@a(!x) = (x $0x)",
        "@a(k) = ~1 !k { 0: (k $0k) _: 1 }",
        "@a = λcount $0cuont",
        "data T { #A #B{x y} #C }\n@a = $0~* {\n  #A: 1\n}",
        "@a(x) = $0@new(x 1)",
        "@a = $0[1]",
        "@a = $0~1 { 0: 1 }",
        "@a = $0?x ?y \"?z\"\n@b = ?w w // why?",
    ]));
}

#[test]
fn refactorings_keep_the_result() {
    expect![[r#"
        Inline `@id`: @id = λx x @a = λx ((λx x) x)
        Inline `@e`: @e = * @a = (( *) 1)
        nothing
        Extract into `@a_part`: @a = λy (@a_part y)

        @a_part = λx (+ x 1)
        nothing
        nothing
    "#]]
    .assert_eq(&HVM3.actions(&[
        "@id = λx x @a = λx ($0@id x)",
        "@e = * @a = ($0@e 1)",
        "@twice = λ&x (x x) @a = $0@twice",
        "@a = λy ($0λx (+ x 1)$0 y)",
        "@a = λy ($0λx (+ x y)$0 1)",
        "@a = (λx x $0&{1 2}$0)",
    ]));
}

#[test]
fn labels_count_through_the_whole_program() {
    let program = |main: &str| {
        let library = "//- lib.hvm\n@old = λ&x &{x x}\n@pair = &{&{1 2} 3}";
        format!(
            "data T {{ #A #B }}\n@unreached = λ&x &{{x x}}\nimport lib.hvm\n@old = 1\n@main = {main}\n{library}"
        )
    };
    let shown = [
        run(&program("@pair")),
        run(&program("λ&f (f f f)")),
        run(&program("λv λ&k ~v { #B: λ&z (z z k) #A: λ&y (k y y) }")),
        HVM3.run(&program("1"), &Entry::Expression("&{1 2}".into())),
    ];
    expect![[r#"
        &32771{&32770{1 2} 3} in 2
        λb ((c d) e)
        ! &32772{c d} = f
        ! &32773{f e} = b in 1
        λb λc (~b {#A:λd ((e f) g) #B:λh ((i j) k)})
        ! &32774{e k} = c
        ! &32772{f g} = d
        ! &32773{i j} = h in 1
        ! a = &32773{1 2}
        a in 0"#]]
    .assert_eq(&shown.join("\n"));
}

#[test]
fn a_fingerprint_follows_the_labels_that_are_reached() {
    let of = |other: &str, main: &str| {
        let fixture = HVM3.fixture(&format!("@other = {other}\n@main = {main}"));
        fixture.analysis.fingerprint(fixture.file, &Entry::Main).unwrap()
    };
    assert_ne!(of("1", "&{1 2}"), of("&{1 2}", "&{1 2}"));
    assert_eq!(of("1", "&{1 2}"), of("λ&x (x x)", "&{1 2}"));
    assert_eq!(of("1", "&0{1 2}"), of("&{1 2}", "&0{1 2}"));
}

#[test]
fn only_what_is_reached_needs_to_fit_in_the_labels() {
    let wide = format!("@wide = λ&x (x{})\n", " x".repeat(33_000));
    assert_eq!(run(&format!("@main = (λ&x (+ x x) 2)\n{wide}")), "4 in 5");
    assert!(run(&format!("@main = @wide\n{wide}")).starts_with("program-too-large"));
}

#[test]
fn sugar_costs_what_it_stands_for() {
    let types = "data T { #A #B{x} #C } data List { #Nil #Cons{head tail} }\n";
    for (sugar, plain) in [
        (
            "~#B{1} !k=2 { #C: k #A: k #B{x}: (+ x k) }",
            "(~#B{1} { #A: λk k #B{x}: λk (+ x k) #C: λk k } 2)",
        ),
        ("! l = 3; &l{1 2}", "! l = 3; @SUP(l 1 2)"),
        ("! l = 3; ! &l{a b} = &3{1 2}; (- b a)", "! l = 3; @DUP(l &3{1 2} λa λb (- b a))"),
        ("[\"a\" 1]", "#Cons{#Cons{'a' #Nil} #Cons{1 #Nil}}"),
        ("log 1 2", "!! @LOG(1) 2"),
        ("~5 { 0: 0 p: p }", "~5 { 0: 0 1+p: p }"),
    ] {
        let [sugared, expanded] = [sugar, plain].map(|body| run(&format!("{types}@main = {body}")));
        assert!(sugared == expanded && sugared.contains(" in "), "{sugared} against {expanded}");
    }
    // The call, the let, three tests, and the two failed ones' applications.
    assert_eq!(run(&format!("{types}@main = ~#C{{}} {{ #A: 1 #B{{x}}: x #C: 3 _: 4 }}")), "3 in 7");
}

#[test]
fn moves_that_repeat_without_bound_are_refused() {
    let nested =
        (0..40).fold("1".to_owned(), |inner, _| format!("~#A !k={inner} {{ #A: 1 #B: 2 _: 3 }}"));
    assert!(run(&format!("data T {{ #A #B }} @main = {nested}")).contains("too large"));
}

#[test]
fn names_lead_to_their_binders() {
    expect![[r#"
        @a(x) = λ«x» ! x = x; x
        @a(«k») = ~1 !k { 0: 1 _: k }
        @a(«l») = &l{1 2}
        @a = ($x λ«$x» 1)
        import lib.hvm
        @a = ~1 { #B: 1 }
        //- lib.hvm
        data T { «#B» }
    "#]]
    .assert_eq(&HVM3.definitions(&[
        "@a(x) = λx ! x = $0x; x",
        "@a(k) = ~1 !k { 0: 1 _: $0k }",
        "@a(l) = &$0l{1 2}",
        "@a = ($0$x λ$x 1)",
        "import lib.hvm\n@a = ~1 { $0#B: 1 }\n//- lib.hvm\ndata T { #B }",
    ]));
}

#[test]
fn renaming_follows_moves_imports_and_examples() {
    expect![[r#"
        @a(&new) = (new ~1 !new { 0: new _: λk k })
        data T { #A #B } @a(v) = ~v !new=1 { #A: new #B: new d: d }
        data T { #A #B } @a(v) = ~v { #A: 1 #B: 2 new: new }
        import lib.hvm
        // >>> @new(1)
        @a = @new(2)
        //- lib.hvm
        @new(x) = @new(x)
        data T { #new{x} } @a = ~#new{1} { #new{x}: x }
        `new` is already in use
        `#Cons` has a meaning in the language itself, and cannot be renamed
    "#]]
    .assert_eq(&HVM3.renames(
        &[
            "@a(&k) = (k ~1 !k { 0: $0k _: λk k })",
            "data T { #A #B } @a(v) = ~v !k=1 { #A: k #B: $0k d: d }",
            "data T { #A #B } @a(v) = ~v { #A: 1 #B: 2 d: $0d }",
            "import lib.hvm\n// >>> @f(1)\n@a = $0@f(2)\n//- lib.hvm\n@f(x) = @f(x)",
            "data T { #A$0{x} } @a = ~#A{1} { #A{x}: x }",
            "@a(new) = λ$0x (x new)",
            "data List { #Nil #Cons$0{h t} } @a = [1]",
        ],
        "new",
    ));
}

#[test]
fn completion_offers_what_fits() {
    expect![[r#"
        «\» λ ↑ ↓
        «\lam» λ
        «»
        «» r q p λ log +
        «» p λ log @a @SUP @DUP
        «» p λ log @a @SUP @DUP
        «» k field p λ log @a
        «#P» #Pear #Apple
        «@f» @fib
        «<» << < <=
        «»
        «da» data
    "#]]
    .assert_eq(&HVM3.completions(&[
        "@a = \\$0",
        "@a = (f \\lam$0 x)",
        "@a = \"\\$0\"",
        "@a(p) = λq ! r = λgone 1; ($0",
        "@a(p) = (λgone 1 $0)",
        "@a(p) = ! r = $0",
        "data T { #A{x} } @a(p) = ~p !k=1 { #A{field}: $0 }",
        "data T { #Apple #Pear } @a = #P$0",
        "@fib(n) = @f$0",
        "@a = (<$0",
        "@a = λ$0",
        "da$0",
    ]));
}

#[test]
fn signature_help_finds_the_argument() {
    let texts = [
        "@f(1 $0",
        "@f($0)",
        "@f((g 1 $0",
        "@f(1 #P{1 $0})",
        "@f(1 2) $0",
        "~1 { #P{x $0",
        "@SUP(1 $0 3)",
    ];
    let texts = texts.map(|call| format!("@f(a !b) = 1 data P {{ #P{{x y}} }} @a = {call}"));
    expect![[r#"
        @f(a !b) at !b
        @f(a !b) at a
        @f(a !b) at a
        #P{x y} at y
        nothing
        #P{x y} at y
        @SUP(label left right) at left
    "#]]
    .assert_eq(&HVM3.signatures(&texts.each_ref().map(String::as_str)));
}

#[test]
fn hovers_evaluate_and_teach() {
    expect![[r#"
        «@four» @four | Two and two. = "! a = 4\na"
        «#P» #P{x y} | A pair.
        «x» **Variable**, used 2 times, and copied for that by automatic duplications.
        «<<» **Operator** `<<`: the first, shifted left by the second. It evaluates its operands from left to right, and costs two interactions.
        «&» **Superposition**: two terms in one place. Whatever meets it is done to both sides; a duplication with the same label takes it apart. | ( &1{f g} x) // ! &1{a b} = x; &1{(f a) (g b)}
        «~» **Switch**: takes the arm of a number. The last arm gets what is left of it. | ~7 { 0: a 1: b 2+p: c } // c, with 5 for p
        «'λ'» **Character** U+03BB. It acts as the number 955.
        «!» **Strict parameter**: a call brings it to head form first. With `&` it can be used many times.
    "#]].assert_eq(&HVM3.hovers(&[
        "// Two and two.\n@four = (+ 2 2) @a = $0@four",
        "data T {\n  // A pair.\n  #P{x y}\n} @a = $0#P{1 2}",
        "@a = λ&x (x $0x)",
        "@a = ($0<< 1 2)",
        "@a = $0&1{1 2}",
        "@a = $0~1 { 0: 1 _: 2 }",
        "@a = $0'λ'",
        "@a($0!x) = x",
    ]));
}

#[test]
fn an_example_records_the_term_alone() {
    for (comment, verdict) in [
        ("", Verdict::Unrecorded),
        ("// => λx x\n", Verdict::Passed),
        ("// => ! a = λb b\n// => a\n", Verdict::Passed),
        ("// => λx 1\n", Verdict::Mismatch),
    ] {
        let fixture = HVM3.fixture(&format!("// >>> @id\n{comment}@id = λx x"));
        let example = &fixture.analysis.examples(fixture.file).unwrap()[0];
        let report = fixture.run(&example.entry());
        assert_eq!(example.verdict(&report), verdict);
        assert!(example.record(&report).is_none_or(|edit| edit.text.trim() == "// => λb b"));
    }
}

#[test]
fn values_get_lenses_and_hints() {
    expect![[r#"
        Type T
        Constructor #A
        Function @f
        Function @id lens
        Function @two lens hint
        Function @main entry lens hint
    "#]]
    .assert_eq(&HVM3.outline("data T { #A } @f(x) = x @id = λx x @two = 2 @main = λx x"));
    expect![[r#"
        data:keyword T:type* #A:enumMember* x:variable @f:function* !:keyword n:variable* ~:keyword n:variable 0:number "s":string _:variable* +:operator #A:enumMember 1:number 'c':string
    "#]]
        .assert_eq(&HVM3.highlights("data T { #A{x} } @f(!n) = ~n { 0: \"s\" _: (+ #A{1} 'c') }"));
}

#[test]
fn half_typed_text_answers_every_request() {
    let program = "data L { #Nil #Cons{h t} }\n// >>> @f([1] 2)\n@f(xs !&k) = ~xs !k {\n  #Cons{h t}: ! &{a b} = h; (+ a b)\n  d: λ$x &k{\"é\" $x}\n}\n@id = λx x\n@main = ~@id { 0: @f(#Nil 1) 1+p: p }\n";
    check_robustness(
        Language::Hvm3,
        program,
        &[
            "(", ")", "{", "}", "λ", "@", "#", "!", "&", "~", "\"", "\\", ":", "=", " ", "\n", "x",
            "1",
        ],
    );
}

#[test]
fn an_import_tells_of_the_errors_that_it_brings_in() {
    let fixture = HVM3.fixture(
        "import good.hvm\nimport bad.hvm\nimport worse.hvm\n@base = 1\n@main = @good\n\
         //- good.hvm\n@good = @base\n\
         //- bad.hvm\nimport worse.hvm\n@bad = @nothing\n\
         //- worse.hvm\nimport gone.hvm\n@worse = (1\n",
    );
    expect![[r#"
        23..30 error[faulty-import] this import brings in 3 errors; in bad.hvm: `@nothing` is not defined
          24..32 the error
    "#]].assert_eq(&fixture.diagnostics());
    assert_eq!(fixture.run(&Entry::Main).error, None);
    let refusal = fixture.run(&Entry::Definition("worse".into())).error.unwrap();
    assert_eq!(refusal.message, "worse.hvm:2: expected `)` to close `(`");
}

#[test]
fn fixes_leave_comments_alone() {
    expect![[r#"
        Remove the arm: @a = ~1 { 0: 1 // first
          _: 3 }
        Remove the arm: data T { #A } data U { #B } @a = ~1 { #A: 1 // first
          }
        nothing
    "#]]
    .assert_eq(&HVM3.actions(&[
        "@a = ~1 { 0: 1 // first\n $00: 2 _: 3 }",
        "data T { #A } data U { #B } @a = ~1 { #A: 1 // first\n $0#B: 2 }",
        "@a // the name\n $0(x) = x",
    ]));
}

#[test]
fn a_match_may_repeat_only_so_much_for_its_size() {
    let program = |moves: usize, arms: usize| {
        let arms: String = (0..arms).map(|number| format!("{number}: {number} ")).collect();
        format!("@main = ~1 {}{{ {arms} _: 0 }}", "!a=1 ".repeat(moves))
    };
    assert!(run(&program(20, 500)).starts_with("1 in"));
    assert!(run(&program(200, 200)).starts_with("program-too-large"));
}

#[test]
fn a_long_list_of_missing_arms_is_counted() {
    let constructors: String = (0..12).map(|number| format!("#C{number} ")).collect();
    let text = format!("data T {{ {constructors}}}\n@a = ~1 {{ #C1: 1 #C11: 1 }}");
    expect![[r#"
        66..67 error[incomplete-match] this match on `T` has no arm for `#C0`, `#C2`, `#C3`, `#C4`, `#C5`, `#C6`, `#C7`, `#C8` and 2 more
    "#]].assert_eq(&HVM3.fixture(&text).diagnostics());
}
