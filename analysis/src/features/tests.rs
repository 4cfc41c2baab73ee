//! Each feature, on HVM2. `«»` marks the ranges of an answer.

use expect_test::expect;

use crate::{Block, Call, Entry, FileEdit, RenameError, Verdict, testing::Fixture};

#[test]
fn goto_definition() {
    let check = |text, want: &str| {
        let it = Fixture::new(text);
        let targets = it
            .analysis
            .goto_definition(it.position())
            .unwrap()
            .into_iter()
            .flat_map(|it| it.targets);
        assert_eq!(it.marked(targets.map(|target| target.name_range)), want);
    };
    check("@a = @b$0\n@b = (broken", "@a = @b\n«@b» = (broken");
    check("@a = ($0x y) & x ~ y\n@b = (x x)", "@a = (x y) & «x» ~ y\n@b = (x x)");
    check("// >>> @$0a 1\n@a = (x x)", "// >>> @a 1\n«@a» = (x x)");
    check("@a = @n$0one", "@a = @none");
}

#[test]
fn references_and_highlights() {
    let it = Fixture::new("// @a\n// >>> @a\n// => (@a a)\n@a$0 = @a\n@b = (a (@a a))");
    let references = it.analysis.references(it.position(), false).unwrap();
    assert_eq!(
        it.marked_everywhere(references),
        "// @a\n// >>> «@a»\n// => («@a» a)\n@a = «@a»\n@b = (a («@a» a))"
    );
    let highlights = it.analysis.highlights(it.position()).unwrap();
    assert_eq!(
        highlights.iter().map(|it| it.is_declaration).collect::<Vec<_>>(),
        [false, false, true, false, false]
    );
}

#[test]
fn only_a_whole_wire_is_edited_at_both_ends() {
    let linked = |text| {
        let it = Fixture::new(text);
        it.analysis.linked_ranges(it.position()).unwrap().map(|linked| it.marked(linked.ranges))
    };
    assert_eq!(linked("@a = (x$0 (y x))").as_deref(), Some("@a = («x» (y «x»))"));
    assert_eq!(linked("@a = (x$0 (x x))"), None);
    assert_eq!(linked("@a$0 = @a"), None);
}

