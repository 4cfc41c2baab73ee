//! Values in hovers and hints, and the cache that they share with runs.

use serde_json::{Value, json};

use crate::{
    client::{Client, and, document, list},
    programs::{GROW, SPIN, SUM},
};

#[test]
fn a_hover_on_a_name_or_a_reference_has_the_runs_value_and_count() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", &format!("{SUM}@user = (@main *)\n"));
    let hovers = [client.hover(&uri, "@ma$0in ="), client.hover(&uri, "(@ma$0in")];
    let count = client.command("hvmls.run", json!({ "uri": uri }))["interactions"].take();
    for hover in hovers {
        assert!(
            hover.contains(&format!("after {count} interactions:\n\n```hvm2\n55\n```")),
            "{hover}"
        );
    }
}

#[test]
fn a_hover_says_why_it_has_no_value() {
    let mut client =
        Client::with(json!({}), json!({ "hover.maxInteractions": 1e9, "hover.memory": "4MB" }));
    let uri = client.open("a.hvm", &format!("{GROW}@broken = (@gone *)\n"));
    assert!(client.hover(&uri, "@gr$0ow").contains("reached the memory limit of 4"));
    assert!(client.hover(&uri, "@bro$0ken").contains("a.hvm:4"));
    client.edit(&uri, 0..0, "\n");
    assert!(client.hover(&uri, "@bro$0ken").contains("a.hvm:5"));
}

#[test]
fn once_a_lens_has_run_a_long_definition_its_hover_and_hint_show_the_answer() {
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let budgets = json!({ "hover.maxInteractions": 20, "hints.maxInteractions": 10 });
    let mut client = Client::with(capabilities, budgets);
    let uri = client.open("sum.hvm", SUM);
    assert!(client.hover(&uri, "@ma$0in").contains("reached the limit of 20 interactions"));
    assert_eq!(client.hints(&uri), [""; 0]);

    let count = client.command("hvmls.run", json!({ "uri": uri }))["interactions"].take();
    client.next("workspace/inlayHint/refresh");
    client.replace(&uri, "// Adds", "@other = (a a)\n// Sums");
    assert!(client.hover(&uri, "@ma$0in").contains("\n55\n"));
    assert_eq!(client.hints(&uri), [format!("= 55 · {count} interactions")]);

    client.replace(&uri, "(0 @more)", "(1 @more)");
    assert!(client.hover(&uri, "@ma$0in").contains("reached the limit"));
}

#[test]
fn hints_follow_the_text_and_keep_to_their_range() {
    let mut client = Client::plain();
    let text = format!(
        "@a = r & 2 ~ $([*3] r) // six\n{SPIN}@bad = r & @gone ~ r\n@b = r & @a ~ $([+1] r)\n"
    );
    let uri = client.open("hints.hvm", &text);
    assert_eq!(client.hints(&uri), ["= 6 · 2 interactions", "= 7 · 4 interactions"]);
    client.replace(&uri, "[*3]", "[*4]");
    assert_eq!(client.hints(&uri), ["= 8 · 2 interactions", "= 9 · 4 interactions"]);

    let first_line = json!({ "range": client.range(&uri, 0..text.find('\n').unwrap()) });
    let hints = list(client.request("textDocument/inlayHint", and(document(&uri), first_line)));
    assert_eq!(hints.len(), 1);
    assert_eq!(hints[0]["position"], client.at(&uri, "r)$0 // six")["position"]);
}

#[test]
fn a_cancelled_hover_frees_its_thread_and_edits_never_wait_for_it() {
    let mut client = Client::with(json!({}), json!({ "hover.maxInteractions": 1e15 }));
    let uri = client.open("both.hvm", &format!("{SUM}{SPIN}"));
    let endless = client.send("textDocument/hover", client.at(&uri, "@sp$0in"));
    client.replace(&uri, "(10 r)", "(4 r)");
    assert_eq!(client.diagnostics(&uri).len(), 0);
    client.notify("$/cancelRequest", json!({ "id": endless }));
    assert_eq!(client.response(endless)["error"]["code"], -32800);
    assert!(client.hover(&uri, "@ma$0in").contains("\n10\n"));
}

#[test]
fn a_huge_result_is_cut_with_a_way_to_see_the_whole() {
    let capabilities = json!({
        "window": { "showDocument": { "support": true } },
        "experimental": { "hvmls": { "commandLinks": true } },
    });
    let mut client = Client::with(capabilities, json!({}));
    let whole = format!("{}*{}", "(123 ".repeat(2000), ")".repeat(2000));
    let uri = client.open("long.hvm", &format!("@../long = r & {whole} ~ r\n"));
    let hover = client.hover(&uri, "lo$0ng");
    assert!(hover.len() < 5000 && hover.contains("…\n```"), "{hover}");
    assert!(hover.contains("[Show the whole result](command:hvmls.showResult?%5B%7B"), "{hover}");

    let place = json!({ "range": client.range(&uri, 2..2), "context": { "diagnostics": [] } });
    let actions = list(client.request("textDocument/codeAction", and(document(&uri), place)));
    let show = actions.iter().find(|action| action["command"] == "hvmls.showResult").unwrap();
    let shown = client.click(show)["uri"].take();
    assert_eq!(client.next("window/showDocument")["uri"], shown);
    let path = shown.as_str().unwrap().strip_prefix("file://").unwrap().to_owned();
    assert!(path.ends_with("/hvm-___long.txt"), "{path}");
    assert_eq!(std::fs::read_to_string(&path).unwrap().lines().next(), Some(&*whole));

    client.notify("exit", Value::Null);
    client.wait_for_exit();
    assert!(!std::fs::exists(path).unwrap());
}

#[test]
fn a_users_text_stays_text_in_a_hover() {
    let text = "// ![x](command:evil) <img src=x> ```\n@__bold__ = (a a)\n";
    let mut client = Client::plain();
    let uri = client.open("a.hvm", text);
    let hover = client.hover(&uri, "@__b$0old");
    assert!(hover.contains(r"!\[x\](command:evil) \<img src=x> \`\`\`"), "{hover}");

    let plain =
        json!({ "textDocument": { "hover": { "contentFormat": ["plaintext", "markdown"] } } });
    let mut client = Client::with(plain, json!({}));
    let uri = client.open("a.hvm", text);
    let contents =
        client.request("textDocument/hover", client.at(&uri, "@__b$0old"))["contents"].take();
    assert_eq!(contents["kind"], "plaintext");
    assert!(contents["value"].as_str().unwrap().contains("\n![x](command:evil) <img src=x> ```\n"));
}
