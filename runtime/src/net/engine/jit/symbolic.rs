//! A net at compile time, some of whose leaves will be known only at run time.

use std::{collections::VecDeque, convert::Infallible};

use super::{
    function::Compiler,
    plan::{Callee, Operand, Register, Step, Tag},
};
use crate::net::{
    DefId, NodeKind, Number, Tree,
    engine::{
        machine::Machine,
        packed::Packing,
        port::{Header, Port},
    },
    rules::{Class, Graph, Rule},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Symbol {
    Wire(u32),
    Node(u32),
    /// A number, a reference or the eraser.
    Constant(Port),
    /// A number whose payload is in a register. It can be copied and dropped freely.
    Number {
        register: Register,
        tag: Tag,
        is_positive: bool,
    },
    /// Any tree at all, to be consumed exactly once.
    Unknown(Register),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct SymbolicNode {
    pub(super) kind: NodeKind,
    pub(super) header: Header,
    pub(super) left: Symbol,
    pub(super) right: Symbol,
}

/// One path through a function, as far as it has been specialised.
#[derive(Debug, Clone, Default)]
pub(super) struct State {
    pub(super) nodes: Vec<SymbolicNode>,
    /// What each wire's first end was linked to.
    pub(super) wires: Vec<Option<Symbol>>,
    pub(super) redexes: Vec<(Symbol, Symbol)>,
    /// Run-time values that meet a node.
    pub(super) questions: VecDeque<(Symbol, Symbol)>,
    /// References that meet a node and will not be inlined.
    pub(super) calls: Vec<(DefId, Symbol)>,
    /// Cells that were opened, and can hold new nodes.
    pub(super) spares: Vec<Register>,
    pub(super) inlined: Vec<DefId>,
    pub(super) registers: u32,
    pub(super) interactions: u32,
    /// The questions asked on this path, and those of them that other paths answer differently.
    pub(super) asked: u32,
    pub(super) branches: u32,
}

/// The wire whose other end the caller holds.
pub(super) const RESULT: Symbol = Symbol::Wire(0);

/// Extends a plan by one block.
pub(super) struct Specialiser<'a> {
    pub(super) machine: &'a Machine<'a>,
    pub(super) compiler: &'a Compiler,
    pub(super) callee: Callee,
    pub(super) state: State,
    pub(super) steps: Vec<Step>,
}

impl Specialiser<'_> {
    /// Adds a step to the block, and gives the registers of its results.
    pub(super) fn step<const RESULTS: usize>(&mut self, step: Step) -> [Register; RESULTS] {
        self.steps.push(step);
        [(); RESULTS].map(|()| self.register())
    }

    pub(super) fn register(&mut self) -> Register {
        self.state.registers += 1;
        Register(self.state.registers - 1)
    }

    pub(super) fn node(&self, node: Symbol) -> SymbolicNode {
        let Symbol::Node(index) = node else { unreachable!("{node:?} is no node") };
        self.state.nodes[index as usize]
    }

    fn add_node(&mut self, node: SymbolicNode) -> Symbol {
        self.state.nodes.push(node);
        Symbol::Node(self.state.nodes.len() as u32 - 1)
    }

    /// The CALL rule, at compile time.
    pub(super) fn inline(&mut self, definition: DefId, node: Symbol) {
        self.count(Rule::Call);
        self.state.inlined.push(definition);
        let net = &self.machine.templates.book[definition].net;
        let (nodes, wires) = (self.state.nodes.len() as u32, self.state.wires.len() as u32);
        let symbol = |tree| match tree {
            Tree::Wire(id) => Symbol::Wire(wires + id.0),
            Tree::Node(id) => Symbol::Node(nodes + id.0),
            Tree::Eraser => Self::ERASER,
            Tree::Reference(id) => Symbol::Constant(Port::reference(id)),
            Tree::Number(number) => Symbol::Constant(Port::number(number)),
        };
        self.state.wires.resize((wires + net.wires) as usize, None);
        self.state.nodes.extend(net.nodes.iter().map(|node| SymbolicNode {
            kind: node.kind,
            header: Header::node(node.kind, Some(definition)),
            left: symbol(node.left),
            right: symbol(node.right),
        }));
        for redex in &net.redexes {
            self.link(symbol(redex.left), symbol(redex.right));
        }
        self.link(symbol(net.root), node);
    }
}

/// A number's operand, and a number of the same form.
fn number_operand(number: Symbol) -> (Operand, Port) {
    match number {
        Symbol::Constant(port) => (Operand::Constant(port), port),
        Symbol::Number { register, tag, .. } => (Operand::Register(register), tag.sample()),
        _ => unreachable!("{number:?} is no number"),
    }
}

fn operate(a: Port, b: Port) -> Option<Port> {
    a.as_number()?.operate(b.as_number()?).ok().map(Port::number)
}

