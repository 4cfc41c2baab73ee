//! Evaluation that nobody asked for: hovers, hints and the checking of examples.
//!
//! Invariant: it is pure, on one CPU thread, within a budget, and holds no snapshot while it runs.
//! At most two such evaluations run at once, whatever a folder holds.

mod cache;

use std::{num::NonZeroUsize, sync::Arc, time::Duration};

use hvmls_analysis::{Analysis, Cancellable, Entry, FileId};
use hvmls_runtime::{
    Backend, Context, Limits, Message, Monitor, Options, Program, Report, Stop, evaluate,
    format_size,
};
use tokio::sync::Mutex;
use tower_lsp_server::jsonrpc::Result;

pub(crate) use self::cache::{Cache, Key, Slot, weight};
use crate::tasks::{OnDrop, offload};

/// What an unasked evaluation may spend.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Budget {
    pub(crate) interactions: u64,
    pub(crate) memory: u64,
    /// A backstop: one interaction can copy a definition of any size.
    pub(crate) time: Duration,
}

impl Budget {
    pub(crate) fn at_most(self, other: Budget) -> Budget {
        Budget {
            interactions: self.interactions.min(other.interactions),
            memory: self.memory.min(other.memory),
            time: self.time.min(other.time),
        }
    }

    pub(crate) fn options(self) -> Options {
        Options {
            // No generated code runs inside the server.
            backend: Backend::Interp,
            threads: Some(NonZeroUsize::MIN),
            limits: Limits {
                interactions: Some(self.interactions),
                time: Some(self.time),
                memory: Some(self.memory),
            },
            decode: true,
            ..Options::default()
        }
    }
}

/// Who waits for an evaluation. Each has a queue of its own, so a hover never waits behind hints.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Lane {
    Hover,
    Background,
}

/// A result, or all that is needed to find it once the snapshot is gone.
pub(crate) struct Prepared {
    pub(crate) key: Key,
    pub(crate) state: State,
}

pub(crate) enum State {
    Known(Arc<Report>),
    /// Never cached: it names a line, which can move while the key stays.
    Refused(Report),
    Pending(Program, Budget),
}

/// The one cache of results, and the queues that fill it.
#[derive(Default)]
pub(crate) struct Evaluator {
    pub(crate) cache: Arc<Cache>,
    lanes: [Arc<Mutex<()>>; 2],
}

impl Evaluator {
    /// The part of an evaluation that needs the analysis.
    pub(crate) fn prepare(
        &self,
        analysis: &Analysis,
        file: FileId,
        entry: &Entry,
        budget: Budget,
    ) -> Cancellable<Prepared> {
        let key = Key::of(analysis, file, entry)?;
        let state = match self.cache.value(key, budget) {
            Some(report) => State::Known(report),
            None => match analysis.program(file, entry)? {
                Ok(program) => State::Pending(program, budget),
                Err(refusal) => State::Refused(refusal.report()),
            },
        };
        Ok(Prepared { key, state })
    }

    /// The rest. Dropping this future stops the evaluation.
    pub(crate) async fn finish(&self, prepared: Prepared, lane: Lane) -> Result<Arc<Report>> {
        let Prepared { key, state } = prepared;
        let (program, budget) = match state {
            State::Known(report) => return Ok(report),
            State::Refused(report) => return Ok(Arc::new(report)),
            State::Pending(program, budget) => (program, budget),
        };
        let turn = self.lanes[lane as usize].clone().lock_owned().await;
        if let Some(report) = self.cache.value(key, budget) {
            return Ok(report);
        }
        let monitor = Monitor::default();
        let canceller = monitor.clone();
        let _if_abandoned = OnDrop(move || canceller.cancel());
        let cache = self.cache.clone();
        offload(move || {
            let _turn = turn;
            let context = Context { monitor, ..Context::default() };
            let mut report = evaluate(&program, &budget.options(), context);
            cut_results(&mut report);
            let report = Arc::new(report);
            if !was_cancelled(&report) {
                cache.keep_unasked(key, budget, report.clone());
            }
            report
        })
        .await
    }
}

pub(crate) fn was_cancelled(report: &Report) -> bool {
    report.error.as_ref().is_some_and(|error| error.code == Stop::Cancelled.code())
}

/// The code of the warning that [`cut_results`] adds.
pub(crate) const RESULT_CUT: &str = "result-cut";

/// Bounds what one report can bring into the server and the editor.
pub(crate) fn cut_results(report: &mut Report) {
    const MAX_BYTES: usize = 64 << 20;
    report.decoded.take_if(|decoded| decoded.len() > MAX_BYTES);
    let mut room = MAX_BYTES;
    let Some(last) =
        report.results.iter().position(|result| match room.checked_sub(result.len()) {
            Some(left) => {
                room = left;
                false
            }
            None => true,
        })
    else {
        return;
    };
    report.results.truncate(last + 1);
    let result = &mut report.results[last];
    *result = format!("{}…", &result[..result.floor_char_boundary(room)]);
    let limit = format_size(MAX_BYTES as u64);
    let message = format!("the result was cut at {limit}; `hvmls run` prints all of it");
    report.warnings.push(Message::new(RESULT_CUT, message));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_past_the_limit_are_cut_with_a_warning() {
        let long = "λ".repeat(32 << 20);
        let mut report = Report { results: vec![long.clone()], ..Report::default() };
        cut_results(&mut report);
        assert!(report.results[0] == long && report.warnings.is_empty());

        report.results = vec!["1".into(), long, "2".into()];
        cut_results(&mut report);
        assert_eq!((report.results.len(), report.warnings[0].code.as_str()), (2, RESULT_CUT));
        assert!(report.results[1].ends_with("λ…"));
    }
}
