//! The built-ins that are no ordinary functions: what each reduces first, and what it becomes.

use super::{
    Control::{Enter, Return},
    Interrupt, Machine, Step,
};
use crate::{
    Stop,
    term::{
        Builtin,
        program::SymbolKind,
        word::{Tag, Word},
    },
};

impl Machine<'_> {
    fn builtin(&self, call: Word) -> Builtin {
        match self.program.symbol(call).kind {
            SymbolKind::Builtin(builtin) => builtin,
            _ => unreachable!("only a built-in has this tag"),
        }
    }

    #[inline(never)]
    pub(super) fn start_builtin(&mut self, call: Word) -> Step {
        let builtin = self.builtin(call);
        if builtin.has_effect() {
            self.require_own_turn(Enter(call))?;
            if self.effects.is_pure() && builtin != Builtin::Trace {
                return Ok(Return(self.stuck(call)));
            }
        }
        if builtin == Builtin::Query {
            return self.perform(builtin, call);
        }
        self.stack.push(call);
        let first = self.heap.take(call.address());
        Ok(match builtin {
            Builtin::Superpose | Builtin::Duplicate | Builtin::Sleep => Enter(first),
            _ => self.start_pass(first, false),
        })
    }

    #[inline(never)]
    pub(super) fn continue_builtin(&mut self, call: Word, value: Word) -> Step {
        let builtin = self.builtin(call);
        if !builtin.has_effect() {
            return self.with_label(builtin, call, value);
        }
        // A printed term may lead to dups that other threads are at.
        if matches!(builtin, Builtin::Trace | Builtin::Log) && self.sharing.is_active {
            self.stack.push(call);
            return Err(self.interrupted(Interrupt::Recall, Return(value)));
        }
        let is_first = self.heap.child(call, 0) == Word::HOLE;
        self.heap.set(call.address() + u32::from(!is_first), value);
        if builtin == Builtin::Save && is_first {
            self.stack.push(call);
            return Ok(self.start_pass(self.heap.take(call.address() + 1), false));
        }
        self.perform(builtin, call)
    }

    /// HVM3's `@SUP` and `@DUP`.
    fn with_label(&mut self, builtin: Builtin, call: Word, label: Word) -> Step {
        if !label.is_number() || label.u32() > u16::MAX.into() {
            let (name, label_text) = (builtin.name(), self.describe(label));
            let message = format!("the label of @{name} is {label_text}, not a number below 65536");
            return Err(self.fail(call, label, Stop::error("invalid-label", message)));
        }
        self.count::<true>(call, label);
        let [first, second] = [1, 2].map(|index| self.heap.child(call, index));
        if builtin == Builtin::Superpose {
            return Ok(Return(self.new_superposition(label.u32().into(), [first, second])));
        }
        let variables = self.new_dup(label.u32().into(), first);
        let applied =
            variables.iter().fold(second, |it, &side| self.node(Tag::Apply, 0, [it, side]));
        Ok(Enter(applied))
    }
}
