use crate::harness::{COUNTDOWN, MODES, Project};

const ENDLESS: &str =
    "@main = r & @spin ~ (1 r)  @spin = (?((0 @turn) r) r)  @turn = (* r) & @spin ~ (1 r)";
const GREEDY: &str = "@main = r & @grow ~ (1 (* r))  @grow = (?((* @more) r) r)
                      @more = (* (list r)) & @grow ~ (1 ((0 list) r))";

#[track_caller]
fn check_limit(source: &str, flags: &[&str], code: &str, busy_in: &str) {
    let project = Project::new(source);
    for mode in MODES {
        let finished = project.run(&[flags, &mode, &["--json"]].concat());
        let report = finished.json();
        assert_eq!((finished.code, &report["status"]), (3, &"limit".into()), "{report}");
        assert_eq!(report["error"]["code"], code);
        assert!(report["error"]["message"].as_str().unwrap().contains(busy_in), "{report}");
    }
}

#[test]
fn each_limit_has_a_name() {
    check_limit(ENDLESS, &["--max-interactions", "500000"], "interaction-limit", "busy in @spin");
    check_limit(ENDLESS, &["--timeout", "0.2"], "time-limit", "time limit of 0.2 s");
    check_limit(GREEDY, &["--memory", "4MB"], "memory-limit", "memory limit of 4.0 MB, busy in @");
}

#[test]
fn the_limit_on_interactions_is_exact() {
    let project = Project::new(format!("@main = r & @down ~ (20000 r) {COUNTDOWN}"));
    let needed = project.report(&[])["interactions"].as_u64().unwrap();
    for mode in MODES {
        for (limit, status) in [(needed, "ok"), (needed - 1, "limit")] {
            let limit_text = limit.to_string();
            let report =
                project.report(&[&mode[..], &["--max-interactions", &limit_text]].concat());
            assert_eq!(
                (&report["status"], &report["interactions"]),
                (&status.into(), &limit.into())
            );
        }
    }
}

#[test]
fn loops_run_in_constant_memory() {
    // The second loop goes through two functions and drops a tree at every turn.
    let project = Project::new(format!(
        "@main = (a b) & @down ~ (200000 a) & @ping ~ (200000 (* b)) {COUNTDOWN}
         @ping = (?(((* 0) @ping.step) r) r)  @ping.step = (n (* r)) & @pong ~ (n (((x x) 1) r))
         @pong = (?(((* 0) @pong.step) r) r)  @pong.step = (n (* r)) & @ping ~ (n ({{2 3}} r))"
    ));
    for mode in MODES {
        let report = project.report(&[&mode[..], &["--memory", "512KB"]].concat());
        assert_eq!(report["results"][0], "(0 0)", "{report}");
    }
}

#[test]
fn deep_recursion_overflows_no_stack() {
    let project = Project::new(
        "@main = r & @count ~ (300000 r)
         @count = (?((0 @more) r) r)  @more = (n r) & @count ~ (n $([+1] r))",
    );
    for mode in MODES {
        assert_eq!(project.report(&mode)["results"][0], "300000");
    }
}

#[test]
fn a_very_deep_tree_is_copied_erased_and_printed() {
    let depth = 500_000;
    let tree = format!("{}1{}", "(".repeat(depth), " *)".repeat(depth));
    let report = Project::new(format!("@main = r & {{r *}} ~ {tree}")).report(&[]);
    assert!(report["results"][0] == tree.as_str(), "{}", report["error"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_is_enough_and_running_out_of_it_is_a_limit() {
    for (source, code) in [("@main = 1", 0), (GREEDY, 3)] {
        let project = Project::new(source);
        let kilobytes = if code == 0 { 1_000_000 } else { 400_000 };
        let script = format!("ulimit -v {kilobytes} && exec \"$0\" run main.hvm --threads 2");
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(project.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_hvmls")]);
        let output = shell.output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{output:?}");
    }
}
