//! What the threads of one run have in common, and starting them.

use std::sync::{
    OnceLock,
    atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed},
};

use super::{
    heap::Heap,
    jit::{Compiler, STACK_BYTES, Tier},
    packed::Shapes,
    scheduler::Scheduler,
    sharing::Parcel,
    template::Templates,
    worker::{Halt, Worker},
};
use crate::{Meter, Stop, net::DefId};

pub(in crate::net) struct Machine<'a> {
    pub(super) templates: &'a Templates<'a>,
    pub(super) meter: &'a Meter,
    pub(super) threads: usize,
    pub(super) heap: Heap,
    pub(super) shapes: Shapes,
    pub(super) scheduler: Scheduler<Parcel>,
    pub(super) compiler: Option<Compiler>,
    pub(super) live_wires: AtomicI64,
    unsafe_clones: Box<[AtomicBool]>,
    /// How often each definition was found running.
    samples: Box<[AtomicU64]>,
    stop: OnceLock<Stop>,
}

/// The threads of a run, with stacks deep enough for compiled code.
pub(in crate::net) struct Crew(rayon::ThreadPool);

impl Crew {
    /// As many threads as the system grants, up to this number.
    pub(in crate::net) fn hire(threads: usize) -> Option<Crew> {
        let counts = std::iter::successors(Some(threads), |&it| (it > 1).then_some(it / 2));
        counts.into_iter().find_map(|threads| {
            let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
            builder.stack_size(STACK_BYTES).build().ok().map(Crew)
        })
    }

    pub(in crate::net) fn threads(&self) -> usize {
        self.0.current_num_threads()
    }
}

impl<'a> Machine<'a> {
    /// A machine that interprets, on one thread.
    pub(in crate::net) fn new(templates: &'a Templates<'a>, meter: &'a Meter) -> Machine<'a> {
        Machine {
            templates,
            meter,
            threads: 1,
            heap: Heap::default(),
            shapes: Shapes::default(),
            scheduler: Scheduler::new(),
            compiler: None,
            live_wires: AtomicI64::new(0),
            unsafe_clones: templates.copyable.iter().map(|_| AtomicBool::new(false)).collect(),
            samples: templates.copyable.iter().map(|_| AtomicU64::new(0)).collect(),
            stop: OnceLock::new(),
        }
    }

    /// Runs `lead` with a worker on the calling thread.
    pub(in crate::net) fn run_here<T>(
        &self,
        lead: impl FnOnce(&mut Worker<'_>) -> Result<T, Halt>,
    ) -> Result<T, Stop> {
        self.employ(lead).map_err(|Halt| self.stop())
    }

    /// Runs `lead` on one of the crew's threads while the others help it.
    pub(in crate::net) fn run_with<T: Send>(
        &mut self,
        crew: &Crew,
        tier: Tier,
        lead: impl FnOnce(&mut Worker<'_>) -> Result<T, Halt> + Send,
    ) -> Result<T, Stop> {
        self.equip(crew.threads(), tier);
        let machine = &*self;
        crew.0.scope(|scope| {
            (1..machine.threads).for_each(|_| scope.spawn(|_| machine.help()));
            machine.run_here(lead)
        })
    }

    pub(super) fn equip(&mut self, threads: usize, tier: Tier) {
        self.threads = threads;
        self.compiler = Compiler::new(self.templates.book, tier, self.meter.limits());
    }

    /// The life of every thread but the first.
    pub(super) fn help(&self) {
        _ = self.employ(|helper| helper.serve(|| false));
    }

    fn employ<T>(&self, work: impl FnOnce(&mut Worker<'_>) -> Result<T, Halt>) -> Result<T, Halt> {
        /// Once one worker leaves, even by a panic, no other may wait for it.
        struct Dismissal<'a>(&'a Scheduler<Parcel>);
        impl Drop for Dismissal<'_> {
            fn drop(&mut self) {
                self.0.finish();
            }
        }
        let _dismissal = Dismissal(&self.scheduler);
        let mut worker = Worker::new(self);
        let outcome = work(&mut worker);
        if outcome.is_err() {
            // The reason to stop is known; this only completes the count.
            _ = worker.report();
        }
        outcome
    }

    /// The first reason given is the one reported.
    pub(super) fn halt(&self, stop: Stop) -> Halt {
        self.stop.get_or_init(|| stop);
        self.scheduler.finish();
        Halt
    }

    fn stop(&self) -> Stop {
        self.stop.get().cloned().unwrap_or(Stop::Cancelled)
    }

    pub(in crate::net) fn note_unsafe_clone(&self, definition: DefId) {
        let noted = &self.unsafe_clones[definition.index()];
        if !noted.load(Relaxed) {
            noted.store(true, Relaxed);
        }
    }

    pub(super) fn note_busy(&self, definition: DefId) {
        self.samples[definition.index()].fetch_add(1, Relaxed);
    }

    /// The definitions that were found running, and how often.
    pub(in crate::net) fn samples(&self) -> Vec<(DefId, u64)> {
        let samples = (0..).map(DefId).zip(self.samples.iter().map(|it| it.load(Relaxed)));
        samples.filter(|&(_, count)| count > 0).collect()
    }

    /// The definitions that a duplicator had to expand.
    pub(in crate::net) fn unsafe_clones(&self) -> Vec<DefId> {
        let noted = self.unsafe_clones.iter().zip(0..).filter(|(noted, _)| noted.load(Relaxed));
        noted.map(|(_, index)| DefId(index)).collect()
    }

    /// How many functions were turned into machine code.
    #[cfg(test)]
    pub(in crate::net) fn compiled_functions(&self) -> usize {
        self.compiler.as_ref().map_or(0, Compiler::compiled_functions)
    }
}
