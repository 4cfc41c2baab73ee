//! Help while writing: each request's translation to and from the protocol.

use serde_json::{Value, json};

use crate::{
    client::{Client, and, document, list, strings},
    programs::SUM,
};

fn result(client: &mut Client, uri: &str) -> Value {
    client.command("hvmls.run", json!({ "uri": uri }))["results"][0].take()
}

#[test]
fn a_completion_replaces_what_was_typed() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", &SUM.replace("@sum ~ (10", "@su ~ (10"));
    let items =
        list(client.request("textDocument/completion", client.at(&uri, "@su$0 ~"))["items"].take());
    assert!(strings(&items, "sortText").is_sorted());
    assert_eq!((&items[0]["label"], &items[0]["kind"]), (&json!("@sum"), &json!(3)));
    assert_eq!(items[0]["documentation"], "Adds the numbers up to n.");
    client.apply_edits(&uri, &json!([items[0]["textEdit"]]));
    assert_eq!(client.text(&uri), SUM);
}

#[test]
fn a_signature_marks_the_parameter_at_the_cursor() {
    let text =
        "@add = (left (right sum)) & left ~ $([+] $(right sum))\n@main = r & @add ~ (1 (2 r))\n";
    let offsets = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    for capabilities in [json!({}), json!({ "textDocument": { "signatureHelp": offsets } })] {
        let mut client = Client::with(capabilities, json!({}));
        let uri = client.open("add.hvm", text);
        let help = client.request("textDocument/signatureHelp", client.at(&uri, "($02 r)"));
        let signature = &help["signatures"][0];
        let active =
            &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
        let column = |index: usize| active[index].as_u64().unwrap() as usize;
        let label: Vec<char> = signature["label"].as_str().unwrap().chars().collect();
        let name = active
            .as_str()
            .map_or_else(|| label[column(0)..column(1)].iter().collect(), String::from);
        assert_eq!(name, "right");
    }
}

#[test]
fn a_rename_keeps_the_result_and_a_clash_is_refused_in_words() {
    let versioned = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    for capabilities in [json!({}), versioned] {
        let mut client = Client::with(capabilities, json!({}));
        let uri = client.open("sum.hvm", SUM);
        let place = client.at(&uri, "@s$0um =");
        let range = client.request("textDocument/prepareRename", place.clone());
        assert_eq!(client.covered(&uri, &range), "sum");
        let clash =
            client.refusal("textDocument/rename", and(place.clone(), json!({ "newName": "more" })));
        assert!(
            clash["code"] == -32803 && clash["message"].as_str().unwrap().contains("more"),
            "{clash}"
        );

        let edit = client.request("textDocument/rename", and(place, json!({ "newName": "total" })));
        client.apply(&edit);
        assert_eq!(client.text(&uri), SUM.replace("@sum", "@total"));
        assert_eq!(result(&mut client, &uri), "55");
    }
}

#[test]
fn formatting_takes_a_document_or_a_range() {
    let mut client = Client::plain();
    let uri = client.open("a.hvm", "@a   =  ( 1   2 )\n\n@main  =   @a\n");
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let params =
        and(and(document(&uri), json!({ "range": client.range(&uri, 0..3) })), options.clone());
    let edits = client.request("textDocument/rangeFormatting", params);
    client.apply_edits(&uri, &edits);
    assert_eq!(client.text(&uri), "@a = (1 2)\n\n@main  =   @a\n");
    let edits = client.request("textDocument/formatting", and(document(&uri), options));
    client.apply_edits(&uri, &edits);
    assert_eq!(client.text(&uri), "@a = (1 2)\n\n@main = @a\n");
}

#[test]
fn a_quick_fix_mends_its_diagnostic_and_kinds_are_filtered() {
    let mut client = Client::editing();
    let uri = client.open("sum.hvm", &SUM.replace("@sum ~ (10", "@sun ~ (10"));
    let diagnostic = client.diagnostics(&uri).remove(0);
    let actions = |client: &mut Client, only: &str| {
        let context = json!({ "diagnostics": [diagnostic], "only": [only] });
        let place = json!({ "range": diagnostic["range"], "context": context });
        list(client.request("textDocument/codeAction", and(document(&uri), place)))
    };
    assert!(actions(&mut client, "refactor").iter().all(|action| action["kind"] != "quickfix"));
    assert_eq!(actions(&mut client, "quick").len(), 0);
    let fix = actions(&mut client, "quickfix").remove(0);
    assert_eq!((&fix["diagnostics"][0], &fix["isPreferred"]), (&diagnostic, &json!(true)));
    client.apply(&fix["edit"]);
    assert_eq!(client.text(&uri), SUM);
}

#[test]
fn a_client_that_takes_only_commands_gets_its_fix_as_one() {
    for takes_edits in [true, false] {
        let mut client =
            Client::with(json!({ "workspace": { "applyEdit": takes_edits } }), json!({}));
        let uri = client.open("sum.hvm", &SUM.replace("@sum ~ (10", "@sun ~ (10"));
        let range = client.diagnostics(&uri)[0]["range"].take();
        let place =
            json!({ "range": range, "context": { "diagnostics": [], "only": ["quickfix"] } });
        let fixes = list(client.request("textDocument/codeAction", and(document(&uri), place)));
        assert!(fixes.iter().all(|fix| fix["command"].is_string() && fix.get("edit").is_none()));
        if let Some(fix) = fixes.first() {
            client.click(fix);
        }
        assert_eq!(client.text(&uri) == SUM, takes_edits);
    }
}

#[test]
fn a_completion_has_a_kind_that_the_client_knows() {
    let later = json!({ "completion": { "completionItemKind": { "valueSet": [24] } } });
    for (capabilities, kind) in [(json!({}), 14), (json!({ "textDocument": later }), 24)] {
        let mut client = Client::with(capabilities, json!({}));
        let uri = client.open("a.hvm2", "@main = [");
        let found = client.request("textDocument/completion", client.at(&uri, "[$0"));
        assert_eq!(found["items"][0]["kind"], kind);
    }
}

/// Each token's text and type.
fn decode(client: &Client, uri: &str, data: &Value) -> Vec<String> {
    let legend = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let numbers: Vec<u64> = serde_json::from_value(data.clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let token = |it: &[u64]| {
        (line, column) = (line + it[0], if it[0] == 0 { column + it[1] } else { it[1] });
        let at = |character| json!({ "line": line, "character": character });
        let text = client.covered(uri, &json!({ "start": at(column), "end": at(column + it[2]) }));
        let mark = if it[4] == 1 { "!" } else { "" };
        format!("{text}:{}{mark}", legend[it[3] as usize].as_str().unwrap())
    };
    numbers.chunks(5).map(token).collect()
}

#[test]
fn semantic_tokens_whole_by_range_and_by_delta_agree() {
    let mut client = Client::plain();
    let uri = client.open("a.hvm", "// 😀\r\n@a = 1\r\n@b = @a\r\n");
    let mut first = client.request("textDocument/semanticTokens/full", document(&uri));
    let tokens = decode(&client, &uri, &first["data"]);
    for expected in ["// 😀:comment", "@a:function!", "1:number", "@a:function"] {
        assert!(tokens.contains(&expected.to_owned()), "{tokens:?}");
    }
    let last_line = client.text(&uri).find("@b").unwrap()..client.text(&uri).len();
    let params = and(document(&uri), json!({ "range": client.range(&uri, last_line) }));
    let part = client.request("textDocument/semanticTokens/range", params);
    let part = decode(&client, &uri, &part["data"]);
    assert!(tokens.ends_with(&part) && part[0] == "@b:function!", "{part:?}");

    client.replace(&uri, "1", "(x x)");
    let params = and(document(&uri), json!({ "previousResultId": first["resultId"] }));
    let mut edit =
        client.request("textDocument/semanticTokens/full/delta", params.clone())["edits"][0].take();
    let (start, count) =
        (edit["start"].as_u64().unwrap() as usize, edit["deleteCount"].as_u64().unwrap() as usize);
    let mut patched = list(first["data"].take());
    assert!(start > 0 && start + count < patched.len());
    patched.splice(start..start + count, list(edit["data"].take()));
    // That id is outdated now, so the answer is whole.
    assert_eq!(
        client.request("textDocument/semanticTokens/full/delta", params)["data"],
        json!(patched)
    );
}
