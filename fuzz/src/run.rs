//! Checking, then running within limits.

use std::{num::NonZeroUsize, time::Duration};

use hvmls_analysis::Entry;
use hvmls_runtime::{Backend, Context, Limits, Options, Report, Status, evaluate};

use crate::{dice, labelled, open};

/// The count is enough for a run to leave its first, single-threaded stage.
const LIMITS: Limits = Limits {
    interactions: Some(50_000),
    time: Some(Duration::from_millis(500)),
    memory: Some(16 << 20),
};

/// Whatever passes the checks runs to a report, and the interpreter on one thread agrees with the
/// compiler on two.
pub fn run(input: &str) {
    let Some((language, text)) = labelled(input) else { return };
    let (host, file) = open(language, text);
    let Ok(program) = host.snapshot().program(file, &Entry::Main).unwrap() else { return };
    let collapse = language.can_collapse() && dice(text).bool();
    let run = |backend, threads| {
        let (threads, max_results) = (NonZeroUsize::new(threads), Some(20));
        let options =
            Options { backend, threads, limits: LIMITS, collapse, max_results, decode: true };
        evaluate(&program, &options, Context::default())
    };
    let (interpreted, compiled) = (run(Backend::Interp, 1), run(Backend::Jit, 2));
    // Where a limit or the first of several faults strikes depends on the order of work.
    if interpreted.status == Status::Ok && compiled.status != Status::Limit {
        assert_eq!(outcome(&compiled), outcome(&interpreted));
    } else if interpreted.status == Status::Error {
        assert_ne!(compiled.status, Status::Ok, "the interpreter said {:?}", interpreted.error);
    }
}

fn outcome(report: &Report) -> impl PartialEq + std::fmt::Debug {
    (&report.error, &report.results, report.interactions)
}
