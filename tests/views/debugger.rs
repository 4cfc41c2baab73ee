//! `hvmls dap`.

use expect_test::expect;
use serde_json::{Value, json};

use crate::{
    adapter::Adapter,
    client::{eventually, uri_of},
    programs::{COUNTDOWN, ENDLESS},
};

#[test]
fn a_step_is_one_interaction_and_names_its_rule() {
    let mut adapter = Adapter::at_entry(COUNTDOWN);
    assert_eq!(
        adapter.request("threads", Value::Null)["threads"],
        json!([{ "id": 1, "name": "@main" }])
    );
    assert_eq!(adapter.frames(), ["CALL @main:1"]);
    assert_eq!(adapter.go("next"), "step: step 1 · next: CALL @sum");
    assert_eq!(adapter.go("stepIn"), "step: step 2 · next: ANNI");
    assert_eq!(adapter.go("next"), "step: step 3 · next: SWIT");
    assert_eq!(adapter.frames(), ["SWIT in @sum:4", "@main:1"]);
    expect![[r#"
           1  CALL  @main
           2  CALL  @sum ~ (3 (0 v0))
           3  ANNI  (?(((v1 v1) @more) v2) v2) ~ (3 (0 v0))
        Net
          root = v0
          next rule = SWIT
          next redex = ?(((v1 v1) @more) (0 v0)) ~ 3
        Redexes
          1 = ?(((v1 v1) @more) (0 v0)) ~ 3
        Counts
          interactions = 3
          redexes = 1
          nodes = 4
          CALL = 2
          ANNI = 1
    "#]]
    .assert_eq(&(adapter.console() + &adapter.variables()));
}

#[test]
fn stepping_back_shows_each_moment_as_it_was() {
    let mut adapter = Adapter::at_entry(COUNTDOWN);
    let mut moments = Vec::new();
    loop {
        moments.push((adapter.variables(), adapter.frames()));
        if adapter.go("next").ends_with("normal form") {
            break;
        }
    }
    assert!(adapter.console().ends_with(&format!("Result: 6\n- ITRS: {}\n", moments.len())));
    while let Some(moment) = moments.pop() {
        adapter.go("stepBack");
        assert_eq!((adapter.variables(), adapter.frames()), moment);
    }
    assert_eq!(adapter.go("stepBack"), "step: step 0 · next: CALL @main");
}

#[test]
fn breakpoints_stop_before_a_call_in_both_directions() {
    let mut adapter = Adapter::at_entry(COUNTDOWN);
    let set =
        adapter.break_on(json!([{ "line": 6 }, { "line": 3 }, { "line": 7 }, { "line": 99 }]));
    assert_eq!((&set[0]["verified"], &set[0]["line"]), (&json!(true), &json!(5)));
    assert_eq!(set[1]["message"], "there is no definition on this line");
    assert_eq!(set[2]["message"], "this run never calls @unused");
    assert!(set[1..].iter().all(|it| it["verified"] == false));

    let hits = [(); 3].map(|()| adapter.go("continue"));
    assert!(
        hits.iter().all(|it| it.starts_with("breakpoint") && it.ends_with("CALL @more")),
        "{hits:?}"
    );
    assert_eq!(adapter.frames()[0], "CALL @more:5");
    assert_eq!([(); 2].map(|()| adapter.go("reverseContinue")), [&*hits[1], &*hits[0]]);
    assert_eq!(adapter.go("reverseContinue"), "entry: step 0 · next: CALL @main");

    adapter.break_on(json!([]));
    let named = json!([{ "name": "more", "hitCondition": "2" }, { "name": "@nope" }, { "name": "@sum", "hitCondition": "x" }]);
    let set =
        adapter.request("setFunctionBreakpoints", json!({ "breakpoints": named }))["breakpoints"]
            .take();
    assert_eq!([0, 1, 2].map(|it| set[it]["verified"] == true), [true, false, false]);
    adapter.request("setExceptionBreakpoints", json!({ "filters": ["normal-form"] }));
    assert_eq!(adapter.go("continue"), format!("function {}", hits[1]));
    assert!(adapter.go("continue").ends_with("normal form"));
    adapter.request("reverseContinue", json!({ "threadId": 1 }));
    let stopped = adapter.event("stopped");
    assert!(hits[1].ends_with(stopped["description"].as_str().unwrap()));
    assert_eq!(stopped["hitBreakpointIds"], json!([set[0]["id"]]));
}

#[test]
fn breakpoints_may_come_before_the_launch_and_count_from_zero() {
    let mut adapter = Adapter::new(
        json!({ "linesStartAt1": false, "columnsStartAt1": false, "pathFormat": "uri" }),
    );
    let uri = uri_of(&adapter.path());
    let set = adapter.request(
        "setBreakpoints",
        json!({ "source": { "path": uri }, "breakpoints": [{ "line": 0 }] }),
    );
    assert_eq!(set["breakpoints"][0]["reason"], "pending");
    let saved = format!("\u{FEFF}{}", COUNTDOWN.replace('\n', "\r\n"));
    let utf16: Vec<_> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    adapter.start(utf16, json!({ "program": uri, "stopOnEntry": false }));
    let verified = adapter.event("breakpoint")["breakpoint"].take();
    assert_eq!((&verified["verified"], &verified["column"]), (&json!(true), &json!(0)));
    assert!(verified["source"]["path"].as_str().unwrap().starts_with("file:///"));
    assert_eq!(adapter.event("stopped")["reason"], "breakpoint");
    adapter.go("next");
    assert_eq!(adapter.frames(), ["CALL @sum:3", "@main:0"]);
}

#[test]
fn stepping_out_finishes_a_call() {
    let mut adapter =
        Adapter::at_entry("@main = r & @twice ~ (4 $([+1] r))\n@twice = ($([*2] r) r)\n");
    while adapter.frames()[0] != "CALL @twice:2" {
        adapter.go("next");
    }
    assert_eq!(adapter.go("stepOut"), "step: step 4 · next: OPER");
    assert_eq!(adapter.frames(), ["OPER in @main:1"]);
    assert_eq!(adapter.go("stepOut"), "step: step 5 · normal form");
    adapter.request("next", json!({ "threadId": 1 }));
    assert_eq!(adapter.event("exited")["exitCode"], 0);
    adapter.event("terminated");
    assert_eq!(adapter.refusal("stepBack", json!({ "threadId": 1 })), "the run has ended");
}

#[test]
fn an_endless_program_can_be_paused_both_ways_and_left() {
    let mut adapter = Adapter::at_entry(ENDLESS);
    adapter.request("continue", json!({ "threadId": 1 }));
    assert_eq!(adapter.refusal("next", json!({ "threadId": 1 })), "the run is not paused");
    let paused = adapter.go("pause");
    let position: u64 =
        paused.strip_prefix("pause: step ").unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(adapter.go("stepBack").starts_with(&format!("step: step {} ", position - 1)));

    // Whichever comes first, the start or the pause, the run stops once.
    adapter.send("reverseContinue", json!({ "threadId": 1 }));
    adapter.request("pause", json!({ "threadId": 1 }));
    adapter.event("stopped");
    adapter.request("continue", json!({ "threadId": 1 }));
    assert!(!adapter.has_event("stopped"));
    adapter.request("disconnect", json!({}));
    assert!(eventually("the adapter ends", || adapter.process.try_wait().unwrap()).success());

    let mut abandoned = Adapter::at_entry(ENDLESS);
    abandoned.request("continue", json!({ "threadId": 1 }));
    abandoned.process.stdin = None;
    assert!(eventually("the adapter ends", || abandoned.process.try_wait().unwrap()).success());
}

#[test]
fn a_failed_run_stops_and_can_be_stepped_back() {
    let mut adapter = Adapter::at_entry("@main = r & @half ~ (0 r)\n@half = ($([/8] r) r)\n");
    assert!(
        adapter.go("continue").starts_with("exception: step 3 · an integer was divided by zero")
    );
    assert_eq!(
        adapter.request("exceptionInfo", json!({ "threadId": 1 }))["exceptionId"],
        "division-by-zero"
    );
    assert!(adapter.variables().contains("[/0x0000008]"));
    assert_eq!(adapter.go("stepBack"), "step: step 2 · next: ANNI");
    assert!(adapter.go("next").starts_with("exception"));
    adapter.request("continue", json!({ "threadId": 1 }));
    assert_eq!(adapter.event("exited")["exitCode"], 1);

    let mut growing = Adapter::new(json!({}));
    let program = "@main = r & @grow ~ (1 r)\n@grow = (?((0 @more) r) r)\n@more = (* (1 r)) & @grow ~ (1 r)\n";
    growing.start(program, json!({ "memory": 1_000_000, "stopOnEntry": false }));
    assert!(growing.event("stopped")["text"].as_str().unwrap().contains("memory limit"));
    growing.request("next", json!({ "threadId": 1 }));
    assert_eq!(growing.event("exited")["exitCode"], 3);
}

#[test]
fn an_expression_is_evaluated_apart_from_the_run() {
    let mut adapter =
        Adapter::at_entry(&format!("{COUNTDOWN}{}", ENDLESS.replace("@main", "@endless")));
    adapter.go("next");
    let before = adapter.variables();
    for (expression, result) in
        [("@sum 10 0", "55"), ("r & 2 ~ $([*21] r)", "42"), ("@main", "6"), ("unused", "1")]
    {
        assert_eq!(
            adapter.request("evaluate", json!({ "expression": expression }))["result"],
            result
        );
    }
    assert!(adapter.refusal("evaluate", json!({ "expression": "@nope 1" })).contains("@nope"));
    let endless = adapter.send("evaluate", json!({ "expression": "@endless", "context": "repl" }));
    adapter.send("pause", json!({ "threadId": 1 }));
    assert!(adapter.response(endless)["message"].as_str().unwrap().starts_with("cancelled"));
    assert_eq!(adapter.variables(), before);
}

#[test]
fn a_result_has_a_type_for_a_client_that_shows_one() {
    for (shows_types, expected) in [(false, Value::Null), (true, json!("1 interaction"))] {
        let mut adapter = Adapter::new(json!({ "supportsVariableType": shows_types }));
        adapter.start(COUNTDOWN, json!({}));
        let watch = json!({ "expression": "unused", "context": "watch" });
        assert_eq!(adapter.request("evaluate", watch)["type"], expected);
    }
}

#[test]
fn malformed_and_oversized_messages_are_named_and_the_next_is_served() {
    let mut adapter = Adapter::at_entry(COUNTDOWN);
    for body in ["{ not JSON", "", "[]", r#"{"seq": "one"}"#, &"[".repeat(100_000)] {
        adapter.write(body);
        assert!(adapter.event("output")["output"].as_str().unwrap().contains("no request"));
    }
    for (frame, words) in [("-1", "without a valid"), ("140000000", "the limit is 128")] {
        adapter.write_raw(&format!("Content-Length: {frame}\r\n\r\n{}", "x".repeat(1 << 20)));
        assert!(adapter.event("output")["output"].as_str().unwrap().contains(words));
    }
    adapter.write(r#"{"seq": 99, "command": "evaluate", "arguments": {"expression": "\ud83d"}}"#);
    assert_eq!(adapter.response(99)["success"], false);
    assert_eq!(adapter.go("next"), "step: step 1 · next: CALL @sum");
}

#[test]
fn the_diagram_follows_each_stop() {
    let mut adapter = Adapter::new(json!({}));
    adapter
        .start("unsaved", json!({ "text": COUNTDOWN, "expression": "@sum 1 0", "diagram": true }));
    adapter.event("stopped");
    assert_eq!(adapter.event("hvmls/net")["interactions"], 0);
    adapter.go("next");
    let picture = adapter.event("hvmls/net");
    assert_eq!(picture["title"], "@sum 1 0 · step 1 · next: CALL @sum");
    let svg = roxmltree::Document::parse(picture["svg"].as_str().unwrap()).unwrap();
    let reference = svg.descendants().find(|it| it.attribute("data-name") == Some("sum"));
    assert_eq!(reference.unwrap().attribute("class"), Some("next"));
    assert_eq!(adapter.request("hvmls/net", Value::Null), picture);
}

#[test]
fn mistakes_are_explained_and_the_session_goes_on() {
    let mut adapter = Adapter::new(json!({}));
    let path = adapter.path();
    assert_eq!(adapter.refusal("next", json!({ "threadId": 1 })), "no program has been launched");
    for (arguments, words) in [
        (json!({}), "missing field `program`"),
        (json!({ "program": path }), "main.hvm"),
        (json!({ "program": path.parent() }), "is not a file"),
        (json!({ "program": path, "text": "@main = (a *)" }), "only one end"),
        (json!({ "program": path, "text": COUNTDOWN, "definition": "smu" }), "@smu"),
        (json!({ "program": path, "text": COUNTDOWN, "language": "c" }), "`c` is not a language"),
        (json!({ "program": path, "text": COUNTDOWN, "memory": "lots" }), "`lots` is not a size"),
    ] {
        let refusal = adapter.refusal("launch", arguments);
        assert!(refusal.contains(words), "{refusal}");
    }
    assert!(adapter.refusal("readMemory", json!({})).contains("readMemory"));

    adapter.break_on(json!([{ "line": 4 }]));
    adapter.start(COUNTDOWN, json!({ "noDebug": true }));
    adapter.event("terminated");
    assert!(adapter.console().starts_with("Result: 6\n") && !adapter.has_event("stopped"));
}
