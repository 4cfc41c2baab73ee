//! Checking the examples in comments as the user types.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use hvmls_analysis::{Cancellable, Diagnostic, Example, FileId, TextRange};
use hvmls_runtime::Report;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tower_lsp_server::jsonrpc::Result;

use crate::{
    document::Document,
    evaluation::{Key, Lane, State, weight},
    session::Session,
    snapshot::Snapshot,
};

/// How many of a file's examples are checked unasked, and for how long after each change.
const MAX_CHECKED: usize = 200;
const MAX_TIME: Duration = Duration::from_secs(30);

/// A larger result gets no mark: it would be kept, and compared again at every keystroke.
const MAX_RESULT_BYTES: usize = 32 << 10;

/// The examples that were wrong when they were last checked. Only these cost a keystroke anything.
#[derive(Default)]
pub(crate) struct Failures(Mutex<FxHashMap<FileId, Vec<Failure>>>);

#[derive(Clone)]
struct Failure {
    expression: String,
    /// Of the document, at the check.
    revision: u64,
    key: Key,
    report: Arc<Report>,
}

impl Failures {
    pub(crate) fn forget(&self, file: FileId) {
        self.0.lock().remove(&file);
    }

    fn keep_only(&self, file: FileId, examples: &[Example]) {
        if let Some(failures) = self.0.lock().get_mut(&file) {
            failures
                .retain(|failure| examples.iter().any(|it| it.expression == failure.expression));
        }
    }

    /// Returns whether the expression had failed before.
    fn replace(&self, file: FileId, expression: &str, failure: Option<Failure>) -> bool {
        let mut files = self.0.lock();
        let failures = files.entry(file).or_default();
        let had_failed = failures.extract_if(.., |it| it.expression == expression).count() > 0;
        failures.extend(failure);
        had_failed
    }
}

/// The mismatches that are known to hold, in a document or a part of it. This evaluates nothing.
pub(super) fn mismatches(
    session: &Session,
    snapshot: &Snapshot,
    document: &Document,
    range: Option<TextRange>,
) -> Cancellable<Vec<Diagnostic>> {
    let failures = session.failures.0.lock().get(&document.file).cloned().unwrap_or_default();
    if failures.is_empty() {
        return Ok(Vec::new());
    }
    let mut mismatches = Vec::new();
    for example in recorded(snapshot, document.file)? {
        let extent = example.range.cover(example.recorded_range.unwrap_or(example.range));
        let failure = failures.iter().find(|it| it.expression == example.expression);
        let Some(failure) =
            failure.filter(|_| range.is_none_or(|it| it.intersect(extent).is_some()))
        else {
            continue;
        };
        // A key costs a pass over all that the example reaches. Where that could delay a keystroke,
        // an edit takes the mark away until the next check.
        let still_holds = match document.is_small() {
            true => Key::of(&snapshot.analysis, document.file, &example.entry())? == failure.key,
            false => document.revision == failure.revision,
        };
        mismatches.extend(still_holds.then(|| example.diagnostic(&failure.report)).flatten());
    }
    Ok(mismatches)
}

/// Evaluates an open document's recorded examples, and tells whenever its mismatches may differ.
pub(crate) async fn check(session: &Arc<Session>, file: FileId, tell: impl Fn()) -> Result<()> {
    let Some(revision) = session.revision(file) else { return Ok(()) };
    let budget = session.configuration.settings().hover;
    let examples = session.query(file, move |_, snapshot| recorded(snapshot, file)).await?;
    let failures = &session.failures;
    failures.keep_only(file, &examples);
    let started = Instant::now();
    for example in examples.iter().take_while(|_| started.elapsed() < MAX_TIME) {
        let (expression, entry) = (example.expression.clone(), example.entry());
        let prepared = session.query(file, move |session, snapshot| {
            session.evaluator.prepare(&snapshot.analysis, file, &entry, budget)
        });
        let prepared = prepared.await?;
        // What cannot even start has a diagnostic of the analysis.
        let (key, is_refused) = (prepared.key, matches!(prepared.state, State::Refused(_)));
        let report = session.evaluator.finish(prepared, Lane::Background).await?;
        session.ensure_revision(file, Some(revision))?;

        let mut alike = examples.iter().filter(|it| it.expression == expression);
        let is_judged = !is_refused && weight(&report) <= MAX_RESULT_BYTES;
        let is_wrong = is_judged && alike.any(|it| it.diagnostic(&report).is_some());
        let failure = is_wrong.then_some(Failure { expression, revision, key, report });
        if failures.replace(file, &example.expression, failure) || is_wrong {
            tell();
        }
    }
    Ok(())
}

fn recorded(snapshot: &Snapshot, file: FileId) -> Cancellable<Vec<Example>> {
    let examples = snapshot.analysis.examples(file)?.into_iter();
    Ok(examples.filter(|example| example.recorded.is_some()).take(MAX_CHECKED).collect())
}
