//! The rules on a plain, copyable net that remembers where each node came from and when.

use std::sync::Arc;

use super::{
    Book, DefId, Net, NodeId, NodeKind, Number, Redex, Rule, Tree, WireId,
    print::Printer,
    rules::{self, Class, Graph},
};
use crate::{
    Stop,
    trace::{Frame, Stacks, State, Step, Tracer},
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

/// A tree, and the call that wrote it.
#[derive(Clone, Copy)]
struct Port {
    leaf: Leaf,
    frame: Frame,
}

#[derive(Clone, Copy, PartialEq)]
enum Leaf {
    Eraser,
    Number(Number),
    Reference(DefId),
    Wire(u32),
    Node(NodeKind, u32),
}

impl PartialEq for Port {
    fn eq(&self, other: &Port) -> bool {
        self.leaf == other.leaf
    }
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
struct Arena<T> {
    slots: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Arena { slots: Vec::new(), free: Vec::new() }
    }
}

impl<T> Arena<T> {
    fn insert(&mut self, value: T) -> u32 {
        let Some(index) = self.free.pop() else {
            self.slots.push(value);
            return self.slots.len() as u32 - 1;
        };
        self.slots[index as usize] = value;
        index
    }
}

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
    fn port(&self, leaf: Leaf) -> Port {
        Port { leaf, frame: self.frame }
    }

    fn node(&mut self, kind: NodeKind, left: Port, right: Port) -> Leaf {
        self.births += 1;
        let node = TracedNode { children: (left, right), birth: self.births };
        Leaf::Node(kind, self.nodes.insert(node))
    }

    /// Follows wires, and moves `round` on to when the last of them was linked.
    fn follow_from(&mut self, mut port: Port, round: &mut u64) -> Port {
        while let Leaf::Wire(index) = port.leaf
            && let Some((arrived, when)) = self.wires.slots[index as usize].arrived.take()
        {
            self.wires.free.push(index);
            (port, *round) = (arrived, when.max(*round));
        }
        port
    }

    fn peek(&self, mut port: Port) -> Port {
        while let Leaf::Wire(index) = port.leaf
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
            Port { leaf, frame }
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
    fn owner(&self, a: Port, b: Port) -> Frame {
        let claim = |port: Port| match port.leaf {
            Leaf::Node(kind, index) => {
                Some((kind != NodeKind::Constructor, self.nodes.slots[index as usize].birth))
            }
            _ => None,
        };
        if claim(a) >= claim(b) { a.frame } else { b.frame }
    }

    /// Whether a redex is a number at an operator that still lacks its other operand.
    fn is_swap(&self, &(a, b, _): &TimedRedex) -> bool {
        [(a, b), (b, a)].into_iter().any(|pair| match (pair.0.leaf, pair.1.leaf) {
            (Leaf::Number(_), Leaf::Node(NodeKind::Operator, index)) => {
                let operand = self.peek(self.nodes.slots[index as usize].children.0);
                !matches!(operand.leaf, Leaf::Number(_))
            }
            _ => false,
        })
    }

    fn reduce(&mut self, (a, b, round): TimedRedex) -> Result<(), Stop> {
        (self.round, self.frame) = (round, self.owner(a, b));
        // A call's frame hangs on that of its reference.
        if let Some(reference) = [a, b].iter().find(|it| matches!(it.leaf, Leaf::Reference(_))) {
            self.frame = reference.frame;
        }
        rules::interact(self, a, b)
    }

    fn export(&self, root: Port) -> Net {
        let mut export = Export {
            traced: self,
            net: Net::default(),
            names: vec![None; self.wires.slots.len()],
            is_read: vec![false; self.wires.slots.len()],
        };
        export.net.root = export.tree(root);
        for &(a, b, _) in self.calls.iter().chain(&self.rewrites).rev() {
            export.redex(a, b);
        }
        for (wire, index) in self.wires.slots.iter().zip(0..) {
            if let Some((tree, _)) = wire.arrived
                && !std::mem::replace(&mut export.is_read[index as usize], true)
            {
                export.redex(self.port(Leaf::Wire(index)), tree);
            }
        }
        export.net
    }
}

struct Export<'a> {
    traced: &'a TracedNet,
    net: Net,
    names: Vec<Option<WireId>>,
    is_read: Vec<bool>,
}

