//! Folders and files that would exhaust a careless server.

use std::fs::File;

use serde_json::json;

use crate::{
    client::{Client, list},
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
    assert!(warning.as_str().unwrap().contains("at most 2000 files or 32"), "{warning}");
    assert!(client.memory() < 200_000_000);
}
