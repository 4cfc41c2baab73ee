//! Worker processes: `hvmls` itself, started to do one job that the user asked for.
//!
//! The server writes a [`Job`] as one line of JSON and reads [`Event`]s the same way. Both sides are
//! the same program, so this format is private. The end of the worker's input tells it to stop; the
//! system closes that pipe however the server dies, so no worker can outlive it.

mod child;
mod output;
mod parent;

use hvmls_runtime::{Options, Program, Report, trace::Profile};
use serde::{Deserialize, Serialize};

pub use self::child::work;
pub(crate) use self::parent::Worker;

/// What a worker is started for.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Job {
    /// Reduce a program to its normal form.
    Evaluate { program: Program, options: Options, effects: bool },
    /// Trace a pure run of a program.
    Profile { program: Program, options: Options },
}

/// What a worker has to say.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Event {
    /// The interactions so far.
    Progress(u64),
    /// The program wrote this.
    Output(Stream, String),
    /// Collapsing found one more result.
    Result(String),
    /// A profile, less its results, which follow in the report.
    Profile(Profile),
    /// The last event.
    Done(Report),
}

/// Where a program wrote.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stream {
    #[default]
    Stdout,
    Stderr,
}
