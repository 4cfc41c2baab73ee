//! Quick fixes for a wire with too few or too many ends.

use rustc_hash::FxHashSet;

use super::{
    checks::likely_partner,
    reading::{Reading, Wire},
};
use crate::{
    ActionKind, TextEdit, TextRange, code,
    semantics::{MOST_FIXED, Rewrite},
};

/// Hands out wire names that a net does not use yet.
pub(super) struct FreshNames {
    taken: FxHashSet<String>,
    counter: usize,
}

impl FreshNames {
    pub(super) fn new(reading: &Reading<'_>) -> FreshNames {
        FreshNames {
            taken: reading.wires.iter().map(|wire| wire.name.to_owned()).collect(),
            counter: 0,
        }
    }

    /// The name itself if it is free, else with a number.
    pub(super) fn like(&mut self, name: &str) -> String {
        let mut candidate = name.to_owned();
        while !self.taken.insert(candidate.clone()) {
            self.counter += 1;
            candidate = format!("{name}{}", self.counter);
        }
        candidate
    }
}

pub(super) fn fixes(reading: &Reading<'_>, selection: TextRange) -> Vec<Rewrite> {
    let marked = |wire: &Wire<'_>| reading.parts[wire.ends[wire.count.min(3) - 1]].range;
    let faulty = (0..)
        .zip(&reading.wires)
        .filter(|(_, wire)| wire.count != 2 && marked(wire).intersect(selection).is_some());
    let mut rewrites = Vec::new();
    for (id, wire) in faulty.take(MOST_FIXED) {
        let (name, range) = (wire.name, marked(wire));
        let code = if wire.count == 1 { code::UNPAIRED_VARIABLE } else { code::OVERUSED_VARIABLE };
        let mut offer = |title, edits| {
            rewrites.push(Rewrite {
                title,
                kind: ActionKind::QuickFix,
                edits,
                mends: Some((code, range)),
            })
        };
        if wire.count == 1 {
            if let Some(partner) =
                likely_partner(reading, name).or_else(|| only_other_loose_end(reading, name))
            {
                offer(
                    format!("Change `{name}` to `{partner}`"),
                    vec![TextEdit::replace(range, partner)],
                );
            }
            offer(format!("Erase `{name}` with `*`"), vec![TextEdit::replace(range, "*")]);
        } else {
            // A function takes its argument first; a computed value tends to be written last.
            for (which, source) in [("first", 0), ("last", wire.count - 1)] {
                offer(
                    format!("Insert a duplicator at the {which} `{name}`"),
                    duplicate(reading, id, source),
                );
            }
        }
    }
    rewrites
}

fn only_other_loose_end<'a>(reading: &Reading<'a>, name: &str) -> Option<&'a str> {
    let mut others = reading.wires.iter().filter(|wire| wire.count == 1 && wire.name != name);
    others.next().filter(|_| others.next().is_none()).map(|wire| wire.name)
}

/// Turns one occurrence of a wire into duplicators that feed all the others.
fn duplicate(reading: &Reading<'_>, wire: u32, source: usize) -> Vec<TextEdit> {
    let Wire { name, count, .. } = reading.wires[wire as usize];
    let mut fresh = FreshNames::new(reading);
    let mut texts: Vec<String> = (1..count).map(|_| fresh.like(name)).collect();
    let opened: String = texts[..count - 2].iter().map(|copy| format!("{{{copy} ")).collect();
    texts.insert(source, opened + &texts[count - 2] + &"}".repeat(count - 2));
    let occurrences = reading.occurrences.iter().filter(|it| it.variable == wire);
    occurrences
        .zip(texts)
        .map(|(occurrence, text)| TextEdit::replace(occurrence.range, text))
        .collect()
}
