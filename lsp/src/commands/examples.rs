//! `hvmls.listExamples`, `hvmls.runExample` and `hvmls.recordExample`.

use std::sync::Arc;

use hvmls_analysis::{Cancellable, Entry, Example, FileEdit, FileId, Verdict};
use hvmls_runtime::{Report, format_size};
use serde::{Deserialize, Serialize};
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageType, ProgressToken, Range, Uri},
};

use super::edit::{self, Edit};
use crate::{
    disk::Stamp,
    document::path_on_disk,
    error,
    evaluation::{Key, RESULT_CUT},
    runs::{self, Purpose, Request},
    search::MAX_UNASKED_BYTES,
    session::Session,
    snapshot::Snapshot,
    wording,
    workspace::Lease,
};

/// How many of a file's examples are listed. An editor keeps a test for each.
const MAX_LISTED: usize = 1000;

#[derive(Deserialize)]
pub(super) struct List {
    uri: Uri,
}

#[derive(Serialize)]
pub(super) struct Listed {
    expression: String,
    range: Range,
    expected: Option<String>,
}

pub(super) async fn list(session: &Arc<Session>, List { uri }: List) -> Result<Vec<Listed>> {
    // A test explorer asks this of every file, whatever the user wants.
    let is_open = session.workspace.lock().open_file(&uri).is_some();
    match path_on_disk(&uri).filter(|_| !is_open).and_then(|path| Stamp::of(&path)) {
        Some(stamp) if stamp.is_empty() => return Ok(Vec::new()),
        Some(stamp) if stamp.bytes > MAX_UNASKED_BYTES => {
            let limit = format_size(MAX_UNASKED_BYTES);
            return Err(error::failed(format!("a file above {limit} is listed only when open")));
        }
        _ => {}
    }
    let lease = session.lease(&uri).map_err(error::failed)?;
    let file = *lease;
    let query = session.query(file, move |_, snapshot| {
        let Some(document) = snapshot.document(file) else { return Ok(Vec::new()) };
        let examples = snapshot.analysis.examples(file)?.into_iter().take(MAX_LISTED);
        let listed = examples.map(|example| Listed {
            range: document.text.range(example.range),
            expression: example.expression,
            expected: example.recorded,
        });
        Ok(listed.collect())
    });
    query.await
}

/// An example is addressed by its text. Several with the same text count as one.
#[derive(Clone, Deserialize)]
pub(super) struct Address {
    uri: Uri,
    expression: String,
}

#[derive(Serialize)]
pub(super) struct Checked {
    outcome: &'static str,
    expected: Option<String>,
    report: Report,
}

pub(super) async fn run(
    session: &Arc<Session>,
    address: Address,
    token: Option<ProgressToken>,
) -> Result<Checked> {
    let (lease, _) = find(session, &address).await?;
    let report = evaluate(session, &address, token).await?;
    judge(session, *lease, address, report).await
}

pub(super) async fn record(
    session: &Arc<Session>,
    address: Address,
    token: Option<ProgressToken>,
) -> Result<Checked> {
    let (lease, key) = find(session, &address).await?;
    let file = *lease;
    let report = evaluate(session, &address, token).await?;
    if report.error.is_some() || report.warnings.iter().any(|it| it.code == RESULT_CUT) {
        let summary = wording::summary(&address.expression, &report);
        session.show(MessageType::WARNING, &format!("Nothing was recorded. {summary}")).await;
        return judge(session, file, address, report).await;
    }

    // The text may have changed during the run, so the edit is made from what is there now.
    let (expression, result) = (address.expression, report.clone());
    let edit = session.query(file, move |session, snapshot| {
        let examples = examples(snapshot, file, &expression)?;
        let entry = Entry::Expression(expression.clone());
        if examples.is_empty() || Key::of(&snapshot.analysis, file, &entry)? != key {
            return Ok(Err("the example changed while it ran, so nothing was recorded"));
        }
        let edits: Vec<_> = examples.iter().filter_map(|example| example.record(&result)).collect();
        let edits = (!edits.is_empty()).then(|| vec![FileEdit { file, edits }]);
        Ok(Ok(edits.map(|edits| snapshot.workspace_edit(edits, session.abilities()))))
    });
    if let Some(edit) = edit.await?.map_err(error::failed)? {
        edit::apply(session, Edit { edit }).await?;
    }
    Ok(Checked { outcome: "passed", expected: Some(report.results.join("\n")), report })
}

fn examples(snapshot: &Snapshot, file: FileId, expression: &str) -> Cancellable<Vec<Example>> {
    let mut examples = snapshot.analysis.examples(file)?;
    examples.retain(|example| example.expression == expression);
    Ok(examples)
}

async fn find(session: &Arc<Session>, address: &Address) -> Result<(Lease, Key)> {
    let lease = session.lease(&address.uri).map_err(error::failed)?;
    let file = *lease;
    let expression = address.expression.clone();
    let key = session.query(file, move |_, snapshot| {
        let example = examples(snapshot, file, &expression)?.pop();
        example.map(|it| Key::of(&snapshot.analysis, file, &it.entry())).transpose()
    });
    let missing = || error::failed(format!("there is no example `{}`", address.expression));
    Ok((lease, key.await?.ok_or_else(missing)?))
}

async fn evaluate(
    session: &Arc<Session>,
    address: &Address,
    token: Option<ProgressToken>,
) -> Result<Report> {
    let request = Request {
        uri: address.uri.clone(),
        entry: Entry::Expression(address.expression.clone()),
        options: session.configuration.settings().run.clone(),
        effects: false,
        purpose: Purpose::Example,
        token,
    };
    Ok(runs::run(session, request).await?.report)
}

async fn judge(
    session: &Arc<Session>,
    file: FileId,
    Address { expression, .. }: Address,
    report: Report,
) -> Result<Checked> {
    let found = session.query(file, move |_, snapshot| examples(snapshot, file, &expression));
    let mut verdicts: Vec<_> =
        found.await?.into_iter().map(|it| (it.verdict(&report), it.recorded)).collect();
    verdicts.sort_by_key(|(verdict, _)| match verdict {
        Verdict::Failed | Verdict::Mismatch => 0,
        Verdict::Passed => 1,
        Verdict::Unrecorded => 2,
    });
    let (outcome, expected) = match verdicts.into_iter().next() {
        Some((Verdict::Failed | Verdict::Mismatch, expected)) => ("failed", expected),
        Some((Verdict::Passed, expected)) => ("passed", expected),
        Some((Verdict::Unrecorded, _)) | None => ("unrecorded", None),
    };
    Ok(Checked { outcome, expected, report })
}
