//! A timeline in words, for the debug console and for clients that have no debugger.

use hvmls_analysis::{Analysis, Cancellable, Entry, FileId};
use hvmls_runtime::trace::{Step, Timeline};

use crate::{
    snapshot::definition_of,
    wording::{clip, shorten},
};

/// How much of a redex or a term a step's line shows.
const LINE_WIDTH: usize = 400;

/// How much of the result is shown when a run ends.
const RESULT_WIDTH: usize = 1 << 20;

/// What a run starts from: a definition's label, or the start of an expression.
pub(crate) fn label(analysis: &Analysis, file: FileId, entry: &Entry) -> Cancellable<String> {
    if let Entry::Expression(text) = entry {
        return Ok(shorten(text, 60));
    }
    let definition = definition_of(analysis, file, entry)?;
    Ok(definition.map_or_else(|| "the program".to_owned(), |it| it.label))
}

/// The definitions that a step belongs to, innermost first. A call belongs to what it calls.
pub(super) fn stack(timeline: &Timeline, step: Step) -> Vec<usize> {
    let mut stack = timeline.stack(step.frame);
    if let Some(called) = step.called.filter(|called| stack.first() != Some(called)) {
        stack.insert(0, called);
    }
    stack
}

/// Such as `ANNI`, or `CALL @sum`.
pub(super) fn rule(timeline: &Timeline, step: Step) -> String {
    match step.called {
        Some(called) => format!("{} {}", step.rule, timeline.names()[called]),
        None => step.rule.to_owned(),
    }
}

/// Such as `step 12 · next: ANNI`.
pub(super) fn moment(timeline: &Timeline) -> String {
    let ahead = match timeline.upcoming() {
        Ok(Some(step)) => format!("next: {}", rule(timeline, step)),
        Ok(None) => "normal form".to_owned(),
        Err(stop) => stop.to_string(),
    };
    format!("step {} · {ahead}", timeline.position())
}

/// Takes one step. Its line names the rule, and shows the redex that it reduced or the term that it left.
pub(crate) fn step(timeline: &mut Timeline) -> Option<String> {
    let before = timeline.state(1);
    let step = timeline.forward()?;
    let shown = match (before.redexes.into_iter().next(), before.net) {
        (Some(redex), _) => redex,
        (None, Some(_)) => before.root,
        (None, None) => timeline.state(0).root,
    };
    Some(format!("{:>4}  {}  {}", timeline.position(), step.rule, shorten(&shown, LINE_WIDTH)))
}

/// The result and the count, or why there is none; nothing while the run can go on.
pub(crate) fn ending(timeline: &mut Timeline) -> Option<String> {
    let outcome = match timeline.upcoming() {
        Ok(Some(_)) => return None,
        Ok(None) => format!("Result: {}", clip(&timeline.state(0).root, RESULT_WIDTH)),
        Err(stop) => format!("Stopped: {stop}"),
    };
    Some(format!("{outcome}\n- ITRS: {}", timeline.position()))
}
