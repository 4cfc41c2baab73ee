//! `hvmls completions`.

use std::io::Write;

use clap::{Command, CommandFactory};

use super::Cli;
use crate::{exit::Exit, streams::Stdout};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell that will read them
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Exit> {
    // The generators would offer hidden subcommands too.
    let whole = Cli::command();
    let visible = whole.get_subcommands().filter(|it| !it.is_hide_set()).cloned();
    let mut command = Command::new("hvmls").version(env!("CARGO_PKG_VERSION")).subcommands(visible);
    // They also panic when a write fails, so they do not get the real output.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "hvmls", &mut script);
    Stdout.write_all(&script)?;
    Stdout.flush()?;
    Ok(Exit::Done)
}
