use std::io::{BufRead, BufReader, Read};

use crate::harness::{MODES, Project};

const PRELUDE: &str = "@magic = (0xD0CA11 0xFF1FF1)  @nil = ((0 r) r)  @cons/tag = 1\n";

/// A list of bytes, as one tree.
fn bytes(text: impl AsRef<[u8]>) -> String {
    static NEXT_WIRE: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    text.as_ref().iter().rfold("@nil".into(), |tail, byte| {
        let wire = NEXT_WIRE.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        format!("((@cons/tag ({byte} ({tail} w{wire}))) w{wire})")
    })
}

/// Performs the effects in order, and ends with the tuple of their answers.
fn program(effects: &[(&str, String)]) -> String {
    let mut net = (0..effects.len()).rfold("*".to_owned(), |rest, it| format!("(a{it} {rest})"));
    for (index, (name, argument)) in effects.iter().enumerate().rev() {
        net = format!(
            "((1 (@magic ({} ({argument} ((a{index} {net}) r{index}))))) r{index})",
            bytes(name)
        );
    }
    format!("{PRELUDE}@main = {net}")
}

/// Checks the decoded answers, in which `#0` is Ok and `#1` is Err, and gives what was printed.
#[track_caller]
fn check_answers(effects: &[(&str, String)], input: &[u8], expected: &[&str]) -> String {
    let project = Project::new(program(effects));
    let reports = MODES.map(|mode| {
        project
            .feed(&[&["run", "main.hvm", "--json", "--decode"][..], &mode].concat(), input)
            .json()
    });
    for report in &reports {
        assert_eq!(report["decoded"], format!("({}, *)", expected.join(", ")), "{report}");
        assert_eq!(report["interactions"], reports[0]["interactions"]);
    }
    reports[0]["stdout"].as_str().unwrap().to_owned()
}

fn write(descriptor: u32, text: impl AsRef<[u8]>) -> (&'static str, String) {
    ("WRITE", format!("({descriptor} {})", bytes(text)))
}

fn open(path: &str, mode: &str) -> (&'static str, String) {
    ("OPEN", format!("({} {})", bytes(path), bytes(mode)))
}

#[test]
fn standard_streams() {
    let effects = [
        write(1, "hé\n"),
        ("READ", "(0 1)".into()),
        ("READ", "(0 9)".into()),
        ("FLUSH", "1".into()),
    ];
    let answers = ["#0(*)", "#0(#1(255, #0))", "#0(#1(98, #0))", "#0(*)"];
    assert_eq!(check_answers(&effects, b"\xFFb", &answers), "hé\n");
}

#[test]
fn files() {
    let effects = [
        open("é.txt", "w+"),
        write(3, "abcd"),
        ("SEEK", "(3 (-3 2))".into()),
        ("READ", "(3 1)".into()),
        write(3, "X"),
        ("CLOSE", "3".into()),
        open("é.txt", "rb"),
        ("SEEK", "(3 (+2 0))".into()),
        ("READ", "(3 100)".into()),
    ];
    let ok = "#0(*)";
    check_answers(
        &effects,
        b"",
        &["#0(3)", ok, ok, "#0(#1(98, #0))", ok, ok, "#0(3)", ok, "#0(#1(88, #1(100, #0)))"],
    );
}

#[test]
fn mistakes_are_err_values() {
    let effects = [
        open("absent", "r"),
        open("main.hvm", "?"),
        write(9, "x"),
        ("READ", "(1 1)".into()),
        ("CLOSE", "(1 2)".into()),
        ("WRITE", "(1 7)".into()),
        ("SEEK", "(0 (+0 3))".into()),
        ("TELEPORT", "*".into()),
    ];
    let answers = [
        "#1(#2(+2))",
        "#1(#2(+22))",
        "#1(#2(+9))",
        "#1(#2(+9))",
        "#1(#0)",
        "#1(#0)",
        "#1(#0)",
        "#1(#1)",
    ];
    check_answers(&effects, b"", &answers);
}

#[test]
fn libraries_are_declined_with_a_reason() {
    let finished = Project::new(program(&[("DL_OPEN", "*".into())])).run(&["--decode"]);
    assert!(finished.stdout.ends_with("Decoded: (#1(#1), *)\n"), "{}", finished.stdout);
    assert!(finished.stderr.contains("DL_OPEN is not offered"), "{}", finished.stderr);
}

#[test]
fn sleeping_moves_the_clock() {
    let source = program(&[("SLEEP", "(2 0)".into()), ("GET_TIME", "*".into())]);
    let report = Project::new(source).report(&["--decode"]);
    let high = report["decoded"].as_str().unwrap().strip_prefix("(#0(*), #0((").unwrap();
    assert!(high.split(',').next().unwrap().parse::<u32>().unwrap() >= 2, "{report}");
}

#[test]
fn a_pure_run_prints_the_action() {
    let report = Project::new(program(&[write(1, "x")])).report(&["--pure"]);
    assert_eq!((&report["stdout"], &report["action"]), (&"".into(), &true.into()));
    assert!(report["results"][0].as_str().unwrap().starts_with("((1 (@magic "));
}

#[test]
fn a_call_with_the_wrong_magic_is_an_error() {
    let finished = Project::new(program(&[write(1, "x")]).replace("0xFF1FF1", "5")).run(&[]);
    assert_eq!((finished.code, finished.stdout.as_str()), (1, ""));
    assert!(finished.stderr.starts_with("error[malformed-io]"), "{}", finished.stderr);
}

#[test]
fn a_limit_keeps_what_was_written_and_ends_a_wait() {
    for wait in [("SLEEP", "(16777215 0)".to_owned()), ("READ", "(0 1)".to_owned())] {
        let project = Project::new(program(&[write(1, "before"), wait, write(1, "after")]));
        let mut child = project.command(&["run", "main.hvm", "--timeout", "2"]).spawn().unwrap();
        let _open_input = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(3), &b"before"[..]));
    }
}

fn endless_printer() -> Project {
    let (name, line) = (bytes("WRITE"), bytes("y\n"));
    Project::new(format!("{PRELUDE}@main = ((1 (@magic ({name} ((1 {line}) ((* @main) r))))) r)"))
}

#[test]
fn output_streams_and_a_closed_pipe_ends_the_run() {
    let project = endless_printer();
    let mut child = project.command(&["run", "main.hvm"]).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(line.unwrap().unwrap(), "y");
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stderr.starts_with(b"error[closed-pipe]"), "{output:?}");
}

#[test]
fn under_json_an_endless_printer_reaches_the_memory_limit() {
    let printer = format!("Main = (HVM.print \"{}\" Main)", "y".repeat(999));
    let finished = Project::new(printer).run(&["--json", "--memory", "8MB", "--threads", "1"]);
    let report = finished.json();
    assert_eq!((finished.code, &report["error"]["code"]), (3, &"memory-limit".into()));
    assert_eq!(report["stdout"].as_str().unwrap().len(), 2_000_000, "{}", report["error"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_cancels() {
    let project = endless_printer();
    let mut child = project.command(&["run", "main.hvm"]).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(3), &b"stopped[cancelled]: cancelled\n"[..])
    );
}
