//! A net as plain data: what goes into the engines, and what comes out.

use serde::{Deserialize, Serialize};

use super::Number;

macro_rules! index_type {
    ($(#[$doc:meta] $name:ident)*) => {$(
        #[$doc]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            /// The position that this stands for.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_type! {
    /// A definition of a [`Book`](super::Book).
    DefId
    /// A node of a [`Net`].
    NodeId
    /// A wire of a [`Net`]. Each has two ends.
    WireId
}

/// The four nodes that have auxiliary ports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum NodeKind {
    /// `(a b)`
    Constructor,
    /// `{a b}`
    Duplicator,
    /// `$(a b)`
    Operator,
    /// `?(a b)`
    Switch,
}

impl NodeKind {
    /// The text before and after the node's children.
    pub fn brackets(self) -> (&'static str, &'static str) {
        match self {
            NodeKind::Constructor => ("(", ")"),
            NodeKind::Duplicator => ("{", "}"),
            NodeKind::Operator => ("$(", ")"),
            NodeKind::Switch => ("?(", ")"),
        }
    }
}

/// What hangs on a port.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Tree {
    /// One end of a wire.
    Wire(WireId),
    /// `*`
    #[default]
    Eraser,
    /// `@name`
    Reference(DefId),
    /// A number or an operator.
    Number(Number),
    /// The principal port of a node.
    Node(NodeId),
}

/// A node with two auxiliary ports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Node {
    /// Which of the four it is.
    pub kind: NodeKind,
    /// What hangs on the first auxiliary port.
    pub left: Tree,
    /// What hangs on the second.
    pub right: Tree,
}

/// Two trees joined at their roots.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Redex {
    /// The tree before `~`.
    pub left: Tree,
    /// The tree after it.
    pub right: Tree,
    /// Written `&!`: worth handing to another thread.
    pub parallel: bool,
}

/// A root and some redexes. Nodes lie in one flat list, in any order, so that nothing needs to
/// recurse to build, compare or drop a deep tree.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Net {
    /// The tree on the net's one free port.
    pub root: Tree,
    /// The trees that meet each other.
    pub redexes: Vec<Redex>,
    /// Every node, indexed by [`NodeId`].
    pub nodes: Vec<Node>,
    /// The number of wires; they are numbered from zero.
    pub wires: u32,
}

impl Net {
    /// Adds a node and returns its principal port.
    pub fn add_node(&mut self, kind: NodeKind, left: Tree, right: Tree) -> Tree {
        self.nodes.push(Node { kind, left, right });
        Tree::Node(NodeId(self.nodes.len() as u32 - 1))
    }

    /// Adds a wire. The result is to be used twice.
    pub fn add_wire(&mut self) -> Tree {
        self.wires += 1;
        Tree::Wire(WireId(self.wires - 1))
    }

    /// The node with this index.
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    /// The root, then both sides of each redex.
    pub fn tops(&self) -> impl Iterator<Item = Tree> {
        let sides = self.redexes.iter().flat_map(|redex| [redex.left, redex.right]);
        std::iter::once(self.root).chain(sides)
    }

    /// Every tree of the net, in no particular order.
    pub fn trees(&self) -> impl Iterator<Item = Tree> {
        self.tops().chain(self.nodes.iter().flat_map(|node| [node.left, node.right]))
    }

    /// A tree and all that hangs below it, in the order of the text.
    pub fn walk(&self, tree: Tree) -> impl Iterator<Item = Tree> {
        let mut pending = vec![tree];
        std::iter::from_fn(move || {
            let tree = pending.pop()?;
            if let Tree::Node(id) = tree {
                pending.extend([self.node(id).right, self.node(id).left]);
            }
            Some(tree)
        })
    }

    /// The definition that each reference names, repeats included.
    pub fn references(&self) -> impl Iterator<Item = DefId> {
        self.trees().filter_map(|tree| match tree {
            Tree::Reference(id) => Some(id),
            _ => None,
        })
    }
}
