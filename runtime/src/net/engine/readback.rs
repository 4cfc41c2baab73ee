//! From the heap back to a [`Net`].

use std::sync::atomic::Ordering::Relaxed;

use super::{
    port::{Header, Port, Stamp},
    worker::{Halt, Worker},
};
use crate::{
    Stop,
    net::{
        Net, Node, NodeId, Redex, Tree, WireId,
        rules::{Class, Graph},
    },
};

impl Worker<'_> {
    /// Empties the heap into a net with this root. No other thread may be reducing.
    ///
    /// Pending redexes stay redexes. What neither they nor the root reach hangs on a vicious
    /// circle, and becomes redexes `wire ~ tree`.
    pub(in crate::net) fn read_back(&mut self, root: Port) -> Result<Net, Halt> {
        let mut net = Net::default();
        net.root = self.read_tree(&mut net, root)?;
        while let Some((a, b)) = self.rewrites.pop().or_else(|| self.calls.pop()) {
            self.read_redex(&mut net, a, b)?;
        }
        self.report()?;
        // A circle passes through a wire, so counting wires spares most runs the search.
        if self.machine.live_wires.load(Relaxed) != 0 {
            for cell in self.machine.heap.half_linked_wires() {
                if let Some(tree) = cell.arrived().filter(|_| cell.is_wire()) {
                    cell.make_wire(Stamp::OLDEST);
                    self.read_redex(&mut net, Header::WIRE.at(cell), tree)?;
                }
            }
        }
        Ok(net)
    }

    fn read_redex(&mut self, net: &mut Net, a: Port, b: Port) -> Result<(), Halt> {
        let (left, right) = (self.read_tree(net, a)?, self.read_tree(net, b)?);
        net.redexes.push(Redex { left, right, parallel: false });
        Ok(())
    }

    fn read_tree(&mut self, net: &mut Net, port: Port) -> Result<Tree, Halt> {
        let mut unread = Vec::new();
        let top = self.read_top(net, port, &mut unread)?;
        while let Some((id, left, right)) = unread.pop() {
            net.nodes[id.index()].right = self.read_top(net, right, &mut unread)?;
            net.nodes[id.index()].left = self.read_top(net, left, &mut unread)?;
        }
        Ok(top)
    }

    /// Reads one port. A node's children are left on `unread`.
    fn read_top(
        &mut self,
        net: &mut Net,
        port: Port,
        unread: &mut Vec<(NodeId, Port, Port)>,
    ) -> Result<Tree, Halt> {
        let port = self.follow(port);
        let port = self.unpack(port)?;
        Ok(match (self.class(port), port.as_number()) {
            (_, Some(number)) => Tree::Number(number),
            (Class::Reference(id), _) => Tree::Reference(id),
            (Class::Node(kind), _) => {
                self.make_room(&mut net.nodes)?;
                let (id, (left, right)) = (NodeId(net.nodes.len() as u32), self.take(port));
                unread.push((id, left, right));
                net.add_node(kind, Tree::Eraser, Tree::Eraser)
            }
            (Class::Wire, _) => match port.cell().stamp().name() {
                Some(name) => {
                    self.release_wire(port);
                    Tree::Wire(WireId(name))
                }
                None => {
                    port.cell().make_wire(Stamp::named(net.wires));
                    net.add_wire()
                }
            },
            _ => Tree::Eraser,
        })
    }

    /// A result can be several times the size of the heap that held it packed, so it is held to
    /// the memory limit as well.
    fn make_room(&mut self, nodes: &mut Vec<Node>) -> Result<(), Halt> {
        const UNCHECKED: usize = 1 << 10;
        if nodes.len() < nodes.capacity().max(UNCHECKED) {
            return Ok(());
        }
        let more = nodes.len() / 2;
        self.afford((nodes.len() + more) * size_of::<Node>())?;
        if nodes.len() + more > u32::MAX as usize || nodes.try_reserve_exact(more).is_err() {
            return Err(self.halt(Stop::OutOfMemory(self.machine.meter.bytes())));
        }
        Ok(())
    }
}
