//! A traced net as plain data, leaving it as it is.

use super::{
    TracedNet,
    store::{Leaf, Port},
};
use crate::net::{Net, NodeId, Redex, Tree, WireId};

impl TracedNet {
    pub(super) fn export(&self, root: Port) -> Net {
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
        while let Leaf::Wire(index) = port.leaf()
            && let Some((arrived, _)) = self.traced.wires.slots[index as usize].arrived
            && !std::mem::replace(&mut self.is_read[index as usize], true)
        {
            port = arrived;
        }
        match port.leaf() {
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
