//! A run that can be stepped both ways.
//!
//! Runs are deterministic, so going back is replaying from a checkpoint. Checkpoints are dense
//! near the present and ever sparser before it, which bounds their memory.

use super::{Frame, State, Step, Tracer};
use crate::{Monitor, Options, Program, Stop};

/// The fewest steps between two checkpoints.
const INTERVAL: u64 = 1 << 10;
/// Copying this many bytes takes about as long as one step.
const BYTES_PER_STEP: u64 = 512;
const MAX_CHECKPOINTS: usize = 48;
const MAX_CHECKPOINT_BYTES: usize = 256 << 20;

/// A tracer, and how many steps it has taken.
struct Moment {
    position: u64,
    tracer: Box<dyn Tracer>,
    counts: Counts,
}

/// What the steps so far were.
#[derive(Clone, Default)]
struct Counts {
    /// By definition.
    calls: Vec<u64>,
    rules: Vec<(&'static str, u64)>,
}

impl Counts {
    fn record(&mut self, step: Step) {
        match self.rules.iter_mut().find(|(rule, _)| *rule == step.rule) {
            Some((_, count)) => *count += 1,
            None => self.rules.push((step.rule, 1)),
        }
        if let Some(definition) = step.called {
            self.calls.resize(self.calls.len().max(definition + 1), 0);
            self.calls[definition] += 1;
        }
    }
}

impl Moment {
    fn fork(&self) -> Moment {
        Moment { position: self.position, tracer: self.tracer.fork(), counts: self.counts.clone() }
    }
}

/// A pure run of a program, paused between two interactions.
pub struct Timeline {
    names: Vec<String>,
    max_interactions: Option<u64>,
    max_bytes: u64,
    /// In order. The first is the start, and none lies after the present.
    checkpoints: Vec<Moment>,
    /// Has taken the upcoming step already, which is how that is known. Its position is the present.
    scout: Moment,
    upcoming: Result<Option<Step>, Stop>,
    /// The last moment looked at, kept because the next is usually one step on.
    seen: Option<Moment>,
}

impl Timeline {
    /// Pauses before the first interaction. The limits on interactions and memory apply.
    pub fn new(program: &Program, options: &Options) -> Result<Timeline, Stop> {
        let tracer = super::tracer(program, options)?;
        let start = Moment { position: 0, tracer, counts: Counts::default() };
        let mut timeline = Timeline {
            names: start.tracer.names(),
            max_interactions: options.limits.interactions,
            max_bytes: options.limits.memory_bytes(),
            scout: start.fork(),
            checkpoints: vec![start],
            upcoming: Ok(None),
            seen: None,
        };
        timeline.look_ahead();
        Ok(timeline)
    }

    /// Each definition as its language writes it, such as `@main`.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// How many interactions lie behind.
    pub fn position(&self) -> u64 {
        self.scout.position
    }

    /// How many of them called this definition.
    pub fn calls(&self, definition: usize) -> u64 {
        self.scout.counts.calls.get(definition).copied().unwrap_or(0)
    }

