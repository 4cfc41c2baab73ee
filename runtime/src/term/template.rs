//! Terms laid out ahead of time, ready to be copied into the heap.

use super::{
    heap::Heap,
    word::{Address, Word},
};

/// Where a template's input comes from: an argument, or one of its fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Source {
    pub(super) argument: u32,
    pub(super) field: Option<u32>,
}

/// What one word of a template will be.
#[derive(Debug, Clone, Copy)]
pub(super) enum Item {
    /// This very word.
    Atom(Word),
    /// A node of the template, addressed from its start.
    Node(Word),
    Input(Source),
    /// The label that is this far past the run's counter.
    FreshLabel(u32),
}

/// Some nodes, followed by the words that point to their roots.
#[derive(Debug, Default)]
pub(super) struct Template {
    /// Each word, and a mask of ones if it holds an address.
    words: Vec<(Word, u64)>,
    inputs: Vec<(u32, Source)>,
    fresh_labels: Vec<u32>,
    /// By how much the label counter grows with each copy.
    pub(super) labels: u32,
}

impl Template {
    /// The number of words, the roots included.
    #[inline(always)]
    pub(super) fn size(&self) -> u32 {
        self.words.len() as u32
    }

    /// Adds room for a node, or at last for the roots.
    pub(super) fn allocate(&mut self, words: u32) -> Address {
        let start = self.size();
        self.words.resize((start + words) as usize, (Word::ZERO, 0));
        start
    }

    pub(super) fn set(&mut self, address: Address, item: Item) {
        let word = &mut self.words[address as usize];
        match item {
            Item::Atom(atom) => *word = (atom, 0),
            Item::Node(node) => *word = (node, u64::MAX),
            Item::Input(source) => self.inputs.push((address, source)),
            Item::FreshLabel(number) => {
                *word = (Word::from_u60(number.into()), 0);
                self.fresh_labels.push(address);
            }
        }
    }

    /// Writes a copy to the [`Template::size`] words from `start`.
    #[inline(always)]
    pub(super) fn write(
        &self,
        heap: Heap<'_>,
        start: Address,
        label_counter: u64,
        input: impl Fn(Source) -> Word,
    ) {
        let offset = u64::from(start) << 32;
        for (address, &(word, mask)) in (start..).zip(&self.words) {
            heap.set(address, Word(word.0 + (offset & mask)));
        }
        for &(address, source) in &self.inputs {
            heap.set(start + address, input(source));
        }
        for &address in &self.fresh_labels {
            let number = heap.get(start + address).u60();
            heap.set(start + address, Word::from_u60(label_counter + number));
        }
    }
}
