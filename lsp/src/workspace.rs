//! The open documents and the analysis, kept in step.

use std::{
    hash::BuildHasher,
    path::{Path, PathBuf},
    sync::Arc,
};

use hvmls_analysis::{FileId, Host, Language};
use rustc_hash::{FxBuildHasher, FxHashMap};
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use crate::{
    document::{Document, path_of, path_on_disk},
    snapshot::Snapshot,
    text::{Encoding, Text},
};

/// Keeps a file known. One that is not open, leased or imported by such a file is forgotten.
pub(crate) type Lease = Arc<FileId>;

/// Every file that the server knows. A change cancels the snapshots and waits for them to go.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) encoding: Encoding,
    host: Host,
    open: Arc<FxHashMap<FileId, Document>>,
    /// The open documents again, by a name that no change on disk can take from them.
    addresses: FxHashMap<Uri, FileId>,
    leases: FxHashMap<FileId, Lease>,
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
        self.forget_unused();
        Arc::make_mut(&mut self.open).remove(&file)
    }

    /// The file at an address: the open document, or else what the disk holds now.
    pub(crate) fn lease(&mut self, uri: &Uri) -> Result<Lease, String> {
        if let Some(file) = self.open_file(uri) {
            return Ok(self.hold(file));
        }
        let path = path_on_disk(uri).ok_or_else(|| format!("{} is not open", uri.as_str()))?;
        let lease = self.load(&path)?;
        // A test explorer asks about every file in turn.
        self.forget_unused();
        Ok(lease)
    }

    pub(crate) fn lease_known(&mut self, path: &Path) -> Option<Lease> {
        self.host.file(path).map(|file| self.hold(file))
    }

    /// Reads a file from disk, unless it is open.
    pub(crate) fn load(&mut self, path: &Path) -> Result<Lease, String> {
        let file = self.host.load(path, None).map_err(|error| error.to_string())?;
        Ok(self.hold(file))
    }

    pub(crate) fn forget_unused(&mut self) {
        self.leases.retain(|_, lease| Arc::strong_count(lease) > 1);
        self.host.retain(&Vec::from_iter(self.leases.keys().copied()));
    }

    /// Takes note that files may have changed on disk. Returns whether any text has.
    pub(crate) fn refresh(&mut self, paths: &[PathBuf]) -> bool {
        self.forget_unused();
        if paths.is_empty() {
            return false;
        }
        let digests = |host: &Host| -> Vec<_> {
            let analysis = host.snapshot();
            let digest = |file| FxBuildHasher.hash_one(analysis.text(file));
            paths.iter().map(|path| host.file(path).map(digest)).collect()
        };
        let before = digests(&self.host);
        self.host.refresh_all(paths);
        before != digests(&self.host)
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

    fn hold(&mut self, file: FileId) -> Lease {
        self.leases.entry(file).or_insert_with(|| Arc::new(file)).clone()
    }

    fn touch(&mut self, file: FileId) {
        self.revisions += 1;
        if let Some(document) = Arc::make_mut(&mut self.open).get_mut(&file) {
            document.revision = self.revisions;
        }
    }
}
