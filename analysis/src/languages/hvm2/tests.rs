use expect_test::{Expect, expect};

use crate::{
    Block, Entry, FileEdit, Language,
    testing::{Fixture, check_robustness},
};

fn check_diagnostics(texts: &[&str], expect: Expect) {
    let shown = texts.iter().map(|text| format!("{text}\n{}\n", Fixture::new(text).diagnostics()));
    expect.assert_eq(shown.collect::<String>().trim_end());
}

fn check_actions(texts: &[&str], expect: Expect) {
    let actions = texts.iter().flat_map(|text| Fixture::new(text).actions());
    let shown =
        actions.map(|(title, text)| format!("== {title}\n{}\n", text.replace('\r', "<CR>")));
    expect.assert_eq(&shown.collect::<String>());
}

#[test]
fn wires_and_names() {
    check_diagnostics(
        &[
            "@a = (result (reslut x))",
            "@a = (x (x (x x)))",
            "@sum = (@sun @zzz) @sum = 1",
            "@a = (x (@none & y ~ y @b = @a",
            "// >>> @a (1\n@a = *",
        ],
        expect![[r#"
            @a = (result (reslut x))
            6..12 error[unpaired-variable] the wire `result` has only one end; did you mean `reslut`?
            14..20 error[unpaired-variable] the wire `reslut` has only one end; did you mean `result`?
            21..22 error[unpaired-variable] the wire `x` has only one end; use it once more, or write `*` to discard it

            @a = (x (x (x x)))
            12..13 error[overused-variable] `x` occurs 4 times, but a wire has two ends; copy its value with a duplicator, `{x1 x2}`
              6..7 its first end
              9..10 its second end

            @sum = (@sun @zzz) @sum = 1
            8..12 error[undefined-reference] `@sun` is not defined; did you mean `@sum`?
            13..17 error[undefined-reference] `@zzz` is not defined
            19..23 error[duplicate-definition] `@sum` is already defined; rename or remove one of the two
              0..4 the earlier definition

            @a = (x (@none & y ~ y @b = @a
            9..14 error[undefined-reference] `@none` is not defined
            14..14 error[syntax] expected 2 closing brackets
              8..9 the node opens here

            // >>> @a (1
            @a = *
            12..12 warning[invalid-example] this example cannot run: expected `)` to close `(`"#]],
    );
}

#[test]
fn circles() {
    check_diagnostics(
        &[
            "@a = * & a ~ b & b ~ a",
            "@a = r & 1 ~ r & (y *) ~ x & y ~ {* z} & z ~ x",
            "@a = * & x ~ (x *) & y ~ (* y)",
        ],
        expect![[r#"
            @a = * & a ~ b & b ~ a
            7..14 error[vicious-circle] this wire is a closed loop that joins nothing; remove it
              17..18 the circle runs through `b`
              9..10 the circle runs through `a`

            @a = r & 1 ~ r & (y *) ~ x & y ~ {* z} & z ~ x
            15..26 error[vicious-circle] this is a vicious circle: each node on it waits for the next, so none can ever interact; lead one of its wires elsewhere
              45..46 the circle runs through `x`
              18..19 the circle runs through `y`
              36..37 the circle runs through `z`

            @a = * & x ~ (x *) & y ~ (* y)
            7..18 error[vicious-circle] this is a vicious circle: each node on it waits for the next, so none can ever interact; lead one of its wires elsewhere
              14..15 the circle runs through `x`
            19..30 error[vicious-circle] this is a vicious circle: each node on it waits for the next, so none can ever interact; lead one of its wires elsewhere
              28..29 the circle runs through `y`"#]],
    );
}

#[test]
fn numbers() {
    check_diagnostics(
        &[
            "@a = (12abc (0x (1_0 (- (1e5 [+x])))))",
            "@a = (0x1000000 (-8388609 (1.0e39 [*99999999999999999999999])))",
            "@a = r & 7 ~ $([/] $(0 r))",
            "@a = r & [:%0] ~ x & x ~ $(-3 r)",
        ],
        expect![[r#"
            @a = (12abc (0x (1_0 (- (1e5 [+x])))))
            6..11 error[malformed-number] `12abc` is not a number, and a wire's name cannot start so; write a number like `12`, `0xC`, `-12` or `1.2`
            13..15 error[malformed-number] `0x` is not a number, and a wire's name cannot start so; write a number like `12`, `0xC`, `-12` or `1.2`
            17..20 error[malformed-number] `1_0` is not a number, and a wire's name cannot start so; write a number like `12`, `0xC`, `-12` or `1.2`
            22..23 error[malformed-number] `-` is not a number, and a wire's name cannot start so; write a number like `12`, `0xC`, `-12` or `1.2`
            25..28 error[malformed-number] `1e5` is not a number, and a wire's name cannot start so; write a number like `12`, `0xC`, `-12` or `1.2`
            31..32 error[malformed-number] `x` is not a number, and a wire's name cannot start so; write a number like `12`, `0xC`, `-12` or `1.2`

            @a = (0x1000000 (-8388609 (1.0e39 [*99999999999999999999999])))
            6..15 warning[number-out-of-range] `0x1000000` does not fit in a u24 (0 to 16777215), and runs as `0`
            17..25 warning[number-out-of-range] `-8388609` does not fit in an i24 (-8388608 to +8388607), and runs as `+8388607`
            27..33 warning[number-out-of-range] `1.0e39` does not fit in an f24 (up to about 3.4e38), and runs as `+inf`
            36..59 warning[number-out-of-range] `99999999999999999999999` does not fit in a u24 (0 to 16777215), and runs as `8388607`

            @a = r & 7 ~ $([/] $(0 r))
            21..22 warning[division-by-zero] this divides an integer by zero, which stops the run

            @a = r & [:%0] ~ x & x ~ $(-3 r)
            9..14 warning[division-by-zero] this divides an integer by zero, which stops the run"#]],
    );
}

#[test]
fn unguarded_recursion() {
    check_diagnostics(
        &["@m = r & @a ~ (1 r) @a = (n r) & @b ~ w & w ~ (n r) @b = (x y) & {x y} ~ @a"],
        expect![[r#"
            @m = r & @a ~ (1 r) @a = (n r) & @b ~ w & w ~ (n r) @b = (x y) & {x y} ~ @a
            33..35 warning[unguarded-recursion] `@a` calls `@b` at once, which leads straight back, so evaluation cannot end; move the call into a definition of its own, as a branch of a switch
            73..75 warning[unguarded-recursion] `@b` calls `@a` at once, which leads straight back, so evaluation cannot end; move the call into a definition of its own, as a branch of a switch"#]],
    );
}

#[test]
fn sound_nets_are_quiet() {
    for text in [
        "@a = (x y) & x ~ (y *)",
        "@a = r & (x r) ~ (* x)",
        "@a = r & @a ~ r @b = 1 & @b ~ * @c = (?((0 @c) r) r)",
        "@a = r & 7.0 ~ $([:/0] r) @b = r & 0 ~ $([/] $(7 r)) @c = ($([:/0] r) r)",
        "@a = (+8388607 (-8388608 (0xFFFFFF (-inf ([+NaN] [*0x7FFFFEC])))))",
    ] {
        assert_eq!(Fixture::new(text).diagnostics(), "", "{text}");
    }
}

#[test]
fn entries_run_or_say_why_not() {
    let it = Fixture::new(
        "@sub = ($([-] $(b r)) (b r))\n@five = r & @sub ~ (7 (2 r))\n@bad = (x @none)\n@uses_bad = @bad\n@two = 1\n@two = 2\n",
    );
    let (definition, expression) =
        (|name: &str| Entry::Definition(name.into()), |text: &str| Entry::Expression(text.into()));
    let entries = [
        definition("@five"),
        expression("@five"),
        expression("@sub 9 x & x ~ -4"),
        expression("r & @sub ~ (1.5 (1.0 r))"),
        expression("(@five ([:<< 0b11] 16777217))"),
        Entry::Main,
        definition("fiev"),
        definition("uses_bad"),
        definition("two"),
        expression("@sbu 1"),
        expression("(1"),
    ];
    let outcome = |entry| {
        let report = it.run(&entry);
        report.error.map_or_else(
            || report.results.concat(),
            |error| format!("{}: {}", error.code, error.message),
        ) + "\n"
    };
    expect![[r#"
        5
        5
        +13
        0.5
        (@five ([:<<0x0000003] 1))
        no-entry: main.hvm2 has no `@main` to run
        unknown-definition: main.hvm2 has no `@fiev` to run; did you mean `@five`?
        unpaired-variable: main.hvm2:3: the wire `x` has only one end; use it once more, or write `*` to discard it (and 1 more error)
        duplicate-definition: main.hvm2:6: `@two` is already defined; rename or remove one of the two
        undefined-reference: in the expression `@sbu 1`, at column 1: `@sbu` is not defined; did you mean `@sub`?
        syntax: in the expression `(1`, at column 3: expected `)` to close `(`
    "#]].assert_eq(&entries.map(outcome).concat());
}

#[test]
fn quick_fixes() {
    check_actions(
        &[
            "@sum = 1\r\n@a = @su$0n // c\r\n@b = 2",
            "@a = (result (x reslut$0))",
            "@a = (x (x1 (x (x$0 (x x1)))))",
            "@a = {1 (2 3$0 // c",
        ],
        expect![[r#"
            == Change to `@sum`
            @sum = 1<CR>
            @a = @sum // c<CR>
            @b = 2
            == Create `@sun`
            @sum = 1<CR>
            @a = @sun // c<CR>
            <CR>
            @sun = *<CR>
            @b = 2
            == Change `reslut` to `result`
            @a = (result (x result))
            == Erase `reslut` with `*`
            @a = (result (x *))
            == Insert a duplicator at the first `x`
            @a = ({x2 {x3 x4}} (x1 (x2 (x3 (x4 x1)))))
            == Insert a duplicator at the last `x`
            @a = (x2 (x1 (x3 (x4 ({x2 {x3 x4}} x1)))))
            == Close the brackets
            @a = {1 (2 3)} // c
        "#]],
    );
}

#[test]
fn refactorings() {
    check_actions(
        &[
            "@f = (a r)\n  &! a ~ $([+1] r)\n@main = r\n  & @f$0 ~ (1 r) // c",
            "@main = r\n  & (x$0 x) ~ (1 r)",
            "@main = r\n  $0& 1 ~ $([+1] a)\n  & a ~ $([*] $(b r))$0\n  & b ~ 5",
            // None of these references is sure to be expanded, or the tree is not closed.
            "@f = (a a) @main = @f$0",
            "@f = (a a) @main = r & @f$0 ~ r",
            "@f = (a a) @main = (a b) & @f$0 ~ {a b}",
            "@main = (a r) & (a$0 *) ~ (r *)",
        ],
        expect![[r#"
            == Inline `@f`
            @f = (a r)
              &! a ~ $([+1] r)
            @main = r
              & (a r1) ~ (1 r) // c
              &! a ~ $([+1] r1)
            == Extract the tree into `@main.1`
            @main = r
              & @main.1 ~ (1 r)

            @main.1 = (x x)
            == Extract the redexes into `@main.1`
            @main = r
              & @main.1 ~ (b r)
              & b ~ 5

            @main.1 = (b r)
              & 1 ~ $([+1] a)
              & a ~ $([*] $(b r))
        "#]],
    );
}

#[test]
fn every_refactoring_keeps_the_result() {
    let text = "@id = (a a)\n@both = ({a b} (a b)) & 1 ~ *\n@main = (p (q (s @id)))\n  & @both ~ (@id p)\n  & ((x x) @id) ~ (f q)\n  & f ~ (3 n)\n  & @two ~ $([+1] s) & n ~ *\n@two = 2";
    let want = Fixture::new(text).run(&Entry::Main).results;
    let ends = text.match_indices(['\n', '&']).map(|(offset, _)| offset);
    let selections = ends.clone().flat_map(|start| {
        ends.clone().filter(move |&end| end > start).map(move |end| (start, end))
    });
    let mut seen = std::collections::HashSet::new();
    for (start, end) in (0..text.len()).map(|offset| (offset, offset)).chain(selections) {
        for (title, after) in
            Fixture::new(&[&text[..start], &text[start..end], &text[end..]].join("$0")).actions()
        {
            assert_eq!(Fixture::new(&after).run(&Entry::Main).results, want, "{title}:\n{after}");
            seen.insert(after);
        }
    }
    assert!(want.len() == 1 && seen.len() > 10, "{want:?} {}", seen.len());
}

#[test]
fn hovers_teach() {
    let hover = |text| {
        let it = Fixture::new(text);
        let hover = it.analysis.hover(it.position()).unwrap().unwrap();
        let Block::Markdown(prose) = &hover.blocks[0] else { panic!("no lesson") };
        format!("{} => {prose}\n", it.text(hover.range))
    };
    let cases = [
        "@a = [+0x04$002000]",
        "@a = [:$0-]",
        "@a = $0-1",
        "@a = ?$0(* *)",
        "@a = {* @a$0}",
        "@a = * &! 1 $0~ $(* *)",
    ];
    expect![[r#"
        [+0x0402000] => **Operator with its operand**: addition, `a + b`. It holds the bits of `a`, which take the type of the `b` that it meets:

        - `+ 4202496` as u24
        - `+ +4202496` as i24
        - `+ 2.5` as f24
        [:-] => **Operator**: flipped subtraction, `b - a`. The first number that it meets is `a`, the second `b`.
        -1 => **Number** (NUM): the i24 `-1`, a signed integer that wraps at 24 bits. Its bits are `0xFFFFFF`.
        ?( => **Switch** (SWI): `?((zero successor) result)` branches on the number that it meets. The successor is a function of that number less one; the other branch is erased.
        } => **Duplicator** (DUP): copies what it meets to both its children, a node at a time. Two duplicators cancel instead.
        ~ => **Redex**: two trees joined at their roots. The rule is OPER: the number is combined with the node's operand. `&!` marks it as worth handing to another thread, which changes no result.
    "#]].assert_eq(&cases.map(hover).concat());
}

#[test]
fn depth_and_length_need_no_stack() {
    let size = 30_000;
    let chain: String =
        (0..size).map(|index| format!("@f{index} = r & @f{} ~ (* r)\n", index + 1)).collect();
    let deep = format!("@f{size} = {}$0x{} & x ~ 1", "(1 ".repeat(size), ")".repeat(size));
    let check = move || {
        let it = Fixture::new(&(chain + &deep));
        assert_eq!(it.diagnostics(), "");
        assert!(it.analysis.program(it.file, &Entry::Definition("f0".into())).unwrap().is_ok());
        assert!(it.analysis.selection_ranges(it.position()).unwrap().len() < 100);
        let edits = it.analysis.format(it.file, None).unwrap();
        assert!(it.edited(&[FileEdit { file: it.file, edits }]).ends_with("))\n  & x ~ 1\n"));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn half_typed_text_is_harmless() {
    check_robustness(
        Language::Hvm2,
        "// Adds 🌟.\n// >>> @add 1 (x x)\n// => @add\n@add = ($([+] $(b r)) (b r))\r\n\n@main = r // é\n  &! @add ~ (1 ({a a} r))\n  & (y y) ~ ?((0 @main) [/0])\n",
        &[
            "(", ")", "{", "[", "]", "@", "@add", " x ", "&", "~", "=", "\n", "\r", "//",
            "// >>> ", "\n@z = ", "λ", "0", "$(", " ",
        ],
    );
}
