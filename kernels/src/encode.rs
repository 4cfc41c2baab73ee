//! Books and nets in the form that the rules work on.

use hvmls_runtime::net::{Book, Net, NodeId, Redex, Tree};

use crate::layout::{
    BATCH, COPYABLE, DEFINITION_SHIFT, Definition, ERASER, FIRST_NODE_TAG, HINTED, NODE_KINDS,
    NOTHING, NUMBER, Pair, Port, REFERENCE, ROOT, STRIDE, WIRE, WIRE_MARK, pair_of, port_to,
};

/// A book as the `Book` of `rules/port.h`.
pub(crate) struct EncodedBook {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) pairs: Vec<Pair>,
    pub(crate) copyable: Vec<bool>,
}

/// A net as the first cells of a heap.
pub(crate) struct EncodedNet {
    /// Whole batches, of which `live` cells are in use.
    pub(crate) cells: Vec<Pair>,
    pub(crate) live: u32,
    /// The one pair that leads to all of the net's redexes; zero if there are none.
    pub(crate) seed: Pair,
    /// The annihilations that it takes to unpack the seed, which are not the program's.
    pub(crate) unpacking: u64,
}

impl EncodedBook {
    pub(crate) fn new(book: &Book) -> EncodedBook {
        let copyable = book.copyable();
        let mut pairs = Vec::new();
        let definitions = book.definitions().iter().map(|definition| {
            let net = &definition.net;
            let placement = Placement::new(net, &copyable, 0);
            let first = pairs.len() as u32;
            pairs.extend(placement.nodes());
            // The bags reverse them once, and once more if they are deferred.
            pairs.extend(net.redexes.iter().rev().map(|redex| {
                let (left, right) = placement.redex(redex);
                pair_of(left, right)
            }));
            let (nodes, redexes) = (net.nodes.len() as u32, net.redexes.len() as u32);
            Definition { first, wires: net.wires, nodes, redexes, root: placement.port(net.root) }
        });
        EncodedBook { definitions: definitions.collect(), pairs, copyable }
    }

    /// The most slots of any definition that takes more than one stride to copy.
    pub(crate) fn most_large_slots(&self) -> Option<usize> {
        let large = self.definitions.iter().filter(|d| d.wires + d.nodes + d.redexes > STRIDE);
        large.map(|d| (d.wires + d.nodes) as usize).max()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.definitions) + size_of_val(&*self.pairs)
    }

    /// An upper bound on the cells that [`EncodedBook::net`] makes.
    pub(crate) fn cells_for(net: &Net) -> usize {
        let cells = ROOT as usize + 1 + net.wires as usize + net.nodes.len();
        (cells + 2 * net.redexes.len()).next_multiple_of(BATCH)
    }

    pub(crate) fn net(&self, net: &Net) -> EncodedNet {
        let placement = Placement::new(net, &self.copyable, ROOT + 1);
        let mut cells = vec![0, pair_of(placement.port(net.root), WIRE_MARK)];
        cells.extend((0..net.wires).map(|_| pair_of(NOTHING, WIRE_MARK)));
        cells.extend(placement.nodes());

        // `a ~ b` and `c ~ d` become `(a c) ~ (b d)`.
        let mut constructor = |left, right| {
            cells.push(pair_of(left, right));
            port_to(FIRST_NODE_TAG, cells.len() as u32 - 1)
        };
        let redexes = net.redexes.iter().rev().map(|redex| placement.redex(redex));
        let seed = redexes.reduce(|(c, d), (a, b)| (constructor(a, c), constructor(b, d)));

        let live = cells.len() as u32 - 1;
        cells.resize(cells.len().next_multiple_of(BATCH), 0);
        let seed = seed.map_or(0, |(left, right)| pair_of(left, right));
        EncodedNet { cells, live, seed, unpacking: net.redexes.len().saturating_sub(1) as u64 }
    }
}

/// The addresses of a net's cells: the wires, then the nodes, each after its children.
struct Placement<'a> {
    net: &'a Net,
    copyable: &'a [bool],
    first: u32,
    order: Vec<NodeId>,
    addresses: Vec<u32>,
}

impl<'a> Placement<'a> {
    fn new(net: &'a Net, copyable: &'a [bool], first: u32) -> Placement<'a> {
        let trees = net.tops().flat_map(|top| net.walk(top));
        let mut order: Vec<NodeId> = trees
            .filter_map(|tree| if let Tree::Node(id) = tree { Some(id) } else { None })
            .collect();
        order.reverse();
        let mut addresses = vec![0; net.nodes.len()];
        for (address, id) in (first + net.wires..).zip(&order) {
            addresses[id.index()] = address;
        }
        Placement { net, copyable, first, order, addresses }
    }

    fn port(&self, tree: Tree) -> Port {
        match tree {
            Tree::Wire(id) => port_to(WIRE, self.first + id.0),
            Tree::Eraser => ERASER,
            Tree::Number(number) => number.bits() | NUMBER,
            Tree::Reference(id) => {
                let copyable = if self.copyable[id.index()] { COPYABLE } else { 0 };
                id.0 << DEFINITION_SHIFT | copyable | REFERENCE
            }
            Tree::Node(id) => {
                let kind = self.net.node(id).kind;
                let rank = NODE_KINDS.iter().take_while(|&&other| other != kind).count();
                port_to(FIRST_NODE_TAG + rank as u32, self.addresses[id.index()])
            }
        }
    }

    fn nodes(&self) -> impl Iterator<Item = Pair> {
        let nodes = self.order.iter().map(|&id| self.net.node(id));
        nodes.map(|node| pair_of(self.port(node.left), self.port(node.right)))
    }

    fn redex(&self, redex: &Redex) -> (Port, Port) {
        let side = |tree| match tree {
            Tree::Reference(_) if redex.parallel => self.port(tree) | HINTED,
            _ => self.port(tree),
        };
        (side(redex.left), side(redex.right))
    }
}
