//! Definitions laid out for copying into the heap without a branch.

use super::{
    port::{Header, Port, relocate},
    worker::{Halt, Worker},
};
use crate::net::{Book, DefId, Net, Tree, rules::Graph};

/// A book, ready to run.
pub(in crate::net) struct Templates<'a> {
    pub(super) book: &'a Book,
    pub(super) copyable: Vec<bool>,
    templates: Vec<Template>,
}

impl<'a> Templates<'a> {
    pub(in crate::net) fn new(book: &'a Book) -> Templates<'a> {
        let definitions = book.definitions().iter().zip(0..);
        let templates = definitions.map(|(it, id)| Template::new(&it.net, Some(DefId(id))));
        Templates { book, copyable: book.copyable(), templates: templates.collect() }
    }
}

struct Template {
    root: Slot,
    redexes: Box<[[Slot; 2]]>,
    nodes: Box<[[Slot; 2]]>,
    wires: usize,
}

/// A port, less the address of its cell.
#[derive(Clone, Copy)]
struct Slot {
    constant: Port,
    /// An index into the instance's addresses: zero for none, then the nodes, then the wires.
    cell: usize,
}

impl Template {
    fn new(net: &Net, origin: Option<DefId>) -> Template {
        let slot = |tree| {
            let (constant, cell) = match tree {
                Tree::Eraser => (Port::ERASER, 0),
                Tree::Number(number) => (Port::number(number), 0),
                Tree::Reference(id) => (Port::reference(id), 0),
                Tree::Node(id) => {
                    (Header::node(net.node(id).kind, origin).without_cell(), 1 + id.index())
                }
                Tree::Wire(id) => (Header::WIRE.without_cell(), 1 + net.nodes.len() + id.index()),
            };
            Slot { constant, cell }
        };
        Template {
            root: slot(net.root),
            redexes: net.redexes.iter().map(|it| [slot(it.left), slot(it.right)]).collect(),
            nodes: net.nodes.iter().map(|it| [slot(it.left), slot(it.right)]).collect(),
            wires: net.wires as usize,
        }
    }
}

impl Worker<'_> {
    /// Copies a definition into the heap, counts the call and gives its root.
    #[inline]
    pub(in crate::net) fn expand(&mut self, definition: DefId) -> Result<Port, Halt> {
        self.fuel -= 1;
        self.whereabouts = definition;
        self.instantiate(&self.machine.templates.templates[definition.index()])
    }

    /// Copies a net that the book has admitted into the heap, and gives its root.
    pub(in crate::net) fn load(&mut self, net: &Net) -> Result<Port, Halt> {
        self.instantiate(&Template::new(net, None))
    }

    #[inline(always)]
    fn instantiate(&mut self, template: &Template) -> Result<Port, Halt> {
        let first_wire = 1 + template.nodes.len();
        let mut addresses = std::mem::take(&mut self.addresses);
        if addresses.len() < first_wire + template.wires {
            addresses.resize(first_wire + template.wires, 0);
        }
        for address in &mut addresses[1..first_wire] {
            *address = self.allocate()?.address();
        }
        for address in &mut addresses[first_wire..][..template.wires] {
            *address = self.wire()?.cell().address();
        }
        let port = |slot: Slot| relocate(slot.constant, addresses[slot.cell]);
        for (&[left, right], &address) in template.nodes.iter().zip(&addresses[1..]) {
            let node = relocate(Header::CONSTRUCTOR.without_cell(), address);
            node.cell().set_children(port(left), port(right));
        }
        for &[left, right] in &template.redexes {
            self.link(port(left), port(right));
        }
        let root = port(template.root);
        self.addresses = addresses;
        Ok(root)
    }
}
