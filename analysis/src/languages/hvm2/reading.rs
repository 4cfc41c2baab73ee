//! A net read from its syntax into flat lists, with the place of every part.

use hvmls_runtime::net::{NodeKind, Number};
use hvmls_syntax::{
    Event, Kind,
    hvm2::{ast, kind::*},
};
use rustc_hash::FxHashMap;

use super::number;
use crate::{
    TextRange,
    facts::{Key, Occurrence, Problem, Reference},
    item::Item,
};

/// The names and numbers are right for any text; the structure only without syntax errors.
#[derive(Default)]
pub(super) struct Reading<'a> {
    /// Every tree, each before its children.
    pub(super) parts: Vec<Part>,
    /// The parts that have no parent: the root, then both sides of each redex.
    pub(super) tops: Vec<usize>,
    pub(super) redexes: Vec<Redex>,
    pub(super) wires: Vec<Wire<'a>>,
    pub(super) references: Vec<Reference>,
    pub(super) occurrences: Vec<Occurrence>,
    pub(super) problems: Vec<Problem>,
    /// The nodes whose children are being read.
    open: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) shape: Shape,
    pub(super) range: TextRange,
    /// Which of the tops it hangs from.
    pub(super) top: usize,
    /// The first part that is not below it.
    pub(super) end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Wire(u32),
    Eraser,
    /// An index of the references.
    Reference(u32),
    Number(Number),
    Node(NodeKind),
}

pub(super) struct Redex {
    pub(super) range: TextRange,
    pub(super) is_parallel: bool,
}

#[derive(Default)]
pub(super) struct Wire<'a> {
    pub(super) name: &'a str,
    /// How many times it occurs, and the first three of those parts.
    pub(super) count: usize,
    pub(super) ends: [usize; 3],
}

pub(super) fn node_kind(kind: Kind) -> Option<NodeKind> {
    match kind {
        CONSTRUCTOR => Some(NodeKind::Constructor),
        DUPLICATOR => Some(NodeKind::Duplicator),
        OPERATOR => Some(NodeKind::Operator),
        SWITCH => Some(NodeKind::Switch),
        _ => None,
    }
}

/// The other side of a top's redex. The root has none.
pub(super) fn opposite(top: usize) -> Option<usize> {
    Some((top.checked_sub(1)? ^ 1) + 1)
}

impl<'a> Reading<'a> {
    /// The net of an item without syntax errors.
    pub(super) fn of(item: &'a Item) -> Option<Reading<'a>> {
        let tree = item.tree();
        ast::Net::of(tree.root()).filter(|_| tree.errors().is_empty()).map(Reading::new)
    }

    pub(super) fn new(net: ast::Net<'a>) -> Reading<'a> {
        let mut reading = Reading { parts: Vec::with_capacity(32), ..Reading::default() };
        let mut ids: FxHashMap<&str, u32> =
            FxHashMap::with_capacity_and_hasher(14, Default::default());
        let head = net.head().map(|head| head.range);
        // `@f a b` is read as `r & @f ~ (a (b r))`. Within it, this counts the arguments so far.
        let mut call: Option<usize> = None;
        let mut is_bracketed = false;
        for event in net.0.walk() {
            let (shape, range) = match event {
                Event::Enter(node) => match node.kind() {
                    REDEX | CALL => {
                        let is_parallel = ast::Redex(node).is_parallel();
                        reading.redexes.push(Redex { range: node.range(), is_parallel });
                        if node.kind() == CALL {
                            call = Some(0);
                            reading.wires.push(Wire::default());
                            reading.add(Shape::Wire(0), node.range());
                        }
                        continue;
                    }
                    BRACKETED => {
                        is_bracketed = true;
                        (
                            Shape::Number(number::bracketed(node, &mut reading.problems)),
                            node.range(),
                        )
                    }
                    kind if let Some(kind) = node_kind(kind) => (Shape::Node(kind), node.range()),
                    _ => continue,
                },
                Event::Token(token) if is_bracketed || Some(token.range) == head => continue,
                Event::Token(token) => {
                    let shape = match token.kind {
                        NAME => {
                            let variable = *ids.entry(token.text).or_insert_with(|| {
                                reading.wires.push(Wire { name: token.text, ..Wire::default() });
                                reading.wires.len() as u32 - 1
                            });
                            reading.occurrences.push(Occurrence {
                                range: token.range,
                                variable,
                                is_binder: false,
                            });
                            Shape::Wire(variable)
                        }
                        REFERENCE => {
                            let key = Key::function(ast::name(token));
                            reading.references.push(Reference {
                                key,
                                range: token.range,
                                arity: None,
                            });
                            Shape::Reference(reading.references.len() as u32 - 1)
                        }
                        ERASER => Shape::Eraser,
                        LITERAL => Shape::Number(number::literal(token, &mut reading.problems)),
                        _ => continue,
                    };
                    (shape, token.range)
                }
                Event::Leave(node) => {
                    is_bracketed = false;
                    if node.kind() == CALL {
                        reading.add(Shape::Wire(0), node.range());
                        (0..call.take().unwrap_or(0)).for_each(|_| reading.close());
                    } else if node_kind(node.kind()).is_some() {
                        reading.close();
                    }
                    continue;
                }
            };
            if let Some(arguments) = &mut call
                && reading.tops.len() > 1
                && reading.open.len() == *arguments
            {
                *arguments += 1;
                reading.add(Shape::Node(NodeKind::Constructor), range);
            }
            reading.add(shape, range);
        }
        reading
    }

    /// The two children of a node.
    pub(super) fn children(&self, node: usize) -> [usize; 2] {
        [node + 1, self.parts[node + 1].end]
    }

    /// The other end of the wire at a part, if it is a wire with two ends.
    pub(super) fn other_end(&self, part: usize) -> Option<usize> {
        let Shape::Wire(wire) = self.parts[part].shape else { return None };
        let Wire { count, ends: [first, second, _], .. } = self.wires[wire as usize];
        (count == 2).then_some(if first == part { second } else { first })
    }

    /// What a part really is, once wires that are whole sides of redexes have been followed. It
    /// must not be on a closed wire.
    pub(super) fn follow(&self, mut part: usize) -> usize {
        while let Some(end) = self.other_end(part)
            && let top = self.parts[end].top
            && self.tops[top] == end
            && let Some(across) = opposite(top)
        {
            part = self.tops[across];
        }
        part
    }

    /// Each side of a redex that is no wire, with what it meets.
    pub(super) fn meetings(&self) -> impl Iterator<Item = (usize, usize)> {
        let is_solid = |top: &usize| !matches!(self.parts[self.tops[*top]].shape, Shape::Wire(_));
        let sides = (1..self.tops.len()).filter(is_solid);
        sides.filter_map(|top| Some((self.tops[top], self.follow(self.tops[opposite(top)?]))))
    }

    fn add(&mut self, shape: Shape, range: TextRange) {
        let index = self.parts.len();
        if self.open.is_empty() {
            self.tops.push(index);
        }
        self.parts.push(Part { shape, range, top: self.tops.len() - 1, end: index + 1 });
        match shape {
            Shape::Node(_) => self.open.push(index),
            Shape::Wire(wire) => {
                let wire = &mut self.wires[wire as usize];
                if let Some(end) = wire.ends.get_mut(wire.count) {
                    *end = index;
                }
                wire.count += 1;
            }
            _ => {}
        }
    }

    fn close(&mut self) {
        if let Some(node) = self.open.pop() {
            self.parts[node].end = self.parts.len();
        }
    }
}
