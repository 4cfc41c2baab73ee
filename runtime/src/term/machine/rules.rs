//! The rewrites themselves, and what happens when none applies.

use super::{
    Control::{self, Enter, Return},
    Interrupt, Machine, Step,
};
use crate::{
    Stop,
    term::{
        Language,
        program::{LoadedRule, SymbolKind},
        template::{Source, Template},
        word::{Tag, Word},
    },
};

/// Labels from this one on do not fit in a word's detail.
const FIRST_WIDE_LABEL: u64 = 1 << 16;

impl Machine<'_> {
    /// Counts one interaction between these two terms. Where speed does not matter, `TRACED` is
    /// simply true: it only says that there may be a recorder.
    #[inline(always)]
    pub(super) fn count<const TRACED: bool>(&mut self, active: Word, passive: Word) {
        self.registers.fuel -= 1;
        if TRACED && let Some(recorder) = &mut self.recorder {
            recorder.record(self.program, active, passive, self.registers.next);
        }
    }

    /// Gives a lambda's variable its value, and returns the body.
    #[inline(always)]
    pub(super) fn substitute(&mut self, lambda: Word, value: Word) -> Word {
        let body = self.heap.child(lambda, 0);
        self.write_cell(lambda.address(), value.substituted());
        body
    }

    /// Replaces a call by the body of a rule that matches it.
    #[inline(always)]
    pub(super) fn fire<const TRACED: bool>(&mut self, call: Word, rule: &LoadedRule) -> Word {
        self.count::<TRACED>(call, Word::ZERO);
        let calls = &mut self.calls[call.detail() as usize];
        *calls = calls.saturating_add(1);
        let heap = self.heap;
        self.instantiate(&rule.template, |Source { argument, field }| {
            let argument = heap.child(call, argument);
            field.map_or(argument, |field| heap.child(argument, field))
        })
    }

    /// A copy of a template that has one root.
    #[inline(always)]
    pub(super) fn instantiate(
        &mut self,
        template: &Template,
        input: impl Fn(Source) -> Word,
    ) -> Word {
        let start = self.allocate(template.size());
        template.write(self.heap, start, self.registers.label_counter, input);
        self.registers.label_counter += u64::from(template.labels);
        self.registers.next -= 1;
        self.heap.get(self.registers.next)
    }

    /// The two variables of a new dup.
    #[inline(always)]
    pub(super) fn new_dup(&mut self, label: u64, value: Word) -> [Word; 2] {
        let left = if label < FIRST_WIDE_LABEL {
            self.node(Tag::Left, label as u32, [value])
        } else {
            self.node(Tag::Left, Word::WIDE, [value, Word::from_u60(label)])
        };
        [left, left.retagged(Tag::Right)]
    }

    #[inline(always)]
    pub(super) fn new_superposition(&mut self, label: u64, [left, right]: [Word; 2]) -> Word {
        if label < FIRST_WIDE_LABEL {
            self.node(Tag::Superposition, label as u32, [left, right])
        } else {
            self.node(Tag::Superposition, Word::WIDE, [left, right, Word::from_u60(label)])
        }
    }

    /// Two lambdas over these bodies, whose superposed variables take the place of `lambda`'s.
    #[inline(always)]
    pub(super) fn split_lambda(
        &mut self,
        lambda: Word,
        label: u64,
        bodies: [Word; 2],
    ) -> [Word; 2] {
        let copies =
            [self.node(Tag::Lambda, 0, [bodies[0]]), self.node(Tag::Lambda, 0, [bodies[1]])];
        let variables = self.new_superposition(label, copies.map(|it| it.retagged(Tag::Variable)));
        self.write_cell(lambda.address(), variables.substituted());
        copies
    }

    /// A dup meets the head form of its value.
    #[inline(always)]
    pub(super) fn duplicate<const TRACED: bool>(&mut self, dup: Word, value: Word) -> Step {
        let heap = self.heap;
        let halves = match value.tag() {
            Tag::Number | Tag::Eraser => {
                self.count::<TRACED>(dup, value);
                heap.store(dup.address(), value.substituted());
                return Ok(Return(value));
            }
            Tag::Superposition => {
                self.count::<TRACED>(dup, value);
                let (label, other_label) = (heap.label(dup), heap.label(value));
                let sides = [heap.child(value, 0), heap.child(value, 1)];
                sides.iter().for_each(|side| heap.prefetch(side.address()));
                if label == other_label {
                    return Ok(Enter(self.resolve_dup(dup, sides)));
                }
                let (left, right) = (self.new_dup(label, sides[0]), self.new_dup(label, sides[1]));
                heap.set(value.address(), left[0]);
                heap.set(value.address() + 1, right[0]);
                [value, self.new_superposition(other_label, [left[1], right[1]])]
            }
            Tag::Lambda => {
                if self.sharing.ends_at_copied_lambda {
                    return Err(self.stop_sharing(dup, value));
                }
                self.count::<TRACED>(dup, value);
                let label = heap.label(dup);
                heap.prefetch(heap.child(value, 0).address());
                let bodies = self.new_dup(label, heap.child(value, 0));
                self.split_lambda(value, label, bodies)
            }
            Tag::Constructor | Tag::Mark => {
                self.count::<TRACED>(dup, value);
                [value, self.copy_node(value, heap.label(dup), |_| true)]
            }
            _ => {
                self.write_cell(dup.address(), value);
                return Ok(Return(self.stuck(dup)));
            }
        };
        Ok(Return(self.resolve_dup(dup, halves)))
    }

    /// Leaves the other variable's half in a dup's cell, and returns this one's.
    #[inline(always)]
    pub(super) fn resolve_dup(&mut self, dup: Word, [left, right]: [Word; 2]) -> Word {
        let (own, other) = if dup.is(Tag::Left) { (left, right) } else { (right, left) };
        self.write_cell(dup.address(), other.substituted());
        own
    }

    /// A second node like this one. The two share, through dups, the children that `is_shared`
    /// picks; the others are copied as they are.
    #[inline(always)]
    pub(super) fn copy_node(
        &mut self,
        node: Word,
        label: u64,
        is_shared: impl Fn(u32) -> bool,
    ) -> Word {
        let (heap, size) = (self.heap, self.program.arity(node));
        if size == 0 {
            return node;
        }
        let copy = node.at(self.allocate(size));
        for index in 0..size {
            let child = heap.child(node, index);
            let [left, right] =
                if is_shared(index) { self.new_dup(label, child) } else { [child; 2] };
            heap.set(node.address() + index, left);
            heap.set(copy.address() + index, right);
        }
        copy
    }

    /// Turns a node that has a superposition at `place` into a superposition of two nodes.
    #[inline(always)]
    pub(super) fn split(&mut self, node: Word, place: u32, superposition: Word) -> Word {
        let heap = self.heap;
        // An operation that has its first operand copies that number for free.
        let shares = !node.is(Tag::OperateRight);
        let copy =
            self.copy_node(node, heap.label(superposition), |index| shares && index != place);
        for (side, node) in [(0, node), (1, copy)] {
            heap.set(node.address() + place, heap.child(superposition, side));
            heap.set(superposition.address() + side, node);
        }
        superposition
    }

    /// [`Machine::split`] for an application, which every copied lambda comes to.
    #[inline(always)]
    pub(super) fn split_application(&mut self, application: Word, superposition: Word) -> Word {
        let heap = self.heap;
        let [left, right] = self.new_dup(heap.label(superposition), heap.child(application, 1));
        let copy = self.node(Tag::Apply, 0, [heap.child(superposition, 1), right]);
        heap.set(application.address(), heap.child(superposition, 0));
        heap.set(application.address() + 1, left);
        heap.set(superposition.address(), application);
        heap.set(superposition.address() + 1, copy);
        superposition
    }

    /// A node with a hole at `place` meets a head form other than the one it is made for.
    #[inline(never)]
    pub(super) fn eliminate_other(&mut self, node: Word, place: u32, value: Word) -> Step {
        let hole = node.address() + place;
        Ok(Return(match value.tag() {
            Tag::Superposition => {
                self.count::<true>(node, value);
                self.split(node, place, value)
            }
            Tag::Eraser => {
                self.count::<true>(node, value);
                value
            }
            Tag::Mark => {
                self.count::<true>(node, value);
                self.heap.set(hole, self.heap.child(value, 0));
                self.heap.set(value.address(), node);
                value
            }
            _ if value.is_value() && self.program.language == Language::Hvm3 => {
                return Err(self.fail(node, value, self.invalid_interaction(node, value)));
            }
            _ => {
                self.heap.set(hole, value);
                self.stuck(node)
            }
        }))
    }

    /// A call or operation of HVM1 that cannot go on is split by the first superposition in its
    /// strict `places`, and is otherwise stuck.
    pub(super) fn split_or_stick(&mut self, node: Word, places: &[u32]) -> Control {
        for &place in places {
            let child = self.heap.child(node, place);
            if child.is(Tag::Superposition) {
                self.count::<true>(node, child);
                return Return(self.split(node, place, child));
            }
        }
        Return(self.stuck(node))
    }

    /// Marks a stuck term so that it is not gone through again, unless it might yet come loose.
    pub(super) fn stuck(&mut self, term: Word) -> Word {
        self.tick();
        if self.walk.saw_loose_variable { term } else { term.stuck_for_good() }
    }

    /// Ends the run because `frame` cannot take `value`. A task leaves that to its owner, who may
    /// have effects or another error to come first.
    #[cold]
    pub(super) fn fail(&mut self, frame: Word, value: Word, stop: Stop) -> Interrupt {
        self.stack.push(frame);
        self.control = Return(value);
        self.require_own_turn(Return(value)).err().unwrap_or_else(|| self.stopped(stop))
    }

    #[cold]
    fn invalid_interaction(&self, node: Word, value: Word) -> Stop {
        let value = self.describe(value);
        let message = match node.tag() {
            Tag::Apply => format!("{value} was applied, as if it were a function"),
            Tag::Switch => format!("a switch on numbers was given {value}"),
            Tag::Test => {
                format!("a match on #{} was given {value}", self.program.symbol(node).name)
            }
            Tag::Match => {
                let SymbolKind::Match { first } = self.program.symbol(node).kind else {
                    unreachable!("a match has the symbol of its shape")
                };
                let first = &self.program.symbols[first as usize].name;
                format!("a match on the type of #{first} was given {value}")
            }
            _ => format!("the operator {} was given {value}", node.operator().symbol()),
        };
        Stop::error("invalid-interaction", message)
    }

    /// A head form of HVM3, in a few words.
    pub(super) fn describe(&self, value: Word) -> String {
        match value.tag() {
            Tag::Number => format!("the number {}", value.u32()),
            Tag::Constructor => format!("the constructor #{}", self.program.symbol(value).name),
            Tag::Lambda => "a lambda".to_owned(),
            Tag::Superposition => "a superposition".to_owned(),
            Tag::Eraser => "an erasure".to_owned(),
            Tag::Mark => "a marked term".to_owned(),
            _ => "a stuck term".to_owned(),
        }
    }
}
