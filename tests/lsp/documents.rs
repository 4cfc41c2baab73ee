//! Keeping the text in step, positions, and diagnostics.

use serde_json::{Value, json};

use crate::{
    client::{Client, and, document, list, strings},
    programs::SUM,
};

/// Past this size a document's queries leave the protocol's thread, so both ways need tests.
pub(crate) fn padding() -> String {
    format!("// {}\n\n", "-".repeat(40_000))
}

#[test]
fn a_mistake_is_marked_until_it_is_mended() {
    let related = json!({ "publishDiagnostics": { "relatedInformation": true } });
    let mut client = Client::with(json!({ "textDocument": related }), json!({}));
    let uri = client.open("sum.hvm", SUM);
    assert_eq!(client.diagnostics(&uri), [Value::Null; 0]);

    client.replace(&uri, "(10 r)", "(r r)");
    let found = client.diagnostics(&uri);
    assert_eq!(strings(&found, "code"), ["overused-variable"]);
    assert_eq!((&found[0]["severity"], &found[0]["source"]), (&json!(1), &json!("hvmls")));
    assert_eq!(client.bytes(&uri, &found[0]["range"]).start, client.text(&uri).len() - 3);
    assert_eq!(found[0]["relatedInformation"][1]["location"]["uri"], uri);

    client.replace(&uri, "(r r)", "(10 r)");
    assert_eq!(client.diagnostics(&uri), [Value::Null; 0]);
}

#[test]
fn closing_a_document_clears_its_diagnostics() {
    let mut client = Client::plain();
    let uri = client.open("bad.hvm", "@main = @nothing");
    assert_eq!(client.diagnostics(&uri).len(), 1);
    client.close(&uri);
    assert_eq!(client.diagnostics(&uri).len(), 0);
    assert_eq!(client.request("textDocument/codeLens", document(&uri)), json!([]));
}

#[test]
fn two_hundred_edits_and_a_hover_without_waiting_see_the_final_text() {
    for prefix in [String::new(), padding()] {
        let mut client = Client::plain();
        let uri = client.open("count.hvm", &(prefix + "@main = r & 0 ~ $([+1] r)\n"));
        for count in 0..200 {
            client.replace(&uri, &format!("& {count} ~"), &format!("& {} ~", count + 1));
        }
        assert!(client.hover(&uri, "@ma$0in").contains("\n201\n"));
        assert_eq!(client.diagnostics(&uri).len(), 0);
    }
}

#[test]
fn requests_between_edits_each_see_the_text_before_them() {
    let mut client = Client::plain();
    let uri = client.open("count.hvm", "@main = 0\n");
    let ask = |count: u32| {
        client.replace(&uri, &format!("= {count}\n"), &format!("= {}\n", count + 1));
        client.send("textDocument/hover", client.at(&uri, "@ma$0in"))
    };
    let ids: Vec<_> = (0..50).map(ask).collect();
    for (index, id) in ids.into_iter().enumerate() {
        let hover = client.result(id)["contents"]["value"].to_string();
        assert!(hover.contains(&format!("\\n{}\\n", index + 1)), "{hover}");
    }
}

#[test]
fn columns_count_what_was_negotiated() {
    for (offered, chosen, column) in
        [(json!(["utf-16", "utf-8"]), "utf-8", 15), (json!(["utf-32"]), "utf-16", 13)]
    {
        let mut client =
            Client::with(json!({ "general": { "positionEncodings": offered } }), json!({}));
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        let uri = client.uri("wide.hvm");
        client.open_as(&uri, "hvm2", "@main = 😀 (1 @gone)\r\n");
        client.replace(&uri, " (1", " (12");
        client.replace(&uri, "(12 @gone)", "& @gone ~ *");
        let found = client.diagnostics(&uri);
        let gone = found.iter().find(|it| it["code"] == "undefined-reference").unwrap();
        assert_eq!(gone["range"]["start"], json!({ "line": 0, "character": column }));
    }
}

