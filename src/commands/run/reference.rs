//! Spellings of the reference implementations that clap cannot take as they are.

use std::{borrow::Cow, ffi::OsString, num::NonZeroUsize, path::PathBuf};

use hvmls_analysis::Entry;
use hvmls_runtime::Backend;

use super::{CommonArgs, Request, output::Statistics, parse_threads};
use crate::exit::Exit;

/// The arguments of `run`, or of its other names, that may be flags, each with its index.
fn flags(arguments: &[OsString]) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let is_run = arguments.get(1).is_some_and(|it| it == "run" || it == "run-c" || it == "run-cu");
    let indexed = arguments.iter().map(|it| it.to_string_lossy()).enumerate().skip(2);
    // Only an expression is a value that may start with a hyphen.
    indexed
        .take_while(move |(_, argument)| is_run && argument != "--")
        .filter(|&(index, _)| arguments[index - 1] != "--expr")
}

/// Rewrites HVM3's `-C5`.
pub(crate) fn respell(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let count = |flag: &str| flag.strip_prefix("-C")?.parse::<usize>().ok();
    let found = flags(&arguments).find_map(|(index, flag)| Some((index, count(&flag)?)));
    if let Some((index, count)) = found {
        arguments.splice(index..=index, ["-C".into(), format!("--max-results={count}").into()]);
    }
    arguments
}

/// Whether this is `run -f FILE`, in which `-c` and `-s` take values.
pub(crate) fn is_hvm1_form(arguments: &[OsString]) -> bool {
    let names_file =
        |flag: &str| flag.starts_with("-f") || flag == "--file" || flag.starts_with("--file=");
    flags(arguments).any(|(_, flag)| names_file(&flag)) && arguments[1] == "run"
}

#[derive(clap::Parser)]
#[command(about = "Evaluate a program and print its normal form, as `hvm1 run` does")]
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
    #[arg(short, long, value_name = "BOOL", action = clap::ArgAction::Set, default_value_t)]
    #[arg(num_args = 0..=1, default_missing_value = "true")]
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
        entry: args.expr.map_or(Entry::Main, Entry::Expression),
        terms: Vec::new(),
        backend: Backend::Auto,
        threads: args.threads.and_then(|Threads(count)| count),
        statistics: args.cost.then_some(Statistics::Cost),
        unquoted: false,
    };
    request.run(&args.common)
}