impl Export<'_> {
    fn redex(&mut self, a: Port, b: Port) {
        let (left, right) = (self.tree(a), self.tree(b));
        self.net.redexes.push(Redex { left, right, parallel: false });
    }

    fn tree(&mut self, port: Port) -> Tree {
        let mut unread = Vec::new();
        let top = self.top(port, &mut unread);
        while let Some((id, (left, right))) = unread.pop() {
            self.net.nodes[id.index()].left = self.top(left, &mut unread);
            self.net.nodes[id.index()].right = self.top(right, &mut unread);
        }
        top
    }

    fn top(&mut self, mut port: Port, unread: &mut Vec<(NodeId, (Port, Port))>) -> Tree {
        while let Leaf::Wire(index) = port.leaf
            && let Some((arrived, _)) = self.traced.wires.slots[index as usize].arrived
            && !std::mem::replace(&mut self.is_read[index as usize], true)
        {
            port = arrived;
        }
        match port.leaf {
            Leaf::Eraser => Tree::Eraser,
            Leaf::Number(number) => Tree::Number(number),
            Leaf::Reference(id) => Tree::Reference(id),
            Leaf::Wire(index) => Tree::Wire(*self.names[index as usize].get_or_insert_with(|| {
                self.net.wires += 1;
                WireId(self.net.wires - 1)
            })),
            Leaf::Node(kind, index) => {
                let children = self.traced.nodes.slots[index as usize].children;
                unread.push((NodeId(self.net.nodes.len() as u32), children));
                self.net.add_node(kind, Tree::Eraser, Tree::Eraser)
            }
        }
    }
}

impl Tracer for TracedNet {
    fn step(&mut self) -> Result<Option<Step>, Stop> {
        if self.root.is_none() {
            self.root = Some(self.expand(Book::ENTRY));
        } else if let Some(redex) = self.rewrites.pop().or_else(|| self.calls.pop()) {
            self.reduce(redex)?;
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
            self.reduce(redex)?;
        }
        Ok(step)
    }

    fn fork(&self) -> Box<dyn Tracer> {
        Box::new(self.clone())
    }

    fn state(&mut self, redexes: usize) -> State {
        let net = self.export(self.root.unwrap_or(self.port(Leaf::Reference(Book::ENTRY))));
        let mut printer = Printer::new(&self.shared.0, &net);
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
    type Error = Stop;

    const ERASER: Port = Port { leaf: Leaf::Eraser, frame: Frame::of(Book::ENTRY.0 as usize) };
    const FUSES: bool = false;

    fn class(&self, port: Port) -> Class {
        match port.leaf {
            Leaf::Eraser => Class::Eraser,
            Leaf::Number(_) => Class::Number,
            Leaf::Reference(id) => Class::Reference(id),
            Leaf::Wire(_) => Class::Wire,
            Leaf::Node(kind, _) => Class::Node(kind),
        }
    }

    fn follow(&mut self, port: Port) -> Port {
        let mut round = self.round;
        let port = self.follow_from(port, &mut round);
        self.round = round;
        port
    }

    fn take(&mut self, node: Port) -> (Port, Port) {
        let Leaf::Node(_, index) = node.leaf else { unreachable!("the rules take only nodes") };
        self.nodes.free.push(index);
        self.nodes.slots[index as usize].children
    }

    fn remake(&mut self, like: Port, left: Port, right: Port) -> Result<Port, Stop> {
        let Leaf::Node(kind, _) = like.leaf else { unreachable!("the rules remake only nodes") };
        Ok(Port { leaf: self.node(kind, left, right), ..like })
    }

    fn constructor(&mut self, left: Port, right: Port) -> Result<Port, Stop> {
        // The erasers of a switch belong to the switch.
        let own = |port: Port| if port == Self::ERASER { self.port(Leaf::Eraser) } else { port };
        let (left, right) = (own(left), own(right));
        let leaf = self.node(NodeKind::Constructor, left, right);
        Ok(self.port(leaf))
    }

    fn wire(&mut self) -> Result<Port, Stop> {
        let index = self.wires.insert(TracedWire { arrived: None, birth: self.births });
        Ok(self.port(Leaf::Wire(index)))
    }

    fn link(&mut self, a: Port, b: Port) {
        let mut round = self.round;
        let (a, b) = (self.follow_from(a, &mut round), self.follow_from(b, &mut round));
        let birth = |index: u32| self.wires.slots[index as usize].birth;
        let (wire, port) = match (a.leaf, b.leaf) {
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

    fn count(&mut self, rule: Rule) {
        self.round += 1;
        self.counted = Some((rule, None));
    }

    fn call(&mut self, definition: DefId, node: Port) -> Result<(), Stop> {
        self.frame = self.stacks.enter(self.frame, definition.index());
        let root = self.expand(definition);
        self.link(root, node);
        Ok(())
    }

    fn may_copy(&mut self, definition: DefId) -> bool {
        self.shared.1[definition.index()]
    }

    fn operate(&mut self, node: Port, a: Port, b: Port) -> Result<Port, Stop> {
        let (Leaf::Number(a), Leaf::Number(b)) = (a.leaf, b.leaf) else {
            unreachable!("the rules operate only on numbers")
        };
        a.operate(b).map(|value| self.port(Leaf::Number(value))).map_err(|_| {
            let definition = self.stacks.definitions(node.frame).next();
            Stop::division_by_zero(definition.map(|it| &*self.shared.0.definitions()[it].name))
        })
    }

    fn predecessor(&mut self, number: Port) -> Option<Port> {
        let Leaf::Number(number) = number.leaf else { return None };
        Some(self.port(Leaf::Number(number.predecessor()?)))
    }
}
