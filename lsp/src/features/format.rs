//! Formatting. The style is fixed, so the client's options are not read.

use std::sync::Arc;

use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{Range, TextEdit, Uri},
};

use crate::session::Session;

pub(crate) async fn format(
    session: &Arc<Session>,
    uri: &Uri,
    range: Option<Range>,
) -> Result<Vec<TextEdit>> {
    let query = session.ask(uri, move |_, snapshot, document| {
        let range = range.map(|range| document.text.span(range));
        let edits = snapshot.analysis.format(document.file, range)?;
        Ok(edits.into_iter().map(|edit| document.text.edit(edit)).collect())
    });
    query.await
}
