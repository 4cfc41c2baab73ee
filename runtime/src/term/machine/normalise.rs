//! From head forms to normal forms, in each language's order.

use rustc_hash::FxHashMap;

use super::{
    Control::{self, Enter, Return},
    Machine, Step,
};
use crate::term::{
    Language,
    word::{Address, Frame, Tag, Word},
};

/// What the normalising passes in progress know. They nest when a term is logged.
#[derive(Debug, Clone, Default)]
pub(super) struct Walk {
    /// Whether anything has been stuck on a variable that may still get a value. Until then, what is
    /// stuck is stuck for good.
    pub(super) saw_loose_variable: bool,
    pass: Pass,
    /// The names of the stuck dups met, those of outer passes first.
    met: Vec<Word>,
    /// The place in `met` of each cell. A collection empties it.
    places: FxHashMap<Address, usize>,
    has_moved: bool,
}

#[derive(Debug, Clone, Copy, Default)]
struct Pass {
    /// Where this pass's part of [`Walk::met`] starts.
    first_met: usize,
    /// Whether the value of a stuck dup is normalised as soon as it is met.
    enters_dups: bool,
    /// Whether a variable stays a variable once the walk has passed it, as in HVM3's result.
    fixes_variables: bool,
}

impl Pass {
    fn pack(self) -> Word {
        let flags = u64::from(self.enters_dups) << 1 | u64::from(self.fixes_variables);
        Word::from_u60((self.first_met as u64) << 2 | flags)
    }

    fn unpack(word: Word) -> Pass {
        let bits = word.u60();
        let first_met = (bits >> 2) as usize;
        Pass { first_met, enters_dups: bits & 2 != 0, fixes_variables: bits & 1 != 0 }
    }
}

impl Walk {
    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Word> {
        self.has_moved = true;
        self.met.iter_mut()
    }

    /// Roughly its size.
    pub(super) fn words(&self) -> usize {
        4 * self.met.len()
    }

    fn has_met(&mut self, dup: Word) -> bool {
        if std::mem::take(&mut self.has_moved) {
            self.places.clear();
            self.places.extend(self.met.iter().map(|name| name.address()).zip(0..));
        }
        self.places.get(&dup.address()).is_some_and(|&place| place >= self.pass.first_met)
    }

    fn meet(&mut self, dup: Word) {
        self.places.insert(dup.address(), self.met.len());
        self.met.push(dup.name());
    }

    fn forget_pass(&mut self) {
        for name in self.met.drain(self.pass.first_met..) {
            self.places.remove(&name.address());
        }
    }
}

