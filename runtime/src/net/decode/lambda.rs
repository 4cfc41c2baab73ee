//! Reading a tree as a lambda term.
//!
//! Seen from the root, `(x body)` is a lambda. On the side of a variable, `(argument result)` is an
//! application, `{a b}` a copy, `$(operand result)` an operation and `*` an unused variable.

use rustc_hash::FxHashMap;

use crate::net::{Book, Net, NodeId, NodeKind, Tree, WireId};

/// Copies make a term's text exponential in its net. Past this many pieces it is not plain.
const MAX_PIECES_PER_NODE: usize = 64;

/// For each node below the root, whether every wire that has one end under it has both there.
pub(super) fn closed_nodes(net: &Net) -> Vec<bool> {
    let trees: Vec<Tree> = net.walk(net.root).collect();
    // A wire's two ends cancel, so the sum over a closed tree is zero. Weighing a wire by a hash
    // makes it nonzero for any other, but for a chance of one in 2^64.
    let mut sums = vec![0u64; net.nodes.len()];
    let sum = |sums: &[u64], tree| match tree {
        Tree::Wire(id) => fastrand::Rng::with_seed(id.0.into()).u64(1..),
        Tree::Node(id) => sums[id.index()],
        _ => 0,
    };
    for tree in trees.into_iter().rev() {
        if let Tree::Node(id) = tree {
            sums[id.index()] = sum(&sums, net.node(id).left) ^ sum(&sums, net.node(id).right);
        }
    }
    sums.into_iter().map(|sum| sum == 0).collect()
}

pub(super) fn is_closed(closed_nodes: &[bool], tree: Tree) -> bool {
    match tree {
        Tree::Wire(_) => false,
        Tree::Node(id) => closed_nodes[id.index()],
        _ => true,
    }
}

pub(super) fn atom(book: &Book, tree: Tree) -> Option<String> {
    match tree {
        Tree::Eraser => Some("*".to_owned()),
        Tree::Number(number) => Some(number.to_string()),
        Tree::Reference(id) => Some(format!("@{}", book[id].name)),
        Tree::Wire(_) | Tree::Node(_) => None,
    }
}

/// Where a value comes from.
#[derive(Clone, Copy)]
enum Source {
    /// The variable of this lambda.
    Variable(NodeId),
    /// The second port of this application or operator node.
    Result(NodeId),
}

/// Where the value on each wire, and at each application, comes from.
#[derive(Default)]
struct Flow {
    wires: FxHashMap<WireId, Source>,
    functions: FxHashMap<NodeId, Source>,
    nodes: usize,
}

fn flow(net: &Net, term: Tree) -> Option<Flow> {
    let mut flow = Flow::default();
    let mut pending = vec![(term, None)];
    while let Some((tree, source)) = pending.pop() {
        match (tree, source) {
            (Tree::Wire(id), Some(source)) if flow.wires.insert(id, source).is_some() => {
                return None;
            }
            (Tree::Number(_) | Tree::Reference(_), Some(_)) => return None,
            (Tree::Node(id), _) => {
                let node = net.node(id);
                flow.nodes += 1;
                pending.extend(match (node.kind, source) {
                    (NodeKind::Constructor, None) => {
                        [(node.left, Some(Source::Variable(id))), (node.right, None)]
                    }
                    (NodeKind::Constructor | NodeKind::Operator, Some(source)) => {
                        flow.functions.insert(id, source);
                        [(node.left, None), (node.right, Some(Source::Result(id)))]
                    }
                    (NodeKind::Duplicator, Some(_)) => [(node.left, source), (node.right, source)],
                    _ => return None,
                });
            }
            _ => {}
        }
    }
    Some(flow)
}

enum Piece {
    Text(&'static str),
    Term(Tree),
    Value(Source),
    /// The function of an application, whose own brackets are left out.
    Head(Source),
    EndOfScope(NodeId),
}

/// The closed tree as a term such as `λa λb (a (a b))`, if it is one with ordinary scopes
/// and fits in about `room` bytes.
pub(super) fn describe(book: &Book, net: &Net, term: Tree, room: usize) -> Option<String> {
    let flow = flow(net, term)?;
    let is_application = |id| net.node(id).kind == NodeKind::Constructor;
    let mut names = FxHashMap::<NodeId, usize>::default();
    let (mut text, mut pieces) = (String::new(), vec![Piece::Term(term)]);
    for _ in 0..flow.nodes * MAX_PIECES_PER_NODE {
        let Some(piece) = pieces.pop() else { return Some(text) };
        match piece {
            _ if text.len() > room => return None,
            Piece::Text(piece) => text.push_str(piece),
            Piece::EndOfScope(lambda) => _ = names.remove(&lambda),
            Piece::Term(Tree::Wire(id)) => pieces.push(Piece::Value(*flow.wires.get(&id)?)),
            Piece::Term(Tree::Node(id)) => {
                text.push('λ');
                if net.node(id).left == Tree::Eraser {
                    text.push('*');
                } else {
                    text += &name(names.len());
                    names.insert(id, names.len());
                }
                text.push(' ');
                pieces.extend([Piece::EndOfScope(id), Piece::Term(net.node(id).right)]);
            }
            Piece::Term(other) => text += &atom(book, other)?,
            Piece::Head(Source::Result(id)) if is_application(id) => {
                let function = Piece::Head(flow.functions[&id]);
                pieces.extend([Piece::Term(net.node(id).left), Piece::Text(" "), function]);
            }
            Piece::Head(source) => pieces.push(Piece::Value(source)),
            Piece::Value(Source::Variable(lambda)) => text += &name(*names.get(&lambda)?),
            Piece::Value(source @ Source::Result(id)) if is_application(id) => {
                text.push('(');
                pieces.extend([Piece::Text(")"), Piece::Head(source)]);
            }
            Piece::Value(Source::Result(id)) => {
                text.push_str("$(");
                let (number, operand) = (flow.functions[&id], net.node(id).left);
                pieces.extend([Piece::Text(")"), Piece::Term(operand), Piece::Text(" ")]);
                pieces.push(Piece::Value(number));
            }
        }
    }
    None
}

/// `a` to `z`, then `a1` and so on.
fn name(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.to_string() } else { format!("{letter}{}", index / 26) }
}
