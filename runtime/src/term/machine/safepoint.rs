//! The chores between two rules: limits, collection, compilation and the needs of other threads.

use super::{Control, Interrupt, Machine, Step};
use crate::{
    Stop,
    term::{
        heap::WORD_BYTES,
        word::{Tag, Word},
    },
};

impl Machine<'_> {
    /// The interactions that this thread has made.
    pub(in crate::term) fn interactions(&self) -> u64 {
        self.registers.reported + (self.registers.granted - self.registers.fuel) as u64
    }

    /// Each definition that has been called, and roughly how often.
    pub(in crate::term) fn calls_by_name(&self) -> Vec<(String, u64)> {
        let program = self.program;
        let mut calls = vec![0; program.definitions().len()];
        for symbol in program.definitions() {
            if let Some(definition) = program.definition_of(symbol) {
                calls[definition] += u64::from(self.calls[symbol as usize]);
            }
        }
        let called = program.definitions().zip(calls).filter(|&(_, calls)| calls > 0);
        called.map(|(symbol, calls)| (program.written_name(symbol), calls)).collect()
    }

    /// Brings the next safepoint nearer without counting an interaction.
    pub(super) fn tick(&mut self) {
        self.registers.fuel -= 1;
        self.registers.granted -= 1;
    }

    pub(super) fn request_safepoint(&mut self) {
        self.refuel(0);
    }

    fn refuel(&mut self, fuel: i64) {
        self.registers.granted += fuel - self.registers.fuel;
        self.registers.fuel = fuel;
    }

    /// Tells the meter of the work so far, which checks the limits on count and time.
    pub(in crate::term) fn report(&mut self) -> Result<(), Stop> {
        let interactions = self.interactions();
        let unreported = interactions - self.registers.reported;
        self.registers.reported = interactions;
        self.registers.granted = self.registers.fuel;
        self.world.meter.spend(unreported)
    }

    /// Does all the chores. The term in `control` may move.
    #[cold]
    #[inline(never)]
    pub(super) fn safepoint(&mut self, control: Control) -> Step {
        self.stack.push(control.term());
        let outcome = self.checkpoint();
        let control = control.with_term(self.stack.pop());
        self.control = control;
        outcome.map_err(|stop| self.stopped(stop))?;

        // Compiled code does not count its calls, so those that safepoints fall on stand for them.
        if let Control::Enter(call) = control
            && call.is(Tag::Call)
            && self.world.native.function(call).is_some()
        {
            let calls = &mut self.calls[call.detail() as usize];
            *calls = calls.saturating_add(self.world.tuning.slice as u32 / 8);
        }
        if self.interactions() >= self.next_compilation && self.has_hot_functions() {
            return Err(Interrupt::Compile);
        }
        self.heed_team().map(|()| control)
    }

    /// Checks the limits and collects if that is due. Every live term has to be in a root.
    pub(super) fn checkpoint(&mut self) -> Result<(), Stop> {
        self.report()?;
        self.account_for_stack()?;
        if self.world.spaces.is_full() {
            self.collect()?;
        }
        self.refuel(self.world.tuning.slice);
        Ok(())
    }

    /// [`Machine::checkpoint`], for a loop of its own that takes a step.
    pub(super) fn heed_limits(&mut self) -> Result<(), Stop> {
        self.tick();
        if self.registers.fuel <= 0 { self.checkpoint() } else { Ok(()) }
    }

    fn account_for_stack(&mut self) -> Result<(), Stop> {
        let words = self.stack.depth() + self.enumeration.words() + self.walk.words();
        self.lists.note_depth(words, WORD_BYTES)?;
        self.stack.grow_early().map_err(|_| Stop::OutOfMemory(self.world.meter.bytes()))
    }

    /// Takes part in a collection, together with every other thread that holds terms.
    pub(super) fn collect(&mut self) -> Result<(), Stop> {
        let Machine { world, stack, walk, enumeration, recorder, .. } = self;
        let count = stack.depth() + enumeration.words();
        let roots = stack.words_mut().iter_mut().chain(walk.roots()).chain(enumeration.roots());
        match recorder {
            None => world.team.collect(world, count, roots, &mut ())?,
            Some(recorder) => {
                recorder.note_origins(self.registers.next);
                world.team.collect(world, count, roots, &mut **recorder)?;
            }
        }
        self.forget_chunk();
        Ok(())
    }

    /// After a collection, the nursery belongs to nobody.
    pub(super) fn forget_chunk(&mut self) {
        (self.registers.next, self.registers.end) = (0, 0);
        if self.sharing.is_active {
            self.publish();
        }
    }

    /// Whether every label that this thread makes from now on differs from every written one.
    pub(super) fn has_passed_written_labels(&self) -> bool {
        self.registers.label_counter >= self.program.traits.written_labels
    }

    fn has_hot_functions(&mut self) -> bool {
        // Compiled code makes labels in another order.
        if !self.has_passed_written_labels() {
            if self.interactions() < self.world.tuning.slice as u64 {
                self.refuel(1);
            }
            return false;
        }
        let period = (self.world.tuning.warm_up / 4).max(64 * self.calls.len() as u64);
        self.next_compilation = self.interactions() + period;
        !self.world.native.hot_functions(self.world, &self.calls).is_empty()
    }

    /// Keeps a term alive while `action` may collect.
    pub(super) fn holding<T>(&mut self, term: &mut Word, action: impl FnOnce(&mut Self) -> T) -> T {
        self.stack.push(*term);
        let outcome = action(self);
        *term = self.stack.pop();
        outcome
    }
}
