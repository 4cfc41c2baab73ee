//! The copying collector.
//!
//! Terms are linear, so most nodes have one parent and are simply copied. Only the cells of binders
//! and records leave a forwarding word behind, and only they need an atomic when several threads
//! copy at once. Copying goes depth first, which lays a term out in the order it will be read.

use super::{
    heap::Heap,
    program::Program,
    word::{Address, Tag, Word},
    world::World,
};

/// Is told what a collection finds. Only a tracer has a use for that.
pub(super) trait Witness {
    fn begin(&mut self, _roots: usize) {}
    fn moved(&mut self, _from: Address, _to: Address, _size: u32) {}
    fn end(&mut self) {}
}

impl Witness for () {}

/// One thread's share of a collection.
pub(super) struct Copier<'w, W> {
    witness: &'w mut W,
    world: &'w World,
    program: &'w Program,
    heap: Heap<'w>,
    is_alone: bool,
    next: Address,
    end: Address,
    /// Words that have been copied but still point to the old spaces.
    pub(super) pending: Vec<Address>,
}

impl<'w, W: Witness> Copier<'w, W> {
    pub(super) fn new(world: &'w World, is_alone: bool, witness: &'w mut W) -> Self {
        let (program, heap) = (&*world.program, world.spaces.heap());
        Copier { witness, world, program, heap, is_alone, next: 0, end: 0, pending: Vec::new() }
    }

    /// Moves the node of a root. What is below it becomes pending.
    pub(super) fn move_root(&mut self, root: &mut Word) {
        if !root.is_number() {
            *root = self.move_node(*root);
        }
    }

    /// Moves up to `budget` pending nodes, and tells whether any are left.
    pub(super) fn drain(&mut self, budget: usize) -> bool {
        for _ in 0..budget {
            let Some(address) = self.pending.pop() else { return false };
            let word = self.heap.get(address);
            let moved = self.move_node(word.unsubstituted());
            self.heap.set(address, Word(moved.0 | word.0 & Word::SUBSTITUTED));
        }
        !self.pending.is_empty()
    }

    #[inline(always)]
    fn move_node(&mut self, mut word: Word) -> Word {
        loop {
            return match word.tag() {
                Tag::Variable | Tag::Left | Tag::Right => {
                    let cell = self.heap.load(word.address());
                    if cell.is_substituted() {
                        word = cell.unsubstituted();
                        continue;
                    }
                    self.move_shared(word, cell, 1 + u32::from(word.is_wide()))
                }
                Tag::Lambda | Tag::Alias => {
                    self.move_shared(word, self.heap.load(word.address()), 1)
                }
                Tag::Record => {
                    self.move_shared(word, self.heap.load(word.address()), word.detail())
                }
                Tag::Name => self.move_name(word),
                Tag::Superposition if word.is_wide() => self.move_unique(word, 3),
                Tag::Superposition | Tag::Apply => self.move_unique(word, 2),
                _ => match self.program.arity(word) {
                    0 => word,
                    size => self.move_unique(word, size),
                },
            };
        }
    }

    #[inline(always)]
    fn move_unique(&mut self, word: Word, size: u32) -> Word {
        let start = self.allocate(size);
        self.witness.moved(word.address(), start, size);
        for index in (0..size).rev() {
            self.place(start + index, self.heap.child(word, index));
        }
        word.at(start)
    }

    #[inline(always)]
    fn move_shared(&mut self, word: Word, first: Word, size: u32) -> Word {
        if first.is(Tag::Moved) {
            return word.at(first.address());
        }
        let start = self.allocate(size);
        let forward = Word::new(Tag::Moved, 0, start);
        if self.is_alone {
            self.heap.set(word.address(), forward);
        } else if !self.heap.exchange(word.address(), first, forward) {
            self.next = start;
            return word.at(self.heap.load(word.address()).address());
        }
        self.witness.moved(word.address(), start, size);
        for index in (1..size).rev() {
            self.place(start + index, self.heap.child(word, index));
        }
        self.place(start, first);
        word.at(start)
    }

    /// The value in a substituted cell belongs to the variable, so a name gets an empty cell.
    #[cold]
    fn move_name(&mut self, name: Word) -> Word {
        let (cell, size) = (self.heap.load(name.address()), 1 + u32::from(name.is_wide()));
        if !cell.is_substituted() {
            return self.move_shared(name, cell, size);
        }
        let start = self.allocate(size);
        (start..start + size).for_each(|at| self.heap.set(at, Word::ZERO.substituted()));
        name.at(start)
    }

    #[inline(always)]
    fn place(&mut self, address: Address, child: Word) {
        self.heap.set(address, child);
        // No node is at address 0, so that a word without one is quick to tell.
        if !child.is_number() && child.address() != 0 {
            self.heap.prefetch(child.address());
            self.pending.push(address);
        }
    }

    #[inline(always)]
    fn allocate(&mut self, size: u32) -> Address {
        if size > self.end - self.next {
            self.refill(size);
        }
        self.next += size;
        self.next - size
    }

    #[cold]
    fn refill(&mut self, size: u32) {
        // A chunk of many times the node's size keeps the waste at its end small.
        let words =
            self.world.tuning.chunk.max((size as usize * 32).min(size as usize + (1 << 16)));
        let start = self.world.spaces.allocate_survivors(words);
        if start != self.end {
            self.next = start;
        }
        self.end = start + words as u32;
    }
}
