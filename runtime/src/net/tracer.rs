//! The rules on a plain, copyable net that remembers where each node came from and when.

mod export;
mod store;

use std::sync::Arc;

use self::store::{Arena, Leaf, Port};
use super::{
    Book, DefId, DivisionByZero, NodeKind, Redex, Rule, Tree,
    print::Printer,
    rules::{self, Class, Graph},
};
use crate::{
    Stop,
    trace::{Frame, PRINTING_BYTES, Stacks, State, Step, Tracer},
};

pub(crate) fn tracer(book: &Book) -> Box<dyn Tracer> {
    Box::new(TracedNet {
        shared: Arc::new((book.clone(), book.copyable())),
        stacks: Stacks::new(book.definitions().len()),
        root: None,
        nodes: Arena::default(),
        wires: Arena::default(),
        rewrites: Vec::new(),
        calls: Vec::new(),
        round: 0,
        frame: Frame::of(Book::ENTRY.index()),
        counted: None,
        births: 0,
        scratch: Vec::new(),
    })
}

#[derive(Clone, Copy)]
struct TracedNode {
    children: (Port, Port),
    birth: u64,
}

#[derive(Clone, Copy)]
struct TracedWire {
    /// What its first end was linked to, and in which round.
    arrived: Option<(Port, u64)>,
    birth: u64,
}

/// Two ports, and the round after which they face each other.
type TimedRedex = (Port, Port, u64);

#[derive(Clone)]
struct TracedNet {
    /// The book, and which of its references can be copied.
    shared: Arc<(Book, Vec<bool>)>,
    stacks: Stacks,
    /// Absent until the entry has been called.
    root: Option<Port>,
    nodes: Arena<TracedNode>,
    wires: Arena<TracedWire>,
    /// As in the engine: redexes that call nothing go first, and both lists go depth first.
    rewrites: Vec<TimedRedex>,
    calls: Vec<TimedRedex>,
    /// The round and the frame of the interaction under way, and its rule once it has counted.
    round: u64,
    frame: Frame,
    counted: Option<(Rule, Option<DefId>)>,
    births: u64,
    scratch: Vec<u32>,
}

impl TracedNet {
    #[inline(always)]
    fn port(&self, leaf: Leaf) -> Port {
        Port::new(leaf, self.frame)
    }

    #[inline(always)]
    fn node(&mut self, kind: NodeKind, left: Port, right: Port) -> Leaf {
        self.births += 1;
        let node = TracedNode { children: (left, right), birth: self.births };
        Leaf::Node(kind, self.nodes.insert(node))
    }

    /// Follows wires, and moves `round` on to when the last of them was linked.
    #[inline(always)]
    fn follow_from(&mut self, mut port: Port, round: &mut u64) -> Port {
        while let Leaf::Wire(index) = port.leaf()
            && let Some((arrived, when)) = self.wires.slots[index as usize].arrived.take()
        {
            self.wires.free.push(index);
            (port, *round) = (arrived, when.max(*round));
        }
        port
    }

    #[inline(always)]
    fn peek(&self, mut port: Port) -> Port {
        while let Leaf::Wire(index) = port.leaf()
            && let Some((arrived, _)) = self.wires.slots[index as usize].arrived
        {
            port = arrived;
        }
        port
    }

    fn expand(&mut self, definition: DefId) -> Port {
        self.count(Rule::Call);
        self.counted = Some((Rule::Call, Some(definition)));
        let (shared, mut places) = (self.shared.clone(), std::mem::take(&mut self.scratch));
        let (net, frame) = (&shared.0[definition].net, self.frame);
        self.births += 1;
        let (birth, children) = (self.births, (Self::ERASER, Self::ERASER));
        places.clear();
        places.extend(net.nodes.iter().map(|_| self.nodes.insert(TracedNode { children, birth })));
        places
            .extend((0..net.wires).map(|_| self.wires.insert(TracedWire { arrived: None, birth })));
        let port = |tree| {
            let leaf = match tree {
                Tree::Eraser => Leaf::Eraser,
                Tree::Number(number) => Leaf::Number(number),
                Tree::Reference(id) => Leaf::Reference(id),
                Tree::Wire(id) => Leaf::Wire(places[net.nodes.len() + id.index()]),
                Tree::Node(id) => Leaf::Node(net.node(id).kind, places[id.index()]),
            };
            Port::new(leaf, frame)
        };
        for (node, &place) in net.nodes.iter().zip(&places) {
            self.nodes.slots[place as usize].children = (port(node.left), port(node.right));
        }
        net.redexes.iter().for_each(|redex| self.link(port(redex.left), port(redex.right)));
        let root = port(net.root);
        self.scratch = places;
        root
    }

