//! Reads a normal form out of a device's heap, trusting none of it.

use std::collections::HashMap;

use hvmls_runtime::net::{DefId, Net, Number, Redex, Tree};

use crate::{
    driver::Buffer,
    failure::Failure,
    layout::{
        Control, DEFINITION_SHIFT, ERASER, FIRST_NODE_TAG, NODE_KINDS, NOTHING, NUMBER, Pair, Port,
        REFERENCE, ROOT, WIRE, WIRE_MARK, halves, port_to, tag_and_address,
    },
};

/// The heap is fetched by the page, as a small result may lie in gigabytes of free cells.
const PAGE: usize = 1 << 13;
/// Replaces a cell that has been read. No cell is like it, as its ports lie past any heap.
const VISITED: Pair = Pair::MAX;

/// The root's tree, and any vicious circles as `wire ~ tree`.
pub(crate) fn read(heap: &Buffer<'_, Pair>, control: &Control) -> Result<Net, Failure> {
    let mut reader = Reader {
        heap,
        used: control.fresh as usize,
        pages: vec![Vec::new(); (control.fresh as usize).div_ceil(PAGE)],
        visited: 0,
        open_wires: HashMap::new(),
        net: Net::default(),
    };
    reader.net.root = reader.tree(port_to(WIRE, ROOT))?;
    // With no redex left, whatever the root does not reach hangs on a wire.
    for address in ROOT..control.fresh {
        if reader.visited >= control.live {
            break;
        }
        let (held, mark) = halves(*reader.cell(address)?);
        if mark == WIRE_MARK && held != NOTHING {
            reader.visit(address)?;
            let left = reader.open_wire(address);
            let right = reader.tree(held)?;
            reader.net.redexes.push(Redex { left, right, parallel: false });
        }
    }
    if reader.visited != control.live {
        return Err(damaged("some of its nodes are lost"));
    }
    Ok(reader.net)
}

fn damaged(how: &str) -> Failure {
    Failure::BadResult(how.to_owned())
}

struct Reader<'a> {
    heap: &'a Buffer<'a, Pair>,
    used: usize,
    pages: Vec<Vec<Pair>>,
    visited: u32,
    /// The wires of which one end has been read, by address.
    open_wires: HashMap<u32, Tree>,
    net: Net,
}

impl Reader<'_> {
    fn cell(&mut self, address: u32) -> Result<&mut Pair, Failure> {
        let address = address as usize;
        if address >= self.used {
            return Err(damaged("a port points outside the heap"));
        }
        let (page, first) = (&mut self.pages[address / PAGE], address / PAGE * PAGE);
        if page.is_empty() {
            page.resize(PAGE.min(self.used - first), 0);
            self.heap.read(first, page)?;
        }
        Ok(&mut page[address - first])
    }

    fn visit(&mut self, address: u32) -> Result<(Port, Port), Failure> {
        self.visited += 1;
        match std::mem::replace(self.cell(address)?, VISITED) {
            VISITED => Err(damaged("two ports point to one node")),
            cell => Ok(halves(cell)),
        }
    }

    fn open_wire(&mut self, address: u32) -> Tree {
        let wire = self.net.add_wire();
        self.open_wires.insert(address, wire);
        wire
    }

    fn tree(&mut self, port: Port) -> Result<Tree, Failure> {
        let mut pending = Vec::new();
        let top = self.top(port, &mut pending)?;
        while let Some((index, (left, right))) = pending.pop() {
            self.net.nodes[index].left = self.top(left, &mut pending)?;
            self.net.nodes[index].right = self.top(right, &mut pending)?;
        }
        Ok(top)
    }

    /// What a port leads to. A node's children are left in `pending`.
    fn top(
        &mut self,
        mut port: Port,
        pending: &mut Vec<(usize, (Port, Port))>,
    ) -> Result<Tree, Failure> {
        loop {
            return Ok(match tag_and_address(port) {
                (WIRE, address) => match self.open_wires.remove(&address) {
                    Some(wire) => wire,
                    None => match self.visit(address)? {
                        (NOTHING, WIRE_MARK) => self.open_wire(address),
                        (held, WIRE_MARK) => {
                            port = held;
                            continue;
                        }
                        _ => return Err(damaged("a wire's cell holds something else")),
                    },
                },
                (REFERENCE, _) => Tree::Reference(DefId(port >> DEFINITION_SHIFT)),
                (ERASER, _) => Tree::Eraser,
                (NUMBER, _) => {
                    Tree::Number(Number::try_from(port - NUMBER).map_err(Failure::BadResult)?)
                }
                (tag, address) => {
                    pending.push((self.net.nodes.len(), self.visit(address)?));
                    let kind = NODE_KINDS[(tag - FIRST_NODE_TAG) as usize];
                    self.net.add_node(kind, Tree::Eraser, Tree::Eraser)
                }
            });
        }
    }
}
