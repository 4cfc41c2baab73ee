//! The border between the machine and compiled code: calling it, and serving its calls.

#![allow(unsafe_code)]

use std::mem::offset_of;

use super::{
    Control::{self, Enter, Return},
    Interrupt, Machine, Step,
};
use crate::{
    Stop,
    term::{
        Operator, arithmetic,
        compile::{Code, Demand},
        heap::WORD_BYTES,
        stack::Stack,
        word::{Tag, Word},
    },
};

/// The machine calls no deeper when it is this near to the limit of the system's stack, so that a
/// function that it does call has room to get going.
const NATIVE_MARGIN: usize = 16 << 10;

/// Where compiled code finds the machine's registers.
pub(in crate::term) struct Offsets;

impl Offsets {
    pub(in crate::term) const NEXT: usize = offset_of!(Machine<'_>, registers.next);
    pub(in crate::term) const END: usize = offset_of!(Machine<'_>, registers.end);
    pub(in crate::term) const FUEL: usize = offset_of!(Machine<'_>, registers.fuel);
    pub(in crate::term) const PRIVATE_START: usize =
        offset_of!(Machine<'_>, registers.private_start);
    pub(in crate::term) const PRIVATE_LENGTH: usize =
        offset_of!(Machine<'_>, registers.private_length);
    pub(in crate::term) const LABEL_COUNTER: usize =
        offset_of!(Machine<'_>, registers.label_counter);
    pub(in crate::term) const NATIVE_LIMIT: usize = offset_of!(Machine<'_>, registers.native_limit);
    pub(in crate::term) const STACK_TOP: usize = offset_of!(Machine<'_>, stack) + Stack::TOP_OFFSET;
    pub(in crate::term) const STACK_LIMIT: usize =
        offset_of!(Machine<'_>, stack) + Stack::LIMIT_OFFSET;
}

/// The functions that compiled code calls. Each takes the machine and words, and gives a word.
#[derive(Clone, Copy)]
pub(in crate::term) enum Helper {
    /// Reduces a term to a head form that meets the demand, or gives up. It passes a bail on.
    Force(Demand),
    /// Gives up, for the interpreter to enter a term.
    Enter,
    /// Gives up, for the interpreter to return a head form.
    Return,
    /// Gives the address of this many words.
    Allocate,
    /// Takes an operator and two floats.
    OperateOnFloats,
}

impl Helper {
    pub(in crate::term) fn address(self) -> usize {
        type Unary = extern "C" fn(&mut Machine<'_>, Word) -> Word;
        macro_rules! unary {
            (|$machine:ident, $word:ident| $body:expr) => {{
                extern "C" fn helper($machine: &mut Machine<'_>, $word: Word) -> Word {
                    $body
                }
                helper as Unary as usize
            }};
        }
        extern "C" fn on_floats(_: &mut Machine<'_>, operator: usize, a: Word, b: Word) -> Word {
            arithmetic::on_f60(Operator::ALL[operator], a, b)
        }
        match self {
            Helper::Force(Demand::Number) => unary!(|it, term| it.force(term, Demand::Number)),
            Helper::Force(Demand::Constructor) => {
                unary!(|it, term| it.force(term, Demand::Constructor))
            }
            Helper::Force(Demand::Lambda) => unary!(|it, term| it.force(term, Demand::Lambda)),
            Helper::Force(Demand::Data) => unary!(|it, term| it.force(term, Demand::Data)),
            Helper::Force(Demand::Value) => unary!(|it, term| it.force(term, Demand::Value)),
            Helper::Enter => unary!(|it, term| it.bail(Enter(term))),
            Helper::Return => unary!(|it, head| it.bail(Return(head))),
            Helper::Allocate => unary!(|it, words| Word(it.allocate(words.0 as u32).into())),
            Helper::OperateOnFloats => on_floats as *const () as usize,
        }
    }
}

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    (&raw const marker).addr()
}

impl Machine<'_> {
    #[inline(always)]
    fn call_code(&mut self, code: Code, term: Word) -> Word {
        self.stack.make_room();
        // SAFETY: The compiler made this code with this signature, for this run's heap and for the
        // offsets above, and it lives as long as the world. The stack has room for its frame.
        let code = unsafe {
            std::mem::transmute::<usize, extern "C" fn(&mut Machine<'_>, Word) -> Word>(code.0)
        };
        code(self, term)
    }

    #[inline(always)]
    fn is_native_stack_full(&self) -> bool {
        stack_pointer() < self.registers.native_limit + NATIVE_MARGIN
    }

    /// The interpreter enters a call or a thunk that has code.
    #[inline(always)]
    pub(super) fn run_native(&mut self, code: Code, term: Word) -> Step {
        if self.nesting == 0 {
            let room = self.world.tuning.native_stack + NATIVE_MARGIN;
            self.registers.native_limit = stack_pointer().saturating_sub(room);
        } else if self.is_native_stack_full() {
            return Err(self.interrupted(Interrupt::Unwind, Enter(term)));
        }
        match self.call_code(code, term) {
            Word::BAIL => self.interrupt.take().map_or(Ok(self.control), Err),
            term => Ok(Enter(term)),
        }
    }

    fn bail(&mut self, control: Control) -> Word {
        self.control = control;
        Word::BAIL
    }

    /// Goes from one piece of code to the next without the interpreter, for as long as it can.
    #[inline(always)]
    fn force(&mut self, mut term: Word, demand: Demand) -> Word {
        let native = &self.world.native;
        while term != Word::BAIL {
            if self.registers.fuel <= 0 {
                return self.interpret(term, demand);
            }
            let code = match term.pending_tag() {
                Tag::Thunk => Some(native.thunk(term)),
                Tag::Call => native.function(term),
                _ if demand.is_met_by(term) => return term,
                Tag::Variable | Tag::Left | Tag::Right => match self.heap.load(term.address()) {
                    cell if cell.is_substituted() => {
                        term = cell.unsubstituted();
                        continue;
                    }
                    _ => None,
                },
                _ => None,
            };
            match code {
                Some(code) if !self.is_native_stack_full() => term = self.call_code(code, term),
                _ => return self.interpret(term, demand),
            }
        }
        Word::BAIL
    }

    #[inline(never)]
    fn interpret(&mut self, term: Word, demand: Demand) -> Word {
        if self.is_native_stack_full() {
            self.interrupt = Some(Interrupt::Unwind);
            return self.bail(Enter(term));
        }
        self.nesting += 1;
        let outcome = self.reduce::<false>(Enter(term), self.stack.depth());
        self.nesting -= 1;
        match outcome {
            Ok(head) if demand.is_met_by(head) => head,
            Ok(head) => self.bail(Return(head)),
            Err(interrupt) => {
                self.interrupt = Some(interrupt);
                Word::BAIL
            }
        }
    }

    /// Replaces the values of a compiled frame, whose top word has been popped, by the frames that
    /// the interpreter would have had.
    #[inline(never)]
    pub(super) fn expand_frame(&mut self, top: Word) {
        let residue = self.world.native.residue(top);
        let (size, depth) = (residue.template.size(), self.stack.depth() - top.detail() as usize);
        let start = self.allocate(size);
        let values = &self.stack.words()[depth..];
        let counter = self.registers.label_counter;
        residue.template.write(self.heap, start, counter, |it| values[it.argument as usize]);
        self.registers.label_counter += u64::from(residue.template.labels);
        self.stack.truncate(depth);
        self.registers.next -= residue.frames;
        for address in self.registers.next..start + size {
            self.stack.push(self.heap.get(address));
        }
    }

    /// Builds the term that a thunk stands for, without a safepoint.
    pub(in crate::term) fn expand_thunk(&mut self, thunk: Word) -> Result<Word, Stop> {
        let (heap, world) = (self.heap, self.world);
        let template = world.native.term_of_thunk(thunk);
        world.meter.reserve(template.size() as usize * WORD_BYTES)?;
        if world.spaces.is_exhausted() {
            return Err(Stop::OutOfMemory(world.meter.bytes()));
        }
        Ok(self.instantiate(template, |it| heap.child(thunk, it.argument)))
    }
}
