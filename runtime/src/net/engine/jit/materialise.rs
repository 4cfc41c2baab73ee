//! Steps that build a symbolic tree in the heap.

use super::{
    plan::{Operand, Step},
    symbolic::{Specialiser, Symbol},
};
use crate::net::{
    engine::{
        packed::{Packing, recognise},
        port::{Header, Port},
    },
    rules::Graph,
};

impl Specialiser<'_> {
    /// Consumes a tree. A wire that leaves it becomes a real one, unknown to its other end.
    pub(super) fn materialise(&mut self, tree: Symbol) -> Operand {
        match self.follow(tree) {
            Symbol::Constant(port) => Operand::Constant(port),
            Symbol::Unknown(register) | Symbol::Number { register, .. } => {
                Operand::Register(register)
            }
            Symbol::Wire(index) => {
                let [wire] = self.step(Step::Wire);
                self.state.wires[index as usize] = Some(Symbol::Unknown(wire));
                Operand::Register(wire)
            }
            node @ Symbol::Node(_) => self.materialise_packed(node).unwrap_or_else(|| {
                let (left, right) = self.peek(node);
                let (left, right) = (self.materialise(left), self.materialise(right));
                self.make(self.node(node).header, left, right)
            }),
        }
    }

    fn materialise_packed(&mut self, tree: Symbol) -> Option<Operand> {
        let machine = self.machine;
        let datum = recognise(self, machine.templates, tree)?;
        let header = Header::packed(machine.shapes.intern(datum.shape)?);
        let fields: Vec<Operand> = datum.fields.iter().map(|&it| self.materialise(it)).collect();
        Some(match fields[..] {
            [] => Operand::Constant(header.without_cell()),
            [only] => self.make(header, only, Operand::Constant(Port::ERASER)),
            [first, ref middle @ .., last] => {
                let pair = |rest, &field| self.make(Header::CONSTRUCTOR, field, rest);
                let rest = middle.iter().rfold(last, pair);
                self.make(header, first, rest)
            }
        })
    }

    fn make(&mut self, header: Header, left: Operand, right: Operand) -> Operand {
        let spare = self.state.spares.pop();
        let [node] = self.step(Step::Make { header, left, right, spare });
        Operand::Register(node)
    }

    pub(super) fn link_at_run_time(&mut self, a: Symbol, b: Symbol) {
        let (a, b) = (self.materialise(a), self.materialise(b));
        self.steps.push(Step::Link(a, b));
    }

    /// Builds what nothing reaches any more, for the run to find and warn of.
    pub(super) fn materialise_circles(&mut self) {
        for index in 0..self.state.wires.len() {
            if let Some(tree) = self.state.wires[index].take() {
                self.link_at_run_time(tree, Symbol::Wire(index as u32));
            }
        }
    }

    pub(super) fn release_spares(&mut self) {
        self.steps.extend(self.state.spares.drain(..).map(Step::Release));
    }
}
