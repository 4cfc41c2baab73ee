//! Inlay hints: each closed definition's value and count.

use std::{sync::Arc, time::Duration};

use hvmls_analysis::{Cancellable, Entry};
use hvmls_runtime::{Report, Status};
use tokio::time::Instant;
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{InlayHint, InlayHintParams, Position, Range},
};

use super::shares;
use crate::{document::Document, evaluation::Lane, session::Session, snapshot::Snapshot, wording};

/// Some clients ask for a whole file after each edit. They get the hints nearest to that edit.
const MAX_HINTS: usize = 200;

/// A request that has taken this long answers with the hints that it has.
const PATIENCE: Duration = Duration::from_secs(3);

const RESULT_WIDTH: usize = 40;

pub(crate) async fn hints(
    session: &Arc<Session>,
    params: InlayHintParams,
) -> Result<Vec<InlayHint>> {
    let uri = &params.text_document.uri;
    let settings = session.configuration.settings();
    let Ok(lease) = session.lease(uri) else { return Ok(Vec::new()) };
    let (file, revision) = (*lease, session.revision(*lease));
    // The user asked for a profile, so its hints show whatever the setting.
    let shares =
        move |session: &_, snapshot: &_, it: &_| shares::hints(session, snapshot, it, params.range);
    let mut hints = session.ask(uri, shares).await?;
    if !settings.hints_enabled {
        return Ok(hints);
    }
    let places =
        session.ask(uri, move |_, snapshot, it| places(snapshot, it, params.range)).await?;

    let deadline = Instant::now() + PATIENCE;
    for (position, entry) in places {
        let budget = settings.hint;
        let prepared = session.query(file, move |session, snapshot| {
            session.evaluator.prepare(&snapshot.analysis, file, &entry, budget)
        });
        let prepared = prepared.await?;
        session.ensure_revision(file, revision)?;
        let report = session.evaluator.finish(prepared, Lane::Background).await?;
        hints.extend(label(&report).map(|label| hint(position, label)));
        if Instant::now() > deadline {
            break;
        }
    }
    session.ensure_revision(file, revision)?;
    hints.sort_by_key(|hint| hint.position);
    Ok(hints)
}

/// Where the hints go, the most wanted first.
fn places(
    snapshot: &Snapshot,
    document: &Document,
    range: Range,
) -> Cancellable<Vec<(Position, Entry)>> {
    let range = document.text.span(range);
    let mut definitions = snapshot.analysis.definitions(document.file, Some(range))?;
    definitions.retain(|it| it.is_closed && range.contains_inclusive(it.range.end()));
    let focus = document.edited().next().map_or(range.start(), |place| place.offset);
    definitions.sort_by_key(|it| (!it.is_entry, u32::from(it.range.end()).abs_diff(focus.into())));
    let places = definitions.iter().take(MAX_HINTS);
    Ok(places.map(|it| (document.text.position(it.range.end()), it.entry())).collect())
}

/// Nothing for a definition that is broken, which its diagnostics say, or beyond the budget.
fn label(report: &Report) -> Option<String> {
    let count = wording::interactions(report);
    match (report.status, &report.error) {
        (Status::Ok, _) if report.action => Some(format!("= IO action · {count}")),
        (Status::Ok, _) => {
            // What a long net encodes says more than its first few brackets.
            let is_long = report.results.iter().any(|result| result.len() > RESULT_WIDTH);
            let value = match &report.decoded {
                Some(decoded) if is_long => wording::shorten(decoded, RESULT_WIDTH),
                _ => wording::value(report, RESULT_WIDTH),
            };
            Some(format!("= {value} · {count}"))
        }
        (Status::Error, Some(error)) if report.interactions > 0 => {
            Some(wording::shorten(&error.message, 2 * RESULT_WIDTH))
        }
        _ => None,
    }
}

pub(super) fn hint(position: Position, label: String) -> InlayHint {
    InlayHint {
        position,
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}
