//! Programs that several tests use, and the command line.

use std::{
    path::Path,
    process::{Command, Output},
};

/// Adds 3, 2 and 1 in a loop.
pub(crate) const COUNTDOWN: &str = "\
@main = r & @sum ~ (3 (0 r))

// A comment.
@sum = (?(((a a) @more) b) b)
@more = ({n $([+1] $([+] $(total next)))} (total r))
  & @sum ~ (n (next r))
@unused = 1
";

/// Each sums 256 ones: one after another, and by halves.
pub(crate) const SUMS: &str = "\
@list = r & @chain ~ (256 r)
@chain = (?((0 @link) r) r)
@link = (n r) & @chain ~ (n $([+1] r))
@tree = r & @halve ~ (8 r)
@halve = (?((1 @fork) r) r)
@fork = ({a b} r) & @halve ~ (a $([+] $(y r))) & @halve ~ (b y)
";

pub(crate) const ENDLESS: &str = "\
@main = r & @spin ~ (1 r)
@spin = (?((0 @again) r) r)
@again = (* r) & @spin ~ (1 r)
";

pub(crate) fn hvmls(command: &str, file: &Path, arguments: &[&str]) -> Output {
    let mut process = Command::new(env!("CARGO_BIN_EXE_hvmls"));
    process.arg(command).arg(file).args(arguments).output().unwrap()
}

pub(crate) fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}