    /// The side of a redex that does the work: a node rather than what it consumes, and of two
    /// nodes the one that is no constructor, or else the newer.
    #[inline(always)]
    fn owner(&self, a: Port, b: Port) -> Frame {
        let claim = |port: Port| match port.leaf() {
            Leaf::Node(kind, index) => {
                Some((kind != NodeKind::Constructor, self.nodes.slots[index as usize].birth))
            }
            _ => None,
        };
        if claim(a) >= claim(b) { a.frame() } else { b.frame() }
    }

    #[cold]
    fn division_by_zero(&self) -> Stop {
        let definition = self.stacks.definitions(self.frame).next();
        Stop::division_by_zero(definition.map(|it| &*self.shared.0.definitions()[it].name))
    }

    /// Whether a redex is a number at an operator that still lacks its other operand.
    #[inline(always)]
    fn is_swap(&self, &(a, b, _): &TimedRedex) -> bool {
        match (a.leaf(), b.leaf()) {
            (Leaf::Number(_), Leaf::Node(NodeKind::Operator, index))
            | (Leaf::Node(NodeKind::Operator, index), Leaf::Number(_)) => {
                let operand = self.peek(self.nodes.slots[index as usize].children.0);
                !matches!(operand.leaf(), Leaf::Number(_))
            }
            _ => false,
        }
    }

    #[inline(always)]
    fn reduce(&mut self, (a, b, round): TimedRedex) -> Result<(), DivisionByZero> {
        (self.round, self.frame) = (round, self.owner(a, b));
        // A call's frame hangs on that of its reference.
        if let Some(reference) = [a, b].iter().find(|it| matches!(it.leaf(), Leaf::Reference(_))) {
            self.frame = reference.frame();
        }
        rules::interact(self, a, b)
    }
}

impl Tracer for TracedNet {
    fn step(&mut self) -> Result<Option<Step>, Stop> {
        if self.root.is_none() {
            self.root = Some(self.expand(Book::ENTRY));
        } else if let Some(redex) = self.rewrites.pop().or_else(|| self.calls.pop()) {
            self.reduce(redex).map_err(|DivisionByZero| self.division_by_zero())?;
        }
        if self.nodes.is_full() || self.wires.is_full() {
            return Err(Stop::OutOfMemory(self.bytes() as u64));
        }
        let step = self.counted.take().map(|(rule, called)| Step {
            rule: rule.name(),
            called: called.map(DefId::index),
            frame: self.frame,
            round: Some(self.round),
        });
        // Swaps are no steps, so the redex on top must never be one.
        while let Some(&redex) = self.rewrites.last().filter(|redex| self.is_swap(redex)) {
            self.rewrites.pop();
            // A swap computes nothing, so it cannot fail.
            _ = self.reduce(redex);
        }
        Ok(step)
    }

    fn fork(&self) -> Box<dyn Tracer> {
        Box::new(self.clone())
    }

    fn state(&mut self, redexes: usize) -> State {
        let net = self.export(self.root.unwrap_or(self.port(Leaf::Reference(Book::ENTRY))));
        let mut printer = Printer::new(&self.shared.0, &net, PRINTING_BYTES);
        let root = printer.tree(net.root);
        let text = |it: &Redex| format!("{} ~ {}", printer.tree(it.left), printer.tree(it.right));
        let redexes = net.redexes.iter().take(redexes).map(text).collect();
        let pending = self.rewrites.len() + self.calls.len();
        State { root, redexes, pending, nodes: self.nodes(), net: Some(net) }
    }

    fn nodes(&self) -> u64 {
        (self.nodes.slots.len() - self.nodes.free.len()) as u64
    }

    fn bytes(&self) -> usize {
        let redexes = size_of_val(&*self.rewrites) + size_of_val(&*self.calls);
        size_of_val(&*self.nodes.slots)
            + size_of_val(&*self.wires.slots)
            + redexes
            + self.stacks.bytes()
    }

