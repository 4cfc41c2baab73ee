//! Folders and files that would exhaust a careless server.

use std::fs::File;

use serde_json::json;

use crate::{
    client::{Client, document, list, strings},
    programs::{GROW, SPIN},
};

#[test]
fn a_file_of_endless_definitions_costs_a_bounded_amount_and_starts_no_process() {
    let settings = json!({ "hover.maxInteractions": 1000, "hints.maxInteractions": 1000 });
    let mut client = Client::with(json!({}), settings);
    let definition = |it| format!("// >>> @wider {it}\n// => 0\n@d{it} = r & @again ~ ({it} r)\n");
    let endless: String = (1..1500).map(definition).collect();
    let uri = client.open("trap.hvm", &format!("@fine = r & 1 ~ $([+1] r)\n{endless}{SPIN}{GROW}"));
    assert_eq!(client.hints(&uri), ["= 2 · 2 interactions"]);
    assert!(client.hover(&uri, "@gr$0ow").contains("reached the limit"));
    assert_eq!(client.workers(), []);
    assert!(client.memory() < 200_000_000);
}

#[test]
fn a_search_of_the_folder_has_bounds_and_says_when_it_meets_them() {
    let mut client = Client::plain();
    File::create(client.path("a huge.hvm")).unwrap().set_len(300 << 20).unwrap();
    client.save("b.hvm", "@needle = 1\n");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(client.path(""), client.path("loop")).unwrap();
        std::os::unix::fs::symlink("/dev/zero", client.path("device.hvm")).unwrap();
        let report = client.command("hvmls.run", json!({ "uri": client.uri("device.hvm") }));
        assert_eq!(report["error"]["code"], "unreadable-file");
        client.next("window/showMessage");
    }
    assert_eq!(list(client.request("workspace/symbol", json!({ "query": "needle" }))).len(), 1);
    let warning = client.next("window/showMessage")["message"].take();
    assert!(warning.as_str().unwrap().contains("at most 2000 files or 8"), "{warning}");
    assert!(client.memory() < 200_000_000);
}

#[test]
fn a_test_explorer_that_asks_about_every_file_leaves_none_in_memory() {
    let mut client = Client::plain();
    let text = format!("// >>> 1\n// {}\n", "-".repeat(4_000_000));
    for index in 0..30 {
        let uri = client.save(&format!("{index}.hvm2"), &text);
        assert_eq!(list(client.command("hvmls.listExamples", json!({ "uri": uri }))).len(), 1);
    }
    assert!(client.memory() < 120_000_000);

    let uri = client.save("large.hvm2", text.repeat(3));
    let id = client.start_command("hvmls.listExamples", json!({ "uri": uri }));
    assert_eq!(client.response(id)["error"]["code"], -32803);
    let uri = client.save("many.hvm2", "// >>> 1\n".repeat(1001));
    assert_eq!(list(client.command("hvmls.listExamples", json!({ "uri": uri }))).len(), 1000);
}

#[test]
fn an_example_with_a_huge_result_is_not_compared_at_every_keystroke() {
    let mut client = Client::plain();
    let name = "x".repeat(40_000);
    let text =
        format!("// >>> @long\n// => 0\n// >>> 1\n// => 0\n@long = (@{name} *)\n@{name} = 1\n");
    let uri = client.open("a.hvm2", &text);
    let found = std::iter::repeat_with(|| client.diagnostics(&uri)).find(|it| !it.is_empty());
    assert_eq!(found.unwrap()[0]["range"]["start"]["line"], 3);
}

#[cfg(unix)]
#[test]
fn imports_and_ignore_files_that_never_end_are_not_read() {
    let mut client = Client::plain();
    std::fs::create_dir(client.path("trap")).unwrap();
    for name in ["pipe.hvm", "trap/.ignore"] {
        assert!(
            std::process::Command::new("mkfifo").arg(client.path(name)).status().unwrap().success()
        );
    }
    std::os::unix::fs::symlink("/dev/null", client.path("device.hvm")).unwrap();
    std::os::unix::fs::symlink("circle.hvm", client.path("circle.hvm")).unwrap();
    File::create(client.path("huge.hvm3")).unwrap().set_len(400 << 20).unwrap();
    let imports = ["pipe.hvm", "device.hvm", "circle.hvm", "huge.hvm3", "."];
    let uri = client.open("a.hvm3", &imports.map(|it| format!("import {it}\n")).concat());
    client.save("b.hvm", "@needle = 1\n");
    assert_eq!(list(client.request("workspace/symbol", json!({ "query": "needle" }))).len(), 1);
    let warning = client.next("window/showMessage")["message"].take();
    assert!(warning.as_str().unwrap().contains("`.ignore` is not a regular file"), "{warning}");
    let found = client.request("textDocument/diagnostic", document(&uri))["items"].take();
    assert_eq!(strings(&list(found), "code"), ["missing-import"; 5]);
}

#[test]
fn an_error_that_quotes_a_file_holds_no_link() {
    let mut client = Client::plain();
    let uri = client.open("a.hvm", "@main = 1\n");
    let example = json!({ "uri": uri, "expression": "[a](command:b)" });
    let id = client.start_command("hvmls.runExample", example);
    assert_eq!(client.response(id)["error"]["message"], "there is no example `[a] (command:b)`");
}
