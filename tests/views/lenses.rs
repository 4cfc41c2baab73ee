//! The Debug, Profile and Show net lenses, in a plain client and in one that has views of its own.

use roxmltree::Document;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use crate::{
    adapter::Adapter,
    client::{Client, eventually, list, strings},
    programs::{COUNTDOWN, ENDLESS, SUMS},
};

fn with_views() -> Client {
    let views = json!({ "showNet": true, "showProfile": true, "startDebugging": true });
    let workspace = json!({ "inlayHint": { "refreshSupport": true } });
    let capabilities = json!({ "experimental": { "hvmls": views }, "workspace": workspace });
    Client::with(capabilities, json!({ "hints.enabled": false }))
}

fn click(client: &mut Client, uri: &str, title: &str) -> Value {
    let lens = client.lenses(uri).into_iter().find(|lens| lens["title"] == title).unwrap();
    client.click(&lens)
}

/// The source text of each element that names some.
fn selections(client: &Client, uri: &str, drawing: &Value) -> Vec<String> {
    let svg = Document::parse(drawing["svg"].as_str().unwrap()).unwrap();
    let selection = |range: &str| {
        let numbers: Vec<u32> = range.split([':', '-']).map(|it| it.parse().unwrap()).collect();
        let [start, end] =
            [0, 2].map(|at| json!({ "line": numbers[at], "character": numbers[at + 1] }));
        client.covered(uri, &json!({ "start": start, "end": end })).to_owned()
    };
    svg.descendants().filter_map(|it| it.attribute("data-range")).map(selection).collect()
}

#[test]
fn the_entry_has_the_lenses_and_every_definition_the_actions() {
    let mut client = Client::plain();
    let uri = client.open("a.hvm", COUNTDOWN);
    assert_eq!(
        client.lens_titles(&uri)[..5],
        ["▶ Run @main", "Debug", "Profile", "Show net", "▶ Run @sum"]
    );
    let at = COUNTDOWN.find("@unused").unwrap();
    let params = json!({ "textDocument": { "uri": uri }, "range": client.range(&uri, at..at), "context": { "diagnostics": [] } });
    let titles = strings(&list(client.request("textDocument/codeAction", params)), "title");
    assert!(
        titles
            .ends_with(&["Debug @unused", "Profile @unused", "Show net @unused"].map(String::from)),
        "{titles:?}"
    );
}

#[test]
fn a_plain_client_is_shown_files() {
    let mut client =
        Client::with(json!({ "window": { "showDocument": { "support": true } } }), json!({}));
    let uri = client.open("a.hvm", COUNTDOWN);
    for (title, is_page, words) in [
        ("Show net", true, "The net of @main"),
        ("Profile", true, ".folded</code>"),
        ("Debug", false, "Result: 6\n"),
    ] {
        click(&mut client, &uri, title);
        let shown = client.next("window/showDocument");
        assert_eq!(shown["external"] == true, is_page);
        let file: Uri = shown["uri"].as_str().unwrap().parse().unwrap();
        let content = std::fs::read_to_string(file.to_file_path().unwrap()).unwrap();
        assert!(content.contains(words), "{content}");
        assert_eq!(content.contains("default-src 'none'"), is_page);
    }

    let mut client = Client::plain();
    let uri = client.open("a.hvm", ENDLESS);
    click(&mut client, &uri, "Debug");
    let message = client.next("window/showMessage")["message"].take();
    let path = message.as_str().unwrap().strip_prefix("The list of steps is in ").unwrap();
    assert!(std::fs::read_to_string(path).unwrap().contains("The run goes on."));
}

#[test]
fn a_diagram_names_its_text_and_follows_edits() {
    let mut client = with_views();
    let uri = client.open("a.hvm", "// 𝛌\n@main = r\n  & @main ~ {1 r}\n");
    assert_eq!(click(&mut client, &uri, "Show net"), Value::Null);
    let shown = client.next("hvmls/showNet");
    assert_eq!((&shown["name"], &shown["label"]), (&json!("main"), &json!("@main")));
    assert_eq!(selections(&client, &uri, &shown), ["r", "@main", "{1 r}", "1"]);

    client.replace(&uri, "{1 r}", "(𝛌 [+2] (r");
    let drawing = client.command("hvmls.drawNet", json!({ "uri": uri }));
    assert_eq!(selections(&client, &uri, &drawing)[2..5], ["(𝛌 [+2] (r", "[+2]", "(r"]);
    assert!(drawing["version"].as_i64() > shown["version"].as_i64());

    client.replace(&uri, "@main = ", "@renamed = ");
    let gone = client.start_command("hvmls.drawNet", json!({ "uri": uri, "name": "main" }));
    assert!(client.response(gone)["error"]["message"].as_str().unwrap().contains("@main"));
}

#[test]
fn any_start_of_a_definition_can_be_drawn() {
    let mut client = with_views();
    let body = "({a [+1]} ?(b $(* 1 2) @main)) &! a ~ b } & ~ (@ [";
    let uri = client.open("a.hvm", "@main = ");
    for character in body.chars() {
        let end = client.text(&uri).len();
        client.edit(&uri, end..end, &character.to_string());
        let drawing = client.command("hvmls.drawNet", json!({ "uri": uri }));
        assert!(!selections(&client, &uri, &drawing).is_empty(), "{}", client.text(&uri));
    }
}

