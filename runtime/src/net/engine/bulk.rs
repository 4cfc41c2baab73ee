//! Copying and erasing a whole tree in one pass, with the count that the rules would give.

use super::{
    port::{Cell, Header, Kind, Port},
    worker::{Halt, Worker},
};
use crate::net::{DefId, rules::Graph};

/// Right children are a loop and left ones a recursion. Past this depth the rest becomes a redex.
const MAX_DEPTH: u32 = 64;

impl Worker<'_> {
    /// `* ~ port`, and all that follows from it inside the tree.
    pub(in crate::net) fn erase(&mut self, port: Port) {
        self.erase_within(port, MAX_DEPTH);
    }

    fn erase_within(&mut self, mut port: Port, depth: u32) {
        loop {
            port = self.follow(port);
            if port.is_nullary() || port.kind() == Kind::Wire || depth == 0 {
                return self.link(Port::ERASER, port);
            }
            let (cost, has_cell) = self.cost_of_passing(port);
            self.fuel -= cost;
            if !has_cell {
                return;
            }
            let (left, right) = self.take(port);
            if left.is_nullary() {
                self.fuel -= 1;
            } else {
                self.erase_within(left, depth - 1);
            }
            port = right;
        }
    }

    /// `{first second} ~ port`. The original's cells serve as the first copy.
    pub(super) fn copy(&mut self, port: Port) -> Result<(Port, Port), Halt> {
        self.copy_within(port, MAX_DEPTH)
    }

    fn copy_within(&mut self, port: Port, depth: u32) -> Result<(Port, Port), Halt> {
        let (top, mut open) = self.copy_node(port, depth)?;
        while let Some((original, copy)) = open {
            let (left, right) = original.children();
            if left.kind() == Kind::Number {
                self.fuel -= 1;
                copy.set_left(left);
            } else {
                let (first, second) = self.copy_within(left, depth - 1)?;
                original.set_left(first);
                copy.set_left(second);
            }
            let (first, second);
            ((first, second), open) = self.copy_node(right, depth)?;
            original.set_right(first);
            copy.set_right(second);
        }
        Ok(top)
    }

    /// Both copies of a tree's top, and the two cells whose children are still to do, if any.
    #[inline(always)]
    fn copy_node(&mut self, port: Port, depth: u32) -> Result<CopyStep, Halt> {
        let port = self.follow(port);
        let is_copyable = |id: DefId| self.machine.templates.copyable[id.index()];
        if port.is_nullary() && port.as_reference().is_none_or(is_copyable) {
            self.fuel -= 1;
            return Ok(((port, port), None));
        }
        if port.is_nullary() || port.kind() == Kind::Wire || depth == 0 {
            return Ok((self.copy_later(port)?, None));
        }
        let (cost, has_cell) = self.cost_of_passing(port);
        self.fuel -= cost;
        if port.kind() == Kind::Duplicator {
            return Ok((self.take(port), None));
        }
        if !has_cell {
            return Ok(((port, port), None));
        }
        let copy = self.allocate()?;
        Ok(((port, port.header().at(copy)), Some((port.cell(), copy))))
    }

    #[inline(never)]
    fn copy_later(&mut self, port: Port) -> Result<(Port, Port), Halt> {
        let (first, second) = (self.wire()?, self.wire()?);
        let duplicator = self.node(Header::DUPLICATOR, first, second)?;
        self.link(duplicator, port);
        Ok((first, second))
    }

    /// What an eraser or a duplicator counts to get past a node, and whether it has children.
    #[inline(always)]
    fn cost_of_passing(&self, node: Port) -> (i64, bool) {
        if node.kind() == Kind::Packed {
            let shape = self.machine.shapes.get(node.label());
            (shape.cost_of_passing(), shape.fields > 0)
        } else {
            (1, true)
        }
    }
}

type CopyStep = ((Port, Port), Option<(Cell, Cell)>);