impl Graph for Specialiser<'_> {
    type Port = Symbol;
    type Error = Infallible;

    const ERASER: Symbol = Symbol::Constant(Port::ERASER);

    fn class(&self, symbol: Symbol) -> Class {
        match symbol {
            Symbol::Wire(_) => Class::Wire,
            Symbol::Node(_) => Class::Node(self.node(symbol).kind),
            Symbol::Constant(Port::ERASER) => Class::Eraser,
            Symbol::Constant(port) => port.as_reference().map_or(Class::Number, Class::Reference),
            Symbol::Number { .. } => Class::Number,
            Symbol::Unknown(_) => Class::Opaque,
        }
    }

    fn follow(&mut self, mut symbol: Symbol) -> Symbol {
        while let Symbol::Wire(index) = symbol
            && let Some(arrived) = self.state.wires[index as usize].take()
        {
            symbol = arrived;
        }
        symbol
    }

    fn take(&mut self, node: Symbol) -> (Symbol, Symbol) {
        (self.node(node).left, self.node(node).right)
    }

    fn remake(&mut self, like: Symbol, left: Symbol, right: Symbol) -> Result<Symbol, Infallible> {
        Ok(self.add_node(SymbolicNode { left, right, ..self.node(like) }))
    }

    fn constructor(&mut self, left: Symbol, right: Symbol) -> Result<Symbol, Infallible> {
        let (kind, header) = (NodeKind::Constructor, Header::CONSTRUCTOR);
        Ok(self.add_node(SymbolicNode { kind, header, left, right }))
    }

    fn wire(&mut self) -> Result<Symbol, Infallible> {
        self.state.wires.push(None);
        Ok(Symbol::Wire(self.state.wires.len() as u32 - 1))
    }

    fn link(&mut self, a: Symbol, b: Symbol) {
        match (self.follow(a), self.follow(b)) {
            (a @ Symbol::Wire(_), b) if a == b => {}
            (Symbol::Wire(index), other) | (other, Symbol::Wire(index)) => {
                self.state.wires[index as usize] = Some(other);
            }
            redex => self.state.redexes.push(redex),
        }
    }

    fn count(&mut self, _: Rule) {
        self.state.interactions += 1;
    }

    fn call(&mut self, definition: DefId, node: Symbol) -> Result<(), Infallible> {
        if self.should_inline(definition) {
            self.inline(definition, node);
        } else {
            self.state.calls.push((definition, node));
        }
        Ok(())
    }

    fn may_copy(&mut self, definition: DefId) -> bool {
        let copyable = self.machine.templates.copyable[definition.index()];
        if !copyable {
            self.steps.push(Step::NoteUnsafeClone(definition));
        }
        copyable
    }

    fn operate(&mut self, node: Symbol, a: Symbol, b: Symbol) -> Result<Symbol, Infallible> {
        if let (Symbol::Constant(a), Symbol::Constant(b)) = (a, b)
            && let Some(folded) = operate(a, b)
        {
            return Ok(Symbol::Constant(folded));
        }
        let operands = [a, b].map(number_operand);
        // The tag of a result depends on the operands' forms alone, and only a zero divisor fails.
        let [a, b] = operands.map(|(_, number)| number);
        let sample = operate(a, b).or_else(|| operate(Tag::of(a).sample(), Tag::of(b).sample()));
        let tag = Tag::of(sample.expect("one is no zero divisor"));
        let node = self.node(node).header;
        let [register] = self.step(Step::Operate { operands, result: tag, node });
        Ok(Symbol::Number { register, tag, is_positive: false })
    }

    fn predecessor(&mut self, number: Symbol) -> Option<Symbol> {
        match number_operand(number).0 {
            Operand::Constant(port) => {
                Some(Symbol::Constant(Port::number(port.as_number()?.predecessor()?)))
            }
            Operand::Register(positive) => {
                let [register] = self.step(Step::Predecessor(positive));
                let tag = Tag::of(Port::number(Number::u24(0)));
                Some(Symbol::Number { register, tag, is_positive: false })
            }
        }
    }
}

impl Packing for Specialiser<'_> {
    fn constant(port: Port) -> Symbol {
        Symbol::Constant(port)
    }

    fn as_constant(symbol: Symbol) -> Option<Port> {
        if let Symbol::Constant(port) = symbol { Some(port) } else { None }
    }

    fn peek(&mut self, node: Symbol) -> (Symbol, Symbol) {
        let (left, right) = self.take(node);
        let (left, right) = (self.follow(left), self.follow(right));
        if let Symbol::Node(index) = node {
            let node = &mut self.state.nodes[index as usize];
            (node.left, node.right) = (left, right);
        }
        (left, right)
    }
}
