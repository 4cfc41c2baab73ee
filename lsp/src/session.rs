//! All that the server holds for its client, and the way to ask the analysis a question.

use std::{
    panic::{self, AssertUnwindSafe},
    sync::{Arc, OnceLock},
};

use hvmls_analysis::{Cancellable, FileId};
use parking_lot::Mutex;
use tower_lsp_server::{
    Client,
    jsonrpc::{Error, Result},
    ls_types::{MessageType, Uri, request},
};

use crate::{
    capabilities::Abilities,
    changes::Changes,
    configuration::Configuration,
    disk::Stamps,
    document::Document,
    error,
    evaluation::Evaluator,
    features::{examples::Failures, shares::Shares, tokens::SentTokens},
    manual::Manual,
    runs::Runs,
    search::Search,
    snapshot::Snapshot,
    tasks::{OnDrop, offload},
    temporary::TemporaryFolder,
    wording,
    workspace::{Lease, Workspace},
};

/// The server's state. No lock is held across an `await`, and a query never locks the workspace.
pub(crate) struct Session {
    pub(crate) client: Client,
    pub(crate) workspace: Mutex<Workspace>,
    pub(crate) configuration: Configuration,
    pub(crate) changes: Changes,
    pub(crate) evaluator: Evaluator,
    pub(crate) failures: Failures,
    pub(crate) manual: Manual,
    pub(crate) runs: Runs,
    pub(crate) search: Search,
    pub(crate) sent_tokens: SentTokens,
    pub(crate) shares: Shares,
    pub(crate) stamps: Stamps,
    pub(crate) temporary: TemporaryFolder,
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
            evaluator: Evaluator::default(),
            failures: Failures::default(),
            manual,
            runs: Runs::default(),
            search: Search::default(),
            sent_tokens: SentTokens::default(),
            shares: Shares::default(),
            stamps: Stamps::default(),
            temporary: TemporaryFolder::default(),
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
    pub(crate) fn lease(&self, uri: &Uri) -> std::result::Result<Lease, String> {
        self.workspace.lock().lease(uri)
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
        let Ok(lease) = self.lease(uri) else { return Ok(T::default()) };
        let file = *lease;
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
                let _if_abandoned = OnDrop(move || canceller.cancel());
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

    /// Has the client ask for lenses again.
    pub(crate) fn refresh_lenses(&self) {
        self.refresh::<request::CodeLensRefresh>(self.abilities().refreshes_lenses);
    }

    /// Has the client ask for hints again.
    pub(crate) fn refresh_hints(&self) {
        self.refresh::<request::InlayHintRefreshRequest>(self.abilities().refreshes_hints);
    }

    /// Has a client that pulls diagnostics ask for them again.
    pub(crate) fn refresh_diagnostics(&self) {
        let Abilities { pulls_diagnostics, refreshes_diagnostics, .. } = *self.abilities();
        self.refresh::<request::WorkspaceDiagnosticRefresh>(
            pulls_diagnostics && refreshes_diagnostics,
        );
    }

    /// The client's answer is not waited for.
    fn refresh<R: request::Request<Params = ()> + 'static>(&self, is_supported: bool) {
        if is_supported {
            let client = self.client.clone();
            tokio::spawn(async move { _ = client.send_request::<R>(()).await });
        }
    }
}

#[cfg(test)]
mod tests {
    use tower_lsp_server::{LspService, ls_types::TextDocumentItem};

    use super::*;
    use crate::server::Server;

    #[tokio::test]
    async fn a_panic_in_a_query_fails_that_query_alone() {
        let (service, _socket) = LspService::new(|client| Server::new(client, Manual::new("")));
        let (session, uri) = (&service.inner().session, "untitled:a".parse::<Uri>().unwrap());
        // A small document is asked on the spot, and a large one on another thread.
        for spaces in [0, 40_000] {
            let text = format!("@main = 1{}", " ".repeat(spaces));
            // This would wait for ever if the last panic had left its snapshot alive.
            session.workspace.lock().open(TextDocumentItem::new(
                uri.clone(),
                "hvm2".into(),
                1,
                text,
            ));
            let failure = session.ask::<()>(&uri, |_, _, _| panic!("here")).await.unwrap_err();
            assert_eq!(failure.message, "this is a bug in hvmls: here");
            let count =
                session.ask(&uri, |_, snapshot, it| snapshot.analysis.definition_count(it.file));
            assert_eq!(count.await, Ok(1));
        }
    }
}
