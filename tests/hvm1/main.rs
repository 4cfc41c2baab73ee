//! HVM1 through the built command.

mod bad_input;
mod effects;
mod running;
mod sources;

use std::{
    fs,
    path::PathBuf,
    process::{Command, Stdio},
};

use serde_json::Value;
use tempfile::TempDir;

/// No test needs as much; they keep a faulty run from harming the machine.
const LIMITS: [&str; 4] = ["--timeout", "200", "--memory", "1GB"];

/// A folder with the program `main.hvm1`, in which commands run.
struct Project(TempDir);

struct Output {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Project {
    fn new(program: impl AsRef<[u8]>) -> Project {
        let project = Project(TempDir::new().unwrap());
        project.write("main.hvm1", program);
        project.write("stdin", "");
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `hvmls`, with the file `stdin` as its input.
    fn hvmls(&self, arguments: &[&str]) -> Output {
        let output = Command::new(env!("CARGO_BIN_EXE_hvmls"))
            .args(arguments)
            .args(if arguments[0] == "run" { &LIMITS[..] } else { &[] })
            .current_dir(self.0.path())
            .stdin(Stdio::from(fs::File::open(self.path("stdin")).unwrap()))
            .output()
            .unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Output { status: output.status.code().expect(&stderr), stdout, stderr }
    }

    fn run(&self, flags: &[&str]) -> Output {
        self.hvmls(&[&["run", "main.hvm1"], flags].concat())
    }

    fn report(&self, flags: &[&str]) -> Value {
        let output = self.run(&[&["--json"], flags].concat());
        serde_json::from_str(&output.stdout).expect(&output.stderr)
    }

    /// The line and code of each diagnostic.
    fn check(&self) -> Vec<(u64, String)> {
        let found: Value =
            serde_json::from_str(&self.hvmls(&["check", "main.hvm1", "--json"]).stdout).unwrap();
        let summary =
            |it: &Value| (it["line"].as_u64().unwrap(), it["code"].as_str().unwrap().to_owned());
        found["diagnostics"].as_array().unwrap().iter().map(summary).collect()
    }
}

impl Output {
    /// The standard output of a command that succeeded.
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }
}
