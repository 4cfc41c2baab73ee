//! A term as the list of its heads.

use crate::{
    Stop,
    budget::Budget,
    term::{
        heap::Heap,
        machine::Machine,
        program::{Chain, Program},
        word::{Tag, Word},
    },
};

/// What a chain of list or string constructors amounts to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequence {
    /// It is no chain, or does not end properly.
    None,
    /// The end of a chain.
    Empty,
    /// A whole chain that holds only characters.
    Text,
    /// Any other whole chain.
    Items,
}

/// The heads of a term in prefix order. Their addresses only tell binders apart.
pub(super) struct Outline {
    heads: Vec<Word>,
    /// For each head, its number of children and the index after its last descendant.
    shapes: Vec<(u32, u32)>,
}

impl Outline {
    /// The bytes of one head, with room for what a notation notes about it.
    pub(super) const HEAD_BYTES: usize = 18;

    pub(super) fn new(program: &Program, heads: Vec<Word>) -> Outline {
        let mut shapes = vec![(0, 0); heads.len()];
        for (index, &head) in heads.iter().enumerate().rev() {
            let arity = program.arity(head);
            let end = (0..arity).fold(index as u32 + 1, |child, _| shapes[child as usize].1);
            shapes[index] = (arity, end);
        }
        Outline { heads, shapes }
    }

    /// Flattens a term whose dups are printed apart.
    pub(super) fn of(
        machine: &Machine<'_>,
        root: Word,
        budget: &mut Budget<'_>,
    ) -> Result<Outline, Stop> {
        let (mut heads, mut pending) = (Vec::new(), vec![root]);
        while let Some(term) = pending.pop() {
            let head = resolve(machine.heap, term, budget)?;
            budget.spend(Outline::HEAD_BYTES)?;
            heads.push(head);
            let children = (0..machine.program.arity(head)).rev();
            pending.extend(children.map(|index| machine.heap.child(head, index)));
        }
        Ok(Outline::new(machine.program, heads))
    }

    pub(super) fn len(&self) -> usize {
        self.heads.len()
    }

    pub(super) fn heads(&self) -> &[Word] {
        &self.heads
    }

    pub(super) fn arity(&self, index: usize) -> u32 {
        self.shapes[index].0
    }

    /// The indices of a head's children.
    pub(super) fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        let next = |&child: &usize| self.shapes.get(child).map(|shape| shape.1 as usize);
        std::iter::successors(Some(index + 1), next).take(self.arity(index) as usize)
    }

    /// For each head, what it is as a chain of these constructors.
    pub(super) fn sequences(&self, chain: Chain, is_character: fn(Word) -> bool) -> Vec<Sequence> {
        let mut sequences = vec![Sequence::None; self.len()];
        for (index, head) in self.heads.iter().enumerate().rev() {
            if !head.is(Tag::Constructor) {
                continue;
            }
            if Some(head.detail()) == chain.nil {
                sequences[index] = Sequence::Empty;
            } else if Some(head.detail()) == chain.cons {
                sequences[index] = match sequences[self.shapes[index + 1].1 as usize] {
                    Sequence::None => Sequence::None,
                    Sequence::Empty | Sequence::Text if is_character(self.heads[index + 1]) => {
                        Sequence::Text
                    }
                    _ => Sequence::Items,
                };
            }
        }
        sequences
    }
}

/// Follows substitutions to a term's head. A name is its variable, whatever has become of that.
pub(super) fn resolve(
    heap: Heap<'_>,
    mut term: Word,
    budget: &mut Budget<'_>,
) -> Result<Word, Stop> {
    while matches!(term.tag(), Tag::Variable | Tag::Alias | Tag::Left | Tag::Right | Tag::Record) {
        let cell = heap.child(term, 0);
        // A tracer can see the places that collapsing has made of a stuck dup's value.
        if !cell.is_substituted() && !term.is(Tag::Record) {
            break;
        }
        budget.spend(0)?;
        term = cell.unsubstituted();
    }
    Ok(if term.is(Tag::Alias) { term.retagged(Tag::Variable) } else { term.unnamed() })
}
