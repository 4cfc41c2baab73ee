//! The debugger agrees with `hvmls run`, on the examples and on the shared corpus.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use serde_json::{Value, json};

use crate::{adapter::Adapter, programs::hvmls};

/// Longer runs are left out. Shorter ones are stepped singly at first, and then continued.
const MOST_INTERACTIONS: &str = "100000";
const SINGLE_STEPS: usize = 25;

/// Returns whether the program was small and sound enough to compare.
fn compare(path: &Path) -> bool {
    let limits = ["--max-interactions", MOST_INTERACTIONS, "--memory", "256MB", "--timeout", "60"];
    let run =
        hvmls("run", path, &[&["--json", "--pure", "--backend", "interp"], &limits[..]].concat());
    let report: Value = serde_json::from_slice(&run.stdout).unwrap();
    if report["status"] != "ok" {
        return false;
    }
    let mut adapter = Adapter::new(json!({}));
    adapter.request("launch", json!({ "program": path, "memory": "1GB" }));
    adapter.request("configurationDone", Value::Null);
    if !adapter.event("stopped")["description"].as_str().unwrap().ends_with("normal form") {
        (0..SINGLE_STEPS).find(|_| adapter.go("next").ends_with("normal form"));
    }
    adapter.request("continue", json!({ "threadId": 1 }));
    assert_eq!(adapter.event("exited")["exitCode"], 0, "{path:?}");
    let ending = format!(
        "Result: {}\n- ITRS: {}\n",
        report["results"][0].as_str().unwrap(),
        report["interactions"]
    );
    let console = adapter.console();
    assert!(console.ends_with(&ending), "{path:?}: {ending}{console}");
    true
}

fn programs(folder: &Path) -> Vec<PathBuf> {
    let is_left_out = |path: &Path| path.ends_with("bench") || path.ends_with("diagnostics");
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = entries.filter(|path| !is_left_out(path)).flat_map(|path| match path.is_dir() {
        true => programs(&path),
        false => Vec::from_iter(hvmls_analysis::Language::is_source(&path).then_some(path)),
    });
    found.collect()
}

fn compare_all(folder: &Path) -> usize {
    programs(folder).iter().filter(|path| compare(path)).count()
}

#[test]
fn the_examples_end_as_their_runs_do() {
    let compared = compare_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"));
    assert!(compared >= 4, "only {compared} examples were compared");
}

#[test]
fn the_small_corpus_programs_end_as_their_runs_do() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let note = if corpus.is_dir() {
        let compared = compare_all(&corpus);
        assert!(compared >= 50, "only {compared} programs were compared");
        format!("the debugger agrees with `run` on {compared} corpus programs")
    } else {
        "SKIPPED: ../shared is absent, so the debugger was not run on the corpus".to_owned()
    };
    // The harness would hide what `eprintln!` writes.
    writeln!(io::stderr(), "{note}").unwrap();
}
