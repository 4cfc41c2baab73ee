//! Lenses, and the runs that they start.

use serde_json::{Value, json};

use crate::{
    client::{Client, and, document, eventually, kill, list},
    programs::{GROW, SPIN, SUM},
};

fn message(client: &mut Client) -> String {
    client.next("window/showMessage")["message"].as_str().unwrap().to_owned()
}

#[test]
fn a_lens_runs_its_definition_and_shows_the_result_until_that_is_stale() {
    let capabilities = json!({ "workspace": { "codeLens": { "refreshSupport": true } } });
    let mut client = Client::with(capabilities, json!({}));
    let uri = client.open("sum.hvm", SUM);
    assert_eq!(client.lens_titles(&uri)[..3], ["▶ Run @sum", "▶ Run @more", "▶ Run @main"]);

    let lens = client.lenses(&uri).remove(2);
    assert_eq!(lens["command"], "hvmls.run");
    let report = client.click(&lens);
    assert_eq!((&report["status"], &report["results"]), (&json!("ok"), &json!(["55"])));
    assert_eq!((&report["error"], &report["stdout"]), (&Value::Null, &json!("")));
    let outcome = format!("@main = 55 · {} interactions", report["interactions"]);
    assert!(message(&mut client).starts_with(&outcome));
    let refresh = client.take(|it| it["method"] == "workspace/codeLens/refresh");
    assert_eq!(refresh.get("params"), None);
    assert_eq!(client.workers(), []);

    client.replace(&uri, "// Adds", "@other = 1\n// Sums");
    assert_eq!(client.lens_titles(&uri)[3], format!("▶ Run {outcome}"));
    client.replace(&uri, "(0 @more)", "(1 @more)");
    assert_eq!(client.lens_titles(&uri)[3], "▶ Run @main");
    // The lens is older than both edits.
    assert_eq!(client.click(&lens)["results"], json!(["56"]));
}

#[test]
fn a_run_takes_an_expression_and_a_back_end() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    let argument = json!({ "uri": uri, "expression": "@sum 4", "backend": "interp" });
    let report = client.command("hvmls.run", argument);
    assert_eq!((&report["results"], &report["backend"]), (&json!(["10"]), &json!("interp")));
}

#[test]
fn what_cannot_run_is_a_report_that_says_why() {
    let mut client = Client::plain();
    let uri = client.open("a.hvm", "@fine = 1\n@broken = (a *)\n@zero = r & 0 ~ $([/1] r)\n");
    for (argument, code, words) in [
        (json!({ "uri": uri }), "no-entry", "@main"),
        (json!({ "uri": uri, "name": "fin" }), "unknown-definition", "@fine"),
        (json!({ "uri": uri, "name": "broken" }), "unpaired-variable", "a.hvm:2"),
        (json!({ "uri": uri, "name": "zero" }), "division-by-zero", "zero"),
        (json!({ "uri": client.uri("gone.hvm") }), "unreadable-file", "gone.hvm"),
    ] {
        let report = client.command("hvmls.run", argument);
        assert_eq!((&report["status"], &report["error"]["code"]), (&json!("error"), &json!(code)));
        assert!(message(&mut client).contains(words), "{report}");
    }
    assert_eq!(client.command("hvmls.run", json!({ "uri": uri, "name": "@fine" }))["status"], "ok");
}

#[test]
fn a_wrong_call_is_an_error() {
    let mut client = Client::plain();
    let uri = client.open("sum.hvm", SUM);
    for (command, argument) in [
        ("hvmls.walk", json!({})),
        ("hvmls.run", json!({})),
        ("hvmls.run", json!(7)),
        ("hvmls.run", json!({ "uri": uri, "backend": "abacus" })),
        ("hvmls.run", json!({ "uri": uri, "name": "main", "expression": "1" })),
    ] {
        let id = client.start_command(command, argument);
        assert_eq!(client.response(id)["error"]["code"], -32602);
    }
}