#[test]
fn the_debug_lens_launches_the_text_in_the_editor() {
    let mut client = with_views();
    client.save("a.hvm", COUNTDOWN);
    let uri = client.open("a.hvm", COUNTDOWN);
    let saved = click(&mut client, &uri, "Debug");
    assert_eq!(client.next("hvmls/startDebugging")["configuration"], saved);
    assert_eq!((&saved["program"], saved.get("text")), (&json!(client.path("a.hvm")), None));

    client.replace(&uri, "(3 (0", "(4 (0");
    let mut adapter = Adapter::new(json!({}));
    adapter.request("launch", click(&mut client, &uri, "Debug"));
    adapter.request("configurationDone", Value::Null);
    adapter.event("stopped");
    adapter.request("continue", json!({ "threadId": 1 }));
    adapter.event("terminated");
    assert!(adapter.console().starts_with("Result: 10\n"));

    client.replace(&uri, "(a a)", "(a c)");
    let refused = client.start_command("hvmls.debug", json!({ "uri": uri }));
    let error = client.response(refused)["error"]["message"].take();
    assert!(error.as_str().unwrap().starts_with("@main cannot be debugged: "), "{error}");
}

#[test]
fn a_profile_tells_a_list_sum_from_a_tree_sum() {
    let mut client = with_views();
    let uri = client.open("a.hvm", SUMS);
    let [list, tree] = ["list", "tree"].map(|name| {
        let profile = client.command("hvmls.profile", json!({ "uri": uri, "name": name }));
        let run = client.command("hvmls.run", json!({ "uri": uri, "name": name }));
        assert_eq!(
            (&profile["results"], &profile["interactions"]),
            (&json!(["256"]), &run["interactions"])
        );
        let shown = client.next("hvmls/showProfile");
        let ratio = profile["parallelism"]["ratio"].as_f64().unwrap();
        let html = shown["html"].as_str().unwrap();
        assert!(html.contains(&format!("work / depth = {ratio:.1}")) && !html.contains("style"));
        Document::parse(html).unwrap();
        assert!(shown["folded"].as_str().unwrap().starts_with(&format!("@{name} ")));
        ratio
    });
    assert!(list < 3.0 && tree > 20.0, "{list} and {tree}");
}

#[test]
fn shares_show_while_the_program_is_the_one_profiled() {
    let mut client = with_views();
    let (uri, other) = (client.open("a.hvm", COUNTDOWN), client.open("b.hvm", COUNTDOWN));
    assert!(client.hints(&uri).is_empty());
    click(&mut client, &uri, "Profile");
    client.next("workspace/inlayHint/refresh");
    let hints = client.hints(&uri);
    let (shares, calls): (Vec<_>, Vec<_>) =
        hints.iter().map(|it| it.split_once("% · ").unwrap()).unzip();
    assert_eq!(calls, ["1 call", "4 calls", "3 calls"]);
    assert!((shares.iter().map(|it| it.parse::<f64>().unwrap()).sum::<f64>() - 100.0).abs() < 0.2);
    assert!(client.hints(&other).is_empty());

    client.replace(&uri, "@unused = 1", "@unused = 2");
    assert_eq!(client.hints(&uri), hints);
    client.replace(&uri, "(3 (0", "(4 (0");
    assert!(client.hints(&uri).is_empty());
    client.replace(&uri, "(4 (0", "(3 (0");
    assert_eq!(client.hints(&uri), hints);
    client.command("hvmls.clearProfile", json!({ "uri": uri }));
    assert!(client.hints(&uri).is_empty());
}

#[test]
fn a_cancelled_profile_names_where_the_time_went() {
    let views = json!({ "experimental": { "hvmls": { "showProfile": true } }, "window": { "workDoneProgress": true } });
    let mut client = Client::with(views, json!({}));
    let uri = client.open("a.hvm", ENDLESS);
    let id = client.start_command("hvmls.profile", json!({ "uri": uri }));
    assert_eq!(client.next("$/progress")["value"]["title"], "Profiling @main");
    while client.next("$/progress")["value"]["message"] == "0 interactions" {}
    assert_eq!(client.command("hvmls.cancel", json!({ "uri": uri })), 1);
    let profile = client.result(id);
    assert_eq!(
        (&profile["error"]["code"], &profile["definitions"][0]["name"]),
        (&json!("cancelled"), &json!("@spin"))
    );
    assert!(client.next("hvmls/showProfile")["html"].as_str().unwrap().contains("did not finish"));
    eventually("the worker ends", || client.workers().is_empty().then_some(()));

    client.replace(&uri, "(* r)", "(x r)");
    assert_eq!(
        client.command("hvmls.profile", json!({ "uri": uri }))["error"]["code"],
        "unpaired-variable"
    );
    assert!(
        client.next("window/showMessage")["message"]
            .as_str()
            .unwrap()
            .starts_with("@main was not profiled")
    );
}
