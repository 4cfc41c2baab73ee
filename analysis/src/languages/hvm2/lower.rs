//! Nets for the runtime.

use hvmls_runtime::{
    Program,
    net::{Book, DefId, Definition, Net, Redex, Tree, WireId},
};
use rustc_hash::FxHashMap;

use super::{
    Body,
    reading::{Reading, Shape},
};
use crate::{
    facts::Facts,
    program::{Reach, Start},
};

/// No definition can have this name.
const EXPRESSION: &str = "<expression>";

/// The net of one item, as [`Body::net`] holds it.
pub(super) fn net(reading: &Reading<'_>) -> Net {
    let nodes = Vec::with_capacity((reading.parts.len() - reading.tops.len()) / 2);
    let mut net = Net { wires: reading.wires.len() as u32, nodes, ..Net::default() };
    // Read backwards, a node's children are the last two trees built.
    let mut built = Vec::with_capacity(16);
    let take = |built: &mut Vec<Tree>| built.pop().unwrap_or_default();
    for part in reading.parts.iter().rev() {
        let tree = match part.shape {
            Shape::Wire(wire) => Tree::Wire(WireId(wire)),
            Shape::Eraser => Tree::Eraser,
            Shape::Reference(index) => Tree::Reference(DefId(index)),
            Shape::Number(number) => Tree::Number(number),
            Shape::Node(kind) => net.add_node(kind, take(&mut built), take(&mut built)),
        };
        built.push(tree);
    }
    net.root = take(&mut built);
    let redexes = reading.redexes.iter().map(|it| Redex {
        left: take(&mut built),
        right: take(&mut built),
        parallel: it.is_parallel,
    });
    net.redexes = redexes.collect();
    net
}

pub(super) fn program(reach: &Reach<'_>) -> Result<Program, String> {
    let mut sources: Vec<(&str, &Facts)> = Vec::with_capacity(reach.items.len() + 1);
    if let Start::Expression(item) = &reach.start {
        // `@f` alone is a call without arguments. As a net it would only ever give `@f`.
        let is_call = |body: &Body| {
            matches!(body.net.root, Tree::Reference(_)) && body.net.redexes.is_empty()
        };
        sources.extend(
            (!item.facts().body().is_some_and(is_call)).then(|| (EXPRESSION, item.facts())),
        );
    }
    let all_facts = reach.items.iter().map(|item| item.facts());
    sources.extend(
        all_facts.filter_map(|facts| {
            Some((facts.declarations.first()?.header.key.name.as_str(), facts))
        }),
    );

    let ids: FxHashMap<&str, DefId> =
        sources.iter().zip(0..).map(|(&(name, _), id)| (name, DefId(id))).collect();
    let define = |&(name, facts): &(&str, &Facts)| {
        let mut net = facts.body::<Body>()?.net.clone();
        let in_redexes =
            net.redexes.iter_mut().flat_map(|redex| [&mut redex.left, &mut redex.right]);
        let in_nodes = net.nodes.iter_mut().flat_map(|node| [&mut node.left, &mut node.right]);
        for tree in in_redexes.chain(in_nodes).chain([&mut net.root]) {
            if let Tree::Reference(id) = tree {
                *id = *ids.get(facts.references[id.index()].key.name.as_str())?;
            }
        }
        Some(Definition { name: name.to_owned(), net })
    };
    let definitions =
        sources.iter().map(define).collect::<Option<_>>().ok_or("a definition was not checked")?;
    Book::new(definitions).map(Program::Net).map_err(|error| error.to_string())
}
