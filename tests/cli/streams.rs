//! Pipes, full disks, terminals and Ctrl-C.

#![cfg(target_os = "linux")]

use std::{
    fs::{self, File},
    io::{BufRead, BufReader},
    process::Command,
};

use crate::harness::Project;

const ENDLESS_LIST: &str = "@from(&n) = &1{n @from((+ n 1))}\n@main = @from(0)\n";

impl Project {
    /// What a terminal of 70 columns is sent by a call. Its cache folder is `cache`.
    fn on_terminal(&self, arguments: &[&str], environment: &[(&str, &str)]) -> String {
        const SCRIPT: &str = "import os, pty, sys
pty.spawn(['sh', '-c', 'stty cols 70 rows 24; exec \"$@\"', 'sh', *sys.argv[1:]])";
        let mut python = Command::new("python3");
        python.args(["-c", SCRIPT, env!("CARGO_BIN_EXE_hvmls")]).args(arguments);
        python.current_dir(self.path("")).env("XDG_CACHE_HOME", self.path("cache"));
        python.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        let output =
            python.env("TERM", "xterm").envs(environment.iter().copied()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().replace("\r\n", "\n")
    }
}

#[test]
fn a_full_disk_is_reported_once_by_every_command() {
    let project = Project::of(&[
        ("main.hvm", "@main  = 1"),
        ("a.ic", "1"),
        ("b.hvm3", ENDLESS_LIST),
        ("c.hvm", "@a  = 1"),
    ]);
    for call in [
        "run main.hvm",
        "run main.hvm --json",
        "run a.ic",
        "run b.hvm3 --collapse",
        "check .",
        "fmt . --check",
        "test .",
        "profile main.hvm --folded stacks",
        "graph main.hvm",
        "gen-c main.hvm",
        "doctor",
        "completions fish",
    ] {
        let mut command = project.command(&Vec::from_iter(call.split(' ')));
        let output = command.stdout(File::create("/dev/full").unwrap()).output().unwrap();
        let complaint = "error: cannot write to standard output: No space left on device";
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(stderr.starts_with(complaint) && stderr.lines().count() == 1, "{call}: {stderr}");
        assert_eq!(output.status.code(), Some(1), "{call}");
    }
    assert_eq!(project.read("stacks"), "@main 1\n");
}

#[test]
fn a_reader_that_leaves_ends_an_endless_list_quietly() {
    let project = Project::new(ENDLESS_LIST);
    let mut child = project.command(&["run", "main.hvm", "-C"]).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "0");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[test]
fn a_program_with_arguments_can_come_through_a_pipe() {
    let finished = Project::new("").feed(&["run", "/dev/stdin", "5", "-C"], b"@main(x) = (+ x 1)");
    assert_eq!((finished.code, &*finished.stdout), (0, "6\n"), "{}", finished.stderr);
}

#[test]
fn ctrl_c_ends_a_test_with_what_is_known_so_far() {
    let spins = "// >>> 1\n// >>> @spin(0)\n// >>> 3\n@spin(x) = @spin(x)\n";
    let project = Project::of(&[("main.hvm", "// >>> @a\n@a = 1\n"), ("spin.hvm3", spins)]);
    let mut child =
        project.command(&["test", "main.hvm", "spin.hvm3", "--update"]).spawn().unwrap();
    // By the first row the handler is in place.
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "main.hvm:1: @a ... recorded");
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(lines.last().unwrap().contains(" recorded, "));
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert!(!project.read("spin.hvm3").contains("=> 3"));
}

#[test]
fn a_code_is_a_link_on_a_terminal_and_nothing_is_written_elsewhere() {
    let project = Project::new("@main = (a *)\n@one = 1");
    let cache = project.path("cache");
    let mut piped = project.command(&["check", "main.hvm"]);
    let piped = piped.env("XDG_CACHE_HOME", &cache).env("CLICOLOR_FORCE", "1").output().unwrap();
    assert!(!String::from_utf8(piped.stdout).unwrap().contains("file://"));
    assert!(!project.on_terminal(&["check", "main.hvm"], &[("NO_COLOR", "1")]).contains('\x1b'));
    assert!(!cache.exists());

    let stop = ["run", "main.hvm", "--def", "one", "--max-interactions", "0"];
    for (call, code) in
        [(&["check", "main.hvm"][..], "unpaired-variable"), (&stop, "interaction-limit")]
    {
        let screen = project.on_terminal(call, &[]);
        let link = screen.split("\x1b]8;;file://").nth(1).and_then(|it| it.split_once("\x1b\\"));
        let (path, rest) = link.unwrap_or_else(|| panic!("{screen:?}"));
        assert!(rest.starts_with(code), "{screen:?}");
        assert!(fs::read_to_string(path).unwrap().starts_with(&format!("# {code}\n")));
    }
}

#[test]
fn an_excerpt_fits_the_terminal() {
    let project = Project::new(format!("@main = {}x{}", "(* ".repeat(30), ")".repeat(30)));
    let screen = project.on_terminal(&["check", "main.hvm"], &[("NO_COLOR", "1")]);
    let excerpt = screen.lines().find(|line| line.starts_with("1 |")).unwrap();
    assert!(excerpt.contains('x') && excerpt.len() <= 70, "{screen}");
}

#[test]
fn a_terminal_is_sent_no_control_character_of_the_user() {
    const HOSTILE: &str = "\x1b[2J\u{9b}2J\x07";
    let [net, rules, absent] = ["hvm2", "hvm1", "ic"].map(|it| format!("{HOSTILE}.{it}"));
    let program =
        format!("// >>> Main\nMain  =  \"{HOSTILE}\"\nSave = (HVM.save \"{HOSTILE}/a\" \"\" 0)");
    let project = Project::of(&[(&net, &format!("@main = x // {HOSTILE}")), (&rules, &program)]);
    for call in [
        &["check", &net][..],
        &["check", &absent],
        &["run", &net],
        &["run", &rules],
        &["run", &rules, "--def", "Save"],
        &["test", &rules],
        &["fmt", &rules, "--check"],
        &["gen-c", &rules],
        &["graph", &absent],
    ] {
        // Without a capable terminal there are no colours and no progress line.
        let screen = project.on_terminal(call, &[("TERM", "dumb")]);
        let is_inert = !screen.contains(|it: char| it.is_control() && it != '\n');
        assert!(is_inert && screen.contains("[2J"), "{call:?}: {screen:?}");
    }
    assert_eq!(project.hvmls(&["run", &rules]).stdout, format!("\"{HOSTILE}\"\n"));
}
