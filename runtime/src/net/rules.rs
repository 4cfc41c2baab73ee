//! The interaction rules, written once for every representation of a net: the engine's heap, the
//! compiler's symbolic net and the tracer's.

use super::{DefId, NodeKind};

/// The rules that count as interactions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    /// A reference is replaced by its definition.
    Call,
    /// Two nullary nodes vanish.
    Void,
    /// A nullary node spreads to both ports of a binary one.
    Erase,
    /// Two nodes of one kind join their ports.
    Annihilate,
    /// Two nodes of different kinds copy each other.
    Commute,
    /// An operator node combines two numbers.
    Operate,
    /// A switch node picks a branch.
    Switch,
}

impl Rule {
    /// The name that the specification gives the rule.
    pub fn name(self) -> &'static str {
        ["CALL", "VOID", "ERAS", "ANNI", "COMM", "OPER", "SWIT"][self as usize]
    }
}

/// What the rules need to know about a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Eraser,
    Reference(DefId),
    Number,
    Node(NodeKind),
    /// A wire's end with nothing behind it yet.
    Wire,
    /// Something that only the representation itself can take part in a rule with.
    Opaque,
}

/// A net that can be rewritten. Ports are linear: each is consumed once, nullary ones excepted.
pub(super) trait Graph {
    type Port: Copy + PartialEq;
    type Error;

    const ERASER: Self::Port;
    /// Whether a rule may go straight on to an interaction that it has made certain.
    const FUSES: bool = true;

    fn class(&self, port: Self::Port) -> Class;
    /// Consumes wires until it reaches what they lead to, or one that leads nowhere yet.
    fn follow(&mut self, port: Self::Port) -> Self::Port;
    /// Consumes a node and gives its children.
    fn take(&mut self, node: Self::Port) -> (Self::Port, Self::Port);
    /// A new node of the same kind and origin as one that was just taken.
    fn remake(
        &mut self,
        like: Self::Port,
        left: Self::Port,
        right: Self::Port,
    ) -> Result<Self::Port, Self::Error>;
    fn constructor(
        &mut self,
        left: Self::Port,
        right: Self::Port,
    ) -> Result<Self::Port, Self::Error>;
    /// A new wire, to be used twice.
    fn wire(&mut self) -> Result<Self::Port, Self::Error>;
    fn link(&mut self, a: Self::Port, b: Self::Port);
    fn count(&mut self, rule: Rule);

    /// Performs and counts the CALL rule.
    fn call(&mut self, definition: DefId, node: Self::Port) -> Result<(), Self::Error>;
    /// Whether a duplicator may copy this reference. A refusal is worth a warning.
    fn may_copy(&mut self, definition: DefId) -> bool;
    /// Combines two numbers at an operator node that was just taken.
    fn operate(
        &mut self,
        node: Self::Port,
        a: Self::Port,
        b: Self::Port,
    ) -> Result<Self::Port, Self::Error>;
    /// One less than a number's payload, as a u24; nothing for zero.
    fn predecessor(&mut self, number: Self::Port) -> Option<Self::Port>;
}

/// Rewrites one redex. Neither port may be a wire or opaque.
#[inline(always)]
pub(super) fn interact<G: Graph>(graph: &mut G, a: G::Port, b: G::Port) -> Result<(), G::Error> {
    let (other, node, kind) = match (graph.class(a), graph.class(b)) {
        (_, Class::Node(kind)) => (a, b, kind),
        (Class::Node(kind), _) => (b, a, kind),
        _ => {
            graph.count(Rule::Void);
            return Ok(());
        }
    };
    match (graph.class(other), kind) {
        (Class::Node(same), _) if same == kind => annihilate(graph, other, node),
        (Class::Node(_), _) => commute(graph, other, node)?,
        (Class::Number, NodeKind::Operator) => operate(graph, other, node)?,
        (Class::Number, NodeKind::Switch) => switch(graph, other, node)?,
        (Class::Reference(definition), _)
            if kind != NodeKind::Duplicator || !graph.may_copy(definition) =>
        {
            graph.call(definition, node)?;
        }
        _ => erase(graph, other, node),
    }
    Ok(())
}

#[inline(always)]
fn erase<G: Graph>(graph: &mut G, nullary: G::Port, node: G::Port) {
    graph.count(Rule::Erase);
    let (left, right) = graph.take(node);
    graph.link(nullary, right);
    graph.link(nullary, left);
}

#[inline(always)]
fn annihilate<G: Graph>(graph: &mut G, a: G::Port, b: G::Port) {
    graph.count(Rule::Annihilate);
    let (a_left, a_right) = graph.take(a);
    let (b_left, b_right) = graph.take(b);
    graph.link(a_left, b_left);
    graph.link(a_right, b_right);
}

fn commute<G: Graph>(graph: &mut G, a: G::Port, b: G::Port) -> Result<(), G::Error> {
    graph.count(Rule::Commute);
    let (a_left, a_right) = graph.take(a);
    let (b_left, b_right) = graph.take(b);
    let [w, x, y, z] = [graph.wire()?, graph.wire()?, graph.wire()?, graph.wire()?];
    for (like, left, right, facing) in
        [(b, w, x, a_left), (b, y, z, a_right), (a, w, y, b_left), (a, x, z, b_right)]
    {
        let copy = graph.remake(like, left, right)?;
        graph.link(copy, facing);
    }
    Ok(())
}

#[inline(always)]
fn operate<G: Graph>(graph: &mut G, number: G::Port, node: G::Port) -> Result<(), G::Error> {
    let (operand, result) = graph.take(node);
    let operand = graph.follow(operand);
    if graph.class(operand) == Class::Number {
        graph.count(Rule::Operate);
        let value = graph.operate(node, number, operand)?;
        graph.link(value, result);
    } else {
        // Whether this swap happens depends on the schedule, so it is no interaction.
        let waiting = graph.remake(node, number, result)?;
        graph.link(operand, waiting);
    }
    Ok(())
}

#[inline(always)]
fn switch<G: Graph>(graph: &mut G, number: G::Port, node: G::Port) -> Result<(), G::Error> {
    graph.count(Rule::Switch);
    let (branches, result) = graph.take(node);
    let (for_zero, for_more) = match graph.predecessor(number) {
        None => (result, G::ERASER),
        Some(predecessor) => (G::ERASER, graph.constructor(predecessor, result)?),
    };
    if G::FUSES && graph.class(branches) == Class::Node(NodeKind::Constructor) {
        graph.count(Rule::Annihilate);
        let (zero, more) = graph.take(branches);
        graph.link(zero, for_zero);
        graph.link(more, for_more);
    } else {
        let selector = graph.constructor(for_zero, for_more)?;
        graph.link(branches, selector);
    }
    Ok(())
}