#[test]
fn each_limit_ends_a_run_with_its_name() {
    for (setting, name, code) in [
        (json!({ "run.maxInteractions": 1000 }), "spin", "interaction-limit"),
        (json!({ "run.timeout": 0.05 }), "spin", "time-limit"),
        (json!({ "run.memory": "4MB" }), "grow", "memory-limit"),
    ] {
        let mut client = Client::with(json!({}), setting);
        let uri = client.open("endless.hvm", &format!("{SPIN}{GROW}"));
        let report = client.command("hvmls.run", json!({ "uri": uri, "name": name }));
        assert_eq!((&report["status"], &report["error"]["code"]), (&json!("limit"), &json!(code)));
        assert!(client.lens_titles(&uri).iter().any(|title| title.contains(": reached the")));
    }
}

#[test]
fn a_long_run_shows_progress_and_its_button_cancels_it() {
    let mut client = Client::with(json!({ "window": { "workDoneProgress": true } }), json!({}));
    let uri = client.open("spin.hvm", SPIN);
    let run = client.start_command("hvmls.run", json!({ "uri": uri, "name": "spin" }));
    let token = client.next("window/workDoneProgress/create")["token"].take();
    let begin = json!({ "kind": "begin", "title": "Running @spin", "cancellable": true });
    assert_eq!(client.next("$/progress"), json!({ "token": token, "value": begin }));
    assert!(
        client.next("$/progress")["value"]["message"].as_str().unwrap().ends_with(" interactions")
    );
    assert_eq!(client.lens_titles(&uri)[..2], ["▶ Run @spin (running…)", "■ Cancel"]);

    client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    assert_eq!(client.result(run)["error"]["code"], "cancelled");
    client.take(|it| it["params"]["value"]["kind"] == "end");
    assert_eq!(client.lens_titles(&uri)[0], "▶ Run @spin: cancelled");
    assert_eq!(client.workers(), []);
}

#[test]
fn a_clients_own_progress_token_is_used() {
    let mut client = Client::plain();
    let uri = client.open("spin.hvm", SPIN);
    let arguments = json!([{ "uri": uri, "name": "spin" }]);
    let params = json!({ "command": "hvmls.run", "arguments": arguments, "workDoneToken": 7 });
    let run = client.send("workspace/executeCommand", params);
    assert_eq!(client.next("$/progress")["token"], 7);
    client.notify("window/workDoneProgress/cancel", json!({ "token": 7 }));
    assert_eq!(client.result(run)["error"]["code"], "cancelled");
}

#[test]
fn cancelling_the_request_stops_the_worker() {
    let mut client = Client::plain();
    let uri = client.open("spin.hvm", SPIN);
    let run = client.start_command("hvmls.run", json!({ "uri": uri, "name": "spin" }));
    eventually("a worker", || client.workers().pop());
    client.notify("$/cancelRequest", json!({ "id": run }));
    assert_eq!(client.response(run)["error"]["code"], -32800);
    assert_eq!(message(&mut client), "@spin: cancelled");
    assert_eq!(client.workers(), []);
}

#[test]
fn the_server_answers_during_many_runs_and_cancels_those_that_are_named() {
    let mut client = Client::plain();
    let spinners: String = (0..10).map(|it| format!("@s{it} = r & @again ~ (1 r)\n")).collect();
    let uri = client.open("both.hvm", &format!("{SUM}{SPIN}{spinners}"));
    let start =
        |it| client.start_command("hvmls.run", json!({ "uri": uri, "name": format!("s{it}") }));
    let runs: Vec<_> = (0..10).map(start).collect();
    client.replace(&uri, "(10 r)", "(4 r)");
    assert!(client.hover(&uri, "@ma$0in").contains("\n10\n"));
    assert!(client.workers().len() <= 8);

    assert_eq!(client.command("hvmls.cancel", json!({ "uri": client.uri("other.hvm") })), 0);
    assert_eq!(client.command("hvmls.cancel", json!({ "uri": uri, "name": "s9" })), 1);
    assert_eq!(client.result(runs[9])["error"]["code"], "cancelled");
    assert_eq!(client.request("workspace/executeCommand", json!({ "command": "hvmls.cancel" })), 9);
    for &run in &runs[..9] {
        assert_eq!(client.result(run)["error"]["code"], "cancelled");
    }
    assert_eq!(client.workers(), []);
}

