//! Runs `hvmls`, or a test itself, over the stand-in driver.

use std::{
    env,
    ffi::OsStr,
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Command, Output},
    sync::OnceLock,
};

use hvmls_runtime::Report;
use tempfile::TempDir;

/// Settings of the stand-in, by the last word of their variables.
pub(crate) type Settings<'a> = &'a [(&'a str, &'a str)];

fn stand_in() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("stand-in");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cuda/stand_in/build");
        let built = Command::new("bash").arg(script).arg(&folder).output().unwrap();
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        folder
    })
}

fn over_stand_in(program: impl AsRef<OsStr>, settings: Settings<'_>) -> Command {
    let mut command = Command::new(program);
    command.env("LD_LIBRARY_PATH", stand_in());
    command.envs(settings.iter().map(|(name, value)| (format!("HVMLS_STAND_IN_{name}"), value)));
    command
}

pub(crate) fn hvmls(settings: Settings<'_>) -> Command {
    over_stand_in(env!("CARGO_BIN_EXE_hvmls"), settings)
}

/// The status and report of `run --json`, in a folder of its own and with `ab` as input.
pub(crate) fn run(hvmls: &mut Command, source: &str, flags: &[&str]) -> (Option<i32>, Report) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.hvm"), source).unwrap();
    fs::write(folder.path().join("input"), "ab").unwrap();
    hvmls.args(["run", "main.hvm", "--json"]).args(flags).current_dir(&folder);
    let Output { status, stdout, stderr } =
        hvmls.stdin(File::open(folder.path().join("input")).unwrap()).output().unwrap();
    let report = serde_json::from_slice(&stdout);
    let report =
        report.unwrap_or_else(|_| panic!("{status}: {}", String::from_utf8_lossy(&stderr)));
    (status.code(), report)
}

pub(crate) fn run_on_gpu(
    settings: Settings<'_>,
    source: &str,
    flags: &[&str],
) -> (Option<i32>, Report) {
    run(&mut hvmls(settings), source, &[&["--backend", "cuda"], flags].concat())
}

/// Runs the body of the calling test in a process of its own, which has the stand-in as its driver.
pub(crate) fn in_process(settings: Settings<'_>, body: impl FnOnce()) {
    const INSIDE: &str = "HVMLS_TEST_OVER_STAND_IN";
    if env::var_os(INSIDE).is_some() {
        return body();
    }
    let test = std::thread::current().name().expect("a test's thread has its name").to_owned();
    let mut command = over_stand_in(env::current_exe().unwrap(), settings);
    let output = command.env(INSIDE, "1").args(["--exact", &test]).output().unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(stdout.contains("1 passed"), "{}\n{stdout}{stderr}", output.status);
}
