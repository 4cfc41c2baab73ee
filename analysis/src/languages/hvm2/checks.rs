//! The checks that one net can fail by itself.

use hvmls_runtime::net::NodeKind;

use super::reading::{Reading, Shape, opposite};
use crate::{
    code,
    facts::Problem,
    spelling::{clip, nearest},
};

/// With more loose ends or wires on a circle than this, naming them explains nothing.
const MOST_NAMED: usize = 32;

pub(super) fn check(reading: &Reading<'_>, problems: &mut Vec<Problem>) {
    wires(reading, problems);
    circles(reading, problems);
    divisions(reading, problems);
}

/// The loose end that another was probably meant to meet.
pub(super) fn likely_partner<'a>(reading: &Reading<'a>, name: &str) -> Option<&'a str> {
    nearest(name, reading.wires.iter().filter(|wire| wire.count == 1).map(|wire| wire.name))
}

fn wires(reading: &Reading<'_>, problems: &mut Vec<Problem>) {
    let is_few = reading.wires.iter().filter(|wire| wire.count == 1).count() <= MOST_NAMED;
    for wire in reading.wires.iter().filter(|wire| wire.count != 2) {
        let name = clip(wire.name, 80);
        let [first, second, third] = wire.ends.map(|end| reading.parts[end].range);
        problems.push(if wire.count == 1 {
            let advice = match is_few.then(|| likely_partner(reading, wire.name)).flatten() {
                Some(partner) => format!("did you mean `{partner}`?"),
                None => "use it once more, or write `*` to discard it".to_owned(),
            };
            Problem::error(code::UNPAIRED_VARIABLE, first, format!("the wire `{name}` has only one end; {advice}"))
        } else {
            let message = format!(
                "`{name}` occurs {} times, but a wire has two ends; copy its value with a duplicator, `{{{name}1 {name}2}}`",
                wire.count
            );
            Problem::error(code::OVERUSED_VARIABLE, third, message)
                .related(first, "its first end")
                .related(second, "its second end")
        });
    }
}

/// Within a tree every principal port leads upwards, so only whole trees need to be followed: from
/// each, across its redex and along a wire, into at most one other.
fn circles(reading: &Reading<'_>, problems: &mut Vec<Problem>) {
    let exit = |top: usize| Some(reading.tops[opposite(top)?]);
    let next = |top: usize| Some(reading.parts[reading.other_end(exit(top)?)?].top);
    if (0..reading.tops.len()).all(|top| next(top).is_none()) {
        return;
    }
    let mut reached_from = vec![None; reading.tops.len()];
    let mut is_reported = vec![false; reading.redexes.len()];
    for start in 1..reading.tops.len() {
        let mut at = Some(start);
        while let Some(top) = at.filter(|&top| reached_from[top].is_none()) {
            reached_from[top] = Some(start);
            at = next(top);
        }
        let Some(entry) = at.filter(|&top| reached_from[top] == Some(start)) else { continue };
        let mut circle: Vec<usize> =
            std::iter::successors(Some(entry), |&top| next(top).filter(|&it| it != entry))
                .collect();
        circle.sort_unstable();
        // A closed wire is found once in each direction.
        let redex = (circle[0] - 1) / 2;
        if std::mem::replace(&mut is_reported[redex], true) {
            continue;
        }
        let is_bare = circle
            .iter()
            .all(|&top| matches!(reading.parts[reading.tops[top]].shape, Shape::Wire(_)));
        let message = if is_bare {
            "this wire is a closed loop that joins nothing; remove it"
        } else {
            "this is a vicious circle: each node on it waits for the next, so none can ever interact; lead one of its wires elsewhere"
        };
        let mut problem =
            Problem::error(code::VICIOUS_CIRCLE, reading.redexes[redex].range, message);
        for exit in circle.into_iter().take(MOST_NAMED).filter_map(exit) {
            if let (Shape::Wire(wire), Some(end)) =
                (reading.parts[exit].shape, reading.other_end(exit))
            {
                let name = clip(reading.wires[wire as usize].name, 80);
                problem = problem
                    .related(reading.parts[end].range, format!("the circle runs through `{name}`"));
            }
        }
        problems.push(problem);
    }
}

/// Computes each chain of operators whose operands are all literal.
fn divisions(reading: &Reading<'_>, problems: &mut Vec<Problem>) {
    for (mut zero, mut node) in reading.meetings() {
        let Shape::Number(mut value) = reading.parts[zero].shape else { continue };
        while reading.parts[node].shape == Shape::Node(NodeKind::Operator) {
            let [operand, result] = reading.children(node).map(|child| reading.follow(child));
            let Shape::Number(number) = reading.parts[operand].shape else { break };
            if number.payload() == 0 {
                zero = operand;
            }
            let Ok(computed) = value.operate(number) else {
                let message = "this divides an integer by zero, which stops the run";
                problems.push(Problem::warning(
                    code::DIVISION_BY_ZERO,
                    reading.parts[zero].range,
                    message,
                ));
                break;
            };
            (value, node) = (computed, result);
        }
    }
}
