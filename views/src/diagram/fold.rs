//! Cuts a large net down to the tops of its trees.

use std::collections::VecDeque;

use super::forest::{Forest, Place};
use crate::{
    Part, Shape,
    markup::{Tone, counted},
};

/// The most nodes with two auxiliary ports that are drawn.
const MOST_NODES: usize = 128;
const MOST_REDEXES: usize = 40;
const MOST_DEPTH: usize = 32;

/// Folds what does not fit, and says what that was.
pub(super) fn fold(forest: &mut Forest) -> Option<String> {
    let faults = running_count(forest, |it| it.tone == Tone::Fault || it.part.is_faulty);
    let has_fault = |part: usize| faults[forest.places[part].end] > faults[part];
    let nodes = running_count(forest, |it| !matches!(it.part.shape, Shape::Wire(_)));

    // The first redex may be the one that is reduced next. After it, faults matter most.
    let mut redexes: Vec<_> = forest.redexes().collect();
    if let Some(later) = redexes.get_mut(1..) {
        later.sort_by_key(|&[left, right]| !has_fault(left) && !has_fault(right));
    }
    let redexes_left_out = redexes.len().saturating_sub(MOST_REDEXES);
    redexes.truncate(MOST_REDEXES);
    redexes.sort_unstable();
    let tops: Vec<_> = [0].into_iter().chain(redexes.into_iter().flatten()).collect();

    let is_open = open_nodes(forest, &tops);
    let mut kept = Vec::new();
    let mut pending: Vec<_> = tops.into_iter().rev().collect();
    let mut drawn = 0;
    while let Some(index) = pending.pop() {
        let Place { part, tone, end, .. } = &forest.places[index];
        let part = match forest.children(index) {
            Some(_) if !is_open[index] => {
                let shape = Shape::Folded(nodes[*end] - nodes[index]);
                Part { shape, span: part.span.clone(), is_faulty: has_fault(index) }
            }
            children => {
                pending.extend(children.into_iter().flatten().rev());
                drawn += nodes[index + 1] - nodes[index];
                part.clone()
            }
        };
        kept.push((part, *tone));
    }
    if kept.len() == forest.places.len() {
        return None;
    }
    let mut note = format!("Folded: {drawn} of {} nodes are drawn", nodes[forest.places.len()]);
    if redexes_left_out > 0 {
        note += &format!(", and {} left out", counted(redexes_left_out, "redex is", "redexes are"));
    }
    *forest = Forest::new(kept.into_iter());
    Some(note + ".")
}

/// The nodes that are drawn with their children: level by level, across all the trees.
fn open_nodes(forest: &Forest, tops: &[usize]) -> Vec<bool> {
    let mut is_open = vec![false; forest.places.len()];
    let mut queue: VecDeque<_> = tops.iter().copied().collect();
    let mut room = MOST_NODES;
    while let Some(part) = queue.pop_front().filter(|_| room > 0) {
        if let Some(children) = forest.children(part)
            && forest.places[part].depth < MOST_DEPTH
        {
            is_open[part] = true;
            room -= 1;
            queue.extend(children);
        }
    }
    is_open
}

/// For each part and for the end, how many parts before it count.
fn running_count(forest: &Forest, counts: impl Fn(&Place) -> bool) -> Vec<usize> {
    let sums = forest.places.iter().scan(0, |sum, place| {
        *sum += usize::from(counts(place));
        Some(*sum)
    });
    [0].into_iter().chain(sums).collect()
}
