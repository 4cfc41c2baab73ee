//! Strongly connected components, without recursion.

/// For each vertex up to the largest in these edges, a number that it shares with exactly the
/// vertices that are on a cycle with it. The edges are sorted by their source.
///
/// This is Gabow's path-based algorithm.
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
