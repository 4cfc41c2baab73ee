//! One thread's evaluator.
//!
//! The machine holds a term and a stack. It either enters the term, to find its head form, or
//! returns a head form to the top frame. A frame is usually the very node that waits, with a hole
//! where the term was taken out. Normalisers and effects are frames too, so nothing recurses, and
//! the machine can be interrupted between any two steps.

mod builtins;
mod effects;
mod enumerate;
mod lift;
mod native;
mod normalise;
mod reduce;
mod rules;
mod safepoint;
mod stepping;
mod tasks;
mod unwind;

pub(super) use self::{
    effects::Effects,
    native::{Helper, Offsets},
    stepping::Suspended,
};
use self::{enumerate::Enumeration, normalise::Walk, tasks::Sharing};
use super::{
    heap::Heap,
    program::Program,
    stack::Stack,
    trace::Recorder,
    word::{Address, Frame, Tag, Word},
    world::World,
};
use crate::{Stop, budget::Budget};

/// What the machine does next.
#[derive(Debug, Clone, Copy)]
pub(super) enum Control {
    /// Bring this term to head form.
    Enter(Word),
    /// Give this head form to the top frame.
    Return(Word),
}

impl Control {
    fn term(self) -> Word {
        let (Control::Enter(term) | Control::Return(term)) = self;
        term
    }

    fn with_term(self, term: Word) -> Control {
        match self {
            Control::Enter(_) => Control::Enter(term),
            Control::Return(_) => Control::Return(term),
        }
    }
}

/// Why reduction went back to [`Machine::run`]. That leaves no call of compiled code in progress,
/// so the whole state is the stack and [`Machine::control`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Interrupt {
    /// The system's stack is deep enough; just go on.
    Unwind,
    /// The run is over, for the reason in [`Machine::stop`].
    Stop,
    /// A tracer has had its steps.
    Pause,
    /// Some functions have become hot.
    Compile,
    /// Another thread wants work, and there seems to be some.
    Offer,
    /// The term is a task or a dup that another thread is at.
    Wait,
    /// The task in hand is done.
    Finish,
    /// The task in hand can go on only when its turn comes in the order of one thread.
    Abandon,
    /// This thread has something more urgent than the task in hand.
    Yield,
    /// The next step needs every other thread to have stopped.
    Recall,
}

/// How far a machine has got.
pub(super) enum Progress<T> {
    Done(T),
    /// It is traced, and has made as many interactions as it was asked for.
    Paused,
}

impl<T> Progress<T> {
    /// The outcome of a machine that is not traced.
    pub(super) fn untraced(self) -> T {
        match self {
            Progress::Done(outcome) => outcome,
            Progress::Paused => unreachable!("only a recorder pauses a machine"),
        }
    }
}

type Step = Result<Control, Interrupt>;

pub(super) struct Machine<'w> {
    pub(super) world: &'w World,
    pub(super) program: &'w Program,
    pub(super) heap: Heap<'w>,
    registers: Registers,
    stack: Stack,
    /// Where to go on after an interrupt.
    control: Control,
    /// An interrupt on its way up through compiled code.
    interrupt: Option<Interrupt>,
    /// How many calls from compiled code to the interpreter are in progress.
    nesting: u32,
    stop: Option<Stop>,
    walk: Walk,
    enumeration: Enumeration,
    effects: Effects<'w>,
    sharing: Sharing<'w>,
    /// How often the interpreter has called each symbol.
    calls: Box<[u32]>,
    /// The count at which to look for hot functions next.
    next_compilation: u64,
    /// The memory of the stack, the walk and the enumeration.
    lists: Budget<'w>,
    pub(super) recorder: Option<Box<Recorder>>,
}

/// The numbers that change with every rule. Compiled code reads and writes them too.
#[derive(Debug, Clone, Copy, Default)]
struct Registers {
    /// The free part of this thread's chunk of the nursery.
    next: Address,
    end: Address,
    /// Counts interactions down to the next safepoint.
    fuel: i64,
    /// What `fuel` would be if there had been no interaction since the last report.
    granted: i64,
    /// The interactions that this thread has reported to the meter.
    reported: u64,
    /// The cells that no other thread can know of, which need no atomics: all of them while this
    /// thread works alone, and otherwise those made since it last wrote to an older one.
    private_start: Address,
    private_length: u32,
    /// HVM1's next unused label.
    label_counter: u64,
    /// The address in the system's stack below which compiled code calls no deeper.
    native_limit: usize,
}

