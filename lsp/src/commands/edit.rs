//! `hvmls.applyEdit`: a code action's edit, for a client that takes only commands.

use serde::Deserialize;
use tower_lsp_server::{jsonrpc::Result, ls_types::WorkspaceEdit};

use crate::{error, session::Session};

#[derive(Deserialize)]
pub(super) struct Edit {
    pub(super) edit: WorkspaceEdit,
}

pub(super) async fn apply(session: &Session, Edit { edit }: Edit) -> Result<()> {
    if !session.abilities().applies_edits {
        return Err(error::failed("this editor does not let its language server edit a file"));
    }
    let answer = session.client.apply_edit(edit).await?;
    let why = answer.failure_reason.map(|why| format!(": {why}")).unwrap_or_default();
    match answer.applied {
        true => Ok(()),
        false => Err(error::failed(format!("the editor did not make the edit{why}"))),
    }
}
