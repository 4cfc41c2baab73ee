//! A net as it is to be drawn, which unlike a book's may be broken.

use std::ops::Range;

use hvmls_runtime::net::{Book, Net, NodeKind, Tree};

/// A net in the order of its text: the root's tree, then two trees for each redex. In a tree, a
/// node comes before its two children. Whatever the list lacks at its end is [`Shape::Missing`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Sketch {
    /// What stands at the free port, such as `@main`.
    pub label: String,
    /// Every tree.
    pub parts: Vec<Part>,
    /// The names of the wires, by number. A wire beyond this list has none.
    pub wire_names: Vec<String>,
    /// Whether the first redex is the one that a debugger reduces next.
    pub marks_next: bool,
    /// Whether the text has syntax errors, so that this is only what parses.
    pub is_partial: bool,
}

/// One tree of a [`Sketch`], without its children.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// What it is.
    pub shape: Shape,
    /// The bytes of its text, if it has any.
    pub span: Option<Range<u32>>,
    /// Whether it is an error by itself, as an undefined reference is.
    pub is_faulty: bool,
}

/// What a [`Part`] is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Shape {
    /// A node with two auxiliary ports.
    Node(NodeKind),
    /// `*`
    Eraser,
    /// A number or an operator, as it is written.
    Number(String),
    /// A definition's name, without its `@`.
    Reference(String),
    /// One end of the wire with this number.
    Wire(u32),
    /// A tree that has not been written.
    Missing,
    /// A tree of this many nodes that is left out.
    Folded(usize),
}

impl From<Shape> for Part {
    fn from(shape: Shape) -> Part {
        Part { is_faulty: shape == Shape::Missing, shape, span: None }
    }
}

impl Sketch {
    /// A net that has no text, such as a state of a run.
    pub fn of_net(label: &str, book: &Book, net: &Net) -> Sketch {
        let shapes = net.tops().flat_map(|top| net.walk(top)).map(|tree| match tree {
            Tree::Node(id) => Shape::Node(net.node(id).kind),
            Tree::Eraser => Shape::Eraser,
            Tree::Number(number) => Shape::Number(number.to_string()),
            Tree::Reference(id) => Shape::Reference(book[id].name.clone()),
            Tree::Wire(id) => Shape::Wire(id.0),
        });
        let parts = shapes.map(Part::from).collect();
        Sketch { label: label.to_owned(), parts, ..Sketch::default() }
    }
}
