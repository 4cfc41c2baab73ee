//! The labels that are not written. They count up through the whole program, reached or not: first
//! those of every `&{`, then those of the automatic dups, last definition first.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Body;
use crate::{
    FileId,
    book::Book,
    db::{Db, Page, Source},
    facts::Facts,
    program::{Reach, Start},
    scope::{scope, visit_in_order},
};

const FIRST: u64 = 1 << 15;
const END: u64 = 1 << 16;

/// A number for each of the two rounds: how many labels an item takes, or the first of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Counts<T = u32> {
    pub(super) generated: T,
    pub(super) automatic: T,
}

#[derive(PartialEq)]
struct Numbering {
    /// The first labels of each item that takes any.
    firsts: FxHashMap<(FileId, usize), Counts<u64>>,
    end: u64,
}

pub(super) fn counts(facts: &Facts) -> Counts {
    facts.body::<Body>().map(|body| body.labels).unwrap_or_default()
}

#[salsa::tracked]
fn page_counts(db: &dyn Db, page: Page) -> Vec<Counts> {
    page.items(db).iter().map(|item| counts(item.facts())).collect()
}

#[salsa::tracked]
fn numbering(db: &dyn Db, root: Source) -> Numbering {
    let scope = scope(db, root);
    let earlier = scope.repeats.iter().map(|&(_, earlier)| &scope.symbols[earlier]);
    let replaced: FxHashSet<_> = earlier.map(|it| (it.file, it.item as usize)).collect();
    let mut items = Vec::new();
    let of_file = |file: FileId| {
        let all = file.0.pages(db).iter().flat_map(|&page| page_counts(db, page));
        all.copied().enumerate().filter(|(_, counts)| *counts != Counts::default())
    };
    visit_in_order(db, root, of_file, |file, index, counts| {
        let automatic = if replaced.contains(&(file, index)) { 0 } else { counts.automatic };
        items.push(((file, index), Counts { automatic, ..counts }));
    });
    let (firsts, end) = number(items.iter().map(|(_, counts)| *counts).collect(), FIRST);
    Numbering { firsts: items.iter().map(|(place, _)| *place).zip(firsts).collect(), end }
}

/// The first labels of items that take so many, and the label after the last.
fn number(counts: Vec<Counts>, mut next: u64) -> (Vec<Counts<u64>>, u64) {
    let mut take = |count: u32| {
        next += u64::from(count);
        next - u64::from(count)
    };
    let mut firsts: Vec<_> =
        counts.iter().map(|it| Counts { generated: take(it.generated), automatic: 0 }).collect();
    firsts
        .iter_mut()
        .zip(&counts)
        .rev()
        .for_each(|(first, it)| first.automatic = take(it.automatic));
    (firsts, next)
}

/// The first labels of each reached item, and then of the entry, which has the last of all. A round
/// from which one takes nothing gives 0, so that edits elsewhere leave its fingerprint alone.
///
/// In a program with too many labels, only what is reached gets any. If even that is too many, the
/// error is their number.
pub(super) fn firsts(book: Book<'_>, reach: &Reach<'_>) -> Result<Vec<Counts>, u64> {
    let entry = match &reach.start {
        Start::Expression(item) => counts(item.facts()),
        Start::Definition(_) => Counts::default(),
    };
    let all: Vec<Counts> =
        reach.items.iter().map(|item| counts(item.facts())).chain([entry]).collect();
    if all.iter().all(|counts| *counts == Counts::default()) {
        return Ok(all);
    }
    let numbering = numbering(book.db, book.file.0);
    let (of_entry, mut end) = number(vec![entry], numbering.end);
    let known = reach
        .items
        .iter()
        .map(|item| numbering.firsts.get(&(item.file, item.index)).copied().unwrap_or_default());
    let mut firsts: Vec<_> = known.chain(of_entry).collect();
    if end > END {
        (firsts, end) = number(all.clone(), FIRST);
    }
    let first_of = |first: u64, count: u32| if count == 0 { 0 } else { first as u32 };
    let narrow = |(first, count): (&Counts<u64>, &Counts)| Counts {
        generated: first_of(first.generated, count.generated),
        automatic: first_of(first.automatic, count.automatic),
    };
    if end > END { Err(end - FIRST) } else { Ok(firsts.iter().zip(&all).map(narrow).collect()) }
}

pub(super) fn fingerprint(book: Book<'_>, reach: &Reach<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    firsts(book, reach).hash(&mut hasher);
    hasher.finish()
}
