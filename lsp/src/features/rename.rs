//! Renaming, across the files of the workspace.

use std::sync::Arc;

use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use crate::{error, search, session::Session};

pub(crate) async fn prepare(
    session: &Arc<Session>,
    place: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let query = session.ask(&place.text_document.uri, move |_, snapshot, document| {
        let range = snapshot.analysis.prepare_rename(document.at(place.position))?;
        Ok(Some(range.map(|range| PrepareRenameResponse::Range(document.text.range(range)))))
    });
    query.await?.transpose().map_err(|refusal| error::failed(refusal.to_string()))
}

pub(crate) async fn rename(
    session: &Arc<Session>,
    RenameParams { text_document_position: place, new_name, .. }: RenameParams,
) -> Result<Option<WorkspaceEdit>> {
    let _importers = search::load_importers(session, &place.text_document.uri).await?;
    let query = session.ask(&place.text_document.uri, move |session, snapshot, document| {
        let edits = snapshot.analysis.rename(document.at(place.position), &new_name)?;
        Ok(Some(edits.map(|edits| snapshot.workspace_edit(edits, session.abilities()))))
    });
    query.await?.transpose().map_err(|refusal| error::failed(refusal.to_string()))
}
