//! Checking the examples in comments as the user types.

use std::sync::Arc;

use hvmls_analysis::{Cancellable, Diagnostic, Example, FileId, TextRange};
use tower_lsp_server::jsonrpc::Result;

use crate::{
    evaluation::{Key, Lane},
    session::Session,
    snapshot::Snapshot,
};

/// How many of a file's examples are checked unasked.
const MAX_CHECKED: usize = 200;

/// The mismatches that the cache knows of, in a file or a part of it. This evaluates nothing.
pub(super) fn mismatches(
    session: &Session,
    snapshot: &Snapshot,
    file: FileId,
    range: Option<TextRange>,
) -> Cancellable<Vec<Diagnostic>> {
    let budget = session.configuration.settings().hover;
    let mut mismatches = Vec::new();
    for example in recorded(snapshot, file)? {
        let extent = example.range.cover(example.recorded_range.unwrap_or(example.range));
        if range.is_some_and(|range| range.intersect(extent).is_none()) {
            continue;
        }
        let key = Key::of(&snapshot.analysis, file, &example.entry())?;
        if let Some(report) = session.evaluator.cache.value(&key, budget)
            && let Some(diagnostic) = example.diagnostic(&report)
        {
            mismatches.push(diagnostic);
        }
    }
    Ok(mismatches)
}

/// Brings the result of each recorded example into the cache, and tells of each mismatch.
pub(crate) async fn check(
    session: &Arc<Session>,
    file: FileId,
    found_one: impl Fn(),
) -> Result<()> {
    let budget = session.configuration.settings().hover;
    let examples = session.query(file, move |_, snapshot| match snapshot.open_document(file) {
        Some(_) => recorded(snapshot, file),
        None => Ok(Vec::new()),
    });
    for example in examples.await? {
        let entry = example.entry();
        let prepared = session.query(file, move |session, snapshot| {
            session.evaluator.prepare(&snapshot.analysis, file, &entry, budget)
        });
        let report = session.evaluator.finish(prepared.await?, Lane::Background).await?;
        if example.diagnostic(&report).is_some() {
            found_one();
        }
    }
    Ok(())
}

fn recorded(snapshot: &Snapshot, file: FileId) -> Cancellable<Vec<Example>> {
    let examples = snapshot.analysis.examples(file)?.into_iter();
    Ok(examples.filter(|example| example.recorded.is_some()).take(MAX_CHECKED).collect())
}
