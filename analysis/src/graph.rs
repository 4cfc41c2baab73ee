//! Walks over graphs, without recursion.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Some vertices, and all that edges lead to from them.
pub(crate) fn reachable<V: Copy + Eq + Hash, I: IntoIterator<Item = V>>(
    starts: impl IntoIterator<Item = V>,
    mut successors: impl FnMut(V) -> I,
) -> FxHashSet<V> {
    let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(starts));
    while let Some(vertex) = pending.pop() {
        if found.insert(vertex) {
            pending.extend(successors(vertex));
        }
    }
    found
}

/// For each vertex up to the largest in these edges, a number that it shares with exactly the
/// vertices that are on a cycle with it. The edges are sorted by their source.
///
/// This is Gabow's path-based algorithm. It runs between keystrokes, and of petgraph's two, one
/// recurses and the other takes twice as long.
pub(crate) fn components(edges: &[(usize, usize)]) -> Vec<usize> {
    const NONE: usize = usize::MAX;
    let count = edges.iter().map(|&(from, to)| from.max(to) + 1).max().unwrap_or(0);
    let mut next_edge = vec![edges.len(); count];
    edges.iter().enumerate().rev().for_each(|(index, &(from, _))| next_edge[from] = index);

    let (mut component, mut position) = (vec![NONE; count], vec![NONE; count]);
    let (mut path, mut unassigned, mut boundaries) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..count {
        path.extend((position[root] == NONE).then_some(root));
        while let Some(&vertex) = path.last() {
            if position[vertex] == NONE {
                position[vertex] = unassigned.len();
                boundaries.push(unassigned.len());
                unassigned.push(vertex);
            }
            if let Some(&(_, target)) = edges.get(next_edge[vertex]).filter(|edge| edge.0 == vertex)
            {
                next_edge[vertex] += 1;
                if position[target] == NONE {
                    path.push(target);
                } else if component[target] == NONE {
                    while boundaries.pop_if(|start| *start > position[target]).is_some() {}
                }
            } else {
                path.pop();
                if let Some(start) = boundaries.pop_if(|start| *start == position[vertex]) {
                    unassigned.drain(start..).for_each(|member| component[member] = vertex);
                }
            }
        }
    }
    component
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn a_bridge_between_two_cycles_is_on_neither() {
        let edges = [(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 5), (5, 3), (6, 4), (6, 6)];
        assert_eq!(components(&edges), [0, 0, 2, 3, 3, 3, 6]);
    }
}