impl Machine<'_> {
    /// Starts to normalise the term that a run prints.
    pub(super) fn start_result(&mut self, term: Word) -> Control {
        self.start_pass(term, self.program.language == Language::Hvm3)
    }

    /// Starts to normalise a term. The pass's frame lies on the outer pass and a count.
    pub(super) fn start_pass(&mut self, term: Word, fixes_variables: bool) -> Control {
        self.stack.push(self.walk.pass.pack());
        self.stack.push(Word::from_u60(self.progress()));
        self.stack.push(Frame::Pass.word(0));
        let enters_dups = self.program.language == Language::Hvm1;
        self.walk.pass = Pass { first_met: self.walk.met.len(), enters_dups, fixes_variables };
        self.stack.push(Frame::Normalise.word(0));
        Enter(term)
    }

    /// Grows whenever a term that this thread will see is rewritten.
    fn progress(&self) -> u64 {
        self.interactions() + self.sharing.joins
    }

    pub(super) fn end_pass(&mut self, term: Word) -> Control {
        let Pass { first_met, enters_dups, fixes_variables } = self.walk.pass;
        if self.program.language == Language::Hvm3 && !enters_dups {
            self.walk.pass.enters_dups = true;
            self.stack.push(Frame::Pass.word(0));
            self.stack.push(term);
            self.stack.push(Word::from_u60(self.walk.met.len() as u64));
            return self.next_stuck_dup(first_met as u32);
        }
        self.walk.forget_pass();
        let has_rewritten = self.stack.pop().u60() != self.progress();
        self.walk.pass = Pass::unpack(self.stack.pop());
        // Only a variable that got its value late can give another pass anything to do.
        if self.program.language == Language::Hvm1 && has_rewritten && self.walk.saw_loose_variable
        {
            return self.start_pass(term, fixes_variables);
        }
        Return(term)
    }

    /// Normalises the value of one of the dups that HVM3's walk met. The frame lies on the normal
    /// form and the number of those dups.
    pub(super) fn next_stuck_dup(&mut self, index: u32) -> Control {
        let end = self.stack.pop();
        if u64::from(index) == end.u60() {
            return Return(self.stack.pop());
        }
        self.stack.push(end);
        self.stack.push(Frame::StuckDups.word(index + 1));
        let name = self.walk.met[index as usize];
        self.enter_dup(name).map_or(Return(Word::ZERO), Enter)
    }

    pub(super) fn normalise_children(&mut self, head: Word) -> Step {
        if head.is(Tag::Lambda) || !head.is_value() {
            // Names and stuck dups depend on the order of the walk.
            self.stack.push(Frame::Normalise.word(0));
            self.require_own_turn(Return(head))?;
            self.stack.pop();
            self.world.team.note_open_term();
        }
        Ok(match head.tag() {
            Tag::Variable => Return(self.passed(head)),
            Tag::Left | Tag::Right => self.normalise_stuck_dup(head),
            Tag::OperateBoth => Return(head),
            _ => self.normalise_from(head, 0),
        })
    }

    /// What is left of a variable when the walk has passed it.
    fn passed(&self, variable: Word) -> Word {
        if self.walk.pass.fixes_variables { variable.name() } else { variable }
    }

    fn normalise_stuck_dup(&mut self, variable: Word) -> Control {
        let passed = self.passed(variable);
        if self.program.language == Language::Ic || self.walk.has_met(variable) {
            return Return(passed);
        }
        if !self.walk.pass.enters_dups {
            self.walk.meet(variable);
            return Return(passed);
        }
        match self.enter_dup(passed) {
            Some(value) => {
                self.walk.meet(variable);
                Return(value)
            }
            None if self.heap.load(variable.address()) == Word::ENTERED => Return(passed),
            // Another thread is at it.
            None => {
                self.stack.push(Frame::Normalise.word(0));
                Enter(variable.name().unnamed())
            }
        }
    }

    /// Takes the value out of a stuck dup, to be normalised and put back.
    fn enter_dup(&mut self, dup: Word) -> Option<Word> {
        let value = self.heap.load(dup.address());
        let is_there = !value.is_substituted() && !value.is(Tag::Hole);
        (is_there && self.claim_cell(dup.address(), value, Word::ENTERED)).then(|| {
            self.push_normal_child(dup, 0);
            value
        })
    }

    fn push_normal_child(&mut self, node: Word, index: u32) {
        self.stack.push(node);
        self.stack.push(Frame::NormalChild.word(index));
        self.stack.push(Frame::Normalise.word(0));
    }

    pub(super) fn take_normal_child(&mut self, index: u32, child: Word) -> Control {
        let node = self.stack.pop();
        self.write_cell(node.address() + index, child);
        self.normalise_from(node, index + 1)
    }

    fn normalise_from(&mut self, node: Word, first: u32) -> Control {
        for index in first..self.program.arity(node) {
            let child = self.heap.child(node, index);
            if child.is_number() {
                continue;
            }
            let hole = if node.is(Tag::Lambda) { Word::ENTERED } else { Word::HOLE };
            self.heap.store(node.address() + index, hole);
            self.push_normal_child(node, index);
            // Entering what made the node stuck would go down its whole spine once more.
            let is_head = self.is_strict_place(node, index);
            return if is_head { Return(child) } else { Enter(child) };
        }
        Return(node)
    }

    /// Whether finding that `node` is stuck has only just brought this child to head form.
    fn is_strict_place(&self, node: Word, index: u32) -> bool {
        match node.tag() {
            Tag::Apply | Tag::OperateLeft | Tag::Successor => index == 0,
            Tag::Switch | Tag::Match | Tag::Test => index == 0,
            Tag::OperateRight => index == 1,
            // Reducing or normalising one argument can give a variable in another its value.
            Tag::Call => index == 0 && *self.program.symbol(node).strict == [0],
            _ => false,
        }
    }
}
