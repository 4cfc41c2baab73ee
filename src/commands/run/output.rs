//! How a run's results and statistics are printed.

use std::io::{self, Write};

use annotate_snippets::Level;
use hvmls_runtime::{Message, Report, Status};

use crate::{
    evaluation::print_stop,
    render::headline,
    streams::{Stdout, Stream, print_json, printable},
};

#[derive(Clone, Copy)]
pub(super) enum Output {
    Json,
    /// The four lines of `hvm`, which Bend parses.
    Net,
    /// The results alone, a line each.
    Terms(Option<Statistics>),
}

#[derive(Clone, Copy)]
pub(super) enum Statistics {
    /// The lines of HVM3's `-s`.
    Work,
    /// The line of HVM1's `-c true`.
    Cost,
}

/// A result may hold any string. A terminal is shown it, and a program is given it as it is.
fn print_value(label: &str, value: &str) -> io::Result<()> {
    let value = if Stream::Stdout.is_terminal() { printable(value) } else { value.into() };
    writeln!(Stdout, "{label}{value}")
}

impl Output {
    /// Prints a result as soon as it is known.
    pub(super) fn print_result(self, result: &str, unquoted: bool) -> io::Result<()> {
        let string = result.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
        match self {
            Output::Json => Ok(()),
            Output::Net => print_value("Result: ", result),
            Output::Terms(_) => print_value("", string.filter(|_| unquoted).unwrap_or(result)),
        }
    }

    /// Prints what follows the results.
    pub(super) fn print_report(self, report: &Report) -> io::Result<()> {
        let (mut stdout, mut stderr) = (Stdout, io::stderr());
        let Report { interactions, seconds, .. } = *report;
        let mips = interactions as f64 / seconds.max(1e-9) / 1e6;
        match self {
            Output::Json => return print_json(report),
            _ if report.status != Status::Ok => {}
            Output::Net => {
                let lines =
                    format!("- ITRS: {interactions}\n- TIME: {seconds:.2}s\n- MIPS: {mips:.2}");
                writeln!(stdout, "{lines}")?;
            }
            Output::Terms(None) => {}
            Output::Terms(Some(Statistics::Work)) => {
                writeln!(stdout, "WORK: {interactions} interactions\nTIME: {seconds:.7} seconds")?;
                writeln!(stdout, "SIZE: {} nodes\nPERF: {mips:.3} MIPS", report.nodes)?;
            }
            Output::Terms(Some(Statistics::Cost)) => {
                writeln!(stderr, "[TIME: {seconds:.2}s | COST: {interactions} | RPS: {mips:.2}m]")?;
            }
        }
        if let Some(decoded) = &report.decoded {
            print_value("Decoded: ", decoded)?;
        }
        for Message { code, message } in &report.warnings {
            writeln!(stderr, "{}", headline(Stream::Stderr, Level::WARNING, code, message))?;
        }
        report.error.iter().try_for_each(|error| print_stop(report.status, error))
    }
}
