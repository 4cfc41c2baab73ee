//! The views of the term languages.

use serde_json::json;

use crate::{adapter::Adapter, client::Client};

const HVM3: &str = "\
@double(n) = ~n { 0: 0 p: (+ 2 @double(p)) }
@main = @double(3)
";

const HVM1: &str = "\
(Double 0) = 0
(Double n) = (+ 2 (Double (- n 1)))
Main = (Double 3)
";

/// HVM3 prints a term below its bindings.
const SIX: [&str; 2] = ["! a = 6\na", "6"];

fn at_entry(language: &str, text: &str) -> Adapter {
    let mut adapter = Adapter::new(json!({}));
    adapter.start(text, json!({ "language": language, "diagram": true }));
    assert_eq!(adapter.event("stopped")["reason"], "entry");
    adapter
}

#[test]
fn each_step_shows_the_term_after_its_rule() {
    let mut adapter = at_entry("ic", "// Twice.\n((λa.a λb.b) λc.c)\n");
    let start = adapter.variables();
    assert!(adapter.frames()[0].starts_with("APP-LAM in ") && adapter.frames()[0].ends_with(":2"));
    assert_eq!(adapter.go("next"), "step: step 1 · next: APP-LAM");
    assert_eq!(adapter.go("next"), "step: step 2 · normal form");
    let lines =
        "   1  APP-LAM  (λ$a.$a λ$b.$b)\n   2  APP-LAM  λ$a.$a\nResult: λ$a.$a\n- ITRS: 2\n";
    assert_eq!(adapter.console(), lines);
    adapter.go("reverseContinue");
    assert_eq!(adapter.variables(), start);
    assert!(!adapter.has_event("hvmls/net"));
    assert_eq!(adapter.refusal("hvmls/net", json!({})), "only HVM2 has nets to draw");
}

#[test]
fn a_breakpoint_stops_at_each_call_of_a_function() {
    let cases = [("hvm3", HVM3, 1, "@double"), ("hvm1", HVM1, 2, "Double")];
    for ((language, text, line, name), six) in cases.into_iter().zip(SIX) {
        let mut adapter = at_entry(language, text);
        assert_eq!(adapter.break_on(json!([{ "line": line }]))[0]["line"], 1);
        let hits = [(); 4].map(|()| adapter.go("continue"));
        assert!(
            hits.iter().all(|it| it.starts_with("breakpoint") && it.ends_with(name)),
            "{hits:?}"
        );
        assert!(adapter.frames()[0].ends_with(&format!("{name}:1")));
        assert_eq!(adapter.go("reverseContinue"), hits[2]);
        adapter.break_on(json!([]));
        adapter.request("continue", json!({ "threadId": 1 }));
        adapter.event("terminated");
        assert!(adapter.console().starts_with(&format!("Result: {six}\n")));
    }
}

#[test]
fn they_are_profiled_but_have_no_net() {
    let mut client = Client::with(json!({}), json!({ "hints.enabled": false }));
    for ((language, text), six) in [("hvm3", HVM3), ("hvm1", HVM1)].into_iter().zip(SIX) {
        let uri = client.uri(&format!("{language}.hvm"));
        client.open_as(&uri, language, text);
        let titles = client.lens_titles(&uri);
        assert!(titles.ends_with(&["Debug", "Profile"].map(String::from)), "{titles:?}");
        let profile = client.command("hvmls.profile", json!({ "uri": uri }));
        assert_eq!((&profile["results"], &profile["parallelism"]), (&json!([six]), &json!(null)));
        assert!(client.hints(&uri)[0].ends_with("% · 4 calls"));
        let drawing = client.start_command("hvmls.drawNet", json!({ "uri": uri }));
        assert!(
            client.response(drawing)["error"]["message"].as_str().unwrap().starts_with("only HVM2")
        );
    }
}
