//! The names that a file can use: its own, and those of all that it imports.

use std::{collections::hash_map::Entry, ops::Range};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    FileId,
    db::{Db, Page, Source},
    facts::{Declaration, Header, Key, KeyId},
    item::Placed,
};

/// Every declaration of a book, in the order in which its text is read. It holds no offsets, so
/// it stands for as long as no header changes and no item comes or goes.
#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) symbols: Vec<Symbol>,
    /// The first and the last symbol of each name.
    by_key: FxHashMap<KeyId, (u32, u32)>,
    /// Each symbol that repeats a name, and the one before it.
    pub(crate) repeats: Vec<(usize, usize)>,
}

/// A declaration, as seen from the whole book.
pub(crate) struct Symbol {
    pub(crate) header: Header,
    pub(crate) file: FileId,
    pub(crate) item: u32,
    /// Among its item's declarations.
    pub(crate) declaration: u32,
    /// The next symbol of the same name.
    next: Option<u32>,
}

#[derive(PartialEq)]
struct Outline {
    item_count: usize,
    /// Each with its item within the page, and its index within the item.
    headers: Vec<(usize, u32, KeyId, Header)>,
}

#[salsa::tracked]
fn outline(db: &dyn Db, page: Page) -> Outline {
    let items = page.items(db);
    let mut headers = Vec::with_capacity(items.len());
    for (position, item) in items.iter().enumerate() {
        let declarations = (0..).zip(&item.facts().declarations);
        headers.extend(
            declarations
                .map(|(index, it)| (position, index, it.header.key.id(), it.header.clone())),
        );
    }
    Outline { item_count: items.len(), headers }
}

/// The runs of items that make up a book: each import is read in place, and no file twice. A
/// file's last run is open-ended.
#[salsa::tracked]
pub(crate) fn reading_order(db: &dyn Db, root: Source) -> Vec<(FileId, Range<usize>)> {
    let mut runs = Vec::new();
    let mut seen = FxHashSet::from_iter([FileId(root)]);
    let mut open = vec![(FileId(root), 0, root.links(db).iter())];
    while let Some((file, start, links)) = open.last_mut() {
        let import = links.find_map(|link| {
            Some((link.item, link.target.clone().ok().filter(|&it| seen.insert(it))?))
        });
        match import {
            Some((item, target)) => {
                runs.push((*file, std::mem::replace(start, item)..item));
                open.push((target, 0, target.0.links(db).iter()));
            }
            None => {
                runs.push((*file, *start..usize::MAX));
                open.pop();
            }
        }
    }
    runs
}

/// Visits what the items of a book hold, in the order in which they are read. `of_file` gives all
/// that a file holds, in order, each with the index of its item.
pub(crate) fn visit_in_order<T, I: Iterator<Item = (usize, T)>>(
    db: &dyn Db,
    root: Source,
    of_file: impl Fn(FileId) -> I,
    mut visit: impl FnMut(FileId, usize, T),
) {
    let mut rests = FxHashMap::default();
    for (file, run) in reading_order(db, root) {
        let rest = rests.entry(*file).or_insert_with(|| of_file(*file).peekable());
        while let Some((item, held)) = rest.next_if(|(item, _)| *item < run.end) {
            visit(*file, item, held);
        }
    }
}

/// Each file of a book, once.
pub(crate) fn files(db: &dyn Db, root: Source) -> impl Iterator<Item = FileId> {
    reading_order(db, root).iter().filter(|(_, run)| run.end == usize::MAX).map(|(file, _)| *file)
}

/// The declarations of a file itself, in order.
pub(crate) fn own_symbols(db: &dyn Db, file: FileId) -> impl Iterator<Item = (KeyId, Symbol)> {
    let mut end = 0;
    file.0.pages(db).iter().flat_map(move |&page| {
        let Outline { item_count, headers } = outline(db, page);
        let base = end;
        end += item_count;
        headers.iter().map(move |(position, declaration, id, header)| {
            let (header, item) = (header.clone(), (base + position) as u32);
            (*id, Symbol { header, file, item, declaration: *declaration, next: None })
        })
    })
}

#[salsa::tracked(no_eq)]
pub(crate) fn scope(db: &dyn Db, root: Source) -> Scope {
    let mut scope = Scope::default();
    let pages = files(db, root).flat_map(|file| file.0.pages(db));
    let count = pages.map(|&page| outline(db, page).headers.len()).sum();
    scope.symbols.reserve(count);
    scope.by_key.reserve(count);
    let of_file = |file| own_symbols(db, file).map(|entry| (entry.1.item as usize, entry));
    visit_in_order(db, root, of_file, |_, _, (id, symbol)| scope.add(id, symbol));
    scope
}

impl Scope {
    /// The first and the last declaration of a name, as indices of [`Scope::symbols`].
    pub(crate) fn ends(&self, key: &Key) -> Option<(usize, usize)> {
        self.ends_of(key.id())
    }

    /// [`Scope::ends`], by id.
    pub(crate) fn ends_of(&self, id: KeyId) -> Option<(usize, usize)> {
        self.by_key.get(&id).map(|&(first, last)| (first as usize, last as usize))
    }

    /// Every declaration of a name.
    pub(crate) fn all<'a>(&'a self, key: &Key) -> impl Iterator<Item = &'a Symbol> + use<'a> {
        let first = self.ends(key).map(|(first, _)| &self.symbols[first]);
        std::iter::successors(first, |symbol| Some(&self.symbols[symbol.next? as usize]))
    }

    /// The first declaration of each name.
    pub(crate) fn names(&self) -> impl Iterator<Item = &Symbol> {
        let mut repeats = self.repeats.iter().map(|&(later, _)| later).peekable();
        let symbols = self.symbols.iter().enumerate();
        symbols
            .filter(move |(index, _)| repeats.next_if_eq(index).is_none())
            .map(|(_, symbol)| symbol)
    }

    fn add(&mut self, id: KeyId, symbol: Symbol) {
        let index = self.symbols.len() as u32;
        match self.by_key.entry(id) {
            Entry::Vacant(entry) => _ = entry.insert((index, index)),
            Entry::Occupied(mut entry) => {
                let previous = std::mem::replace(&mut entry.get_mut().1, index) as usize;
                self.symbols[previous].next = Some(index);
                self.repeats.push((index as usize, previous));
            }
        }
        self.symbols.push(symbol);
    }
}

impl Symbol {
    /// Its item, and the declaration there.
    pub(crate) fn locate<'db>(&self, db: &'db dyn Db) -> (Placed<'db>, &'db Declaration) {
        let item = Placed::new(db, self.file, self.item as usize);
        (item, &item.facts().declarations[self.declaration as usize])
    }
}
