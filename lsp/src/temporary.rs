//! Temporary files, which stand in for the views that a client lacks.

use std::{fs, io, path::PathBuf, sync::Arc};

use parking_lot::Mutex;
use tempfile::TempDir;
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageType, ShowDocumentParams, Uri},
};

use crate::{error, session::Session, tasks::offload};

/// Holds a session's temporary files. It is made when the first is written.
#[derive(Default)]
pub(crate) struct TemporaryFolder(Mutex<Option<TempDir>>);

impl TemporaryFolder {
    pub(crate) fn remove(&self) {
        self.0.lock().take();
    }

    fn write(&self, file: &Temporary) -> io::Result<PathBuf> {
        let mut folder = self.0.lock();
        let folder = match &mut *folder {
            Some(folder) if folder.path().is_dir() => folder,
            folder => folder.insert(TempDir::with_prefix("hvmls-")?),
        };
        let safe = |it: char| if it.is_ascii_alphanumeric() { it } else { '_' };
        let name: String = file.name.chars().take(60).map(safe).collect();
        // The prefix also keeps a definition called `con` or `nul` from naming a Windows device.
        let path = folder.path().join(format!("hvm-{name}.{}", file.extension));
        fs::write(&path, &file.content)?;
        Ok(path)
    }
}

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
    pub(crate) async fn write(self, session: &Arc<Session>) -> Result<PathBuf> {
        let (what, session) = (self.what, session.clone());
        let path = offload(move || session.temporary.write(&self));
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
