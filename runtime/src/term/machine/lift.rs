//! Collapsing in the Interaction Calculus: lift superpositions outwards, then unshare what is left.

use super::{
    Control::{self, Enter, Return},
    Machine,
};
use crate::term::word::{Frame, Tag, Word};

impl Machine<'_> {
    pub(super) fn start_collapse(&mut self, term: Word) -> Control {
        // These rules rewrite stuck terms, so none is stuck for good.
        self.walk.saw_loose_variable = true;
        self.stack.push(Frame::Lifted.word(0));
        self.start_lifting(term)
    }

    fn start_lifting(&mut self, term: Word) -> Control {
        self.stack.push(Frame::Lift.word(0));
        Enter(term)
    }

    pub(super) fn lift_children(&mut self, node: Word, index: u32) -> Control {
        let is_entered = matches!(node.tag(), Tag::Lambda | Tag::Apply | Tag::Superposition);
        if is_entered && index < self.program.arity(node) {
            self.stack.push(node);
            self.stack.push(Frame::LiftedChild.word(index));
            self.stack.push(Frame::Lift.word(0));
            let child = self.heap.take(node.address() + index);
            let is_head = node.is(Tag::Apply) && index == 0;
            return if is_head { Return(child) } else { Enter(child) };
        }
        self.stack.push(Frame::LiftRule.word(0));
        Enter(node)
    }

    pub(super) fn take_lifted_child(&mut self, index: u32, child: Word) -> Control {
        let node = self.stack.pop();
        self.heap.set(node.address() + index, child);
        self.lift_children(node, index + 1)
    }

    /// Fires the first rule of lifting that fits a head form, and lifts its result.
    pub(super) fn lift(&mut self, node: Word) -> Control {
        let heap = self.heap;
        let places: &[u32] = match node.tag() {
            Tag::Lambda => &[0],
            Tag::Apply => &[1],
            Tag::Superposition => &[0, 1],
            Tag::Switch => &[1, 2],
            _ => &[],
        };
        for &place in places {
            let child = heap.child(node, place);
            let fits = match (child.tag(), node.tag()) {
                (Tag::Eraser, Tag::Lambda | Tag::Apply) => true,
                (Tag::Superposition, Tag::Superposition) => heap.label(node) > heap.label(child),
                (tag, _) => tag == Tag::Superposition,
            };
            if fits {
                self.count::<true>(child, node);
                let result = self.lift_child(node, place, child);
                return self.start_lifting(result);
            }
        }
        Return(node)
    }

    fn lift_child(&mut self, node: Word, place: u32, child: Word) -> Word {
        let heap = self.heap;
        match (node.tag(), child.tag()) {
            (Tag::Lambda, Tag::Eraser) => self.substitute(node, Word::ERASER),
            (_, Tag::Eraser) => Word::ERASER,
            (Tag::Lambda, _) => {
                let (label, bodies) = (heap.label(child), [0, 1].map(|it| heap.child(child, it)));
                let lambdas = self.split_lambda(node, label, bodies);
                self.new_superposition(label, lambdas)
            }
            _ => self.split(node, place, child),
        }
    }

    pub(super) fn start_unsharing(&mut self, term: Word) -> Control {
        self.stack.push(Frame::Unshare.word(0));
        Enter(term)
    }

    pub(super) fn unshare_children(&mut self, node: Word, index: u32) -> Control {
        let address = node.address() + index;
        let child = if node.is_dup() && self.heap.get(address) != Word::ENTERED {
            let value = self.heap.get(address);
            self.heap.set(address, Word::ENTERED);
            value
        } else if index < self.program.arity(node) {
            self.heap.take(address)
        } else {
            return Return(node);
        };
        self.stack.push(node);
        self.stack.push(Frame::UnsharedChild.word(index));
        self.stack.push(Frame::Unshare.word(0));
        if index == 0 && !node.is_value() { Return(child) } else { Enter(child) }
    }

    pub(super) fn take_unshared_child(&mut self, index: u32, child: Word) -> Control {
        let node = self.stack.pop();
        self.heap.set(node.address() + index, child);
        if !node.is_dup() {
            return self.unshare_children(node, index + 1);
        }
        if !matches!(child.tag(), Tag::Variable | Tag::Alias | Tag::Eraser | Tag::Apply) {
            return Return(node);
        }
        self.count::<true>(node, child);
        let halves = match child.tag() {
            Tag::Apply => [child, self.copy_node(child, self.heap.label(node), |_| true)],
            Tag::Eraser => [child; 2],
            _ => [child.retagged(Tag::Alias); 2],
        };
        let own = self.resolve_dup(node, halves);
        self.start_unsharing(own)
    }

    /// One use of a variable that has several. If its lambda has been copied since, each use needs
    /// its own superposition of the new variables, which in turn have several uses.
    #[cold]
    pub(super) fn read_alias(&mut self, alias: Word) -> Control {
        let heap = self.heap;
        let cell = heap.child(alias, 0);
        if !cell.is_substituted() {
            return Return(alias);
        }
        self.tick();
        let value = cell.unsubstituted();
        Enter(match value.tag() {
            Tag::Number | Tag::Eraser | Tag::Alias => value,
            Tag::Superposition => {
                let sides = [0, 1].map(|side| {
                    let shared = self.alias_of(heap.child(value, side));
                    heap.set(value.address() + side, shared);
                    shared
                });
                self.new_superposition(heap.label(value), sides)
            }
            Tag::Variable => {
                heap.set(alias.address(), value.retagged(Tag::Alias).substituted());
                alias
            }
            // Its lambda was applied after all, which takes a global variable.
            _ => {
                let [own, others] = self.new_dup(0, value);
                heap.set(alias.address(), others.substituted());
                own
            }
        })
    }

    fn alias_of(&mut self, term: Word) -> Word {
        match term.tag() {
            Tag::Variable | Tag::Alias => term.retagged(Tag::Alias),
            _ => self.node(Tag::Alias, 0, [term.substituted()]),
        }
    }
}