impl<'w> Machine<'w> {
    pub(super) fn new(world: &'w World, effects: Effects<'w>) -> Machine<'w> {
        Machine {
            world,
            program: &world.program,
            heap: world.spaces.heap(),
            registers: Registers { private_length: u32::MAX, ..Registers::default() },
            stack: Stack::new(),
            control: Control::Return(Word::ZERO),
            interrupt: None,
            nesting: 0,
            stop: None,
            walk: Walk::default(),
            enumeration: Enumeration::default(),
            effects,
            sharing: Sharing::default(),
            calls: vec![0; world.program.symbols.len()].into(),
            next_compilation: world.native.first_compilation(&world.tuning),
            lists: Budget::new(&world.meter),
            recorder: None,
        }
    }

    /// Builds the book's entry.
    fn entry(&mut self) -> Word {
        self.instantiate(&self.program.entry, |_| unreachable!("the entry has no parameters"))
    }

    /// Prepares to find the normal form of the entry, or with `lifts` its collapsed form in the
    /// Interaction Calculus.
    pub(super) fn start(&mut self, lifts: bool) {
        let entry = self.entry();
        self.stack.push(Frame::Bottom.word(0));
        self.control = if lifts { self.start_collapse(entry) } else { self.start_result(entry) };
    }

    /// Runs until the bottom frame gets its term.
    pub(super) fn run(&mut self) -> Result<Progress<Word>, Stop> {
        loop {
            let outcome = match self.recorder {
                None => self.reduce::<false>(self.control, 0),
                Some(_) => self.reduce::<true>(self.control, 0),
            };
            match outcome {
                Ok(term) => return Ok(Progress::Done(term)),
                Err(Interrupt::Pause) => return Ok(Progress::Paused),
                Err(Interrupt::Unwind) => {}
                Err(Interrupt::Stop) => return Err(self.stop.take().expect("a stop has a reason")),
                Err(Interrupt::Compile) => {
                    let (world, native) = (self.world, &self.world.native);
                    native.compile(world, &native.hot_functions(world, &self.calls))?;
                }
                Err(Interrupt::Offer) => self.offer(),
                Err(Interrupt::Wait) => self.wait()?,
                Err(Interrupt::Recall) => self.recall()?,
                Err(reason @ (Interrupt::Finish | Interrupt::Abandon | Interrupt::Yield)) => {
                    self.end_task(reason);
                }
            }
        }
    }

    /// Leaves reduction, to go on with `control`.
    fn interrupted(&mut self, interrupt: Interrupt, control: Control) -> Interrupt {
        self.control = control;
        interrupt
    }

    fn stopped(&mut self, stop: Stop) -> Interrupt {
        self.stop = Some(stop);
        Interrupt::Stop
    }

    /// Room for a node. This never collects: it overdraws the nursery and asks for a safepoint.
    #[inline(always)]
    fn allocate(&mut self, size: u32) -> Address {
        if size > self.registers.end - self.registers.next {
            self.refill(size);
        }
        self.registers.next += size;
        self.registers.next - size
    }

    #[cold]
    fn refill(&mut self, size: u32) {
        let words = self.world.tuning.chunk.max(size as usize);
        self.registers.next = self.world.spaces.allocate(words);
        self.registers.end = self.registers.next + words as u32;
        if self.sharing.is_active {
            self.publish();
        }
        if self.world.spaces.is_full() {
            self.request_safepoint();
        }
    }

    /// A node with these children.
    #[inline(always)]
    pub(super) fn node<const N: usize>(&mut self, tag: Tag, detail: u32, words: [Word; N]) -> Word {
        let start = self.allocate(N as u32);
        for (address, word) in (start..).zip(words) {
            self.heap.set(address, word);
        }
        Word::new(tag, detail, start)
    }

    #[inline(always)]
    fn is_private(&self, cell: Address) -> bool {
        cell.wrapping_sub(self.registers.private_start) < self.registers.private_length
    }

    /// Takes note that another thread may now reach anything made so far.
    #[inline(always)]
    fn publish(&mut self) {
        self.registers.private_start = self.registers.next;
        self.registers.private_length = self.registers.end - self.registers.next;
    }

    /// Writes to a binder's cell, where another thread may find it.
    #[inline(always)]
    fn write_cell(&mut self, cell: Address, word: Word) {
        self.heap.store(cell, word);
        if !self.is_private(cell) {
            self.publish();
        }
    }

    /// Replaces what a dup's cell holds, unless another thread has been quicker.
    #[inline(always)]
    fn claim_cell(&mut self, cell: Address, old: Word, new: Word) -> bool {
        if self.is_private(cell) {
            self.heap.set(cell, new);
            return true;
        }
        self.heap.exchange(cell, old, new)
    }
}
