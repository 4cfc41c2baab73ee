//! Putting something before the user: in a view of the client's, or in a temporary file.

use std::sync::Arc;

use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageType, ShowDocumentParams, Uri},
};

use crate::{
    error,
    session::{Session, offload},
};

/// Declares a notification of ours, whose parameters are any JSON.
macro_rules! notification {
    ($name:ident = $method:literal) => {
        enum $name {}

        impl tower_lsp_server::ls_types::notification::Notification for $name {
            type Params = serde_json::Value;
            const METHOD: &'static str = $method;
        }
    };
}
pub(crate) use notification;

/// A file to be written for the user to look at.
pub(crate) struct Temporary {
    /// What it holds, such as `result`.
    pub(crate) what: &'static str,
    /// Any text that tells it from others.
    pub(crate) name: String,
    pub(crate) extension: &'static str,
    pub(crate) content: String,
}

impl Temporary {
    pub(crate) async fn write(self, session: &Arc<Session>) -> Result<std::path::PathBuf> {
        let (Temporary { what, name, extension, content }, session) = (self, session.clone());
        let path = offload(move || session.disk.write_temporary(&name, extension, &content));
        path.await?.map_err(|why| error::failed(format!("the {what} cannot be written: {why}")))
    }

    /// Opens a page in the browser, and all else in the editor. Failing that, it says where it is.
    pub(crate) async fn open(self, session: &Arc<Session>) -> Result<Uri> {
        let (what, is_page) = (self.what, self.extension == "html");
        let path = self.write(session).await?;
        let uri = Uri::from_file_path(&path).ok_or_else(|| error::failed("the file has no URI"))?;
        let params = ShowDocumentParams {
            uri: uri.clone(),
            external: is_page.then_some(true),
            take_focus: Some(true),
            selection: None,
        };
        let can_show = session.abilities().shows_documents;
        if !can_show || session.client.show_document(params).await != Ok(true) {
            session.show(MessageType::INFO, &format!("The {what} is in {}", path.display())).await;
        }
        Ok(uri)
    }
}
