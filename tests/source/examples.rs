use expect_test::expect;
use serde_json::json;

use crate::Folder;

const BOOK: &str = "\
// >>> @id (a a)
// => (x x)
// >>> @id 2
// => 3
// >>> @id 4
// Gives back its argument.
@id = (a a)
";

#[test]
fn update_records_what_test_reports() {
    let folder = Folder::with(&[("a.hvm", BOOK)]);
    let calls = ["test a.hvm", "test a.hvm --update", "test a.hvm"];
    expect![[r#"
        a.hvm:1: @id (a a) ... ok
        a.hvm:3: @id 2 ... FAILED
          expected: 3
               got: 2
        a.hvm:5: @id 4 ... FAILED
          expected: (nothing is recorded)
               got: 4
        3 examples: 1 passed, 2 failed
        run `hvmls test --update` to record the new results
        exit 1
        a.hvm:1: @id (a a) ... ok
        a.hvm:3: @id 2 ... recorded
               got: 2
        a.hvm:5: @id 4 ... recorded
               got: 4
        3 examples: 1 passed, 2 recorded, 0 failed
        exit 0
        a.hvm:1: @id (a a) ... ok
        a.hvm:3: @id 2 ... ok
        a.hvm:5: @id 4 ... ok
        3 examples: 3 passed, 0 failed
        exit 0
    "#]]
    .assert_eq(&calls.map(|call| folder.hvmls(call).shown()).concat());
    assert_eq!(folder.read("a.hvm"), BOOK.replace("=> 3", "=> 2").replace("4\n", "4\n// => 4\n"));
}

#[test]
fn a_run_without_a_result_keeps_the_recorded_one() {
    let text = "// >>> @spin 1\n// => 1\n@spin = (a r) & @spin ~ (a r)\n";
    let folder = Folder::with(&[("a.hvm", text), ("b.hvm", "// >>> @none\n")]);
    let calls = ["test a.hvm --update --max-interactions 1000", "test b.hvm --update"];
    expect![[r#"
        a.hvm:1: @spin 1 ... FAILED
          interaction-limit: reached the limit of 1000 interactions, busy in @spin
        1 example: 0 passed, 0 recorded, 1 failed
        exit 3
        b.hvm:1: @none ... FAILED
          undefined-reference: in the expression `@none`, at column 1: `@none` is not defined
        1 example: 0 passed, 0 recorded, 1 failed
        exit 1
    "#]]
    .assert_eq(&calls.map(|call| folder.hvmls(call).shown()).concat());
    assert_eq!(folder.read("a.hvm"), text);
}

#[test]
fn json() {
    let json = Folder::with(&[("a.hvm", BOOK)]).hvmls("test a.hvm --json").json();
    let want = json!({
        "file": "a.hvm", "line": 3, "expression": "@id 2", "status": "mismatch",
        "expected": "3", "results": ["2"], "interactions": 3, "error": null,
    });
    assert_eq!(json["examples"][1], want);
    assert_eq!([&json["passed"], &json["recorded"], &json["failed"]], [1, 0, 2]);
}
