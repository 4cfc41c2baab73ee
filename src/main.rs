//! The `hvmls` command: arguments in, an exit status out. The work is done by the other crates.

mod commands;
mod exit;
mod manual;
mod render;
mod source;

use std::process::ExitCode;

use crate::{commands::Cli, exit::Exit};

fn main() -> ExitCode {
    Cli::from_process().run().unwrap_or_else(|error| Exit::report(&error)).into()
}
