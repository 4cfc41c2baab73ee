//! What the commands that evaluate have in common: the entry, the limits, Ctrl-C and the ending.

use std::{
    io::{self, Write},
    time::Duration,
};

use annotate_snippets::Level;
use hvmls_analysis::Entry;
use hvmls_runtime::{Limits, Message, Monitor, Status, parse_size};

use crate::{exit::Exit, render::headline, streams::Stream};

#[derive(clap::Args)]
pub(crate) struct EntryArgs {
    /// Evaluate this definition instead of the entry
    #[arg(long, value_name = "NAME", conflicts_with = "expr")]
    def: Option<String>,
    /// Evaluate this expression; in HVM2, a net or a call such as `@fib 10`
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    expr: Option<String>,
}

impl EntryArgs {
    pub(crate) fn entry(&self) -> Entry {
        match (&self.expr, &self.def) {
            (Some(expression), _) => Entry::Expression(expression.clone()),
            (None, Some(name)) => Entry::Definition(name.clone()),
            (None, None) => Entry::Main,
        }
    }
}

#[derive(clap::Args)]
pub(crate) struct LimitArgs {
    /// Stop a run that needs more interactions than this
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = parse_count)]
    max_interactions: Option<u64>,
    /// Stop a run that takes longer than this
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_seconds)]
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

fn parse_count(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| "expected a whole number, in digits alone")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|it| !it.is_zero()).ok_or("expected a positive number of seconds")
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

/// Says on standard error why a run did not finish, and which flag would let it go further.
pub(crate) fn print_stop(status: Status, Message { code, message }: &Message) -> io::Result<()> {
    let level =
        if status == Status::Limit { Level::ERROR.with_name("stopped") } else { Level::ERROR };
    let flag = match code.as_str() {
        "interaction-limit" => " (--max-interactions)",
        "time-limit" => " (--timeout)",
        "memory-limit" => " (--memory)",
        _ => "",
    };
    writeln!(io::stderr(), "{}", headline(Stream::Stderr, level, code, &format!("{message}{flag}")))
}
