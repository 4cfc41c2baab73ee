//! Where a run spends its interactions, and how parallel it could be.

use std::{cmp::Reverse, collections::BTreeMap, fmt::Write};

use serde::{Deserialize, Serialize};

use super::{Frame, Step, Tracer};
use crate::{Message, Meter, Monitor, Options, Program, Report, Status, Stop};

const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;
const STEPS_BETWEEN_SIZES: u64 = 1 << 4;
/// The most entries in [`Parallelism::rounds`].
const MAX_BUCKETS: usize = 512;

/// The profile of a pure run. Its JSON form is the object of `hvmls profile --json`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// Whether the run finished. The counts are those up to where it stopped.
    pub status: Status,
    /// Why it did not.
    pub error: Option<Message>,
    /// The printed normal form, if it was reached.
    pub results: Vec<String>,
    /// The interactions performed.
    pub interactions: u64,
    /// The time spent, profiling included.
    pub seconds: f64,
    /// The most nodes alive at once, reducing depth first on one thread.
    pub peak_nodes: u64,
    /// Most used first.
    pub rules: Vec<RuleCount>,
    /// Most costly first. Definitions that did nothing are left out.
    pub definitions: Vec<DefinitionShare>,
    /// The interactions of each call stack, with recursion folded.
    pub stacks: Vec<StackCount>,
    /// For HVM2 only.
    pub parallelism: Option<Parallelism>,
}

/// How often a rule fired.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RuleCount {
    /// The rule's name in its language's specification.
    pub rule: String,
    /// How often.
    pub interactions: u64,
}

/// What one definition cost.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DefinitionShare {
    /// As its language writes it, such as `@main`.
    pub name: String,
    /// The interactions of its own nodes. Over all definitions these add up to the run's.
    pub interactions: u64,
    /// How often it was called.
    pub calls: u64,
}

/// What one call stack cost.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct StackCount {
    /// The definitions, outermost first.
    pub frames: Vec<String>,
    /// The interactions of the innermost.
    pub interactions: u64,
}

/// The run on a machine that reduces every redex at once, round after round.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Parallelism {
    /// The interactions in all.
    pub work: u64,
    /// The number of rounds: the longest chain of interactions that each need the one before.
    pub depth: u64,
    /// Work over depth: no number of threads can speed the run up by more.
    pub ratio: f64,
    /// The interactions in each successive span of rounds. The last span may be shorter.
    pub rounds: Vec<u64>,
    /// The length of those spans.
    pub rounds_per_entry: u64,
}

impl Parallelism {
    fn record(&mut self, round: u64) {
        self.depth = self.depth.max(round);
        let mut bucket = ((round - 1) >> self.rounds_per_entry.trailing_zeros()) as usize;
        while bucket >= MAX_BUCKETS {
            self.rounds = self.rounds.chunks(2).map(|pair| pair.iter().sum()).collect();
            (self.rounds_per_entry, bucket) = (self.rounds_per_entry * 2, bucket / 2);
        }
        if bucket >= self.rounds.len() {
            self.rounds.resize(bucket + 1, 0);
        }
        self.rounds[bucket] += 1;
    }
}

impl Profile {
    /// The stacks in the "folded" format that flamegraph.pl, inferno and speedscope open.
    pub fn folded_stacks(&self) -> String {
        self.stacks.iter().fold(String::new(), |mut text, stack| {
            _ = writeln!(text, "{} {}", stack.frames.join(";"), stack.interactions);
            text
        })
    }
}

#[derive(Default)]
struct Tally {
    interactions: u64,
    peak_nodes: u64,
    rules: Vec<(&'static str, u64)>,
    by_frame: Vec<(Frame, u64)>,
    calls: Vec<u64>,
    parallelism: Option<Parallelism>,
}

impl Tally {
    fn record(&mut self, step: Step) {
        self.interactions += 1;
        // Comparing addresses is enough, since equal names are merged at the end.
        match self.rules.iter_mut().find(|(rule, _)| std::ptr::eq(*rule, step.rule)) {
            Some((_, count)) => *count += 1,
            None => self.rules.push((step.rule, 1)),
        }
        let entry = grown(&mut self.by_frame, step.frame.index());
        *entry = (step.frame, entry.1 + 1);
        if let Some(definition) = step.called {
            *grown(&mut self.calls, definition) += 1;
        }
        if let Some(round) = step.round {
            let empty = || Parallelism { rounds_per_entry: 1, ..Parallelism::default() };
            self.parallelism.get_or_insert_with(empty).record(round);
        }
    }

