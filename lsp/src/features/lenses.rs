//! The lenses above definitions and examples.
//!
//! A title that shows a result needs the fingerprint of all that its definition reaches, so it is
//! left to `codeLens/resolve`. Other titles cost less to send than to ask for, and come at once.

use std::sync::Arc;

use hvmls_analysis::{Analysis, Cancellable, Definition, Entry};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp_server::{
    jsonrpc::{Error, Result},
    ls_types::{CodeLens, CodeLensParams, Command, Range, Uri},
};

use super::offers::offers;
use crate::{
    commands::{self, command},
    document::Document,
    evaluation::{Key, Slot},
    session::Session,
    snapshot::Snapshot,
    wording,
};

/// In a file with more definitions than this, most have no lens. It bounds the examples' too.
const MAX_LENSES: usize = 1000;

/// How much of a result a title shows.
const RESULT_WIDTH: usize = 48;

/// A lens whose title may go on with an outcome.
#[derive(Serialize, Deserialize)]
struct Unresolved {
    uri: Uri,
    name: String,
    slot: Slot,
    command: Command,
}

pub(crate) async fn list(session: &Arc<Session>, params: CodeLensParams) -> Result<Vec<CodeLens>> {
    session.ask(&params.text_document.uri, lenses).await
}

fn lenses(
    session: &Session,
    snapshot: &Snapshot,
    document: &Document,
) -> Cancellable<Vec<CodeLens>> {
    let (analysis, Document { file, uri, text, .. }) = (&snapshot.analysis, document);
    let (recent, running) = (session.runs.recent(*file), session.runs.running(*file));
    let mut lenses = Vec::new();
    for definition in with_lenses(analysis, document, &recent)? {
        let Definition { name, label, .. } = &definition;
        let range = text.range(definition.name_range);
        let is_running = running.contains(name);
        let lens = |command, slot: Option<Slot>| match slot {
            Some(slot) if recent.contains(name) && !is_running => {
                let data = Unresolved { uri: uri.clone(), name: name.clone(), slot, command };
                CodeLens { range, command: None, data: Some(json!(data)) }
            }
            _ => resolved(range, command),
        };
        let address = json!({ "uri": uri, "name": name });
        let title = format!("▶ Run {label}{}", if is_running { " (running…)" } else { "" });
        lenses.push(lens(command(title, commands::RUN, address.clone()), Some(Slot::LastRun)));
        if is_running {
            lenses.push(resolved(range, command("■ Cancel", commands::CANCEL, address)));
        }
        if definition.is_entry {
            for offer in offers(uri, analysis.language(*file), &definition) {
                lenses.push(lens(command(offer.title, offer.command, offer.argument), offer.slot));
            }
        }
    }
    for example in analysis.examples(*file)?.into_iter().take(MAX_LENSES) {
        let title = if example.recorded.is_some() { "Update result" } else { "Record result" };
        let address = json!({ "uri": uri, "expression": example.expression });
        let command = command(title, commands::RECORD_EXAMPLE, address);
        lenses.push(resolved(text.range(example.range), command));
    }
    Ok(lenses)
}

fn resolved(range: Range, command: Command) -> CodeLens {
    CodeLens { range, command: Some(command), data: None }
}

/// Every definition that can be run; in a large file, the entry and those lately run or edited.
fn with_lenses(
    analysis: &Analysis,
    document: &Document,
    recent: &[String],
) -> Cancellable<Vec<Definition>> {
    let file = document.file;
    let mut definitions = if analysis.definition_count(file)? <= MAX_LENSES {
        analysis.definitions(file, None)?
    } else {
        let run = recent.iter().map(|name| analysis.definition_named(file, name));
        let edited = document.edited().map(|place| analysis.definition_at(place));
        let found = run.chain(edited).chain([analysis.entry(file)]);
        found.filter_map(Cancellable::transpose).collect::<Cancellable<_>>()?
    };
    definitions.retain(|definition| definition.is_runnable && definition.file == file);
    definitions.sort_by_key(|definition| definition.range.start());
    definitions.dedup_by_key(|definition| definition.range);
    Ok(definitions)
}

pub(crate) async fn resolve(session: &Arc<Session>, lens: CodeLens) -> Result<CodeLens> {
    let Some(data) = &lens.data else { return Ok(lens) };
    let Unresolved { uri, name, slot, mut command } = Unresolved::deserialize(data)
        .map_err(|_| Error::invalid_params("this lens is not from this server"))?;
    let file = session.workspace.lock().known_file(&uri);
    if let Some(file) = file {
        let entry = Entry::Definition(name);
        let key = session.query(file, move |_, snapshot| Key::of(&snapshot.analysis, file, &entry));
        if let Some(report) = session.evaluator.cache.asked(key.await?, slot) {
            command.title += &wording::outcome(&report, RESULT_WIDTH);
        }
    }
    Ok(CodeLens { command: Some(command), ..lens })
}
