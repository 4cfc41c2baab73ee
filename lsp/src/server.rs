//! The protocol's methods, each passed to the module that serves it.

use std::sync::Arc;

use serde_json::Value;
use tokio_util::sync::CancellationToken;
use tower_lsp_server::{Client, LanguageServer, jsonrpc::Result, ls_types::*};

use crate::{
    capabilities::{self, Abilities},
    changes, commands, configuration, disk,
    document::path_on_disk,
    features::*,
    manual::Manual,
    parent,
    session::Session,
};

/// What tower-lsp calls. A notification must do its work before its first `await`: only so far is
/// it in order with the messages behind it.
#[derive(Clone)]
pub(crate) struct Server {
    pub(crate) session: Arc<Session>,
    /// Cancelled when the editor's process is gone.
    pub(crate) orphaned: CancellationToken,
}

impl Server {
    pub(crate) fn new(client: Client, manual: Manual) -> Server {
        let session = Arc::new(Session::new(client, manual));
        Server { session, orphaned: CancellationToken::new() }
    }

    /// Serves `window/workDoneProgress/cancel`, which tower-lsp has no method for.
    pub(crate) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session.runs.cancel(|run| run.token == params.token);
    }
}

impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let session = &self.session;
        session.set_abilities(Abilities::new(&params.capabilities));
        session.configuration.initialize(&params.initialization_options.unwrap_or_default());
        #[expect(deprecated, reason = "a client without workspace folders has nothing else")]
        let folders: Vec<_> = match params.workspace_folders {
            Some(folders) => folders.into_iter().map(|folder| folder.uri).collect(),
            None => params.root_uri.into_iter().collect(),
        };
        *session.search.folders.lock() = folders.iter().filter_map(path_on_disk).collect();

        tokio::spawn(changes::serve(session.clone()));
        tokio::spawn(changes::check_examples(session.clone()));
        tokio::spawn(disk::follow(session.clone()));
        if let Some(process) = params.process_id {
            let orphaned = self.orphaned.clone();
            tokio::spawn(async move {
                parent::ended(process).await;
                orphaned.cancel();
            });
        }
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(InitializeResult {
            capabilities: capabilities::of_server(session.abilities()),
            server_info: Some(ServerInfo { name: "hvmls".to_owned(), version }),
            ..InitializeResult::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        configuration::start(&self.session).await;
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.runs.cancel(|_| true);
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        configuration::change(&self.session, &params.settings).await;
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: &[WorkspaceFolder]| -> Vec<_> {
            folders.iter().filter_map(|folder| path_on_disk(&folder.uri)).collect()
        };
        let mut folders = self.session.search.folders.lock();
        let removed = paths(&params.event.removed);
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(paths(&params.event.added));
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        disk::catch_up(&self.session);
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let file = self.session.workspace.lock().open(params.text_document);
        self.session.changes.edited(file);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let file = self.session.workspace.lock().change(&uri, version, params.content_changes);
        if let Some(file) = file {
            self.session.changes.edited(file);
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let document = self.session.workspace.lock().close(&params.text_document.uri);
        if let Some(document) = document {
            self.session.sent_tokens.forget(document.file);
            self.session.failures.forget(document.file);
            self.session.changes.closed(document);
        }
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await.map(Some)
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        diagnostics::pull(&self.session, params).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        lenses::list(&self.session, params).await.map(Some)
    }

    async fn code_lens_resolve(&self, lens: CodeLens) -> Result<CodeLens> {
        lenses::resolve(&self.session, lens).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        hover::hover(&self.session, params).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        hints::hints(&self.session, params).await.map(Some)
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        navigation::definition(&self.session, params).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        navigation::references(&self.session, params).await.map(Some)
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        navigation::highlights(&self.session, params).await.map(Some)
    }

    async fn linked_editing_range(
        &self,
        params: LinkedEditingRangeParams,
    ) -> Result<Option<LinkedEditingRanges>> {
        navigation::linked_ranges(&self.session, params).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        calls::prepare(&self.session, params).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        calls::incoming(&self.session, params).await.map(Some)
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        calls::outgoing(&self.session, params).await.map(Some)
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        structure::document_symbols(&self.session, params).await.map(Some)
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<WorkspaceSymbolResponse>> {
        structure::workspace_symbols(&self.session, params).await.map(Some)
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        structure::folds(&self.session, params).await.map(Some)
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        structure::selection_ranges(&self.session, params).await.map(Some)
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        completion::complete(&self.session, params).await.map(|list| Some(list.into()))
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        completion::signature(&self.session, params).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        rename::prepare(&self.session, params).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        rename::rename(&self.session, params).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        actions::actions(&self.session, params).await.map(Some)
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        format::format(&self.session, &params.text_document.uri, None).await.map(Some)
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        format::format(&self.session, &params.text_document.uri, Some(params.range)).await.map(Some)
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        tokens::full(&self.session, &params.text_document.uri).await.map(|it| Some(it.into()))
    }

    async fn semantic_tokens_full_delta(
        &self,
        params: SemanticTokensDeltaParams,
    ) -> Result<Option<SemanticTokensFullDeltaResult>> {
        tokens::delta(&self.session, params).await.map(Some)
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        tokens::range(&self.session, params).await.map(|it| Some(it.into()))
    }
}
