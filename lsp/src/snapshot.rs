//! The workspace at one moment, for one query.

use std::{cell::RefCell, sync::Arc};

use hvmls_analysis::{Analysis, Cancellable, Definition, Entry, FileEdit, FileId, FileRange};
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit,
    Uri, WorkspaceEdit,
};

use crate::{
    capabilities::Abilities,
    document::Document,
    text::{Encoding, Text},
};

/// The analysis and the texts that its offsets refer to. The next edit waits until this is dropped,
/// so it is never held across an evaluation or an `await`.
pub(crate) struct Snapshot {
    pub(crate) analysis: Analysis,
    open: Arc<FxHashMap<FileId, Document>>,
    encoding: Encoding,
    /// The closed files that this query has needed positions in.
    closed: RefCell<FxHashMap<FileId, Document>>,
}

impl Snapshot {
    pub(crate) fn new(
        analysis: Analysis,
        open: Arc<FxHashMap<FileId, Document>>,
        encoding: Encoding,
    ) -> Snapshot {
        Snapshot { analysis, open, encoding, closed: RefCell::default() }
    }

    pub(crate) fn open_document(&self, file: FileId) -> Option<&Document> {
        self.open.get(&file)
    }

    /// Any file, open or not, unless it has no address that a client could use.
    pub(crate) fn document(&self, file: FileId) -> Option<Document> {
        if let Some(document) = self.open.get(&file).or(self.closed.borrow().get(&file)) {
            return Some(document.clone());
        }
        let uri = Uri::from_file_path(self.analysis.path(file))?;
        let text = Text::new(self.analysis.text(file), self.encoding);
        let document = Document::new(file, uri, text, None);
        self.closed.borrow_mut().insert(file, document.clone());
        Some(document)
    }

    pub(crate) fn location(&self, FileRange { file, range }: FileRange) -> Option<Location> {
        Some(self.document(file)?.location(range))
    }

    /// With versions where the client takes them, so that it refuses an edit that came too late.
    pub(crate) fn workspace_edit(&self, edits: Vec<FileEdit>, client: &Abilities) -> WorkspaceEdit {
        let edits = edits.into_iter().filter_map(|FileEdit { file, edits }| {
            let Document { uri, text, version, .. } = self.document(file)?;
            Some((uri, version, edits.into_iter().map(move |edit| text.edit(edit))))
        });
        if !client.versioned_edits {
            return WorkspaceEdit::new(
                edits.map(|(uri, _, edits)| (uri, edits.collect())).collect(),
            );
        }
        let edits = edits.map(|(uri, version, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.map(OneOf::Left).collect(),
        });
        let document_changes = Some(DocumentChanges::Edits(edits.collect()));
        WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
    }
}

/// The definition that an entry names, if it names one that exists.
pub(crate) fn definition_of(
    analysis: &Analysis,
    file: FileId,
    entry: &Entry,
) -> Cancellable<Option<Definition>> {
    match entry {
        Entry::Main => analysis.entry(file),
        Entry::Definition(name) => analysis.definition_named(file, name),
        Entry::Expression(_) => Ok(None),
    }
}
