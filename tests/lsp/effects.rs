//! Programs that do IO.

use serde_json::{Value, json};

use crate::{
    client::Client,
    programs::{call, open, write},
};

fn with_events() -> Client {
    Client::with(json!({ "experimental": { "hvmls": { "runEvents": true } } }), json!({}))
}

fn creating_a_file() -> String {
    format!("// >>> @main\n// => 0\n@main = r & {} ~ r\n", open("made", "7"))
}

#[test]
fn only_a_run_performs_effects_and_in_the_documents_folder() {
    let mut client = Client::plain();
    let absolute = creating_a_file()
        .replace(&open("made", "7"), &open(client.path("made").to_str().unwrap(), "7"));
    let uri = client.open("absolute.hvm", &absolute);
    assert!(client.hover(&uri, "@ma$0in =").contains("An IO action"));
    assert!(client.hints(&uri)[0].starts_with("= IO action"));
    client.command("hvmls.runExample", json!({ "uri": uri, "expression": "@main" }));
    assert!(!client.path("made").exists());

    let uri = client.open("relative.hvm", &creating_a_file());
    assert_eq!(client.command("hvmls.run", json!({ "uri": uri }))["results"], json!(["7"]));
    assert!(client.path("made").exists());
    // What the effects led to is not the definition's value.
    assert!(client.hover(&uri, "@ma$0in =").contains("An IO action"));
}

#[test]
fn a_setting_or_distrust_forbids_effects() {
    for settings in
        [json!({ "run.effects": false }), json!({ "untrusted": true, "run.effects": true })]
    {
        let mut client = Client::with(json!({}), settings);
        let uri = client.open("a.hvm", &creating_a_file());
        assert_eq!(client.command("hvmls.run", json!({ "uri": uri }))["action"], true);
        assert!(
            client.next("window/showMessage")["message"]
                .as_str()
                .unwrap()
                .contains("not performed")
        );
        assert!(!client.path("made").exists());
    }
}

#[test]
fn a_plain_client_gets_output_as_lines_of_its_log() {
    let mut client = Client::plain();
    let forged = "Content-Length: 2\r\n\r\n{}";
    let text = format!(
        "@main = {}\n@rest = {}\n",
        write(1, "one", "@rest"),
        write(1, format!(" two\n{forged}"), "7")
    );
    let uri = client.open("a.hvm", &text);
    assert_eq!(
        client.command("hvmls.run", json!({ "uri": uri }))["stdout"],
        format!("one two\n{forged}")
    );
    assert_eq!(client.next("window/logMessage")["message"], "one two\nContent-Length: 2\r\n\r");
    assert_eq!(client.next("window/logMessage")["message"], "{}");
}

#[test]
fn output_is_streamed_while_the_program_sleeps_and_the_sleep_can_be_cancelled() {
    let mut client = with_events();
    let sleep = call("SLEEP", "(16777215 0)", "7");
    let (first, second) = (write(1, "λ", "@second"), write(2, b"\xff", "@sleep"));
    let uri =
        client.open("a.hvm", &format!("@main = {first}\n@second = {second}\n@sleep = {sleep}\n"));
    let run = client.start_command("hvmls.run", json!({ "uri": uri }));

    let mut begin = client.next("hvmls/runEvent");
    assert_eq!(client.covered(&uri, &begin["range"].take()), "@main");
    let expected = json!({ "kind": "begin", "id": 1, "uri": uri, "name": "main", "label": "@main", "range": null });
    assert_eq!(begin, expected);
    for (stream, text) in [("stdout", "λ"), ("stderr", "\u{FFFD}")] {
        let event = client.next("hvmls/runEvent");
        assert_eq!([&event["kind"], &event["stream"], &event["text"]], ["output", stream, text]);
    }
    assert_eq!(client.command("hvmls.cancel", json!({ "id": 1 })), 1);
    let report = client.result(run);
    assert_eq!((&report["error"]["code"], &report["stdout"]), (&json!("cancelled"), &json!("λ")));
    assert!(client.has_received("hvmls/runEvent"), "the last event comes before the answer");
    let end = client.next("hvmls/runEvent");
    assert_eq!((&end["report"], &end["summary"]), (&report, &json!("@main: cancelled")));
    assert!(
        !client.has_received("window/showMessage") && !client.has_received("window/logMessage")
    );
}

#[test]
fn a_program_that_reads_finds_the_end_of_its_input() {
    let mut client = Client::plain();
    let uri = client.open("a.hvm", &format!("@main = {}\n", call("READ", "(0 100)", "7")));
    assert_eq!(client.command("hvmls.run", json!({ "uri": uri }))["results"], json!(["7"]));
}

#[cfg(target_os = "linux")]
#[test]
fn opening_standard_output_by_name_reaches_no_protocol() {
    let mut client = with_events();
    let (first, second) = (open("/dev/stdout", "@write"), write(3, "{}\n", "7"));
    let uri = client.open("a.hvm", &format!("@main = {first}\n@write = {second}\n"));
    let report = client.command("hvmls.run", json!({ "uri": uri }));
    assert_eq!((&report["results"], &report["error"]), (&json!(["7"]), &Value::Null));
    assert_eq!(client.take(|it| it["params"]["kind"] == "output")["params"]["text"], "{}\n");
}