    /// How many of them each rule made, in order of first use.
    pub fn rules(&self) -> &[(&'static str, u64)] {
        &self.scout.counts.rules
    }

    /// The next interaction; nothing at the normal form; or why the run cannot go on.
    pub fn upcoming(&self) -> Result<Option<Step>, &Stop> {
        self.upcoming.as_ref().copied()
    }

    /// The definitions that led to the upcoming step's frame, innermost first.
    pub fn stack(&self, frame: Frame) -> Vec<usize> {
        super::stack(&*self.scout.tracer, frame)
    }

    /// Takes the upcoming step, if there is one, and gives it.
    pub fn forward(&mut self) -> Option<Step> {
        let step = self.upcoming().ok()??;
        self.scout.position += 1;
        self.scout.counts.record(step);
        if self.position().is_multiple_of(INTERVAL) {
            self.consider_checkpoint();
        }
        self.look_ahead();
        Some(step)
    }

    /// Goes to a position, or as near to it as the run gets.
    pub fn seek(&mut self, position: u64) {
        if position < self.position() {
            self.checkpoints.retain(|checkpoint| checkpoint.position <= position);
            self.scout = self.latest_checkpoint().fork();
            self.look_ahead();
        }
        while self.position() < position && self.forward().is_some() {}
    }

    /// Goes back to the latest earlier position whose upcoming step is wanted, and says whether
    /// there is one. If not it ends at the start, or wherever it was when cancelled. `is_wanted`
    /// sees the timeline at each position.
    pub fn seek_back(
        &mut self,
        mut is_wanted: impl FnMut(&Timeline, Step) -> bool,
        monitor: &Monitor,
    ) -> bool {
        let mut end = self.position();
        while end > 0 && !monitor.is_cancelled() {
            self.checkpoints.retain(|checkpoint| checkpoint.position < end);
            let (start, mut found) = (self.latest_checkpoint().position, None);
            self.seek(start);
            while self.position() < end
                && let Ok(Some(step)) = self.upcoming()
            {
                if monitor.is_cancelled() {
                    return false;
                } else if is_wanted(self, step) {
                    found = Some(self.position());
                }
                self.forward();
            }
            self.seek(found.unwrap_or(start));
            if found.is_some() {
                return true;
            }
            end = start;
        }
        false
    }

    /// The run as it stands, with the text of at most this many redexes.
    pub fn state(&mut self, redexes: usize) -> State {
        let (earliest, present) = (self.latest_checkpoint().position, self.position());
        let seen = self.seen.take().filter(|seen| (earliest..=present).contains(&seen.position));
        let mut seen = seen.unwrap_or_else(|| self.latest_checkpoint().fork());
        while seen.position < present {
            // The scout has taken these steps, so they succeed.
            if let Ok(Some(step)) = seen.tracer.step() {
                seen.counts.record(step);
            }
            seen.position += 1;
        }
        self.seen.insert(seen).tracer.state(redexes)
    }

    fn latest_checkpoint(&self) -> &Moment {
        &self.checkpoints[self.checkpoints.len() - 1]
    }

    fn look_ahead(&mut self) {
        // The scout, the moment last seen and a checkpoint or two are all about this large.
        const COPIES: u64 = 4;
        self.upcoming = match (self.scout.tracer.step(), self.max_interactions) {
            (Ok(Some(_)), Some(limit)) if self.position() >= limit => {
                Err(Stop::InteractionLimit(limit))
            }
            (Ok(Some(_)), _) if self.scout.tracer.bytes() as u64 * COPIES > self.max_bytes => {
                Err(Stop::MemoryLimit(self.max_bytes))
            }
            (upcoming, _) => upcoming,
        };
    }

    fn consider_checkpoint(&mut self) {
        let cost = self.scout.tracer.bytes() as u64 / BYTES_PER_STEP;
        if self.position() - self.latest_checkpoint().position < cost {
            return;
        }
        self.checkpoints.push(self.scout.fork());
        let budget = MAX_CHECKPOINT_BYTES.min((self.max_bytes / 4) as usize);
        while self.checkpoints.len() > MAX_CHECKPOINTS
            || self.checkpoints.iter().map(|it| it.tracer.bytes()).sum::<usize>() > budget
        {
            // Drop the one that leaves the smallest gap for its distance from the present.
            let loss = |&index: &usize| {
                let [before, after] =
                    [index - 1, index + 1].map(|it| self.checkpoints[it].position);
                (after - before) as f64 / (self.position() - after + INTERVAL) as f64
            };
            let inner = 1..self.checkpoints.len() - 1;
            let Some(index) = inner.min_by(|a, b| loss(a).total_cmp(&loss(b))) else { break };
            self.checkpoints.remove(index);
        }
    }
}
