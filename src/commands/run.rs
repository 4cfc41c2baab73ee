//! `hvmls run`, and the reference's `run-c` and `run-cu`.

mod console;
pub(super) mod output;
pub(super) mod progress;
pub(crate) mod reference;

use std::{num::NonZeroUsize, path::PathBuf, time::Duration};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hvmls_analysis::Language;
use hvmls_runtime::{
    Backend, Console, Context, Limits, Monitor, Options, Program, evaluate, parse_size,
};

use self::{
    console::Terminal,
    output::{Output, Statistics},
    progress::Progress,
};
use crate::{
    exit::{Exit, WrongCall},
    source::{self, LanguageArg, Opened},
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
    /// HVM3 and the Interaction Calculus: print statistics after the result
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

/// What to evaluate, for every command that evaluates.
#[derive(clap::Args)]
pub(crate) struct EntryArgs {
    /// Evaluate this definition instead of the entry
    #[arg(long, value_name = "NAME", conflicts_with = "expr")]
    pub(crate) def: Option<String>,
    /// Evaluate this expression; in HVM2, a net or a call such as `@fib 10`
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub(crate) expr: Option<String>,
}

/// The bounds of an evaluation, for every command that evaluates.
#[derive(clap::Args)]
pub(crate) struct LimitArgs {
    /// Stop a run that needs more interactions than this
    #[arg(long, value_name = "N")]
    max_interactions: Option<u64>,
    /// Stop a run that takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Stop a run that needs more memory than this, such as 512MB [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
}

impl LimitArgs {
    pub(crate) fn limits(&self) -> Limits {
        Limits { interactions: self.max_interactions, time: self.timeout, memory: self.memory }
    }
}

/// The flags that `run` takes in both its own form and HVM1's.
#[derive(clap::Args)]
struct CommonArgs {
    #[command(flatten)]
    language: LanguageArg,
    /// What reduces the program [default: auto]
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

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|it| !it.is_zero()).ok_or_else(|| "expected a positive number of seconds".into())
}

/// Runs on `backend` unless a flag says otherwise.
pub(crate) fn run(args: Args, backend: Backend) -> anyhow::Result<Exit> {
    let call = (!args.terms.is_empty()).then(|| format!("@main({})", args.terms.join(" ")));
    if call.is_some()
        && let Ok(Opened { host, file, .. }) = Opened::new(&args.file, &args.common.language)
        && host.snapshot().language(file) != Language::Hvm3
    {
        return Err(WrongCall("only an HVM3 program takes arguments; use --expr".into()).into());
    }
    let request = Request {
        file: args.file,
        entry: EntryArgs { expr: args.entry.expr.or(call), ..args.entry },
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
    entry: EntryArgs,
    backend: Backend,
    threads: Option<NonZeroUsize>,
    statistics: Option<Statistics>,
    unquoted: bool,
}

impl Request {
    fn run(self, args: &CommonArgs) -> anyhow::Result<Exit> {
        let entry = source::entry(self.entry.def, self.entry.expr);
        let program = match source::program(&self.file, &args.language, &entry) {
            Ok(program) => program,
            Err(refused) if args.json => {
                output::print_json(&refused.report())?;
                return Ok(refused.exit());
            }
            Err(refused) => return Ok(refused.print()),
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
        let mut on_result = |result: &str| {
            // A reader such as `head` ends an endless enumeration by leaving.
            if progress.suspend(|| output.print_result(result, self.unquoted)).is_err() {
                monitor.cancel();
            }
        };
        let context = Context {
            monitor: monitor.clone(),
            console: (!args.pure).then_some(&mut terminal as &mut dyn Console),
            gpu: Some(&hvmls_kernels::Cuda),
            on_result: Some(&mut on_result),
        };
        let mut report = evaluate(&program, &options, context);
        report.stdout = terminal.recorded_output();
        drop(progress);
        output.print_report(&report)?;
        Ok(report.status.into())
    }
}

/// A monitor that Ctrl-C cancels. A second Ctrl-C ends the process at once.
pub(crate) fn cancel_on_interrupt() -> Monitor {
    let monitor = Monitor::default();
    let cancellable = monitor.clone();
    // Without a handler Ctrl-C still ends the process, and output is never held back.
    _ = ctrlc::set_handler(move || {
        if cancellable.is_cancelled() {
            std::process::exit(Exit::LimitReached as i32);
        }
        cancellable.cancel();
    });
    monitor
}
