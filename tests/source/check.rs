use expect_test::expect;
use serde_json::json;

use crate::Folder;

#[test]
fn shows_excerpts_whatever_the_line_ends() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = "@twice = (a\n  (a a)) // λ🌟\n@main = r\n  & @twise ~ (16777216 r\n"
            .replace('\n', line_end);
        let folder = Folder::with(&[("a.hvm", &text)]);
        expect![[r#"
            error[overused-variable]: `a` occurs 3 times, but a wire has two ends; copy its value with a duplicator, `{a1 a2}`
             --> a.hvm:2:6
              |
            1 | @twice = (a
              |           - its first end
            2 |   (a a)) // λ🌟
              |    - ^
              |    |
              |    its second end

            error[undefined-reference]: `@twise` is not defined; did you mean `@twice`?
             --> a.hvm:4:5
              |
            4 |   & @twise ~ (16777216 r
              |     ^^^^^^

            warning[number-out-of-range]: `16777216` does not fit in a u24 (0 to 16777215), and runs as `0`
             --> a.hvm:4:15
              |
            4 |   & @twise ~ (16777216 r
              |               ^^^^^^^^

            error[syntax]: expected `)` to close `(`
             --> a.hvm:4:25
              |
            4 |   & @twise ~ (16777216 r
              |              -          ^
              |              |
              |              the node opens here

            checked 1 file: 3 errors, 1 warning
            exit 1
        "#]].assert_eq(&folder.hvmls("check a.hvm").shown());
    }
}

#[test]
fn json_counts_columns_in_characters_and_warnings_pass() {
    let folder =
        Folder::with(&[("a.hvm", "// é\r\n@a = (🌟 *) @b = x"), ("b.hvm", "@a = 99999999")]);
    let output = folder.hvmls("check a.hvm --json");
    let mut last = output.json()["diagnostics"][1].take();
    assert!(last["message"].take().is_string());
    let want = json!({
        "file": "a.hvm", "line": 2, "column": 17, "code": "unpaired-variable", "severity": "error", "message": null,
    });
    assert_eq!((output.status, last), (1, want));
    assert_eq!(folder.hvmls("check b.hvm").status, 0);
}

#[test]
fn a_folder_gives_each_source_file_once() {
    let names = ["b.hvm", "a/c.hvm2", "notes.txt", ".out.hvm", "build/d.hvm"];
    let folder = Folder::with(&names.map(|name| (name, "@a = x")));
    folder.write(".ignore", b"build/");
    let json = folder.hvmls("check . b.hvm --json").json();
    let rows = json["diagnostics"].as_array().unwrap().iter();
    let files: Vec<_> = rows.map(|row| row["file"].as_str().unwrap().replace('\\', "/")).collect();
    assert_eq!(files, ["./a/c.hvm2", "./b.hvm"]);
}

#[test]
fn a_missing_path_is_a_wrong_call_and_a_binary_file_an_error() {
    let folder = Folder::with(&[("a.hvm", "\0\0\0\x01\0"), ("empty.hvm", "")]);
    let calls = ["check empty.hvm gone.hvm", "check a.hvm empty.hvm", "run empty.hvm", "run ."];
    expect![[r#"
        error: cannot read gone.hvm: there is no such file
        exit 2
        error[unreadable-file]: cannot read a.hvm: it is not a text file

        checked 2 files: 1 error, 0 warnings
        exit 1
        error: empty.hvm has no definitions, so no `@main` to run
        exit 1
        error: cannot read .: it is a folder
        exit 2
    "#]]
    .assert_eq(&calls.map(|call| folder.hvmls(call).shown()).concat());
}

#[test]
fn output_stays_short_and_inert_for_a_hostile_line() {
    let wires: String = (0..5000).map(|index| format!("(w{index} ")).collect();
    let text = format!("@a = {wires}*{}\n@b = x // \x1b[2J", ")".repeat(5000));
    let output =
        Folder::with(&[("a.hvm", &text), ("b.hvm", &text[text.len() - 14..])]).hvmls("check .");
    assert!(output.stdout.contains("only 200 of this file's 5001 diagnostics"));
    assert!(output.stdout.contains(&format!("a.hvm:1:{}\n", text.find("w199").unwrap() + 1)));
    assert!(output.stdout.len() < 200_000 && !output.stdout.contains('\x1b'));
}

#[test]
fn a_run_is_refused_only_for_what_it_reaches() {
    let folder = Folder::with(&[("a.hvm", "@main = @good\n@good = 1\n@bad = (x\n@worse = @bad\n")]);
    assert!(folder.hvmls("run a.hvm").stdout.starts_with("Result: @good\n"));
    let calls = ["run a.hvm --def worse", "run a.hvm --def god"];
    expect![[r#"
        error[syntax]: expected `)` to close `(`
         --> a.hvm:3:10
          |
        3 | @bad = (x
          |        - ^
          |        |
          |        the node opens here

        error: the program was not run
        exit 1
        error: a.hvm has no `@god` to run; did you mean `@good`?
        exit 2
    "#]]
    .assert_eq(&calls.map(|call| folder.hvmls(call).shown()).concat());
}
