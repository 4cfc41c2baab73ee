//! The items that a check of the whole file has to join.
//!
//! A plain name with a definition above it can do no wrong, and nearly all are such. What is left
//! are the *loose* names: those with `$`, and those used where nothing binds them.

use rustc_hash::FxHashSet;

use super::items::Body;
use crate::{
    book::Book,
    db::{Db, Page},
    facts::{Key, KeyId},
    item::Placed,
    languages::term::scopes::is_global,
};

/// So short a file is joined whole, so that any of its names can be suggested for an unbound one.
pub(super) const FEW_ITEMS: usize = 1000;

/// The names of a page, laid out flat, each with the index of its item there.
#[derive(Default, PartialEq)]
struct Names {
    /// Those that are used, and not bound in their own item.
    free: Vec<(usize, KeyId)>,
    bound: Vec<(usize, KeyId)>,
    /// The items that have a `$` name, a term or a syntax error.
    unusual: Vec<usize>,
}

#[salsa::tracked]
fn names(db: &dyn Db, page: Page) -> Names {
    let mut names = Names::default();
    for (index, item) in page.items(db).iter().enumerate() {
        let Some(body) = item.facts().body::<Body>() else { continue };
        let free = body.variables.uses.iter().filter(|it| it.binder.is_none()).map(|it| &*it.name);
        let bound = body.variables.binders.iter().map(|it| &*it.name);
        if !body.is_whole || body.term.is_some() || free.clone().chain(bound.clone()).any(is_global)
        {
            names.unusual.push(index);
        }
        names.free.extend(free.map(|name| (index, Key::function(name).id())));
        names.bound.extend(bound.map(|name| (index, Key::function(name).id())));
    }
    names
}

pub(super) struct Suspects {
    /// In order.
    indices: Vec<usize>,
    /// The names that are used above their first definition, or have none.
    strays: FxHashSet<KeyId>,
}

impl Suspects {
    pub(super) fn of(book: Book<'_>) -> Suspects {
        let pages = || book.file.pages(book.db).map(|(page, first)| (names(book.db, page), first));
        let mut strays = FxHashSet::default();
        for (names, first) in pages() {
            for &(index, id) in &names.free {
                let defined =
                    book.scope.ends_of(id).map(|(first, _)| book.scope.symbols[first].item);
                strays.extend(defined.is_none_or(|it| it as usize >= first + index).then_some(id));
            }
        }
        let count = book.file.document(book.db).item_count();
        if count <= FEW_ITEMS {
            return Suspects { indices: (0..count).collect(), strays };
        }
        // The last item may be comments alone, and the one after a term is a mistake.
        let mut indices = vec![count - 2, count - 1];
        for (names, first) in pages() {
            indices.extend(names.unusual.iter().flat_map(|it| [first + it, first + it + 1]));
            let loose = names.free.iter().chain(&names.bound).filter(|it| strays.contains(&it.1));
            indices.extend(loose.map(|(index, _)| first + index));
        }
        indices.retain(|&index| index < count);
        indices.sort_unstable();
        indices.dedup();
        Suspects { indices, strays }
    }

    /// Every item that mentions a loose name or bears on where the file's term is.
    pub(super) fn items<'db>(&self, book: Book<'db>) -> impl Iterator<Item = Placed<'db>> {
        self.indices.iter().map(move |&index| Placed::new(book.db, book.file, index))
    }

    /// Any other name is bound, if perhaps by an item that is no suspect.
    pub(super) fn is_loose(&self, name: &str) -> bool {
        is_global(name) || self.strays.contains(&Key::function(name).id())
    }
}
