//! Getting around: each request's translation to and from the protocol.

use serde_json::{Value, json};

use crate::{
    client::{Client, and, document, list, strings},
    programs::SUM,
};

fn lines(places: &[Value]) -> Vec<u64> {
    places.iter().map(|place| place["range"]["start"]["line"].as_u64().unwrap()).collect()
}

#[test]
fn definition_is_a_location_or_a_link_as_the_client_likes() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    let found = list(client.request("textDocument/definition", client.at(&uri, "@mo$0re)")));
    assert_eq!((lines(&found), client.covered(&uri, &found[0]["range"])), (vec![3], "@more"));
    let other_end = list(client.request("textDocument/definition", client.at(&uri, "{a $0b}")));
    assert_eq!(other_end[0]["range"]["start"], client.at(&uri, "$($0b r)")["position"]);

    let links = json!({ "textDocument": { "definition": { "linkSupport": true } } });
    let mut client = Client::with(links, json!({}));
    let uri = client.open("sum.hvm", SUM);
    let link =
        list(client.request("textDocument/definition", client.at(&uri, "@mo$0re)"))).remove(0);
    assert_eq!(link["originSelectionRange"]["start"]["line"], 1);
    assert!(client.covered(&uri, &link["targetRange"]).starts_with("@more = ({a b} r)\n"));
}

#[test]
fn references_highlights_and_linked_ranges() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    for (with_declaration, expected) in [(true, &[1, 4, 7][..]), (false, &[4, 7])] {
        let context = json!({ "context": { "includeDeclaration": with_declaration } });
        let params = and(client.at(&uri, "@s$0um ="), context);
        assert_eq!(lines(&list(client.request("textDocument/references", params))), expected);
    }
    let highlights =
        list(client.request("textDocument/documentHighlight", client.at(&uri, "@s$0um =")));
    assert_eq!(highlights.iter().map(|it| &it["kind"]).collect::<Vec<_>>(), [3, 2, 2]);

    let linked = client.request("textDocument/linkedEditingRange", client.at(&uri, "{a $0b}"));
    let ends = linked["ranges"].as_array().unwrap().iter().map(|range| client.covered(&uri, range));
    assert_eq!(ends.collect::<Vec<_>>(), ["b", "b"]);
}

#[test]
fn the_call_hierarchy_survives_an_edit() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    let item = client.request("textDocument/prepareCallHierarchy", client.at(&uri, "@s$0um ~ (10"))
        [0]
    .take();
    assert_eq!(item["name"], "@sum");
    client.edit(&uri, 0..0, "@a = 1\n@b = 2\n");
    let incoming = list(client.request("callHierarchy/incomingCalls", json!({ "item": item })));
    assert_eq!(
        incoming.iter().map(|it| &it["from"]["name"]).collect::<Vec<_>>(),
        ["@more", "@main"]
    );
    assert_eq!(client.covered(&uri, &incoming[1]["fromRanges"][0]), "@sum");
    let outgoing = list(client.request("callHierarchy/outgoingCalls", json!({ "item": item })));
    assert_eq!(outgoing[0]["to"]["name"], "@more");
    assert_eq!(outgoing[0]["fromRanges"][0]["start"]["line"], 3);
}

#[test]
fn symbols_of_a_document_and_of_files_that_are_not_open() {
    let nested = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
    let mut client = Client::with(nested, json!({}));
    let uri = client.open("sum.hvm", SUM);
    let symbols = list(client.request("textDocument/documentSymbol", document(&uri)));
    assert_eq!(strings(&symbols, "name"), ["@sum", "@more", "@main"]);
    assert_eq!(client.covered(&uri, &symbols[2]["selectionRange"]), "@main");

    let other = client.save("other.hvm", "\n@zebra = 1\n");
    client.save("notes.txt", "@zebra = 2\n");
    let search =
        |client: &mut Client| list(client.request("workspace/symbol", json!({ "query": "zeb" })));
    let found = search(&mut client);
    assert_eq!((found.len(), &found[0]["location"]["uri"]), (1, &json!(other)));
    client.save("other.hvm", "@zebras = 1\n@zebu = 2\n");
    assert_eq!(search(&mut client).len(), 2);
    std::fs::remove_file(client.path("other.hvm")).unwrap();
    assert_eq!(search(&mut client).len(), 0);
}

#[test]
fn the_symbols_of_a_removed_folder_and_of_a_closed_stranger_go() {
    let mut client = Client::plain();
    let count = |client: &mut Client| {
        list(client.request("workspace/symbol", json!({ "query": "zeb" }))).len()
    };
    let uri = client.save("a.hvm", "@zebra = 1\n");
    assert_eq!(count(&mut client), 1);
    let folder = json!([{ "uri": client.uri(""), "name": "" }]);
    let change = |added, removed| json!({ "event": { "added": added, "removed": removed } });
    client.notify("workspace/didChangeWorkspaceFolders", change(json!([]), folder.clone()));
    assert_eq!(count(&mut client), 0);
    client.open("a.hvm", "@zebra = 1\n");
    assert_eq!(count(&mut client), 1);
    client.close(&uri);
    assert_eq!(count(&mut client), 0);
    client.notify("workspace/didChangeWorkspaceFolders", change(folder, json!([])));
    assert_eq!(count(&mut client), 1);
}

#[test]
fn folds_and_selection_ranges() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", &format!("// One.\n{SUM}"));
    let expected = json!([
        { "startLine": 0, "endLine": 1, "kind": "comment" },
        { "startLine": 4, "endLine": 5 },
        { "startLine": 7, "endLine": 8 },
    ]);
    assert_eq!(client.request("textDocument/foldingRange", document(&uri)), expected);

    let positions = json!({ "positions": [client.at(&uri, "(1$00 r)")["position"]] });
    let chain =
        client.request("textDocument/selectionRange", and(document(&uri), positions))[0].take();
    assert_eq!(client.covered(&uri, &chain["range"]), "10");
    assert_eq!(client.covered(&uri, &chain["parent"]["range"]), "(10 r)");
}

#[test]
fn a_deep_tree_has_a_selection_that_a_json_parser_accepts() {
    let mut client = Client::plain();
    let uri =
        client.open("deep.hvm", &format!("@main = {}7{}", "(* ".repeat(5000), ")".repeat(5000)));
    let positions = json!({ "positions": [client.at(&uri, "$07")["position"]] });
    let chain =
        client.request("textDocument/selectionRange", and(document(&uri), positions))[0].take();
    let outermost = std::iter::successors(Some(&chain), |it| it.get("parent")).last().unwrap();
    assert_eq!(client.covered(&uri, &chain["range"]), "7");
    assert_eq!(client.covered(&uri, &outermost["range"]), client.text(&uri));
}
