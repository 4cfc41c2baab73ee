use std::{
    io::Write,
    process::{Command, Stdio},
};

use serde_json::Value;
use tempfile::TempDir;

/// Counts down from its argument, in constant space.
pub(crate) const COUNTDOWN: &str = "
    @down = (?((0 @down.step) r) r)
    @down.step = (n r) & @down ~ (n r)
";

/// Adds the leaves of a binary tree of calls, given its depth.
pub(crate) const TREE: &str = "
    @tree = (?((1 @tree.fork) r) r)
    @tree.fork = ({a b} r) &! @tree ~ (a $([+] $(right r))) &! @tree ~ (b right)
";

/// A folder that holds `main.hvm`.
pub(crate) struct Project(pub(crate) TempDir);

pub(crate) struct Finished {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Project {
    pub(crate) fn new(source: impl AsRef<[u8]>) -> Project {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("main.hvm"), source).unwrap();
        Project(folder)
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
        command.current_dir(self.0.path()).args(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn feed(&self, arguments: &[&str], input: &[u8]) -> Finished {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let code = output.status.code().expect("killed by a signal");
        Finished { code, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    pub(crate) fn run(&self, flags: &[&str]) -> Finished {
        self.feed(&[&["run", "main.hvm"], flags].concat(), b"")
    }

    pub(crate) fn report(&self, flags: &[&str]) -> Value {
        self.run(&[flags, &["--json"]].concat()).json()
    }
}

impl Finished {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

/// The flags of each way to run on the CPU.
pub(crate) const MODES: [[&str; 4]; 4] = [
    ["--backend", "interp", "--threads", "1"],
    ["--backend", "interp", "--threads", "8"],
    ["--backend", "jit", "--threads", "1"],
    ["--backend", "jit", "--threads", "2"],
];

/// Checks the result and the count in every mode, and gives the warnings' codes.
#[track_caller]
pub(crate) fn check(source: &str, result: &str, interactions: u64) -> Vec<String> {
    let project = Project::new(source);
    let warnings = MODES.map(|mode| {
        let report = project.report(&mode);
        let found = (report["results"][0].as_str(), report["interactions"].as_u64());
        assert_eq!(found, (Some(result), Some(interactions)), "{mode:?}: {report}");
        let warnings = report["warnings"].as_array().unwrap().iter();
        warnings.map(|it| it["code"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    });
    assert!(warnings.iter().all(|it| *it == warnings[0]), "{warnings:?}");
    warnings[0].clone()
}
