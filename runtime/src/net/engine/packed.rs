//! Packed constructors: an encoded datum stored as its fields alone.
//!
//! A Scott-encoded datum is some lambdas, one of which is applied to the fields while the others
//! are erased: `(* ((a (b r)) r))`. Bend's usual encoding is one lambda applied to a tag and the
//! fields. All but the fields is the datum's [`Shape`]. A packed port names the shape and points to
//! the fields, which makes a list cell one heap cell instead of five. Packing and unpacking are no
//! interactions, and nothing outside the engine can tell the two forms apart.

use std::sync::OnceLock;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    port::{Header, Kind, Port},
    template::Templates,
    worker::{Halt, Worker},
};
use crate::net::{
    NodeKind, Number, Tree,
    rules::{Class, Graph},
};

const MAX_LAMBDAS: u8 = 32;
const MAX_FIELDS: usize = 16;

pub(in crate::net) type Fields<P = Port> = SmallVec<[P; 4]>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    lambdas: u8,
    /// Which lambda is applied.
    chosen: u8,
    /// A constant first argument. It is a number or a copyable reference.
    tag: Option<Port>,
    pub(super) fields: u8,
}

impl Shape {
    /// What copying or erasing the shape counts, less what its cells count by themselves.
    ///
    /// Each lambda but one comes with an eraser, each argument with a node, and the result's wire
    /// ends in one more interaction. The cells hold the fields as a right-nested tuple: a lone
    /// field is padded with an eraser, and every cell after the first is a constructor node.
    #[inline(always)]
    pub(super) fn cost_of_passing(self) -> i64 {
        let own_fields = if self.fields >= 2 { 2 } else { 0 };
        2 * (i64::from(self.lambdas) + i64::from(self.tag.is_some())) + own_fields
    }

    /// Builds the nodes that the shape stands for.
    pub(super) fn unfold<G: Packing>(
        self,
        graph: &mut G,
        fields: &[G::Port],
    ) -> Result<G::Port, G::Error> {
        let result = graph.wire()?;
        let mut body = result;
        for argument in fields.iter().rev().copied().chain(self.tag.map(G::constant)) {
            body = graph.constructor(argument, body)?;
        }
        (0..self.lambdas).rev().try_fold(result, |inner, lambda| {
            graph.constructor(if lambda == self.chosen { body } else { G::ERASER }, inner)
        })
    }
}

/// The shapes met in a run. Reading one takes no lock.
#[derive(Default)]
pub(super) struct Shapes {
    labels: Mutex<FxHashMap<Shape, u16>>,
    by_label: OnceLock<Box<[OnceLock<Shape>]>>,
}

impl Shapes {
    /// The shape's label, unless there are too many shapes.
    pub(super) fn intern(&self, shape: Shape) -> Option<u16> {
        let mut labels = self.labels.lock();
        if let Some(&label) = labels.get(&shape) {
            return Some(label);
        }
        let empty_table = || (0..Port::ORIGINS).map(|_| OnceLock::new()).collect();
        let label = labels.len() + 1;
        self.by_label.get_or_init(empty_table).get(label)?.get_or_init(|| shape);
        labels.insert(shape, label as u16);
        Some(label as u16)
    }

    #[inline(always)]
    pub(super) fn get(&self, label: u16) -> Shape {
        let shape = self.by_label.get().and_then(|table| table[usize::from(label)].get());
        *shape.expect("a label comes from `intern`")
    }
}

/// What a graph needs for its data to be recognised.
pub(super) trait Packing: Graph {
    fn constant(port: Port) -> Self::Port;
    fn as_constant(port: Self::Port) -> Option<Port>;
    /// A node's children, with wires followed, leaving the node in place.
    fn peek(&mut self, node: Self::Port) -> (Self::Port, Self::Port);
}

/// An encoded datum that is still in its nodes.
pub(super) struct Datum<P> {
    pub(super) shape: Shape,
    pub(super) fields: Fields<P>,
    nodes: SmallVec<[P; 8]>,
    result: P,
}

/// Sees whether a tree is an encoded datum, without consuming it.
pub(super) fn recognise<G: Packing>(
    graph: &mut G,
    templates: &Templates<'_>,
    mut tree: G::Port,
) -> Option<Datum<G::Port>> {
    const CONSTRUCTOR: Class = Class::Node(NodeKind::Constructor);
    let mut nodes = SmallVec::new();
    let (mut lambdas, mut applied) = (0, None);
    while graph.class(tree) == CONSTRUCTOR && lambdas < MAX_LAMBDAS {
        nodes.push(tree);
        let (variable, inner) = graph.peek(tree);
        if variable != G::ERASER && applied.replace((lambdas, variable)).is_some() {
            return None;
        }
        (lambdas, tree) = (lambdas + 1, inner);
    }
    let (chosen, mut body) = applied.filter(|_| graph.class(tree) == Class::Wire)?;
    let mut fields = Fields::new();
    while graph.class(body) == CONSTRUCTOR && fields.len() < MAX_FIELDS {
        nodes.push(body);
        let (argument, rest) = graph.peek(body);
        fields.push(argument);
        body = rest;
    }
    if body != tree {
        return None;
    }
    // A bare number in first place may as well be data, and would make a shape of every value.
    let is_tag = |port: &Port| {
        port.as_reference().is_some_and(|id| {
            let net = &templates.book[id].net;
            matches!(net.root, Tree::Number(_)) && net.redexes.is_empty()
        })
    };
    let tag = fields.first().and_then(|&first| G::as_constant(first)).filter(is_tag);
    fields.drain(..usize::from(tag.is_some()));
    let shape = Shape { lambdas, chosen, tag, fields: fields.len() as u8 };
    Some(Datum { shape, fields, nodes, result: tree })
}