#[test]
fn running_again_replaces_the_earlier_run() {
    let mut client = Client::plain();
    let uri = client.open("spin.hvm", &format!("{SPIN}@main = r & @again ~ (1 r)\n"));
    let first = client.start_command("hvmls.run", json!({ "uri": uri }));
    eventually("a worker", || client.workers().pop());
    client.replace(&uri, "@main = r & @again ~ (1 r)", "@main = 7");
    assert_eq!(
        client.command("hvmls.run", json!({ "uri": uri, "name": "main" }))["results"][0],
        "7"
    );
    assert_eq!(client.result(first)["error"]["code"], "cancelled");
}

#[test]
fn a_profile_or_a_collapse_leaves_a_run_of_the_same_definition_alone() {
    let mut client = Client::plain();
    let uri = client.open("spin.hvm3", "@spin(!&n) = @spin((+ n 1))\n@main = @spin(0)\n");
    let run = client.start_command("hvmls.run", json!({ "uri": uri }));
    let worker = eventually("a worker", || client.workers().pop());
    client.replace(&uri, "@spin(0)", "7");
    assert_eq!(client.command("hvmls.profile", json!({ "uri": uri }))["status"], "ok");
    assert_eq!(
        client.command("hvmls.run", json!({ "uri": uri, "collapse": true }))["status"],
        "ok"
    );
    // Had it been told to stop, this would count as a cancellation.
    kill(worker);
    assert_eq!(client.result(run)["error"]["code"], "worker-died");
}

#[test]
fn a_killed_worker_fails_its_run_alone() {
    let mut client = Client::plain();
    let uri = client.open("both.hvm", &format!("{SUM}{SPIN}"));
    let run = client.start_command("hvmls.run", json!({ "uri": uri, "name": "spin" }));
    kill(eventually("a worker", || client.workers().pop()));
    let report = client.result(run);
    assert_eq!(
        (&report["status"], &report["error"]["code"]),
        (&json!("error"), &json!("worker-died"))
    );
    assert_eq!(client.command("hvmls.run", json!({ "uri": uri }))["results"], json!(["55"]));
}

#[test]
fn a_failing_gpu_offers_the_cpu() {
    let mut client = Client::with(json!({}), json!({ "run.backend": "cuda" }));
    let uri = client.open("sum.hvm", SUM);
    let report = client.command("hvmls.run", json!({ "uri": uri }));
    // On a machine with a working GPU there is nothing to offer, and the same message comes.
    if report["status"] != "ok" {
        assert!(report["error"]["code"].as_str().unwrap().starts_with("cuda-"), "{report}");
        let offer = client.next("window/showMessageRequest");
        assert_eq!(offer["actions"], json!([{ "title": "Run on the CPU" }]));
    }
    assert!(message(&mut client).starts_with("@main = 55"));
}

#[test]
fn past_a_thousand_definitions_only_the_entry_and_the_recent_have_lenses() {
    let mut client = Client::plain();
    let filler: String = (1..1000).map(|index| format!("@d{index} = {index}\n")).collect();
    let uri = client.open("large.hvm", &format!("{filler}@main = 0\n"));
    let runs = |client: &mut Client| -> Vec<String> {
        let lenses = client.lenses(&uri).into_iter().filter(|it| it["command"] == "hvmls.run");
        lenses.map(|it| it["arguments"][0]["name"].as_str().unwrap().to_owned()).collect()
    };
    assert_eq!(runs(&mut client).len(), 1000);

    client.replace(&uri, "= 500\n", "= 5\n");
    client.edit(&uri, 0..0, "@first = 1\n");
    client.command("hvmls.run", json!({ "uri": uri, "name": "d700" }));
    assert_eq!(runs(&mut client), ["first", "d500", "d700", "main"]);
    let lenses = list(client.request("textDocument/codeLens", document(&uri)));
    assert_eq!(lenses[2].get("command"), None, "a result is looked up only when it is shown");

    // The others are run by a code action.
    let name = client.at(&uri, "@d$09 =")["position"].take();
    let place =
        json!({ "range": { "start": name, "end": name }, "context": { "diagnostics": [] } });
    let actions = list(client.request("textDocument/codeAction", and(document(&uri), place)));
    let run = actions.iter().find(|action| action["title"] == "Run @d9").unwrap();
    assert_eq!(client.click(run)["results"], json!(["9"]));
}
