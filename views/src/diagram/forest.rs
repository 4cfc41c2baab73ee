//! The trees of a sketch, with the ways from each part to its neighbours.

use std::collections::HashMap;

use crate::{Part, Shape, markup::Tone};

/// Parts are addressed by their place in the text's order.
#[derive(Default)]
pub(super) struct Forest {
    pub(super) places: Vec<Place>,
    /// The parts without a parent: the root, then both sides of each redex.
    pub(super) tops: Vec<usize>,
}

pub(super) struct Place {
    pub(super) part: Part,
    /// The colour of the link that leaves the part upwards, and of its wire if it is an end.
    pub(super) tone: Tone,
    pub(super) parent: Option<usize>,
    pub(super) depth: usize,
    /// Which of the tops it hangs from.
    pub(super) top: usize,
    /// The first part that is not below it.
    pub(super) end: usize,
    /// The other end of a wire that has exactly two.
    pub(super) twin: Option<usize>,
}

impl Forest {
    pub(super) fn new(parts: impl Iterator<Item = (Part, Tone)>) -> Forest {
        let mut forest = Forest::default();
        // A node is here once for each child that it still lacks.
        let mut vacancies = Vec::new();
        parts.for_each(|(part, tone)| forest.push(part, tone, &mut vacancies));
        while !vacancies.is_empty() || forest.tops.len().is_multiple_of(2) {
            forest.push(Shape::Missing.into(), Tone::Fault, &mut vacancies);
        }
        for index in (0..forest.places.len()).rev() {
            if let Some([_, right]) = forest.children(index) {
                forest.places[index].end = forest.places[right].end;
            }
        }
        forest.pair_wires();
        forest
    }

    fn push(&mut self, part: Part, tone: Tone, vacancies: &mut Vec<usize>) {
        let (index, parent) = (self.places.len(), vacancies.pop());
        if parent.is_none() {
            self.tops.push(index);
        }
        if let Shape::Node(_) = part.shape {
            vacancies.extend([index; 2]);
        }
        let depth = parent.map_or(0, |parent| self.places[parent].depth + 1);
        let top = self.tops.len() - 1;
        self.places.push(Place { part, tone, parent, depth, top, end: index + 1, twin: None });
    }

    fn pair_wires(&mut self) {
        let mut wires: HashMap<u32, (usize, [usize; 2])> = HashMap::new();
        for (index, place) in self.places.iter().enumerate() {
            if let Shape::Wire(wire) = place.part.shape {
                let (count, ends) = wires.entry(wire).or_insert((0, [index; 2]));
                (*count, ends[1]) = (*count + 1, index);
            }
        }
        for (_, [first, second]) in wires.into_values().filter(|&(count, _)| count == 2) {
            self.places[first].twin = Some(second);
            self.places[second].twin = Some(first);
        }
    }

    pub(super) fn shape(&self, part: usize) -> &Shape {
        &self.places[part].part.shape
    }

    pub(super) fn children(&self, part: usize) -> Option<[usize; 2]> {
        matches!(self.shape(part), Shape::Node(_)).then(|| [part + 1, self.places[part + 1].end])
    }

    /// The other side of the redex that a part is one whole side of.
    pub(super) fn across(&self, part: usize) -> Option<usize> {
        let Place { parent: None, top, .. } = self.places[part] else { return None };
        Some(self.tops[(top.checked_sub(1)? ^ 1) + 1])
    }

    /// Both sides of each redex.
    pub(super) fn redexes(&self) -> impl Iterator<Item = [usize; 2]> {
        self.tops[1..].chunks_exact(2).map(|sides| [sides[0], sides[1]])
    }

    /// Both ends of each whole wire, the earlier one first.
    pub(super) fn wires(&self) -> impl Iterator<Item = [usize; 2]> {
        let twins = self.places.iter().map(|place| place.twin).enumerate();
        twins.filter_map(|(part, twin)| Some([part, twin.filter(|&twin| twin > part)?]))
    }
}