impl Packing for Worker<'_> {
    fn constant(port: Port) -> Port {
        port
    }

    fn as_constant(port: Port) -> Option<Port> {
        port.is_nullary().then_some(port)
    }

    fn peek(&mut self, node: Port) -> (Port, Port) {
        let (left, right) = node.cell().children();
        let (left, right) = (self.follow(left), self.follow(right));
        node.cell().set_children(left, right);
        (left, right)
    }
}

impl Worker<'_> {
    /// The packed form of a tree that is an encoded datum; any other tree as it is.
    pub(super) fn pack(&mut self, tree: Port) -> Result<Port, Halt> {
        let machine = self.machine;
        let Some(datum) = recognise(self, machine.templates, tree) else { return Ok(tree) };
        let Some(label) = machine.shapes.intern(datum.shape) else { return Ok(tree) };
        self.dismantle(&datum);
        self.packed(label, &datum.fields)
    }

    fn dismantle(&mut self, datum: &Datum<Port>) {
        datum.nodes.iter().for_each(|node| self.release(node.cell()));
        self.release_wire(datum.result);
    }

    fn packed(&mut self, label: u16, fields: &[Port]) -> Result<Port, Halt> {
        match *fields {
            [] => Ok(Header::packed(label).without_cell()),
            [only] => self.node(Header::packed(label), only, Port::ERASER),
            [first, ref middle @ .., last] => {
                let rest = middle.iter().try_rfold(last, |rest, &it| self.constructor(it, rest))?;
                self.node(Header::packed(label), first, rest)
            }
        }
    }

    /// The nodes that a packed constructor stands for; any other tree as it is.
    pub(in crate::net) fn unpack(&mut self, tree: Port) -> Result<Port, Halt> {
        if tree.kind() != Kind::Packed {
            return Ok(tree);
        }
        let shape = self.machine.shapes.get(tree.label());
        let fields = self.take_fields(tree, shape);
        shape.unfold(self, &fields)
    }

    fn take_fields(&mut self, packed: Port, shape: Shape) -> Fields {
        let (mut fields, mut rest) = (Fields::new(), packed);
        match shape.fields {
            0 => {}
            1 => fields.push(self.take(packed).0),
            count => {
                for _ in 1..count {
                    let (field, others) = self.take(rest);
                    fields.push(field);
                    rest = others;
                }
                fields.push(rest);
            }
        }
        fields
    }

    /// A maker of data `((tag (a (b r))) r)` with this many fields.
    pub(in crate::net) fn variant(&self, tag: u32, fields: u8) -> Variant {
        let tag = Some(Port::number(Number::u24(tag)));
        let shape = Shape { lambdas: 1, chosen: 0, tag, fields };
        Variant { shape, label: self.machine.shapes.intern(shape) }
    }

    /// The tag and the fields of a tree `((tag (a (b r))) r)`, and whether they were taken: that
    /// is for `wants` to say, given the tag. A tree of another form is left alone.
    pub(in crate::net) fn open_variant(
        &mut self,
        tree: Port,
        wants: impl FnOnce(&mut Self, Port, usize) -> Result<bool, Halt>,
    ) -> Result<Option<Fields>, Halt> {
        let machine = self.machine;
        let datum = if tree.kind() == Kind::Packed {
            None
        } else {
            let Some(datum) = recognise(self, machine.templates, tree) else { return Ok(None) };
            Some(datum)
        };
        let shape = datum.as_ref().map_or_else(|| machine.shapes.get(tree.label()), |it| it.shape);
        let first = match (shape.tag, &datum) {
            _ if shape.lambdas != 1 => return Ok(None),
            (Some(tag), _) => tag,
            (None, _) if shape.fields == 0 => return Ok(None),
            (None, Some(datum)) => datum.fields[0],
            (None, None) => self.peek(tree).0,
        };
        let tag_fields = usize::from(shape.tag.is_none());
        if !first.is_nullary() || !wants(self, first, usize::from(shape.fields) - tag_fields)? {
            return Ok(None);
        }
        let mut fields = match datum {
            Some(datum) => {
                self.dismantle(&datum);
                datum.fields
            }
            None => self.take_fields(tree, shape),
        };
        fields.drain(..tag_fields);
        Ok(Some(fields))
    }
}

/// See [`Worker::variant`].
#[derive(Clone, Copy)]
pub(in crate::net) struct Variant {
    shape: Shape,
    label: Option<u16>,
}

impl Variant {
    pub(in crate::net) fn make(self, worker: &mut Worker<'_>, of: &[Port]) -> Result<Port, Halt> {
        assert_eq!(of.len(), usize::from(self.shape.fields));
        match self.label {
            Some(label) => worker.packed(label, of),
            None => self.shape.unfold(worker, of),
        }
    }
}
