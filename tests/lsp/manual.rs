//! The links from diagnostics to the manual.

use std::fs;

use serde_json::json;

use crate::client::{Client, uri_of};

#[test]
fn a_diagnostic_links_to_its_section_for_a_client_that_shows_links() {
    let mut client = Client::plain();
    let uri = client.open("a.hvm", "@main = (a *)\n");
    assert_eq!(client.diagnostics(&uri)[0].get("codeDescription"), None);
    assert!(!client.cache().exists());

    let links = json!({ "publishDiagnostics": { "codeDescriptionSupport": true } });
    let mut client = Client::with(json!({ "textDocument": links }), json!({}));
    let uri = client.open("a.hvm", "@main = (a *)\n");
    let link = client.diagnostics(&uri)[0]["codeDescription"]["href"].take();
    let folder = fs::read_dir(client.cache().join("hvmls")).unwrap().next().unwrap().unwrap();
    let section = folder.path().join("unpaired-variable.md");
    assert_eq!(link, uri_of(&section));
    let text = fs::read_to_string(section).unwrap();
    assert!(text.starts_with("# unpaired-variable\n\nError") && !text.contains("\n#"), "{text}");
}
