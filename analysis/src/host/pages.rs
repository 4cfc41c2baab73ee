//! Keeps a file's pages in step with its items.

use std::sync::Arc;

use hvmls_syntax::Splice;
use salsa::Setter;

use super::Host;
use crate::{
    FileId,
    db::{Contents, Page},
    item::Item,
};

/// A page is split when it outgrows this, and joins its neighbour when it falls to a quarter.
pub(super) const PAGE_SIZE: usize = 128;

impl Host {
    /// Puts edited contents back, and rewrites only the pages that the splice touches.
    pub(super) fn store(&mut self, file: FileId, mut contents: Contents, splice: Splice) {
        let Splice { removed, inserted } = splice;
        let mut pages = file.0.pages(&self.db).to_vec();
        let first = contents.page_of(removed.start).min(pages.len().saturating_sub(1));
        let last = contents.page_of(removed.end.saturating_sub(1)).max(first);
        let mut touched = first..pages.len().min(last + 1);
        let base = if pages.is_empty() { 0 } else { contents.items_of(first).start };

        let mut items: Vec<Arc<Item>> =
            pages[touched.clone()].iter().flat_map(|page| page.items(&self.db)).cloned().collect();
        let (language, document) = (file.language(&self.db), &contents.document);
        let fresh = inserted.map(|index| Item::of(language, document, index));
        items.splice(removed.start - base..removed.end - base, fresh.map(Arc::new));
        if items.len() < PAGE_SIZE / 4
            && let Some(next) = pages.get(touched.end)
        {
            items.extend_from_slice(next.items(&self.db));
            touched.end += 1;
        }

        let size = items.len().div_ceil(items.len().div_ceil(PAGE_SIZE).max(1)).max(1);
        let mut reusable = pages[touched.clone()].iter().copied();
        let filled: Vec<Page> =
            items.chunks(size).map(|chunk| self.fill(reusable.next(), file, chunk)).collect();
        for page in reusable {
            page.set_items(&mut self.db).to(Vec::new());
            self.spare_pages.push(page);
        }
        pages.splice(touched, filled);

        contents.page_ends.clear();
        contents.page_ends.extend(pages.iter().scan(0, |end, page| {
            *end += page.items(&self.db).len();
            Some(*end)
        }));
        file.0.set_contents(&mut self.db).to(contents);
        if pages != file.0.pages(&self.db) {
            file.0.set_pages(&mut self.db).to(pages);
        }
    }

    fn fill(&mut self, own: Option<Page>, file: FileId, items: &[Arc<Item>]) -> Page {
        let Some(page) = own.or_else(|| self.spare_pages.pop()) else {
            return Page::new(&self.db, file, items.to_vec());
        };
        if page.file(&self.db) != file {
            page.set_file(&mut self.db).to(file);
        }
        page.set_items(&mut self.db).to(items.to_vec());
        page
    }
}
