//! Moving along the timeline, and why that ends.

use hvmls_runtime::{
    Monitor,
    trace::{Frame, Timeline},
};
use rustc_hash::FxHashMap;

use super::{breakpoints::Breakpoints, narration};

/// How many steps are taken between two looks at the client's requests.
const SLICE: usize = 1 << 11;

pub(super) enum Motion {
    /// To the first step, or on from there.
    Start {
        stops_on_entry: bool,
    },
    Step,
    StepBack,
    Continue,
    /// Until the work is no longer that of a definition or of what it calls.
    StepOut {
        definition: usize,
        is_inside: FxHashMap<Frame, bool>,
    },
    /// The monitor pauses it.
    Reverse(Monitor),
}

/// Why a motion has ended.
pub(super) enum Halt {
    Entry,
    /// With a line about the interaction, if it was a single one forwards.
    Stepped(Option<String>),
    Breakpoint(Vec<u64>),
    Paused,
    /// The run reached its normal form, or the reason why it cannot go on.
    End,
}

impl Motion {
    pub(super) fn step_out(timeline: &Timeline) -> Motion {
        match timeline.upcoming() {
            Ok(Some(step)) => Motion::StepOut {
                definition: narration::stack(timeline, step)[0],
                is_inside: FxHashMap::default(),
            },
            _ => Motion::Continue,
        }
    }

    /// Goes some of the way. Without a halt, there is further to go.
    pub(super) fn advance(
        &mut self,
        timeline: &mut Timeline,
        breakpoints: &Breakpoints,
    ) -> Option<Halt> {
        match self {
            Motion::Start { stops_on_entry: true } => Some(Halt::Entry),
            Motion::Start { stops_on_entry: false } => {
                *self = Motion::Continue;
                at_breakpoint(timeline, breakpoints)
            }
            Motion::Step => {
                Some(narration::step(timeline).map_or(Halt::End, |line| Halt::Stepped(Some(line))))
            }
            Motion::StepBack => {
                timeline.seek(timeline.position().saturating_sub(1));
                Some(Halt::Stepped(None))
            }
            Motion::Reverse(monitor) => {
                let is_hit =
                    |timeline: &Timeline, step| breakpoints.hit(timeline, step).next().is_some();
                match timeline.seek_back(is_hit, monitor) {
                    true => at_breakpoint(timeline, breakpoints),
                    // The request that cancelled the search is on its way, and says what happens next.
                    false if monitor.is_cancelled() => None,
                    false => Some(Halt::Entry),
                }
            }
            Motion::Continue | Motion::StepOut { .. } => (0..SLICE).find_map(|_| {
                timeline.forward();
                let Ok(Some(step)) = timeline.upcoming() else { return Some(Halt::End) };
                at_breakpoint(timeline, breakpoints).or_else(|| {
                    let Motion::StepOut { definition, is_inside } = self else { return None };
                    let is_inside = is_inside.entry(step.frame);
                    let is_inside = is_inside
                        .or_insert_with(|| timeline.stack(step.frame).contains(definition));
                    (!*is_inside).then_some(Halt::Stepped(None))
                })
            }),
        }
    }
}

fn at_breakpoint(timeline: &Timeline, breakpoints: &Breakpoints) -> Option<Halt> {
    let ids: Vec<_> = breakpoints.hit(timeline, timeline.upcoming().ok()??).collect();
    (!ids.is_empty()).then_some(Halt::Breakpoint(ids))
}
