//! The open documents and the analysis, kept in step.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use hvmls_analysis::{FileId, Host, Language};
use hvmls_runtime::format_size;
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use crate::{
    document::{Document, path_of, path_on_disk},
    snapshot::Snapshot,
    text::{Encoding, Text},
};

/// The largest file that a request can have read from disk.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// Every file that the server knows. A change cancels the snapshots and waits for them to go.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) encoding: Encoding,
    pub(crate) folders: Vec<PathBuf>,
    host: Host,
    open: Arc<FxHashMap<FileId, Document>>,
    /// The open documents again, by a name that no change on disk can take from them.
    addresses: FxHashMap<Uri, FileId>,
    revisions: u64,
}

impl Workspace {
    pub(crate) fn open(&mut self, item: TextDocumentItem) -> FileId {
        let text = Text::new(&item.text, self.encoding);
        let language = Language::from_name(&item.language_id);
        self.close(&item.uri);
        let mut path = path_of(&item.uri);
        // An editor may hold a file twice, through a link, and edit each text by itself.
        if self.host.file(&path).is_some_and(|file| self.open.contains_key(&file)) {
            path = item.uri.as_str().into();
        }
        let file = self.host.open(&path, item.text, language);
        self.addresses.insert(item.uri.clone(), file);
        let document = Document::new(file, item.uri, text, Some(item.version));
        Arc::make_mut(&mut self.open).insert(file, document);
        self.touch(file);
        file
    }

    /// Applies the changes in order. Does nothing to a document that is not open.
    pub(crate) fn change(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) -> Option<FileId> {
        let file = self.open_file(uri)?;
        let document = Arc::make_mut(&mut self.open).get_mut(&file)?;
        document.version = Some(version);
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            if let Some(range) = range {
                let range = document.text.span(range);
                document.replace(range, &text);
                self.host.edit(file, range, &text);
            } else {
                document.text = Text::new(&text, self.encoding);
                self.host.set_text(file, text);
            }
        }
        self.touch(file);
        Some(file)
    }

    pub(crate) fn close(&mut self, uri: &Uri) -> Option<Document> {
        let file = self.addresses.remove(uri)?;
        self.host.close(file);

        Arc::make_mut(&mut self.open).remove(&file)
    }

    /// The file at an address: the open document, or else what the disk holds now.
    pub(crate) fn file(&mut self, uri: &Uri) -> Result<FileId, String> {
        match (self.open_file(uri), path_on_disk(uri)) {
            (Some(file), _) => Ok(file),
            (None, Some(path)) => self.load(&path),
            (None, None) => Err(format!("{} is not open", uri.as_str())),
        }
    }

    pub(crate) fn load(&mut self, path: &Path) -> Result<FileId, String> {
        // A pipe or a device might never answer.
        if let Ok(metadata) = path.metadata()
            && !(metadata.is_file() && metadata.len() <= MAX_FILE_BYTES)
        {
            let limit = format_size(MAX_FILE_BYTES);
            return Err(format!("{} is not a regular file of at most {limit}", path.display()));
        }
        self.host.load(path, None).map_err(|error| error.to_string())
    }

    /// Reads a file again, unless it is open or unknown. Returns whether it has changed.
    pub(crate) fn refresh(&mut self, path: &Path) -> bool {
        let text = |host: &Host| host.file(path).map(|file| host.snapshot().text(file).to_owned());
        let before = text(&self.host);
        self.host.refresh(path);
        before != text(&self.host)
    }

    /// The files that are not open and that the analysis has read, or has looked for in vain.
    pub(crate) fn disk_paths(&self) -> Vec<PathBuf> {
        self.host.disk_paths()
    }

    pub(crate) fn open_files(&self) -> Vec<FileId> {
        self.open.keys().copied().collect()
    }

    pub(crate) fn document(&self, file: FileId) -> Option<&Document> {
        self.open.get(&file)
    }

    pub(crate) fn revision(&self, file: FileId) -> Option<u64> {
        self.open.get(&file).map(|document| document.revision)
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot::new(self.host.snapshot(), self.open.clone(), self.encoding)
    }

    /// The file at an address, without a look at the disk.
    pub(crate) fn known_file(&self, uri: &Uri) -> Option<FileId> {
        self.open_file(uri).or_else(|| self.host.file(&path_of(uri)))
    }

    pub(crate) fn open_file(&self, uri: &Uri) -> Option<FileId> {
        self.addresses.get(uri).copied()
    }

    fn touch(&mut self, file: FileId) {
        self.revisions += 1;
        if let Some(document) = Arc::make_mut(&mut self.open).get_mut(&file) {
            document.revision = self.revisions;
        }
    }
}
