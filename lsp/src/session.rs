//! All that the server holds for its client, and the way to ask the analysis a question.

use std::{
    panic::{self, AssertUnwindSafe},
    sync::{Arc, OnceLock},
};

use hvmls_analysis::{Cancellable, Canceller, FileId};
use parking_lot::Mutex;
use tower_lsp_server::{
    Client,
    jsonrpc::{Error, Result},
    ls_types::{MessageType, Uri},
};

use crate::{
    capabilities::Abilities,
    changes::Changes,
    configuration::Configuration,
    disk::Disk,
    document::Document,
    error,
    evaluation::Evaluator,
    features::{examples::Failures, shares::Shares, tokens::SentTokens},
    manual::Manual,
    runs::Runs,
    snapshot::Snapshot,
    wording,
    workspace::Workspace,
};

/// The server's state. No lock is held across an `await`, and a query never locks the workspace.
pub(crate) struct Session {
    pub(crate) client: Client,
    pub(crate) workspace: Mutex<Workspace>,
    pub(crate) configuration: Configuration,
    pub(crate) changes: Changes,
    pub(crate) disk: Disk,
    pub(crate) evaluator: Evaluator,
    pub(crate) failures: Failures,
    pub(crate) manual: Manual,
    pub(crate) runs: Runs,
    pub(crate) sent_tokens: SentTokens,
    pub(crate) shares: Shares,
    abilities: OnceLock<Abilities>,
}

/// Which file a query is about, and whether it still makes sense once that has changed.
#[derive(Clone, Copy)]
enum Scope {
    Workspace,
    Latest(FileId),
    Unchanged(FileId),
}

impl Session {
    pub(crate) fn new(client: Client, manual: Manual) -> Session {
        Session {
            client,
            workspace: Mutex::default(),
            configuration: Configuration::default(),
            changes: Changes::default(),
            disk: Disk::default(),
            evaluator: Evaluator::default(),
            failures: Failures::default(),
            manual,
            runs: Runs::default(),
            sent_tokens: SentTokens::default(),
            shares: Shares::default(),
            abilities: OnceLock::new(),
        }
    }

    pub(crate) fn set_abilities(&self, abilities: Abilities) {
        self.workspace.lock().encoding = abilities.encoding;
        _ = self.abilities.set(abilities);
    }

    pub(crate) fn abilities(&self) -> &Abilities {
        self.abilities.get().expect("tower-lsp lets nothing through before `initialize`")
    }

    /// The file at an address, or why it cannot be read.
    pub(crate) fn file(&self, uri: &Uri) -> std::result::Result<FileId, String> {
        self.workspace.lock().file(uri)
    }

    /// A number that changes with the text of an open document.
    pub(crate) fn revision(&self, file: FileId) -> Option<u64> {
        self.workspace.lock().revision(file)
    }

    /// Fails with `ContentModified` if the document has been edited since that revision.
    pub(crate) fn ensure_revision(&self, file: FileId, revision: Option<u64>) -> Result<()> {
        if self.revision(file) == revision { Ok(()) } else { Err(Error::content_modified()) }
    }

    /// Answers a request that holds positions. It fails with `ContentModified` if an edit to the
    /// document overtakes it, and has the default answer if there is no such document.
    pub(crate) async fn ask<T: Default + Send + 'static>(
        self: &Arc<Self>,
        uri: &Uri,
        query: impl Fn(&Session, &Snapshot, &Document) -> Cancellable<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let Ok(file) = self.file(uri) else { return Ok(T::default()) };
        let query = move |session: &Session, snapshot: &Snapshot| match snapshot.document(file) {
            Some(document) => query(session, snapshot, &document),
            None => Ok(T::default()),
        };
        self.retry(Scope::Unchanged(file), query).await
    }

    /// Asks about the newest text of a file, starting again after each edit.
    pub(crate) async fn query<T: Send + 'static>(
        self: &Arc<Self>,
        file: FileId,
        query: impl Fn(&Session, &Snapshot) -> Cancellable<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.retry(Scope::Latest(file), query).await
    }

    /// Like [`Session::query`], for a question that may read every file.
    pub(crate) async fn query_workspace<T: Send + 'static>(
        self: &Arc<Self>,
        query: impl Fn(&Session, &Snapshot) -> Cancellable<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.retry(Scope::Workspace, query).await
    }

    async fn retry<T: Send + 'static>(
        self: &Arc<Self>,
        scope: Scope,
        query: impl Fn(&Session, &Snapshot) -> Cancellable<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let query = Arc::new(query);
        let mut first_revision = None;
        loop {
            let (snapshot, is_small) = {
                let workspace = self.workspace.lock();
                if let Scope::Unchanged(file) = scope {
                    let revision = workspace.revision(file);
                    if *first_revision.get_or_insert(revision) != revision {
                        return Err(Error::content_modified());
                    }
                }
                let is_small = match scope {
                    Scope::Workspace => false,
                    Scope::Latest(file) | Scope::Unchanged(file) => {
                        workspace.document(file).is_some_and(Document::is_small)
                    }
                };
                (workspace.snapshot(), is_small)
            };
            let canceller = snapshot.analysis.canceller();
            let (session, query) = (self.clone(), query.clone());
            let attempt = move || query(&session, &snapshot);
            let answer = if is_small {
                // On the spot, so that no later edit can overtake the request.
                let answer = panic::catch_unwind(AssertUnwindSafe(attempt));
                answer.map_err(|panic| error::panicked(&*panic))?
            } else {
                let _if_abandoned = CancelOnDrop(canceller);
                offload(attempt).await?
            };
            if let Ok(answer) = answer {
                return Ok(answer);
            }
        }
    }

    /// Shows a message, which may quote the user's text.
    pub(crate) async fn show(&self, kind: MessageType, message: &str) {
        self.client.show_message(kind, wording::without_links(message)).await;
    }

    /// Has the client ask for lenses again. Its answer is not waited for.
    pub(crate) fn refresh_lenses(&self) {
        if self.abilities().refreshes_lenses {
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
    }

    /// Has the client ask for hints again.
    pub(crate) fn refresh_hints(&self) {
        if self.abilities().refreshes_hints {
            let client = self.client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
    }
}

/// Does long work on a thread where it holds nobody up.
pub(crate) async fn offload<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|error| match error.try_into_panic() {
        Ok(panic) => error::panicked(&*panic),
        Err(_) => Error::request_cancelled(),
    })
}

/// tower-lsp cancels a request by dropping its future, which this passes on to the query's thread.
struct CancelOnDrop(Canceller);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
