//! `hvmls run`, and the reference's `run-c` and `run-cu`.

mod console;
mod output;
pub(super) mod reference;

use std::{num::NonZeroUsize, path::PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hvmls_analysis::{Entry, Language};
use hvmls_runtime::{Backend, Console, Context, Options, Program, evaluate};

use self::{
    console::Terminal,
    output::{Output, Statistics},
};
use crate::{
    evaluation::{EntryArgs, LimitArgs, cancel_on_interrupt},
    exit::Exit,
    progress::Progress,
    refusal::Refused,
    source::{LanguageArg, Opened},
    streams::print_json,
};

/// More would only contend, and each costs a stack.
const MAX_THREADS: usize = 1024;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// HVM3: arguments for @main
    #[arg(value_name = "TERM", conflicts_with_all = ["def", "expr"])]
    terms: Vec<String>,
    #[command(flatten)]
    entry: EntryArgs,
    /// How many threads may work [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    common: CommonArgs,
    /// HVM3: the same as --backend jit
    #[arg(short = 'c', conflicts_with = "backend", help_heading = REFERENCE_FLAGS)]
    compile: bool,
    /// HVM3: print statistics after the result, in any lazy language
    #[arg(short = 's', help_heading = REFERENCE_FLAGS)]
    statistics: bool,
    /// HVM3: print a collapsed string without its quotes
    #[arg(short = 'Q', help_heading = REFERENCE_FLAGS)]
    unquoted: bool,
    /// HVM2: accepted and ignored, since effects are performed unless --pure is given
    #[arg(long, help_heading = REFERENCE_FLAGS)]
    io: bool,
}

const REFERENCE_FLAGS: &str = "Flags of the reference implementations";

// The flags that `run` takes in both its own form and HVM1's. A doc comment would become help.
#[derive(clap::Args)]
struct CommonArgs {
    #[command(flatten)]
    language: LanguageArg,
    /// What reduces the program [default: auto, and cuda for run-cu]
    #[arg(long, value_parser = backend_parser())]
    backend: Option<Backend>,
    /// List the terms that a superposed result stands for; -C5 stops after five
    #[arg(long, short = 'C')]
    collapse: bool,
    /// Stop collapsing after this many results
    #[arg(long, value_name = "N")]
    max_results: Option<usize>,
    /// Perform no effects, and print the IO value instead
    #[arg(long)]
    pure: bool,
    /// Also print what the result encodes: a string, a list, a tuple or a lambda term
    #[arg(long)]
    decode: bool,
    #[command(flatten)]
    limits: LimitArgs,
    /// Print one JSON object, with what the program wrote inside it
    #[arg(long)]
    json: bool,
}

fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.map(Backend::name))
        .try_map(|name| name.parse::<Backend>())
}

fn parse_threads(text: &str) -> Result<NonZeroUsize, String> {
    let threads = text.parse::<NonZeroUsize>().ok().filter(|it| it.get() <= MAX_THREADS);
    threads.ok_or_else(|| format!("expected a whole number from 1 to {MAX_THREADS}"))
}

/// Runs on `backend` unless a flag says otherwise.
pub(crate) fn run(args: Args, backend: Backend) -> anyhow::Result<Exit> {
    let request = Request {
        file: args.file,
        entry: args.entry.entry(),
        terms: args.terms,
        backend: if args.compile { Backend::Jit } else { backend },
        threads: args.threads,
        statistics: args.statistics.then_some(Statistics::Work),
        unquoted: args.unquoted,
    };
    request.run(&args.common)
}

/// What the two forms of `run` spell differently.
struct Request {
    file: PathBuf,
    entry: Entry,
    /// Arguments for `@main`, which then take the place of `entry`.
    terms: Vec<String>,
    backend: Backend,
    threads: Option<NonZeroUsize>,
    statistics: Option<Statistics>,
    unquoted: bool,
}

impl Request {
    fn program(&self, language: &LanguageArg) -> Result<Program, Refused> {
        let opened = Opened::new(&self.file, language)?;
        if self.terms.is_empty() {
            opened.into_program(&self.entry)
        } else if opened.language() == Language::Hvm3 {
            opened.into_program(&Entry::Expression(format!("@main({})", self.terms.join(" "))))
        } else {
            Err(Refused::wrong_call("only an HVM3 program takes arguments; use --expr"))
        }
    }

    fn run(self, args: &CommonArgs) -> anyhow::Result<Exit> {
        let program = match self.program(&args.language) {
            Err(refused) if args.json => {
                print_json(&refused.report())?;
                return Ok(refused.exit);
            }
            program => program?,
        };
        let is_net = matches!(program, Program::Net(_));
        let options = Options {
            backend: args.backend.unwrap_or(self.backend),
            threads: self.threads,
            limits: args.limits.limits(),
            collapse: args.collapse,
            max_results: args.max_results,
            decode: args.decode,
        };
        let output = match (args.json, is_net) {
            (true, _) => Output::Json,
            (false, true) => Output::Net,
            (false, false) => Output::Terms(self.statistics),
        };
        let monitor = cancel_on_interrupt();
        let progress = Progress::start(&monitor);
        let mut terminal = Terminal::new(&progress, &monitor, &options.limits, args.json);
        let mut printed = Ok(());
        let mut on_result = |result: &str| {
            if printed.is_ok() {
                printed = progress.suspend(|| output.print_result(result, self.unquoted));
            }
            // A reader such as `head` ends an endless enumeration by leaving.
            if printed.is_err() {
                monitor.cancel();
            }
        };
        let context = Context {
            monitor: monitor.clone(),
            console: (!args.pure).then_some(&mut terminal as &mut dyn Console),
            gpu: Some(&hvmls_kernels::Cuda),
            on_result: Some(&mut on_result),
        };
        let report = evaluate(&program, &options, context);
        let report = terminal.add_output_to(report);
        drop(progress);
        printed?;
        output.print_report(&report)?;
        Ok(report.status.into())
    }
}
