//! Starting, ending, and messages that are not what they should be.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::{
    client::{Client, document, eventually, is_alive},
    programs::{SPIN, SUM},
};

#[test]
fn exit_ends_the_process_though_its_input_stays_open() {
    let mut client = Client::plain();
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.refusal("textDocument/codeLens", document("file:///a"))["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.wait_for_exit().code(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure_and_waits_for_no_answer() {
    // The server's question about the configuration is never read, let alone answered.
    let mut client = Client::with(json!({ "workspace": { "configuration": true } }), json!({}));
    client.notify("exit", Value::Null);
    assert_eq!(client.wait_for_exit().code(), Some(1));
}

#[test]
fn nothing_is_served_before_initialize() {
    let mut client = Client::spawn();
    let uri = client.open("early.hvm", SUM);
    assert_eq!(client.refusal("textDocument/codeLens", document(&uri))["code"], -32002);
    client.send("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.wait_for_exit().code(), Some(1));
}

#[test]
fn the_server_and_its_worker_go_when_the_editor_closes_the_pipe() {
    let mut client = Client::plain();
    let uri = client.open("spin.hvm", SPIN);
    client.start_command("hvmls.run", json!({ "uri": uri, "name": "spin" }));
    let worker = eventually("a worker", || client.workers().pop());
    client.input = None;
    client.wait_for_exit();
    eventually("the worker's end", || (!is_alive(worker)).then_some(()));
}

#[test]
fn a_worker_goes_when_the_server_is_killed() {
    let mut client = Client::with(json!({ "window": { "workDoneProgress": true } }), json!({}));
    let uri = client.open("spin.hvm", SPIN);
    client.start_command("hvmls.run", json!({ "uri": uri, "name": "spin" }));
    client.take(|it| {
        it["params"]["value"]["message"].as_str().is_some_and(|it| !it.starts_with('0'))
    });
    let worker = client.workers()[0];
    client.process.kill().unwrap();
    eventually("the worker's end", || (!is_alive(worker)).then_some(()));
}

#[test]
fn the_server_and_its_worker_go_when_the_editor_is_killed_and_the_pipe_stays_open() {
    // Any process that waits will do for the editor.
    let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
    let mut editor = command.arg("lsp").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = Client::spawn();
    client.initialize(json!({ "processId": editor.id(), "capabilities": {} }));
    let uri = client.open("spin.hvm", SPIN);
    client.start_command("hvmls.run", json!({ "uri": uri, "name": "spin" }));
    let worker = eventually("a worker", || client.workers().pop());
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!(client.wait_for_exit().code(), Some(1));
    eventually("the worker's end", || (!is_alive(worker)).then_some(()));
}

#[test]
fn an_editor_that_cannot_be_seen_is_not_taken_for_dead() {
    let mut client = Client::spawn();
    client.initialize(json!({ "processId": i32::MAX, "capabilities": {} }));
    let uri = client.open("sum.hvm", SUM);
    assert_eq!(client.command("hvmls.run", json!({ "uri": uri }))["results"], json!(["55"]));
}

#[test]
fn each_malformed_message_gets_its_error_and_the_next_is_served() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    let deep = "[".repeat(100_000);
    let bodies: [(&[u8], i64); 7] = [
        (b"{\"jsonrpc\": \"2.0\", \"method\"", -32700),
        (b"", -32700),
        (b"\xff\xfe", -32700),
        (deep.as_bytes(), -32700),
        (b"[]", -32600),
        (b"7", -32600),
        (b"{\"jsonrpc\": \"2.0\", \"method\": 1}", -32600),
    ];
    for (body, code) in bodies {
        client.write_frame(body);
        let error = client.take(|it| it.get("error").is_some());
        assert_eq!((&error["id"], &error["error"]["code"]), (&Value::Null, &json!(code)));
    }
    client.write_frame(br#"{"jsonrpc": "1.0", "id": "old", "method": "shutdown"}"#);
    assert_eq!(client.take(|it| it["id"] == "old")["error"]["code"], -32600);
    client.write_raw(b"Content-Length: -1\r\n\r\n{}");
    assert_eq!(client.take(|it| it.get("error").is_some())["error"]["code"], -32700);
    client.write_frame(br#"{"jsonrpc": "2.0", "id": 987654, "result": null}"#);
    client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    client.notify("$/unknown", json!({}));

    assert_eq!(client.refusal("unknown", json!({}))["code"], -32601);
    assert_eq!(client.refusal("$/unknown", json!({}))["code"], -32601);
    assert_eq!(client.refusal("textDocument/hover", json!({ "position": -1 }))["code"], -32602);
    assert_eq!(client.refusal("initialize", json!({ "capabilities": {} }))["code"], -32600);
    assert!(client.hover(&uri, "@ma$0in").contains("\n55\n"));
}

#[test]
fn an_oversized_message_is_refused_by_name_and_not_stored() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    client.write_raw(b"Content-Length: 140000000\r\n\r\n");
    let megabyte = vec![b'x'; 1_000_000];
    (0..140).for_each(|_| client.write_raw(&megabyte));
    let warning = client.next("window/showMessage");
    assert!(warning["message"].as_str().unwrap().contains("the limit is 128"), "{warning}");
    assert!(client.hover(&uri, "@ma$0in").contains("\n55\n"));
    assert!(client.memory() < 100_000_000);
}
