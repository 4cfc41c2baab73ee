//! The rules of a function that are still to be flattened. A long table of them is indexed, so
//! that its rules are not compared in pairs.

use rustc_hash::FxHashMap;

use super::flatten::{Head, Patterns, Row};

/// So few rows are quicker to go through than to index.
const FEW: usize = 16;

/// The rows that have a head, or else a variable, in a place.
type Index = FxHashMap<(usize, Option<Head>), Vec<usize>>;

pub(super) struct Rows<'a> {
    /// A row that is taken leaves its slot empty.
    slots: Vec<Option<Row<'a>>>,
    /// The slots before this one are empty.
    first: usize,
    index: Option<Index>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(rows: Vec<Row<'a>>) -> Rows<'a> {
        Rows { slots: rows.into_iter().map(Some).collect(), first: 0, index: None }
    }

    pub(super) fn take_first(&mut self) -> Option<Row<'a>> {
        self.first += self.slots[self.first..].iter().position(Option::is_some)?;
        self.slots[self.first].take()
    }

    pub(super) fn slot(&mut self, index: usize) -> &mut Option<Row<'a>> {
        &mut self.slots[index]
    }

    /// Slots in order, among them those of all rows that can match what `leader` does.
    pub(super) fn candidates(&mut self, leader: &Row<'_>, patterns: &Patterns) -> Vec<usize> {
        let Rows { slots, first, index } = self;
        if slots.len() - *first <= FEW {
            return (*first..slots.len()).collect();
        }
        let index = index.get_or_insert_with(|| {
            let mut index = Index::default();
            for (slot, row) in slots.iter().enumerate() {
                for (place, &id) in row.iter().flat_map(|row| &row.places).enumerate() {
                    index.entry((place, patterns.head(id))).or_default().push(slot);
                }
            }
            index
        });
        let asked =
            leader.places.iter().enumerate().filter_map(|(place, &id)| {
                Some([(place, Some(patterns.head(id)?)), (place, None)])
            });
        let fewest = asked.min_by_key(|keys| {
            keys.iter().filter_map(|key| index.get(key)).map(Vec::len).sum::<usize>()
        });
        let mut found = Vec::new();
        for key in fewest.into_iter().flatten() {
            let listed = index.entry(key).or_default();
            listed.retain(|&slot| slots[slot].is_some());
            found.extend_from_slice(listed);
        }
        found.sort();
        found
    }
}
