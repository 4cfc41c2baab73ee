//! Spellings of the reference implementations that clap cannot take as they are.

use std::{ffi::OsString, num::NonZeroUsize, path::PathBuf};

use hvmls_runtime::Backend;

use super::{CommonArgs, EntryArgs, Request, output::Statistics, parse_threads};
use crate::exit::Exit;

/// The hidden subcommand that serves HVM1's form of `run`.
pub(crate) const HVM1_RUN: &str = "run-hvm1";

/// Rewrites HVM3's `-C5`, and sends `run -f FILE` to [`HVM1_RUN`], where `-c` and `-s` take values.
pub(crate) fn respell(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments.get(1).is_none_or(|command| command != "run") {
        return arguments;
    }
    let mut index = 2;
    while let Some(argument) = arguments.get(index).filter(|it| *it != "--") {
        let argument = argument.to_string_lossy().into_owned();
        if argument == "--expr" {
            index += 1;
        } else if argument == "-f" || argument == "--file" || argument.starts_with("--file=") {
            arguments[1] = HVM1_RUN.into();
        } else if let Some(count) = argument.strip_prefix("-C")
            && count.parse::<usize>().is_ok()
        {
            arguments.splice(index..=index, ["-C".into(), format!("--max-results={count}").into()]);
        }
        index += 1;
    }
    arguments
}

#[derive(clap::Args)]
#[command(override_usage = "hvmls run -f FILE [OPTIONS] [EXPR]")]
pub(crate) struct Hvm1Args {
    /// The program
    #[arg(short, long)]
    file: PathBuf,
    /// The expression to evaluate [default: Main]
    expr: Option<String>,
    /// How many threads may work
    #[arg(short, long, alias = "tids", value_name = "N", value_parser = parse_threads_or_auto)]
    threads: Option<Threads>,
    /// Accepted and ignored: the heap grows as needed, up to --memory
    #[arg(short, long, value_name = "CELLS")]
    size: Option<String>,
    /// Print the time and the cost on standard error
    #[arg(short, long, value_name = "true|false", action = clap::ArgAction::Set, default_value_t)]
    cost: bool,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Clone, Copy)]
struct Threads(Option<NonZeroUsize>);

fn parse_threads_or_auto(text: &str) -> Result<Threads, String> {
    if text == "auto" { Ok(Threads(None)) } else { parse_threads(text).map(Some).map(Threads) }
}

pub(crate) fn run_hvm1(args: Hvm1Args) -> anyhow::Result<Exit> {
    let request = Request {
        file: args.file,
        entry: EntryArgs { def: None, expr: args.expr },
        backend: Backend::Auto,
        threads: args.threads.and_then(|Threads(count)| count),
        statistics: args.cost.then_some(Statistics::Cost),
        unquoted: false,
    };
    request.run(&args.common)
}