#[test]
fn edits_past_the_end_or_backwards_or_whole_are_harmless() {
    let mut client = Client::plain();
    let uri = client.open("ends.hvm", "");
    let at = |line: u32, character: u32| json!({ "line": line, "character": character });
    let changes = json!([
        { "text": "// 😀\r@main = 1\r\n" },
        { "range": { "start": at(1, 999), "end": at(1, 9999) }, "text": "2" },
        { "range": { "start": at(99, 0), "end": at(u32::MAX, u32::MAX) }, "text": "@b = 3" },
        { "range": { "start": at(1, 9), "end": at(1, 8) }, "text": "4" },
        { "range": { "start": at(0, 4), "end": at(0, 4) }, "text": "x" },
    ]);
    let params = json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": changes });
    client.notify("textDocument/didChange", params);
    assert_eq!(client.command("hvmls.run", json!({ "uri": uri }))["results"], json!(["42"]));
    assert_eq!(
        client.command("hvmls.run", json!({ "uri": uri, "name": "b" }))["results"],
        json!(["3"])
    );
    let nowhere = and(document(&uri), json!({ "position": at(50, 50) }));
    client.request("textDocument/hover", nowhere);
}

#[test]
fn a_buffer_needs_no_file() {
    let mut client = Client::plain();
    let uris = ["untitled:Untitled-1", "file://", "git:/a%20b.hvm?ref=HEAD", "file:///[raw] é.hvm"];
    for (index, uri) in uris.into_iter().enumerate() {
        client.open_as(uri, "hvm", &format!("\u{FEFF}@main = {index}"));
    }
    for (index, uri) in uris.into_iter().enumerate() {
        let lens = client.lenses(uri).remove(0);
        assert_eq!(client.click(&lens)["results"], json!([index.to_string()]));
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_open_under_two_names_has_two_texts() {
    let mut client = Client::plain();
    client.save("real.hvm", "@main = 1");
    std::os::unix::fs::symlink(client.path("real.hvm"), client.path("link.hvm")).unwrap();
    let (real, link) = (client.open("real.hvm", "@main = 1"), client.open("link.hvm", "@main = 1"));
    client.replace(&link, "1", "222");
    client.replace(&real, "1", "3");
    assert!(client.hover(&link, "@ma$0in").contains("\n222\n"));
    assert!(client.hover(&real, "@ma$0in").contains("\n3\n"));
}

#[test]
fn a_file_on_disk_reads_the_same_however_it_was_saved() {
    let mut client = Client::plain();
    let text = format!("\u{FEFF}// é\r\n{}", SUM.replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"// \xe9\n", SUM.trim_end().as_bytes()].concat();
    for bytes in [text.into_bytes(), utf16, latin1] {
        let uri = client.save("saved.hvm", bytes);
        assert_eq!(client.command("hvmls.run", json!({ "uri": uri }))["results"], json!(["55"]));
        let symbols = list(client.request("textDocument/documentSymbol", document(&uri)));
        assert_eq!(symbols[2]["location"]["range"]["start"], json!({ "line": 7, "character": 0 }));
    }
}

#[test]
fn a_client_that_pulls_is_sent_nothing() {
    assert_eq!(Client::plain().capabilities.get("diagnosticProvider"), None);
    let mut client = Client::with(json!({ "textDocument": { "diagnostic": {} } }), json!({}));
    assert_eq!(client.capabilities["diagnosticProvider"]["interFileDependencies"], true);
    let uri = client.open("bad.hvm", "// >>> @two\n// => 3\n@two = 2\n@main = (a *)\n");
    let mut report = client.request("textDocument/diagnostic", document(&uri));
    assert_eq!(report["kind"], "full");
    assert_eq!(
        strings(&list(report["items"].take()), "code"),
        ["unpaired-variable", "example-mismatch"]
    );
    client.command("hvmls.run", json!({ "uri": uri, "name": "two" }));
    assert!(!client.has_received("textDocument/publishDiagnostics"));
}

#[test]
fn thousands_of_errors_are_capped_with_a_line_that_says_so() {
    let mut client = Client::plain();
    let text: String = (0..3000).map(|index| format!("@d{index} = (a *)\n")).collect();
    let uri = client.open("errors.hvm", &text);
    let codes = strings(&client.diagnostics(&uri), "code");
    assert_eq!(codes.len(), 201);
    assert_eq!(codes.iter().filter(|code| *code == "too-many-diagnostics").count(), 1);
}

#[test]
fn a_client_can_hear_of_a_documents_language() {
    let capabilities = json!({ "experimental": { "hvmls": { "languageEvents": true } } });
    let mut client = Client::with(capabilities, json!({}));
    let uri = client.open("sum.hvm", SUM);
    assert_eq!(client.next("hvmls/language"), json!({ "uri": uri, "language": "hvm2" }));
    client.replace(&uri, "10", "11");
    client.diagnostics(&uri);
    assert!(!client.has_received("hvmls/language"));
}
