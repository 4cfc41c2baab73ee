//! `hvmls gen-c`, end to end: its output is built with `cc`, run, and compared with `hvmls run`.
//! `.ci/cuda` does the same for `gen-cu`.

#![cfg(unix)]

mod programs;
mod random;

use std::{
    fs::{self, File},
    io::Read,
    path::Path,
    process::{Command, Output, Stdio},
};

use hvmls_runtime::net::{Number, NumberType};
use tempfile::TempDir;

fn hvmls(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
    command.args(arguments).current_dir(folder);
    command
}

/// A folder with the source in `main.hvm`, and `ab` in `input`.
fn folder_with(source: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.hvm"), source).unwrap();
    fs::write(folder.path().join("input"), "ab").unwrap();
    folder
}

/// Builds `main.c` as the manual says, less optimised for speed, and gives the command to run it.
fn compile(folder: &Path) -> Command {
    let flags = ["-O1", "-Wall", "-Wextra", "-Werror", "-pthread", "main.c", "-o", "main", "-lm"];
    let built = Command::new("cc").args(flags).current_dir(folder).output().expect("a C compiler");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let mut command = Command::new(folder.join("main"));
    command.current_dir(folder);
    command
}

fn build(source: &str) -> (TempDir, Command) {
    let folder = folder_with(source);
    let generated = hvmls(folder.path(), &["gen-c", "main.hvm"]).output().unwrap();
    assert!(generated.status.success(), "{}", String::from_utf8_lossy(&generated.stderr));
    fs::write(folder.path().join("main.c"), generated.stdout).unwrap();
    let command = compile(folder.path());
    (folder, command)
}

/// The status, and both streams less the lines that hold times.
fn observe(command: &mut Command, folder: &Path) -> (Option<i32>, String, String) {
    let input = File::open(folder.join("input")).map_or(Stdio::null(), Stdio::from);
    let Output { status, stdout, stderr } = command.stdin(input).output().unwrap();
    let stdout = String::from_utf8_lossy(&stdout);
    let is_timed = |line: &&str| line.starts_with("- TIME: ") || line.starts_with("- MIPS: ");
    let timeless: String = stdout.split_inclusive('\n').filter(|line| !is_timed(line)).collect();
    assert_eq!(stdout.lines().filter(is_timed).count(), if status.success() { 2 } else { 0 });
    (status.code(), timeless, String::from_utf8_lossy(&stderr).into_owned())
}

/// Checks that the standalone program does all that `hvmls run` does, and gives its standard error.
fn check(source: &str, flags: &[&str]) -> String {
    let elsewhere = folder_with(source);
    let expected = observe(&mut hvmls(elsewhere.path(), &["run", "main.hvm"]), elsewhere.path());
    assert_eq!(expected.0, Some(0), "{}", expected.2);
    let (folder, mut program) = build(source);
    let found = observe(program.args(flags), folder.path());
    // Where a circle is cut to be shown depends on addresses.
    let gist = |text: &str| text.split("vicious circle: ").next().map(str::to_owned);
    assert_eq!((found.0, &found.1, gist(&found.2)), (expected.0, &expected.1, gist(&expected.2)));
    let file = |folder: &TempDir| fs::read(folder.path().join("file")).ok();
    assert_eq!(file(&folder), file(&elsewhere));
    found.2
}

fn failure(source: &str) -> (Option<i32>, String) {
    let (folder, mut program) = build(source);
    let (status, stdout, stderr) = observe(&mut program, folder.path());
    assert_eq!(stdout, "");
    (status, stderr)
}

#[test]
fn threads_change_nothing() {
    check(programs::TREE_SUM, &["--threads", "8"]);
    check(&programs::large_definition(), &["--threads", "3"]);
}

#[test]
fn memory_is_reused() {
    check(programs::TAIL_LOOP, &["--memory", "64KiB"]);
    check(programs::CHURN, &["--memory", "1MB", "--threads", "4"]);
}

#[test]
fn depth_is_no_limit() {
    check(&programs::DEEP.replace("5000", "300000"), &[]);
}

