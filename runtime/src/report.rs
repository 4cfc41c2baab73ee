//! How an evaluation ended.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Backend, format_size};

/// The outcome of an evaluation. Its JSON form is the object of `hvmls run --json`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// Whether the run finished.
    pub status: Status,
    /// The printed normal form; several when collapsing.
    pub results: Vec<String>,
    /// The interactions performed.
    pub interactions: u64,
    /// The time spent evaluating.
    pub seconds: f64,
    /// The back end that did the work.
    pub backend: Backend,
    /// How many threads it was allowed.
    pub threads: usize,
    /// What went oddly in a run that could go on.
    pub warnings: Vec<Message>,
    /// Why the run did not finish.
    pub error: Option<Message>,
    /// What the program wrote, filled in by a caller whose console records it.
    pub stdout: String,
    /// What the result encodes, if that was asked for and is plain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decoded: Option<String>,
    /// The result of this pure run is an IO action, which a run with effects would perform.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub action: bool,
    /// The words that a lazy run's heap held at its largest, for HVM3's statistics.
    #[serde(skip)]
    pub nodes: u64,
}

impl Report {
    /// The report of a run that was refused before it started.
    pub fn refused(code: &str, message: impl Into<String>) -> Report {
        let error = Some(Message::new(code, message));
        Report { status: Status::Error, error, ..Report::default() }
    }

    /// Marks this report as cut short.
    pub fn stopped_by(self, stop: &Stop) -> Report {
        let error = Some(Message::new(stop.code(), stop.to_string()));
        Report { status: stop.status(), error, ..self }
    }

    /// Marks this report as cut short. At a limit, the message names the definitions that weigh
    /// most, given each one's name and weight.
    pub(crate) fn stopped_in(self, stop: &Stop, mut weights: Vec<(String, u64)>) -> Report {
        const MOST_NAMED: usize = 3;
        let mut report = self.stopped_by(stop);
        let total: u64 = weights.iter().map(|(_, weight)| weight).sum();
        weights.retain(|&(_, weight)| weight > total / 10);
        weights.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        let names: Vec<String> = weights.into_iter().take(MOST_NAMED).map(|it| it.0).collect();
        let is_limit = stop.status() == Status::Limit && *stop != Stop::Cancelled;
        if let Some(error) = report.error.as_mut().filter(|_| is_limit && !names.is_empty()) {
            error.message += &format!(", busy in {}", names.join(", "));
        }
        report
    }
}

/// Whether a run finished.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It reached a normal form.
    #[default]
    Ok,
    /// It reached a limit or was cancelled.
    Limit,
    /// The program or the back end is at fault.
    Error,
}

/// A warning or an error of a run.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message {
    /// A stable name for programs to match on, such as `unsafe-clone`.
    pub code: String,
    /// The explanation, for people.
    pub message: String,
}

impl Message {
    /// Pairs a code with its explanation.
    pub fn new(code: &str, message: impl Into<String>) -> Message {
        Message { code: code.to_owned(), message: message.into() }
    }
}

/// Why a run ended before its normal form.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// It needs more interactions than this.
    #[error("reached the limit of {0} interactions")]
    InteractionLimit(u64),
    /// It needs more time than this.
    #[error("reached the time limit of {} s", .0.as_secs_f64())]
    TimeLimit(Duration),
    /// It needs more bytes than this.
    #[error("reached the memory limit of {}", format_size(*.0))]
    MemoryLimit(u64),
    /// The system or the device had no more memory to give, with this many bytes in use.
    #[error("reached the memory limit of the system, with {} in use", format_size(*.0))]
    OutOfMemory(u64),
    /// Someone asked it to stop.
    #[error("cancelled")]
    Cancelled,
    /// The program or the back end is at fault.
    #[error("{}", .0.message)]
    Error(Message),
}

impl Stop {
    /// A fault with its code and explanation.
    pub fn error(code: &str, message: impl Into<String>) -> Stop {
        Stop::Error(Message::new(code, message))
    }

    /// An integer was divided by zero, in the named definition if that is known.
    pub fn division_by_zero(definition: Option<&str>) -> Stop {
        let place = definition.map(|name| format!(" in @{name}")).unwrap_or_default();
        Stop::error("division-by-zero", format!("an integer was divided by zero{place}"))
    }

    /// Nobody is left to read what the program writes.
    pub(crate) fn closed_pipe() -> Stop {
        Stop::error("closed-pipe", "standard output was closed while the program was writing to it")
    }

    /// The stable name of this ending.
    pub fn code(&self) -> &str {
        match self {
            Stop::InteractionLimit(_) => "interaction-limit",
            Stop::TimeLimit(_) => "time-limit",
            Stop::MemoryLimit(_) | Stop::OutOfMemory(_) => "memory-limit",
            Stop::Cancelled => "cancelled",
            Stop::Error(error) => &error.code,
        }
    }

    /// The status of a run that ended so.
    pub fn status(&self) -> Status {
        if matches!(self, Stop::Error(_)) { Status::Error } else { Status::Limit }
    }
}
