//! Programs in several files, and what else the lazy languages ask of the server.

use serde_json::{Value, json};

use crate::client::{Client, and, list, strings};

const MAIN: &str = "import lib.hvm\n\n@main = (+ @base 1)\n";

/// A number as HVM3 prints a result.
fn printed(number: u32) -> String {
    format!("! a = {number}\na")
}

fn open_main(client: &mut Client) -> String {
    let uri = client.uri("main.hvm");
    client.open_as(&uri, "hvm3", MAIN);
    uri
}

fn wait_for_codes(client: &mut Client, uri: &str, codes: &[&str]) {
    while strings(&client.diagnostics(uri), "code") != codes {}
}

#[test]
fn an_import_follows_the_disk_with_no_help_from_the_client() {
    let mut client = Client::plain();
    let uri = open_main(&mut client);
    assert_eq!(client.diagnostics(&uri)[0]["code"], "missing-import");

    let library = client.save("lib.hvm", "@base = 41\n");
    wait_for_codes(&mut client, &uri, &[]);
    assert!(client.hover(&uri, "@ma$0in").contains(&printed(42)));
    let target = client.request("textDocument/definition", client.at(&uri, "@ba$0se"))[0].take();
    assert_eq!(target["uri"], library);

    // A run does not wait for the next poll.
    client.save("lib.hvm", "@base = 100\n");
    assert_eq!(
        client.command("hvmls.run", json!({ "uri": uri }))["results"],
        json!([printed(101)])
    );
    client.save("lib.hvm", "@other = 1\n");
    wait_for_codes(&mut client, &uri, &["undefined-reference"]);
    std::fs::remove_file(client.path("lib.hvm")).unwrap();
    while client.diagnostics(&uri)[0]["code"] != "missing-import" {}
}

#[test]
fn an_open_import_wins_over_the_disk_until_it_is_closed() {
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let mut client = Client::with(capabilities, json!({}));
    client.save("lib.hvm", "@base = 1\n");
    let uri = open_main(&mut client);
    assert_eq!(client.diagnostics(&uri).len(), 0);

    let library = client.open("lib.hvm", "@bass = 1\n");
    wait_for_codes(&mut client, &uri, &["undefined-reference"]);
    client.next("workspace/inlayHint/refresh");
    client.replace(&library, "@bass = 1", "@base = 6");
    assert!(client.hover(&uri, "@ma$0in").contains(&printed(7)));
    client.close(&library);
    assert!(client.hover(&uri, "@ma$0in").contains(&printed(2)));
}

#[test]
fn closing_an_import_that_was_never_saved_is_news_for_its_importer() {
    let mut client = Client::plain();
    let library = client.open("lib.hvm", "@base = 1\n");
    let uri = open_main(&mut client);
    assert_eq!(client.diagnostics(&uri).len(), 0);
    client.close(&library);
    while client.diagnostics(&uri).first().is_none_or(|it| it["code"] != "missing-import") {}
}

#[test]
fn a_client_that_pulls_is_told_when_an_import_has_changed() {
    let workspace = json!({ "diagnostics": { "refreshSupport": true } });
    let capabilities = json!({ "textDocument": { "diagnostic": {} }, "workspace": workspace });
    let mut client = Client::with(capabilities, json!({}));
    client.save("lib.hvm", "@base = 1\n");
    let uri = open_main(&mut client);
    let pull = |client: &mut Client| {
        let params = json!({ "textDocument": { "uri": uri } });
        list(client.request("textDocument/diagnostic", params)["items"].take()).len()
    };
    assert_eq!(pull(&mut client), 0);
    client.save("lib.hvm", "@renamed = 1\n");
    client.next("workspace/diagnostic/refresh");
    assert_eq!(pull(&mut client), 1);
}

#[test]
fn a_rename_reaches_importers_that_were_never_opened() {
    let versioned = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut client = Client::with(versioned, json!({}));
    let text = "// λ\n@base = 41\n";
    let (library, other) = (client.save("lib.hvm", text), client.save("other.hvm", MAIN));
    client.save("stranger.hvm", "@base = λx x\n");
    let uri = open_main(&mut client);

    let params = and(client.at(&uri, "@ba$0se"), json!({ "newName": "start" }));
    let edit = client.request("textDocument/rename", params);
    assert_eq!(edit["documentChanges"].as_array().unwrap().len(), 3, "{edit}");
    client.apply(&edit);
    assert_eq!(client.text(&library), text.replace("base", "start"));
    for importer in [uri, other] {
        assert_eq!(client.text(&importer), MAIN.replace("base", "start"));
        assert_eq!(
            client.command("hvmls.run", json!({ "uri": importer }))["results"][0],
            printed(42)
        );
    }
}

#[test]
fn the_collapse_lens_streams_and_shows_the_first_results_of_an_endless_enumeration() {
    let capabilities = json!({ "experimental": { "hvmls": { "runEvents": true } } });
    let mut client = Client::with(capabilities, json!({ "run.maxResults": 3 }));
    let uri = client.open("a.hvm", "@from(&n) = &0{n @from((+ n 1))}\n\n@main = @from(0)\n");
    let is_collapse = |lens: &Value| lens["title"].as_str().unwrap().starts_with("Collapse");
    let lens = client.lenses(&uri).into_iter().find(is_collapse).unwrap();
    let report = client.click(&lens);
    assert_eq!(report["results"], json!(["0", "1", "2"]), "{report}");
    for result in ["0", "1", "2"] {
        assert_eq!(client.take(|it| it["params"]["kind"] == "result")["params"]["text"], result);
    }
    let lens = client.lenses(&uri).into_iter().find(is_collapse).unwrap();
    assert!(lens["title"].as_str().unwrap().starts_with("Collapse = 0, 1, 2 · "), "{lens}");
    assert_eq!(client.lens_titles(&uri)[0], "▶ Run @main");
}

#[test]
fn the_language_id_overrules_detection() {
    let capabilities = json!({ "experimental": { "hvmls": { "languageEvents": true } } });
    let mut client = Client::with(capabilities, json!({}));
    let uri = client.open("a.hvm", "@main = 1\n");
    assert_eq!(client.next("hvmls/language")["language"], "hvm2");
    client.replace(&uri, "1", "λf λx (f (+ x 1))");
    assert_eq!(client.next("hvmls/language")["language"], "hvm3");

    client.close(&uri);
    client.open_as(&uri, "hvm2", "@main = λf λx (f (+ x 1))\n");
    assert_eq!(client.next("hvmls/language")["language"], "hvm2");
}

#[test]
fn the_entry_of_each_language_runs_from_its_lens() {
    let mut client = Client::plain();
    for (name, text) in [
        ("a.hvm2", "@main = r & 1 ~ $([+1] r)\n"),
        ("a.hvm3", "@main = (λx (+ x 1) 1)\n"),
        ("a.hvm1", "(Next x) = (+ x 1)\nMain = (Next 1)\n"),
        ("a.ic", "(λx.+x 1)\n"),
    ] {
        let uri = client.open(name, text);
        assert_eq!(client.diagnostics(&uri), [Value::Null; 0]);
        let lens = client.lenses(&uri).remove(0);
        let result = if name == "a.hvm3" { printed(2) } else { "2".to_owned() };
        assert_eq!(client.click(&lens)["results"], json!([result]), "{lens}");
        let (title, hint) = (client.lens_titles(&uri).remove(0), client.hints(&uri).remove(0));
        assert_eq!(title, format!("{} {hint}", lens["title"].as_str().unwrap()));
        assert!(hint.contains("= 2 "), "{hint}");
    }
}