#[test]
fn warnings_are_those_of_run() {
    assert!(check(programs::UNSAFE_CLONE, &[]).starts_with("warning[unsafe-clone]"));
    assert!(check(programs::CIRCLE, &[]).contains("vicious circle: & v0 ~ "));
}

#[test]
fn effects_are_those_of_run() {
    assert!(check(&programs::every_effect(), &[]).contains("DL_OPEN is not offered"));
}

#[test]
fn time_passes_in_a_sleep() {
    let call = |name, argument: &str| (programs::bytes(name), argument.to_owned());
    let (folder, mut program) =
        build(&programs::effects(&[call("SLEEP", "(2 0)"), call("GET_TIME", "*")]));
    let stdout = observe(&mut program, folder.path()).1;
    let time = stdout.strip_prefix("Result: (((0 (* v0)) v0) (((0 ((").expect(&stdout);
    assert!(time.split(' ').next().unwrap().parse::<u32>().unwrap() >= 2, "{stdout}");
}

#[test]
fn floats_print_as_in_run() {
    let mut rng = fastrand::Rng::with_seed(1);
    let edges = (0..512).flat_map(|exponent| [0, 1, 0x7FFF].map(|low| exponent << 15 | low));
    let bits = edges.chain((0..3000).map(|_| rng.u32(..1 << 24)));
    let decimal = (-6..18).flat_map(|power| {
        let nearest = Number::f24(10f32.powi(power)).payload();
        nearest - 1..nearest + 2
    });
    let floats = bits.chain(decimal).map(|payload| Number::typed(NumberType::F24, payload));
    let heads: Vec<String> = floats.map(|float| format!("({float} ")).collect();
    check(&format!("@main = {}*{}", heads.concat(), ")".repeat(heads.len())), &[]);
}

#[test]
fn a_failed_run_says_why() {
    let division = "error[division-by-zero]: an integer was divided by zero\n";
    assert_eq!(failure(programs::DIVIDES_BY_ZERO), (Some(1), division.into()));
    let memory = "stopped[memory-limit]: reached the memory limit of 2.0 MB (--memory)\n";
    let (folder, hoarder) = build(programs::HOARDS);
    for size in ["2MB", "2 mb", "2000000 B"] {
        let mut command = Command::new(hoarder.get_program());
        let (status, _, stderr) = observe(command.args(["--memory", size]), folder.path());
        assert_eq!((status, &*stderr), (Some(3), memory), "{size}");
    }
    let (status, stderr) = failure("@main = ((1 ((0xD0CA11 0) (* (* (* r))))) r)");
    assert!(status == Some(1) && stderr.starts_with("error[malformed-io]"), "{stderr}");
}

#[test]
fn wrong_flags_are_refused() {
    let (folder, program) = build("@main = 1");
    for flags in [&["--threads", "0"][..], &["--threads"], &["--memory", "lots"], &["extra"]] {
        let (status, _, stderr) =
            observe(Command::new(program.get_program()).args(flags), folder.path());
        assert!(status == Some(2) && stderr.contains(flags[0]), "{flags:?}: {stderr}");
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_printer() {
    let (name, text) = (programs::bytes("WRITE"), programs::bytes("y\n"));
    let (_folder, mut program) = build(&format!(
        "@main = ((1 ((0xD0CA11 0xFF1FF1) ({name} ((1 {text}) ((* @main) r))))) r)  @cons = 1"
    ));
    let mut child = program.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let Output { status, stderr, .. } = child.wait_with_output().unwrap();
    assert!(status.code() == Some(1) && stderr.starts_with(b"error[closed-pipe]"));
}

#[test]
fn a_wrong_program_gives_no_code() {
    let folder = folder_with("@main = (a *)");
    for command in ["gen-c", "gen-cu"] {
        let output = hvmls(folder.path(), &[command, "main.hvm"]).output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        assert!(String::from_utf8_lossy(&output.stderr).contains("unpaired-variable"));
    }
}
