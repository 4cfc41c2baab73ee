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

/// How many nodes are on their way from memory at a time.
const LOOKAHEAD: usize = 16;

enum Moved {
    To(Word),
    /// It is a variable with this value, which has yet to move.
    Replaced(Word),
}

/// False for most words without a node, as none is at address 0.
#[inline(always)]
fn has_node(word: Word) -> bool {
    !word.is_number() && word.address() != 0
}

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

    /// Moves the nodes of a few roots, and tells whether there may be more. What is below them
    /// becomes pending.
    pub(super) fn move_roots<'r>(
        &mut self,
        roots: &mut impl Iterator<Item = &'r mut Word>,
    ) -> bool {
        let mut roots = roots.filter(|root| has_node(**root));
        let batch: [_; LOOKAHEAD] = std::array::from_fn(|_| {
            roots.next().inspect(|root| self.heap.prefetch(root.address()))
        });
        let is_full = batch[LOOKAHEAD - 1].is_some();
        for root in batch.into_iter().flatten() {
            *root = loop {
                match self.move_node(*root) {
                    Moved::To(word) => break word,
                    Moved::Replaced(value) => *root = value,
                }
            };
        }
        is_full
    }

    /// Moves about `budget` pending nodes, and tells whether any are left.
    pub(super) fn drain(&mut self, budget: usize) -> bool {
        // A large heap misses the cache at every node, so several are fetched at once.
        let (mut fetching, mut oldest, mut newest) = ([0; LOOKAHEAD], 0, 0);
        loop {
            while newest - oldest < LOOKAHEAD
                && newest < budget
                && let Some(address) = self.pending.pop()
            {
                self.heap.prefetch(self.heap.get(address).address());
                fetching[newest % LOOKAHEAD] = address;
                newest += 1;
            }
            if oldest == newest {
                return !self.pending.is_empty();
            }
            let address = fetching[oldest % LOOKAHEAD];
            oldest += 1;
            let word = self.heap.get(address);
            let flag = word.0 & Word::SUBSTITUTED;
            match self.move_node(word.unsubstituted()) {
                Moved::To(moved) => self.heap.set(address, Word(moved.0 | flag)),
                Moved::Replaced(value) => self.place(address, Word(value.0 | flag)),
            }
        }
    }

    #[inline(always)]
    fn move_node(&mut self, word: Word) -> Moved {
        Moved::To(match word.tag() {
            Tag::Variable | Tag::Left | Tag::Right => {
                let cell = self.heap.load(word.address());
                if cell.is_substituted() {
                    return Moved::Replaced(cell.unsubstituted());
                }
                self.move_shared(word, cell, 1 + u32::from(word.is_wide()))
            }
            Tag::Lambda | Tag::Alias => self.move_shared(word, self.heap.load(word.address()), 1),
            Tag::Record => self.move_shared(word, self.heap.load(word.address()), word.detail()),
            Tag::Name => self.move_name(word),
            Tag::Superposition if word.is_wide() => self.move_unique(word, 3),
            Tag::Superposition | Tag::Apply => self.move_unique(word, 2),
            _ => match self.program.arity(word) {
                0 => word,
                size => self.move_unique(word, size),
            },
        })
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
        if has_node(child) {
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
