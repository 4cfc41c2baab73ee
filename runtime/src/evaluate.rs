//! The one entry point: a program in, a report out.

use serde::{Deserialize, Serialize};

use crate::{Console, Monitor, Options, Report, net, term};

/// A checked book and the place to start. It holds only what the entry can reach, so two equal
/// programs give equal results, which makes it a cache key.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Program {
    /// An HVM2 book, for the strict engine.
    Net(net::Book),
    /// A book of the Interaction Calculus, HVM3 or HVM1, for the lazy engine.
    Term(term::Book),
}

impl Program {
    /// Whether a run with a console can differ from one without.
    pub fn may_perform_effects(&self) -> bool {
        match self {
            Program::Net(book) => book.may_perform_effects(),
            Program::Term(book) => book.may_perform_effects(),
        }
    }
}

/// An evaluation's links to the world. The default has none: no effects, no GPU, no observer.
#[derive(Default)]
pub struct Context<'a> {
    /// Cancels the run and shows its progress.
    pub monitor: Monitor,
    /// Allows effects, and serves the standard streams.
    pub console: Option<&'a mut dyn Console>,
    /// Serves [`Backend::Cuda`](crate::Backend::Cuda).
    pub gpu: Option<&'a dyn net::Gpu>,
    /// Hears each result as soon as it is known, so that a long enumeration can be streamed.
    pub on_result: Option<&'a mut (dyn FnMut(&str) + Send)>,
}

/// Reduces a program to its normal form, or to the reason why it stopped short.
pub fn evaluate(program: &Program, options: &Options, context: Context<'_>) -> Report {
    match program {
        Program::Net(book) => net::evaluate(book, options, context),
        Program::Term(book) => term::evaluate(book, options, context),
    }
}
