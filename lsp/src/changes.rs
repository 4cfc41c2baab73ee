//! What follows a change: new diagnostics, a check of the examples, and news for the client.
//!
//! Nothing here is debounced. Changes that arrive while one is being served are served together.

use std::sync::Arc;

use hvmls_analysis::{FileId, Language};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use serde_json::json;
use tokio::sync::{Notify, watch};
use tower_lsp_server::ls_types::{Diagnostic, Uri};

use crate::{
    document::Document,
    extensions::LanguageEvent,
    features::{diagnostics, examples},
    session::Session,
};

/// The changes that have not been served yet.
#[derive(Default)]
pub(crate) struct Changes {
    pending: Mutex<Pending>,
    has_pending: Notify,
    /// The files whose examples are to be checked, the most urgent last.
    unchecked: Mutex<Vec<FileId>>,
    has_unchecked: Notify,
    edits: watch::Sender<()>,
}

#[derive(Default)]
struct Pending {
    edited: Vec<FileId>,
    closed: Vec<(FileId, Uri)>,
    /// Files with new verdicts on their examples.
    checked: Vec<FileId>,
    everything: bool,
}

impl Changes {
    /// A document was opened or edited.
    pub(crate) fn edited(&self, file: FileId) {
        self.edits.send_replace(());
        self.add(|pending| move_last(&mut pending.edited, file));
    }

    pub(crate) fn closed(&self, document: Document) {
        self.edits.send_replace(());
        self.add(|pending| pending.closed.push((document.file, document.uri)));
    }

    /// Something other than a document's text changed, such as a setting or a file on disk.
    pub(crate) fn everything(&self) {
        self.add(|pending| pending.everything = true);
    }

    /// Resolves at the first edit, to any document, after this call.
    pub(crate) fn next_edit(&self) -> impl Future<Output = ()> + use<> {
        let mut edits = self.edits.subscribe();
        async move { _ = edits.changed().await }
    }

    fn add(&self, change: impl FnOnce(&mut Pending)) {
        change(&mut self.pending.lock());
        self.has_pending.notify_one();
    }
}

fn move_last(files: &mut Vec<FileId>, file: FileId) {
    files.retain(|&other| other != file);
    files.push(file);
}

/// What the client was last told of a document.
#[derive(Default)]
struct Told {
    language: Option<Language>,
    diagnostics: Option<(Option<i32>, Vec<Diagnostic>)>,
}

/// Serves changes for as long as the server runs. Being one task keeps the news in order.
pub(crate) async fn serve(session: Arc<Session>) {
    let changes = &session.changes;
    let mut told: FxHashMap<FileId, Told> = FxHashMap::default();
    loop {
        changes.has_pending.notified().await;
        let Pending { edited, closed, checked, everything } =
            std::mem::take(&mut *changes.pending.lock());
        for (file, uri) in &closed {
            told.remove(file);
            if !session.abilities().pulls_diagnostics {
                session.client.publish_diagnostics(uri.clone(), Vec::new(), None).await;
            }
        }
        for &file in edited.iter().rev() {
            tell(&session, file, &mut told, true).await;
        }

        // A closed file may be gone from the disk, and with it the trace of who imported it.
        let affected = match everything || !closed.is_empty() {
            true => session.workspace.lock().open_files(),
            false => open_dependents(&session, &edited).await,
        };
        for &file in affected.iter().chain(&checked) {
            tell(&session, file, &mut told, false).await;
        }
        if !affected.is_empty() {
            session.refresh_lenses();
            session.refresh_hints();
        }
        if !affected.is_empty() || !checked.is_empty() {
            session.refresh_diagnostics();
        }
        for file in affected.into_iter().chain(edited) {
            move_last(&mut changes.unchecked.lock(), file);
        }
        changes.has_unchecked.notify_one();
    }
}

async fn open_dependents(session: &Arc<Session>, files: &[FileId]) -> Vec<FileId> {
    let mut all = Vec::new();
    for &file in files {
        let dependents = session.query(file, move |_, snapshot| {
            let mut dependents = snapshot.analysis.dependents(file)?;
            dependents.retain(|&it| it != file && snapshot.open_document(it).is_some());
            Ok(dependents)
        });
        all.extend(dependents.await.unwrap_or_default());
    }
    all.sort_unstable();
    all.dedup();
    all
}

/// Sends what is new about an open document. An edit is answered even when nothing is.
async fn tell(
    session: &Arc<Session>,
    file: FileId,
    told: &mut FxHashMap<FileId, Told>,
    was_edited: bool,
) {
    let news = session.query(file, move |session, snapshot| {
        let Some(document) = snapshot.open_document(file) else { return Ok(None) };
        let is_pushed = !session.abilities().pulls_diagnostics;
        let found = is_pushed.then(|| diagnostics::of(session, snapshot, document)).transpose()?;
        let found = found.map(|found| (document.version, found));
        Ok(Some((document.uri.clone(), snapshot.analysis.language(file), found)))
    });
    let Ok(Some((uri, language, found))) = news.await else { return };
    let told = told.entry(file).or_default();
    if told.language.replace(language) != Some(language) && session.abilities().language_events {
        let event = json!({ "uri": uri, "language": language.name() });
        session.client.send_notification::<LanguageEvent>(event).await;
    }
    if was_edited || found != told.diagnostics {
        told.diagnostics.clone_from(&found);
        if let Some((version, found)) = found {
            session.client.publish_diagnostics(uri, found, version).await;
        }
    }
}

/// Checks examples for as long as the server runs, giving way to every edit.
pub(crate) async fn check_examples(session: Arc<Session>) {
    let changes = &session.changes;
    loop {
        let next = changes.unchecked.lock().pop();
        let Some(file) = next else {
            changes.has_unchecked.notified().await;
            continue;
        };
        let has_news = || changes.add(|pending| move_last(&mut pending.checked, file));
        tokio::select! {
            _ = examples::check(&session, file, has_news) => {}
            () = changes.next_edit() => {
                move_last(&mut changes.unchecked.lock(), file);
                // The edit's own diagnostics go first; serving it wakes this task.
                changes.has_unchecked.notified().await;
            }
        }
    }
}
