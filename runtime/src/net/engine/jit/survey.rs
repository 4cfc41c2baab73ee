//! What the compiler can tell about each definition from the book alone.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};

use crate::net::{Book, DefId, Net, NodeKind, Tree};

#[derive(Debug, Clone, Default)]
pub(super) struct Traits {
    /// Nodes and redexes.
    pub(super) size: usize,
    /// The cycle of references that it lies on, if any.
    pub(super) cycle: Option<u32>,
    /// It is one side of some redex, as a function is. A branch is only ever passed as a value.
    pub(super) is_called: bool,
    /// It neither calls nor switches, like a constructor or a formula.
    pub(super) is_straight: bool,
    /// The fewest arguments that any redex applies it to.
    pub(super) arity: Option<usize>,
}

pub(super) struct Survey(Vec<Traits>);

impl Survey {
    pub(super) fn new(book: &Book) -> Survey {
        let nets = || book.definitions().iter().map(|definition| &definition.net);
        let mut traits: Vec<Traits> = nets().map(own_traits).collect();
        let mut references = DiGraph::<(), ()>::with_capacity(traits.len(), 0);
        nets().for_each(|_| _ = references.add_node(()));
        for (net, from) in nets().zip(0..) {
            references.extend_with_edges(net.references().map(|to| (from, to.0)));
            let sides =
                net.redexes.iter().flat_map(|it| [(it.left, it.right), (it.right, it.left)]);
            for (side, arguments) in sides {
                let Tree::Reference(callee) = side else { continue };
                let callee = &mut traits[callee.index()];
                callee.is_called = true;
                let arity = Some(spine_length(net, arguments)).filter(|&it| it > 0);
                callee.arity = callee.arity.into_iter().chain(arity).min();
            }
        }
        for (members, cycle) in kosaraju_scc(&references).into_iter().zip(0..) {
            if members.len() > 1 || references.contains_edge(members[0], members[0]) {
                members.iter().for_each(|member| traits[member.index()].cycle = Some(cycle));
            }
        }
        Survey(traits)
    }
}

impl std::ops::Index<DefId> for Survey {
    type Output = Traits;

    fn index(&self, id: DefId) -> &Traits {
        &self.0[id.index()]
    }
}

fn own_traits(net: &Net) -> Traits {
    let switches = net.nodes.iter().any(|node| node.kind == NodeKind::Switch);
    let is_straight = net.redexes.is_empty() && !switches;
    Traits { size: net.nodes.len() + net.redexes.len(), is_straight, ..Traits::default() }
}

fn spine_length(net: &Net, tree: Tree) -> usize {
    let application = |tree| match tree {
        Tree::Node(id) if net.node(id).kind == NodeKind::Constructor => Some(net.node(id)),
        _ => None,
    };
    std::iter::successors(application(tree), |node| application(node.right)).count()
}
