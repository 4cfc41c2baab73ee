//! Runs that are long enough to be shared between threads and compiled.

use crate::harness::{Project, TREE, check};

#[test]
fn a_tree_of_calls() {
    // A leaf counts five, a fork ten and the entry one.
    check(&format!("@main = r & @tree ~ (16 r) {TREE}"), "65536", 15 * 65536 - 9);
}

#[test]
fn the_benchmarks_agree_in_every_mode() {
    let quicksort =
        include_str!("../../benches/runtime/programs/quicksort.hvm").replace("60000", "1500");
    let closures =
        include_str!("../../benches/runtime/programs/closures.hvm").replace("(200 r)", "(3 r)");
    let integral =
        include_str!("../../benches/runtime/programs/integral.hvm").replace("(21 ", "(14 ");
    for source in [quicksort, closures, integral] {
        // The profiler applies one rule at a time, with none of the engine's short cuts.
        let traced = Project::new(&source).hvmls(&["profile", "main.hvm", "--json"]).json();
        check(
            &source,
            traced["results"][0].as_str().unwrap(),
            traced["interactions"].as_u64().unwrap(),
        );
    }
}

#[test]
fn the_report_says_what_did_the_work() {
    let project = Project::new(TREE);
    let backend = |flags: &[&str]| project.report(flags)["backend"].clone();
    assert_eq!(backend(&["--expr", "@tree 2"]), "interp");
    assert_eq!(backend(&["--expr", "@tree 14"]), "jit");
    assert_eq!(backend(&["--expr", "@tree 14", "--backend", "interp"]), "interp");
    assert_eq!(project.report(&["--expr", "@tree 14", "--threads", "3"])["threads"], 3);
}

/// `PR_SET_MDWE` is how a hardened service forbids executable memory; children inherit it.
#[cfg(target_os = "linux")]
#[test]
fn without_executable_memory_auto_interprets_and_jit_says_why() {
    let deny = "import ctypes, os, sys
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0): sys.exit(77)
os.execv(sys.argv[1], sys.argv[1:])";
    let project = Project::new(format!("@main = r & @tree ~ (14 r) {TREE}"));
    let run = |backend| {
        let mut python = std::process::Command::new("python3");
        python.args([
            "-c",
            deny,
            env!("CARGO_BIN_EXE_hvmls"),
            "run",
            "main.hvm",
            "--json",
            "--backend",
        ]);
        let output = python.arg(backend).current_dir(project.path("")).output().unwrap();
        (output.status.code() != Some(77))
            .then(|| serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap())
    };
    let (Some(auto), Some(jit)) = (run("auto"), run("jit")) else {
        // Written past the harness's capture, so that the gap is seen.
        let note = b"NOT TESTED: denied executable memory, which needs Linux 6.3\n";
        return std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    };
    assert_eq!((&auto["results"][0], &auto["backend"]), (&"16384".into(), &"interp".into()));
    assert_eq!(jit["error"]["code"], "jit-unavailable");
    assert!(jit["error"]["message"].as_str().unwrap().contains("denies executable memory"));
}
