//! Running the command in a scratch folder, and programs that several tests use.

use std::{
    fs,
    io::Write,
    path::PathBuf,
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

/// No test needs as much; they keep a faulty run from harming the machine.
const LIMITS: [[&str; 2]; 2] = [["--timeout", "300"], ["--memory", "2GB"]];

/// A folder in which the command runs.
pub(crate) struct Project {
    folder: TempDir,
    /// The file that is run or checked unless a test names another.
    main: &'static str,
}

#[derive(Debug)]
pub(crate) struct Finished {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Project {
    pub(crate) fn new(source: impl AsRef<[u8]>) -> Project {
        Project::named("main.hvm", source)
    }

    pub(crate) fn named(main: &'static str, source: impl AsRef<[u8]>) -> Project {
        let project = Project { main, ..Project::of(&[]) };
        project.write(main, source);
        project
    }

    pub(crate) fn of(files: &[(&str, &str)]) -> Project {
        let project = Project { folder: TempDir::new().unwrap(), main: "main.hvm" };
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
        command.current_dir(&self.folder).args(arguments);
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

    pub(crate) fn hvmls(&self, arguments: &[&str]) -> Finished {
        self.feed(arguments, b"")
    }

    fn run_within_limits(&self, arguments: &[&str]) -> Finished {
        let limits = LIMITS.into_iter().filter(|[flag, _]| !arguments.contains(flag));
        self.hvmls(&[&["run"], arguments, &Vec::from_iter(limits.flatten())].concat())
    }

    pub(crate) fn run(&self, flags: &[&str]) -> Finished {
        self.run_within_limits(&[&[self.main], flags].concat())
    }

    /// What a run of some file prints, which has to succeed without a warning.
    #[track_caller]
    pub(crate) fn printed(&self, arguments: &[&str]) -> String {
        let finished = self.run_within_limits(arguments);
        assert_eq!(finished.stderr, "");
        finished.ok()
    }

    /// The line and code of each diagnostic.
    pub(crate) fn check(&self) -> Vec<(u64, String)> {
        let found = self.hvmls(&["check", self.main, "--json"]).json();
        let summary =
            |it: &Value| (it["line"].as_u64().unwrap(), it["code"].as_str().unwrap().to_owned());
        found["diagnostics"].as_array().unwrap().iter().map(summary).collect()
    }

    pub(crate) fn report(&self, flags: &[&str]) -> Value {
        self.run(&[flags, &["--json"]].concat()).json()
    }
}

impl Finished {
    /// The standard output of a command that succeeded.
    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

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
