//! The command on programs of the Interaction Calculus and HVM3.

mod bad_input;
mod flags;
mod programs;

use std::{fs, process::Command};

use tempfile::TempDir;

const LIST: &str = "data List { #Nil #Cons{head tail} }\n";

/// A folder of files, in which the command runs.
struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text.as_bytes()));
        folder
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn hvmls(&self, arguments: &[&str]) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
        let output = command.args(arguments).current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// What a run that has to succeed prints.
    fn run(&self, arguments: &[&str]) -> String {
        let outcome =
            self.hvmls(&[&["run", "--timeout", "120", "--memory", "2GB"], arguments].concat());
        assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
        outcome.stdout
    }
}
