//! Settings, by each way that clients send them.

use serde_json::{Value, json};

use crate::{client::Client, programs::SUM};

fn run(client: &mut Client, uri: &str) -> Value {
    client.command("hvmls.run", json!({ "uri": uri }))
}

#[test]
fn an_invalid_setting_is_named_and_keeps_its_default() {
    let mut client =
        Client::with(json!({}), json!({ "run.backend": "[a](command:b)", "run.threads": 3 }));
    let warning = client.next("window/showMessage");
    let expected = "The setting hvmls.run.backend must be auto, interp, jit or cuda, \
                    not \"[a] (command:b)\"; it keeps its default.";
    assert_eq!(warning, json!({ "type": 2, "message": expected }));
    let uri = client.open("sum.hvm", SUM);
    let report = run(&mut client, &uri);
    assert_eq!((&report["results"], &report["threads"]), (&json!(["55"]), &json!(3)));
}

#[test]
fn a_pushed_change_holds_for_the_next_request_and_until_the_next_change() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    let settings =
        json!({ "hvmls": { "run": { "maxInteractions": 5 }, "hints": { "enabled": false } } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    assert_eq!(run(&mut client, &uri)["error"]["code"], "interaction-limit");
    assert_eq!(client.hints(&uri).len(), 0);

    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "hvmls": {} } }));
    let report = run(&mut client, &uri);
    assert_eq!((&report["status"], &report["threads"]), (&json!("ok"), &json!(1)));
    assert_eq!(client.hints(&uri).len(), 1);
}

#[test]
fn a_client_that_can_be_asked_is_asked_at_start_and_on_each_change() {
    let workspace =
        json!({ "configuration": true, "didChangeConfiguration": { "dynamicRegistration": true } });
    let mut client = Client::with(json!({ "workspace": workspace }), json!({}));
    // The warning about the unknown name shows that the answer has been taken in.
    client.configuration = json!({ "run": { "threads": 2, "first": 1 } });
    assert_eq!(
        client.next("workspace/configuration"),
        json!({ "items": [{ "section": "hvmls" }] })
    );
    let registration = client.next("client/registerCapability")["registrations"][0].take();
    assert_eq!(registration["method"], "workspace/didChangeConfiguration");
    assert_eq!(
        client.next("window/showMessage")["message"],
        "There is no setting hvmls.run.first."
    );
    let uri = client.open("sum.hvm", SUM);
    assert_eq!(run(&mut client, &uri)["threads"], 2);

    client.configuration = json!({ "run": { "threads": 3, "second": 1 } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    client.take(|it| it["params"]["message"] == "There is no setting hvmls.run.second.");
    assert_eq!(run(&mut client, &uri)["threads"], 3);
}
