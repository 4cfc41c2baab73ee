//! How a run's results and statistics are printed.

use std::io::{self, Write};

use hvmls_runtime::{Message, Report, Status};
use serde::Serialize;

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

pub(crate) fn print_json(object: &impl Serialize) -> io::Result<()> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    serde_json::to_writer(&mut stdout, object)?;
    writeln!(stdout)?;
    stdout.flush()
}

/// Says on standard error why a run did not finish, with `advice` after the reason.
pub(crate) fn print_stop(status: Status, error: &Message, advice: &str) -> io::Result<()> {
    let level = if status == Status::Limit { "stopped" } else { "error" };
    writeln!(io::stderr(), "{level}[{}]: {}{advice}", error.code, error.message)
}

impl Output {
    /// Prints a result as soon as it is known.
    pub(super) fn print_result(self, result: &str, unquoted: bool) -> io::Result<()> {
        let string = result.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
        match self {
            Output::Json => Ok(()),
            Output::Net => writeln!(io::stdout(), "Result: {result}"),
            Output::Terms(_) => {
                writeln!(io::stdout(), "{}", string.filter(|_| unquoted).unwrap_or(result))
            }
        }
    }

    /// Prints what follows the results.
    pub(super) fn print_report(self, report: &Report) -> io::Result<()> {
        let (mut stdout, mut stderr) = (io::stdout(), io::stderr());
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
            writeln!(stdout, "Decoded: {decoded}")?;
        }
        for warning in &report.warnings {
            writeln!(stderr, "warning[{}]: {}", warning.code, warning.message)?;
        }
        let Some(error) = &report.error else { return Ok(()) };
        let flag = match &*error.code {
            "interaction-limit" => " (--max-interactions)",
            "time-limit" => " (--timeout)",
            "memory-limit" => " (--memory)",
            _ => "",
        };
        print_stop(report.status, error, flag)
    }
}