    fn trace(&mut self, tracer: &mut dyn Tracer, meter: &Meter) -> Result<(), Stop> {
        let (limits, max_bytes) = (*meter.limits(), meter.limits().memory_bytes());
        while let Some(step) = tracer.step()? {
            if limits.interactions == Some(self.interactions) {
                return Err(Stop::InteractionLimit(self.interactions));
            }
            self.record(step);
            self.peak_nodes = self.peak_nodes.max(tracer.nodes());
            if self.interactions.is_multiple_of(STEPS_BETWEEN_CHECKS) {
                meter.spend(STEPS_BETWEEN_CHECKS)?;
            }
            if self.interactions.is_multiple_of(STEPS_BETWEEN_SIZES)
                && tracer.bytes() as u64 > max_bytes
            {
                return Err(Stop::MemoryLimit(max_bytes));
            }
        }
        Ok(())
    }

    fn into_profile(self, tracer: &dyn Tracer) -> Profile {
        let names = tracer.names();
        let mut rules = BTreeMap::<&str, u64>::new();
        self.rules.iter().for_each(|&(rule, count)| *rules.entry(rule).or_default() += count);
        let rule =
            |(rule, interactions): (&str, u64)| RuleCount { rule: rule.into(), interactions };
        let mut rules: Vec<RuleCount> = rules.into_iter().map(rule).collect();
        rules.sort_by_key(|it| Reverse(it.interactions));

        let share = |(name, calls): (&String, u64)| DefinitionShare {
            name: name.clone(),
            calls,
            interactions: 0,
        };
        let calls = self.calls.into_iter().chain(std::iter::repeat(0));
        let mut definitions: Vec<DefinitionShare> = names.iter().zip(calls).map(share).collect();
        let mut stacks = Vec::new();
        for (frame, interactions) in self.by_frame.into_iter().filter(|&(_, count)| count > 0) {
            let stack = super::stack(tracer, frame);
            definitions[stack[0]].interactions += interactions;
            let frames = stack.into_iter().rev().map(|it| names[it].clone()).collect();
            stacks.push(StackCount { frames, interactions });
        }
        definitions.retain(|it| it.interactions > 0 || it.calls > 0);
        definitions.sort_by_key(|it| Reverse(it.interactions));
        stacks.sort_by(|a, b| a.frames.cmp(&b.frames));

        let Tally { interactions, peak_nodes, .. } = self;
        let parallelism = self.parallelism.map(|it| Parallelism {
            work: interactions,
            ratio: interactions as f64 / it.depth as f64,
            ..it
        });
        Profile {
            interactions,
            peak_nodes,
            rules,
            definitions,
            stacks,
            parallelism,
            ..Profile::default()
        }
    }
}

fn grown<T: Clone + Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if index >= list.len() {
        list.resize(index + 1, T::default());
    }
    &mut list[index]
}

/// Profiles a pure run of the program, within the limits of `options`.
pub fn profile(program: &Program, options: &Options, monitor: Monitor) -> Profile {
    let meter = Meter::start(options.limits, monitor);
    let (mut profile, ending) = match super::tracer(program, options) {
        Ok(mut tracer) => {
            tracer.run_ahead();
            let mut tally = Tally::default();
            let ending = tally.trace(&mut *tracer, &meter).map(|()| tracer.state(0).root);
            (tally.into_profile(&*tracer), ending)
        }
        Err(stop) => (Profile::default(), Err(stop)),
    };
    match ending {
        Ok(result) => profile.results.push(result),
        Err(stop) => {
            let shares = profile.definitions.iter().map(|it| (it.name.clone(), it.interactions));
            let report = Report::default().stopped_in(&stop, shares.collect());
            (profile.status, profile.error) = (report.status, report.error);
        }
    }
    Profile { seconds: meter.elapsed().as_secs_f64(), ..profile }
}
