//! The salsa database and its inputs.

use std::{cmp::Ordering, ops::Range, path::PathBuf, sync::Arc};

use hvmls_syntax::Document;
pub(crate) use salsa::Database as Db;
use salsa::plumbing::AsId;

use crate::{Language, TextRange, TextSize, item::Item};

#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Database {
    pub(crate) storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

/// A file of a [`Host`](crate::Host). A path keeps its id for as long as the host lives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(pub(crate) Source);

#[salsa::input(debug)]
pub(crate) struct Source {
    #[returns(deref)]
    pub(crate) path: PathBuf,
    #[returns(copy)]
    pub(crate) language: Language,
    /// Changes with every keystroke, so no memoised query reads it.
    pub(crate) contents: Contents,
    /// Changes only when a page is split or merged.
    #[returns(deref)]
    pub(crate) pages: Vec<Page>,
    #[returns(deref)]
    pub(crate) links: Vec<Link>,
}

/// A run of a file's items.
///
/// salsa verifies every input that a query depends on. With an input for each item that would be
/// most of a keystroke's time in a large file; with one for each page it is next to nothing.
#[salsa::input(debug)]
pub(crate) struct Page {
    #[returns(copy)]
    pub(crate) file: FileId,
    #[returns(deref)]
    pub(crate) items: Vec<Arc<Item>>,
}

/// All that is known of a file in absolute terms.
#[derive(Debug)]
pub(crate) struct Contents {
    pub(crate) document: Document,
    /// For each page, how many items there are up to its end.
    pub(crate) page_ends: Vec<usize>,
}

/// An import, and where the host found that it leads.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) item: usize,
    /// The path as written, within the item.
    pub(crate) range: TextRange,
    pub(crate) target: Result<FileId, String>,
}

impl Contents {
    pub(crate) fn empty(language: Language) -> Contents {
        Contents { document: Document::new(language, String::new()), page_ends: Vec::new() }
    }

    pub(crate) fn page_of(&self, item: usize) -> usize {
        self.page_ends.partition_point(|&end| end <= item)
    }

    pub(crate) fn items_of(&self, page: usize) -> Range<usize> {
        page.checked_sub(1).map_or(0, |previous| self.page_ends[previous])..self.page_ends[page]
    }
}

impl FileId {
    pub(crate) fn language(self, db: &dyn Db) -> Language {
        self.0.language(db)
    }

    pub(crate) fn document(self, db: &dyn Db) -> &Document {
        &self.0.contents(db).document
    }

    /// Its pages, each with the index of its first item. This reads the contents.
    pub(crate) fn pages(self, db: &dyn Db) -> impl Iterator<Item = (Page, usize)> {
        let firsts = std::iter::once(&0).chain(&self.0.contents(db).page_ends);
        self.0.pages(db).iter().copied().zip(firsts.copied())
    }

    /// The files that it imports itself.
    pub(crate) fn imports(self, db: &dyn Db) -> impl Iterator<Item = FileId> {
        self.0.links(db).iter().flat_map(|link| &link.target).copied()
    }

    pub(crate) fn whole(self, db: &dyn Db) -> TextRange {
        TextRange::up_to(TextSize::of(self.document(db).text()))
    }

    pub(crate) fn line_end(self, db: &dyn Db) -> &'static str {
        crate::lines::ending(self.document(db).text())
    }
}

impl Ord for FileId {
    fn cmp(&self, other: &FileId) -> Ordering {
        self.0.as_id().cmp(&other.0.as_id())
    }
}

impl PartialOrd for FileId {
    fn partial_cmp(&self, other: &FileId) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
