//! The manual says what the product does. `CONTRIBUTING.md` says how each kind of block is tested.

mod blocks;
mod coverage;
mod links;
mod page;
#[cfg(unix)]
mod sessions;

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

const HVMLS: &str = env!("CARGO_BIN_EXE_hvmls");

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// All the files below a folder of the repository, as paths from its root.
fn files_below(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(root().join(&folder)).unwrap().map(Result::unwrap) {
        let path = folder.as_ref().join(entry.file_name());
        files.extend(if entry.path().is_dir() { files_below(path) } else { vec![path] });
    }
    files.sort();
    files
}

/// Whether the command succeeded, and what it printed on standard output.
fn hvmls(folder: &Path, arguments: &[&str]) -> (bool, String) {
    let output = Command::new(HVMLS).args(arguments).current_dir(folder).output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

/// Fails with all the faults at once.
#[track_caller]
fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults = Vec::from_iter(faults);
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}
