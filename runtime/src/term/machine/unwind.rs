//! Turning a stack back into the term that it stands for.

use super::Machine;
use crate::term::word::{Address, Frame, Tag, Word};

impl Machine<'_> {
    /// The hole of a node that is a frame.
    pub(super) fn hole_of(&self, node: Word) -> Address {
        let mut children = (node.address()..).take(self.program.arity(node) as usize);
        // A dup has no children, and its cell is the hole.
        children.find(|&child| self.heap.get(child) == Word::HOLE).unwrap_or(node.address())
    }

    /// The words that the frame with this top word takes up.
    pub(super) fn frame_size(top: Word) -> usize {
        match top.tag() {
            Tag::Resume => top.detail() as usize + 1,
            Tag::Frame => match top.frame() {
                Frame::NormalChild | Frame::LiftedChild | Frame::UnsharedChild => 2,
                Frame::Pass | Frame::StuckDups => 3,
                _ => 1,
            },
            _ => 1,
        }
    }

    /// Gives `term` back to an interpreter's frame without reducing anything. Returns the hole that
    /// it belongs in, if any, and the term that the frame then stands for.
    fn refill_frame(&self, frame: &[Word], term: Word) -> (Option<Address>, Word) {
        let (node, top) = (frame[0], frame[frame.len() - 1]);
        if !top.is(Tag::Frame) {
            return (Some(self.hole_of(node)), node);
        }
        match top.frame() {
            Frame::NormalChild | Frame::LiftedChild | Frame::UnsharedChild => {
                (Some(node.address() + top.address()), node)
            }
            Frame::StuckDups => (None, node),
            _ => (None, term),
        }
    }

    /// Pops the stack down to `depth`, and gives the term that was being worked on there.
    pub(super) fn unwind_to(&mut self, depth: usize) -> Word {
        let mut term = self.control.term();
        while let [.., top] = self.stack.words()[depth..] {
            if top.is(Tag::Resume) {
                self.stack.pop();
                self.expand_frame(top);
                continue;
            }
            let start = self.stack.depth() - Machine::frame_size(top);
            let (hole, whole) = self.refill_frame(&self.stack.words()[start..], term);
            if let Some(hole) = hole {
                self.write_cell(hole, term);
            }
            self.stack.truncate(start);
            term = whole;
        }
        term
    }

    /// Shows `look` the whole term of a paused interpreter, and leaves everything as it was.
    pub(in crate::term) fn with_whole_term<T>(
        &mut self,
        look: impl FnOnce(&mut Self, Word) -> T,
    ) -> T {
        let (mut term, mut end) = (self.control.term(), self.stack.depth());
        let mut holes = Vec::new();
        while let [.., top] = self.stack.words()[..end] {
            let start = end - Machine::frame_size(top);
            let (hole, whole) = self.refill_frame(&self.stack.words()[start..end], term);
            if let Some(hole) = hole {
                holes.push((hole, self.heap.get(hole)));
                self.heap.set(hole, term);
            }
            (term, end) = (whole, start);
        }
        let seen = look(self, term);
        holes.into_iter().for_each(|(hole, word)| self.heap.set(hole, word));
        seen
    }
}
