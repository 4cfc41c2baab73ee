//! Examples in comments.

use serde_json::{Value, json};

use crate::{
    client::{Client, and, list},
    documents::padding,
    programs::{SPIN, SUM},
};

/// The verdict may come with the edit's own diagnostics, or after them.
fn next_mismatch(client: &mut Client, uri: &str) -> Value {
    loop {
        if let Some(found) =
            client.diagnostics(uri).into_iter().find(|it| it["code"] == "example-mismatch")
        {
            return found;
        }
    }
}

#[test]
fn a_lens_records_a_result_and_a_fix_accepts_the_next() {
    let mut client = Client::editing();
    let uri = client.open("sum.hvm", &format!("// >>> @sum 4\n{SUM}"));
    let lens = client.lenses(&uri).pop().unwrap();
    assert_eq!(lens["title"], "Record result");
    client.edit(&uri, 0..0, "@first = 1\n");
    assert_eq!(client.click(&lens)["outcome"], "passed");
    assert!(client.text(&uri).starts_with("@first = 1\n// >>> @sum 4\n// => 10\n// Adds"));
    assert_eq!(client.lens_titles(&uri).pop().unwrap(), "Update result");

    client.replace(&uri, "(0 @more)", "(1 @more)");
    let mismatch = next_mismatch(&mut client, &uri);
    assert_eq!(client.covered(&uri, &mismatch["range"]), "// => 10");
    let context = json!({ "diagnostics": [mismatch], "only": ["quickfix"] });
    let params = and(client.whole(&uri), json!({ "range": mismatch["range"], "context": context }));
    let fix = list(client.request("textDocument/codeAction", params)).remove(0);
    assert_eq!(
        (&fix["title"], &fix["diagnostics"][0]),
        (&json!("Accept the new result"), &mismatch)
    );
    client.apply(&fix["edit"]);
    assert!(client.text(&uri).contains("// => 11\n"));
    assert_eq!(client.diagnostics(&uri).len(), 0);
}

#[test]
fn a_client_that_takes_no_edits_is_sent_none() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", &format!("// >>> @sum 4\n{SUM}"));
    let id =
        client.start_command("hvmls.recordExample", json!({ "uri": uri, "expression": "@sum 4" }));
    assert_eq!(client.response(id)["error"]["code"], -32803);
    assert!(!client.has_received("workspace/applyEdit"));
}

#[test]
fn a_test_explorer_lists_and_runs_the_examples_of_a_closed_file() {
    let mut client = Client::plain();
    let examples = "// >>> @sum 1\n// => 1\n// >>> @sum 2\n// => 4\n// >>> @sum 3\n// >>> @sun 4\n";
    let uri = client.save("sum.hvm", format!("{examples}{SUM}"));
    let listed = list(client.command("hvmls.listExamples", json!({ "uri": uri })));
    assert_eq!(listed[1]["range"]["start"]["line"], 2);
    let outcomes = listed.iter().map(|example| {
        let checked = client.command(
            "hvmls.runExample",
            json!({ "uri": uri, "expression": example["expression"] }),
        );
        assert_eq!(checked["expected"], example["expected"]);
        json!([checked["outcome"], checked["expected"], checked["report"]["results"][0]])
    });
    let expected = json!([
        ["passed", "1", "1"],
        ["failed", "4", "3"],
        ["unrecorded", null, "6"],
        ["failed", null, null]
    ]);
    assert_eq!(outcomes.collect::<Value>(), expected);
    assert!(!client.has_received("window/showMessage"));

    let id =
        client.start_command("hvmls.runExample", json!({ "uri": uri, "expression": "@sum 9" }));
    assert_eq!(client.response(id)["error"]["message"], "there is no example `@sum 9`");
}

#[test]
fn an_example_beyond_the_budget_is_judged_once_it_has_been_run() {
    let mut client = Client::with(json!({}), json!({ "hover.maxInteractions": 20 }));
    let uri =
        client.open("sum.hvm", &format!("// >>> @sum 10\n// => 1\n// >>> @sum 0\n// => 2\n{SUM}"));
    assert_eq!(next_mismatch(&mut client, &uri)["range"]["start"]["line"], 3);
    client.command("hvmls.runExample", json!({ "uri": uri, "expression": "@sum 10" }));
    assert_eq!(next_mismatch(&mut client, &uri)["range"]["start"]["line"], 1);
}

#[test]
fn a_run_that_does_not_finish_records_nothing() {
    let mut client = Client::with(json!({}), json!({ "run.maxInteractions": 100 }));
    let text = format!("// >>> @again 1\n// => 1\n{SPIN}");
    let uri = client.open("spin.hvm", &text);
    let checked =
        client.command("hvmls.recordExample", json!({ "uri": uri, "expression": "@again 1" }));
    assert_eq!((&checked["outcome"], client.text(&uri)), (&json!("failed"), &*text));
    let message = client.next("window/showMessage")["message"].take();
    let start = "Nothing was recorded. @again 1: reached the limit of 100 interactions";
    assert!(message.as_str().unwrap().starts_with(start), "{message}");
}

#[test]
fn a_mismatch_is_never_shown_for_a_version_that_has_none() {
    for prefix in [String::new(), padding()] {
        let mut client = Client::plain();
        let uri = client.open("sum.hvm", &format!("{prefix}// >>> @sum 4\n// => 11\n{SUM}"));
        next_mismatch(&mut client, &uri);
        client.replace(&uri, "Adds", "Sums");
        if prefix.is_empty() {
            assert_eq!(client.diagnostics(&uri).len(), 1, "the mark does not flicker");
        } else {
            next_mismatch(&mut client, &uri);
        }
        client.replace(&uri, "(0 @more)", "(1 @more)");
        assert_eq!(client.diagnostics(&uri).len(), 0);
    }
}
