//! The `hvmls` command: arguments in, an exit status out. The work is done by the other crates.

mod commands;
mod evaluation;
mod exit;
mod manual;
mod progress;
mod refusal;
mod render;
mod source;
mod streams;

use std::process::ExitCode;

use crate::{commands::Command, exit::Exit};

fn main() -> ExitCode {
    Command::from_process().run().unwrap_or_else(|error| Exit::report(&error)).into()
}
