//! What a tracer needs of a machine that it has paused.

use super::{Control, Enumeration, Machine, Registers, Walk};
use crate::{
    Stop,
    term::{trace::Recorder, word::Word},
};

/// A copy of all that a paused machine holds outside the heap.
pub(in crate::term) struct Suspended {
    registers: Registers,
    stack: Vec<Word>,
    control: Control,
    walk: Walk,
    enumeration: Enumeration,
    pub(in crate::term) recorder: Option<Box<Recorder>>,
}

impl Machine<'_> {
    pub(in crate::term) fn suspend(&self) -> Suspended {
        Suspended {
            registers: self.registers,
            stack: self.stack.words().to_vec(),
            control: self.control,
            walk: self.walk.clone(),
            enumeration: self.enumeration.clone(),
            recorder: self.recorder.clone(),
        }
    }

    /// Makes a new machine, on a copy of the heap, the same as a suspended one.
    pub(in crate::term) fn restore(&mut self, saved: &Suspended) {
        saved.stack.iter().for_each(|&word| self.stack.push(word));
        (self.registers, self.control) = (saved.registers, saved.control);
        (self.walk, self.enumeration) = (saved.walk.clone(), saved.enumeration.clone());
        self.recorder.clone_from(&saved.recorder);
    }

    /// Lets a paused machine go on later, and counts its nodes if it is time to.
    pub(in crate::term) fn end_pause(&mut self) -> Result<(), Stop> {
        let Some(recorder) = &mut self.recorder else { return Ok(()) };
        recorder.is_due = false;
        if recorder.wants_collection() { self.collect_paused() } else { Ok(()) }
    }

    pub(in crate::term) fn collect_paused(&mut self) -> Result<(), Stop> {
        let mut term = self.control.term();
        self.holding(&mut term, Machine::collect)?;
        self.control = self.control.with_term(term);
        Ok(())
    }
}