    fn names(&self) -> Vec<String> {
        self.shared.0.definitions().iter().map(|it| format!("@{}", it.name)).collect()
    }

    fn stacks(&self) -> Option<&Stacks> {
        Some(&self.stacks)
    }
}

impl Graph for TracedNet {
    type Port = Port;
    type Error = DivisionByZero;

    const ERASER: Port = Port::ERASER;
    const FUSES: bool = false;

    #[inline(always)]
    fn class(&self, port: Port) -> Class {
        match port.leaf() {
            Leaf::Eraser => Class::Eraser,
            Leaf::Number(_) => Class::Number,
            Leaf::Reference(id) => Class::Reference(id),
            Leaf::Wire(_) => Class::Wire,
            Leaf::Node(kind, _) => Class::Node(kind),
        }
    }

    #[inline(always)]
    fn follow(&mut self, port: Port) -> Port {
        let mut round = self.round;
        let port = self.follow_from(port, &mut round);
        self.round = round;
        port
    }

    #[inline(always)]
    fn take(&mut self, node: Port) -> (Port, Port) {
        let Leaf::Node(_, index) = node.leaf() else { unreachable!("the rules take only nodes") };
        self.nodes.free.push(index);
        self.nodes.slots[index as usize].children
    }

    fn remake(&mut self, like: Port, left: Port, right: Port) -> Result<Port, DivisionByZero> {
        let Leaf::Node(kind, _) = like.leaf() else { unreachable!("the rules remake only nodes") };
        Ok(Port::new(self.node(kind, left, right), like.frame()))
    }

    fn constructor(&mut self, left: Port, right: Port) -> Result<Port, DivisionByZero> {
        // The erasers of a switch belong to the switch.
        let own = |port: Port| if port == Self::ERASER { self.port(Leaf::Eraser) } else { port };
        let (left, right) = (own(left), own(right));
        let leaf = self.node(NodeKind::Constructor, left, right);
        Ok(self.port(leaf))
    }

    fn wire(&mut self) -> Result<Port, DivisionByZero> {
        let index = self.wires.insert(TracedWire { arrived: None, birth: self.births });
        Ok(self.port(Leaf::Wire(index)))
    }

    #[inline(always)]
    fn link(&mut self, a: Port, b: Port) {
        let mut round = self.round;
        let (a, b) = (self.follow_from(a, &mut round), self.follow_from(b, &mut round));
        let birth = |index: u32| self.wires.slots[index as usize].birth;
        let (wire, port) = match (a.leaf(), b.leaf()) {
            (Leaf::Wire(x), Leaf::Wire(y)) if x == y => return self.wires.free.push(x),
            (Leaf::Wire(x), Leaf::Wire(y)) if birth(x) < birth(y) => (y, a),
            (Leaf::Wire(x), _) => (x, b),
            (_, Leaf::Wire(y)) => (y, a),
            (Leaf::Reference(_), Leaf::Node(kind, _))
            | (Leaf::Node(kind, _), Leaf::Reference(_))
                if kind != NodeKind::Duplicator =>
            {
                return self.calls.push((a, b, round));
            }
            _ => return self.rewrites.push((a, b, round)),
        };
        self.wires.slots[wire as usize].arrived = Some((port, round));
    }

    #[inline(always)]
    fn count(&mut self, rule: Rule) {
        self.round += 1;
        self.counted = Some((rule, None));
    }

    fn call(&mut self, definition: DefId, node: Port) -> Result<(), DivisionByZero> {
        self.frame = self.stacks.enter(self.frame, definition.index());
        let root = self.expand(definition);
        self.link(root, node);
        Ok(())
    }

    fn may_copy(&mut self, definition: DefId) -> bool {
        self.shared.1[definition.index()]
    }

    fn operate(&mut self, _: Port, a: Port, b: Port) -> Result<Port, DivisionByZero> {
        let (Leaf::Number(a), Leaf::Number(b)) = (a.leaf(), b.leaf()) else {
            unreachable!("the rules operate only on numbers")
        };
        a.operate(b).map(|value| self.port(Leaf::Number(value)))
    }

    fn predecessor(&mut self, number: Port) -> Option<Port> {
        let Leaf::Number(number) = number.leaf() else { return None };
        Some(self.port(Leaf::Number(number.predecessor()?)))
    }
}
