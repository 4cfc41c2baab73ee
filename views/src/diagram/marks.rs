//! What deserves a colour: redexes, vicious circles and loose wires.

use std::{collections::BTreeMap, iter::successors};

use super::forest::Forest;
use crate::{
    Shape,
    markup::{Tone, clip},
};

/// How many wires a note names.
const MOST_NAMED: usize = 4;

/// Sets every part's tone. Returns a line for each kind of fault, so that colour is not the only sign.
pub(super) fn mark(forest: &mut Forest, wire_names: &[String], marks_next: bool) -> Vec<String> {
    mark_redexes(forest, marks_next);
    let mut notes = Vec::new();
    if mark_circles(forest) {
        notes.push("Vicious circle: nothing on it can interact.".to_owned());
    }
    let ends = mark_loose_ends(forest);
    for (what, is_loose) in [("Only one end", true), ("More than two ends", false)] {
        let wires = ends.iter().filter(|(_, count)| (**count == 1) == is_loose);
        let names = wires.filter_map(|(wire, _)| wire_names.get(*wire as usize));
        let mut names: Vec<_> = names.take(MOST_NAMED + 1).map(|name| clip(name, 16)).collect();
        if let Some(surplus) = names.get_mut(MOST_NAMED) {
            *surplus = "…".to_owned();
        }
        if !names.is_empty() {
            notes.push(format!("{what}: {}", names.join(", ")));
        }
    }
    notes
}

/// Two principal ports that meet, directly or through wires that are whole sides of redexes.
fn mark_redexes(forest: &mut Forest, marks_next: bool) {
    let is_agent = |it: &Shape| !matches!(it, Shape::Wire(_) | Shape::Missing);
    // Backwards, so that the next redex keeps its colour when it is met from its far end.
    for top in (1..forest.tops.len()).rev() {
        let start = forest.tops[top];
        if !is_agent(forest.shape(start)) {
            continue;
        }
        let mut way = vec![start];
        let mut at = Some(start);
        while let Some(across) = at.and_then(|it| forest.across(it)) {
            at = forest.places[across].twin;
            way.push(across);
            way.extend(at);
        }
        if at.is_none() && way.last().is_some_and(|&last| is_agent(forest.shape(last))) {
            let tone = if marks_next && top <= 2 { Tone::Next } else { Tone::Redex };
            way.into_iter().for_each(|part| forest.places[part].tone = tone);
        }
    }
}

/// Within a tree every principal port leads upwards, so each tree leads into at most one other.
fn mark_circles(forest: &mut Forest) -> bool {
    let landing = |top: usize| forest.places[forest.across(forest.tops[top])?].twin;
    let next = |top: usize| Some(forest.places[landing(top)?].top);
    let mut reached_from = vec![None; forest.tops.len()];
    let mut on_circles = Vec::new();
    for start in 1..forest.tops.len() {
        let mut at = Some(start);
        while let Some(top) = at.filter(|&top| reached_from[top].is_none()) {
            reached_from[top] = Some(start);
            at = next(top);
        }
        let entry = at.filter(|&top| reached_from[top] == Some(start));
        for top in successors(entry, |&top| next(top).filter(|&it| Some(it) != entry)) {
            on_circles.extend(forest.across(forest.tops[top]));
            on_circles.extend(successors(landing(top), |&part| forest.places[part].parent));
        }
    }
    on_circles.iter().for_each(|&part| forest.places[part].tone = Tone::Fault);
    !on_circles.is_empty()
}

/// Returns how many ends each wire has that does not have two.
fn mark_loose_ends(forest: &mut Forest) -> BTreeMap<u32, usize> {
    let mut ends = BTreeMap::new();
    for place in &mut forest.places {
        if let (Shape::Wire(wire), None) = (&place.part.shape, place.twin) {
            *ends.entry(*wire).or_default() += 1;
            place.part.is_faulty = true;
            place.tone = Tone::Fault;
        }
    }
    ends
}