#[test]
fn symbols() {
    let it = Fixture::new(
        "@add = (a // first\n  (b r)) & a ~ $([+] $(b r))\n@pair = (1 2)\n@sum = r & $0@add ~ (1 (2 r))\n@main = (x x)",
    );
    let definitions = it.analysis.definitions(it.file, None).unwrap();
    let rows = definitions.iter().map(|it| {
        format!("{:?} {} closed={} entry={}\n", it.range, it.detail, it.is_closed, it.is_entry)
    });
    expect![[r#"
        0..47 @add = (a (b r)) closed=false entry=false
        48..61 @pair = (1 2) closed=true entry=false
        62..89 @sum = r closed=true entry=false
        90..103 @main = (x x) closed=true entry=true
    "#]]
    .assert_eq(&rows.collect::<String>());
    assert_eq!(it.analysis.definition_at(it.position()).unwrap().unwrap().label, "@sum");
    let search = |query| {
        it.analysis
            .workspace_symbols(query, 2)
            .unwrap()
            .into_iter()
            .map(|it| it.name)
            .collect::<Vec<_>>()
    };
    assert_eq!([search("@AI"), search("m")], [["pair", "main"], ["main", "sum"]]);
}

#[test]
fn call_hierarchy() {
    let it = Fixture::new("// >>> @b\n@a = (@b @b)\n$0@b = (@c (@b @none))\n@c = 1");
    let summary = |calls: Vec<Call>| {
        calls.into_iter().map(|it| (it.definition.name, it.ranges.len())).collect::<Vec<_>>()
    };
    assert_eq!(
        summary(it.analysis.incoming_calls(it.position()).unwrap()),
        [("a".into(), 2), ("b".into(), 1)]
    );
    assert_eq!(
        summary(it.analysis.outgoing_calls(it.position()).unwrap()),
        [("c".into(), 1), ("b".into(), 1)]
    );
}

#[test]
fn folds_and_selections() {
    let it = Fixture::new("// a\n// b\n@a = r\n  & 1 ~ (* {r$0 *}) // c\n// d\n@b = 1");
    let folds = it.analysis.folds(it.file).unwrap();
    assert_eq!(
        it.marked(folds.iter().map(|it| it.range)),
        "«// a\n// b»\n«@a = r\n  & 1 ~ (* {r *})» // c\n// d\n@b = 1"
    );
    let ranges = it.analysis.selection_ranges(it.position()).unwrap();
    let texts: Vec<_> = ranges.into_iter().map(|range| it.text(range)).collect();
    assert_eq!(
        texts[..5],
        ["r", "{r *}", "(* {r *})", "& 1 ~ (* {r *})", "@a = r\n  & 1 ~ (* {r *})"]
    );
}

#[test]
fn completion() {
    let complete = |text: &str| {
        let it = Fixture::new(&format!("// Doubles.\n@twice = (a a)\n@swap = 1\n{text}"));
        let found = it.analysis.completions(it.position()).unwrap();
        let rows = found
            .items
            .iter()
            .take(4)
            .map(|it| format!("  {} [{}] {} {:?}\n", it.insert, it.filter, it.detail, it.docs));
        format!("{text} replaces `{}`\n{}", it.text(found.range), rows.collect::<String>())
    };
    let cases = [
        "@m = (open (done done)) & $0",
        "@m = (one (w$0 two",
        "@m = @w$0x",
        "@m = (@$0)",
        "@m = [:$0]",
        "@m = $([$0",
        "// >>> @tw$0",
        "@m = 1 // @$0",
        "@m = 1$0",
        "@m$0",
    ];
    expect![[r#"
        @m = (open (done done)) & $0 replaces ``
          open [open] open wire None
          @twice [twice] @twice = (a a) Some("Doubles.")
          @swap [swap] @swap = 1 None
          @m [m] @m = (open (done done)) None
        @m = (one (w$0 two replaces `w`
          two [two] open wire None
          @twice [twice] @twice = (a a) Some("Doubles.")
          @swap [swap] @swap = 1 None
        @m = @w$0x replaces `@wx`
          @twice [@twice] @twice = (a a) Some("Doubles.")
          @swap [@swap] @swap = 1 None
        @m = (@$0) replaces `@`
          @twice [@twice] @twice = (a a) Some("Doubles.")
          @swap [@swap] @swap = 1 None
          @m [@m] @m = (@) None
        @m = [:$0] replaces `:`
          :- [:-] flipped subtraction, b - a None
          :/ [:/] flipped division, b / a None
          :% [:%] flipped remainder, b % a None
          :<< [:<<] flipped left shift, b << a None
        @m = $([$0 replaces ``
          + [+] addition, a + b None
          - [-] subtraction, a - b None
          * [*] multiplication, a * b None
          / [/] division, a / b None
        // >>> @tw$0 replaces `@tw`
          @twice [@twice] @twice = (a a) Some("Doubles.")
        @m = 1 // @$0 replaces ``
        @m = 1$0 replaces ``
        @m$0 replaces ``
    "#]]
    .assert_eq(&cases.map(complete).concat());
}

#[test]
fn signature_help() {
    let active = |text: &str| {
        let it = Fixture::new(&format!("@f = (n ({{a b}} (a b)))\n{text}"));
        let signature = it.analysis.signature_help(it.position()).unwrap()?;
        assert_eq!(signature.label, "@f = (n ({a b} (a b)))");
        Some(signature.label[signature.parameters[signature.active?]].to_owned())
    };
    for (text, want) in [
        ("@m = r & @f ~ ($0", Some("n")),
        ("@m = r & @f ~ (12$0", Some("n")),
        ("@m = r & @f ~ ((1 $0", Some("n")),
        ("@m = r & @f ~ (1 $0", Some("{a b}")),
        ("@m = r & ([+1] ($0x r)) ~ @f", Some("{a b}")),
        ("@m = r & @f ~ (1 (2 (3 (4 $0))))", Some("b")),
        ("// >>> @f (1 2) $0", Some("{a b}")),
        ("@m = r & @f ~ (1 r)$0", None),
        ("@m = ($0", None),
    ] {
        assert_eq!(active(text).as_deref(), want, "{text}");
    }
}

#[test]
fn rename() {
    let rename = |text, name| {
        let it = Fixture::new(text);
        it.analysis.rename(it.position(), name).unwrap().map(|changes| it.edited(&changes))
    };
    assert_eq!(rename("@id = (a$0 a)\n@k = (a a)", "x").unwrap(), "@id = (x x)\n@k = (a a)");
    assert_eq!(
        rename("// >>> @a\n// => @a\n@a = @a$0\n@b = (@a", "@9/x").unwrap(),
        "// >>> @9/x\n// => @9/x\n@9/x = @9/x\n@b = (@9/x"
    );
    assert_eq!(rename("@a = ((x$0 y) (x y))", "y"), Err(RenameError::Clash("y".into())));
    assert_eq!(rename("@a$0 = 1\n@b = 2", "b"), Err(RenameError::Clash("@b".into())));
    assert_eq!(rename("@a = 1$0", "b"), Err(RenameError::NoName));
    for name in ["", "9x", "$x", "a b", "//x", "é"] {
        assert_eq!(rename("@a = (x$0 x)", name), Err(RenameError::Invalid(name.into())));
    }
    let it = Fixture::new("$0@abc = 1");
    assert_eq!(it.marked(it.analysis.prepare_rename(it.position()).unwrap()), "@«abc» = 1");
}

#[test]
fn the_names_that_lists_print_by_are_not_renamed() {
    for (text, name, want) in [
        ("//- a.hvm1\nA = (List.c$0ons 1 B)", "C", RenameError::Fixed("List.cons".into())),
        ("//- a.hvm1\nA = B$0", "List.nil", RenameError::Clash("List.nil".into())),
        ("//- a.hvm3\ndata L { #N$0il }", "End", RenameError::Fixed("#Nil".into())),
    ] {
        let it = Fixture::new(text);
        assert_eq!(it.analysis.rename(it.position(), name).unwrap(), Err(want));
    }
}

#[test]
fn semantic_tokens() {
    let it = Fixture::new("// >>> @f 1\r\n@f = (x *) &! [+2] ~ x // end\r\n");
    let tokens = it.analysis.semantic_tokens(it.file, None).unwrap();
    let rows = tokens.iter().map(|token| {
        format!(
            "{}{}«{}» ",
            token.class.name(),
            if token.is_declaration { "!" } else { "" },
            it.text(token.range)
        )
    });
    expect!["comment«// >>> » function«@f» number«1» function!«@f» variable«x» keyword«*» keyword«&!» operator«+» number«2» keyword«~» variable«x» comment«// end»"].assert_eq(rows.collect::<String>().trim_end());
}

#[test]
fn formatting_a_range_leaves_the_rest() {
    let it = Fixture::new("@a=1\n$0@b=( x\n@c=r&r~1\n$0@d=2\n");
    let edits = it.analysis.format(it.file, Some(it.selection)).unwrap();
    assert_eq!(
        it.edited(&[FileEdit { file: it.file, edits }]),
        "@a=1\n@b=( x\n@c = r\n  & r ~ 1\n@d=2\n"
    );
}

#[test]
fn hover_on_a_name_gives_its_docs_and_what_to_evaluate() {
    let it = Fixture::new(
        "// Not this.\n\n// The <b>identity</b>.\n// >>> @id 1\n// => 1\n//   Twice.\n@id = (a a)\n@m = @i$0d",
    );
    let hover = it.analysis.hover(it.position()).unwrap().unwrap();
    assert_eq!(
        hover.blocks,
        [Block::Code("@id = (a a)".into()), Block::Text("The <b>identity</b>.\n  Twice.".into())]
    );
    assert_eq!(
        (it.text(hover.range), hover.evaluates),
        ("@id", Some(Entry::Definition("id".into())))
    );
}

#[test]
fn examples_are_judged_and_recorded() {
    let it = Fixture::new(
        "// >>> @id (x  x)\r\n// => (y y)\r\n// >>> @id ((x y) (y x))\r\n// => ((a b)\r\n// => (a b))\r\n// >>>>>>\r\n\
         @id = (a a)\r\n  // >>> r & @id ~ (7 r)\r\n  // Prose.\r\n  // => 8\r\n// >>> @none\r\n// => 1",
    );
    let (mut verdicts, mut edits) = (Vec::new(), Vec::new());
    for example in it.analysis.examples(it.file).unwrap() {
        let report = it.run(&example.entry());
        verdicts.push((
            example.verdict(&report),
            example.diagnostic(&report).map(|it| it.repairs.len()),
        ));
        edits.extend(example.record(&report));
    }
    assert_eq!(
        verdicts,
        [
            (Verdict::Passed, None),
            (Verdict::Mismatch, Some(1)),
            (Verdict::Unrecorded, None),
            (Verdict::Failed, Some(0))
        ]
    );
    assert_eq!(
        it.edited(&[FileEdit { file: it.file, edits }]),
        "// >>> @id (x  x)\r\n// => (y y)\r\n// >>> @id ((x y) (y x))\r\n// => ((v0 v1) (v1 v0))\r\n// >>>>>>\r\n\
         @id = (a a)\r\n  // >>> r & @id ~ (7 r)\r\n  // => 7\r\n  // Prose.\r\n  // => 8\r\n// >>> @none\r\n// => 1",
    );
}

#[test]
fn thousands_of_diagnostics_are_capped_with_errors_first() {
    let warnings: String = (0..1000).map(|index| format!("@w{index} = 99999999\n")).collect();
    let it = Fixture::new(&format!("{warnings}@last = x"));
    let diagnostics = it.analysis.diagnostics(it.file).unwrap();
    let last: Vec<_> = diagnostics[198..].iter().map(|it| it.code).collect();
    assert_eq!(last, ["number-out-of-range", "unpaired-variable", "too-many-diagnostics"]);
    assert!(diagnostics[200].message.contains("1001"));
}

#[test]
fn a_rename_is_whole_when_an_example_lies_between_two_uses() {
    let it = Fixture::new("//- a.ic\n!a$0 = 1; !b = (a\n  // >>> a\n  a);\nb");
    let changes = it.analysis.rename(it.position(), "c").unwrap().unwrap();
    assert_eq!(it.edited(&changes), "//- a.ic\n!c = 1; !b = (c\n  // >>> c\n  c);\nb");
}

#[test]
fn what_is_laid_out_is_not_called_unformattable() {
    let it = Fixture::new("//- a.hvm3\n@a = ~1 {0: 1}\n@b = (");
    let left = it.analysis.unformattable(it.file).unwrap();
    assert_eq!(it.marked(left.iter().map(|it| it.range)), "//- a.hvm3\n@a = ~1 {0: 1}\n@b = («»");
}
