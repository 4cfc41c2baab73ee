//! The functions of a run, and when each is worth compiling.

use std::sync::{
    OnceLock,
    atomic::{
        AtomicBool, AtomicIsize, AtomicU32, AtomicUsize,
        Ordering::{Acquire, Relaxed, Release},
    },
};

use parking_lot::Mutex;

use super::{
    bridge, emit,
    plan::{Answer, Arm, Block, Callee, End, Question},
    specialise::MAX_DEFINITION,
    survey::Survey,
    symbolic::Specialiser,
};
use crate::{
    Limits,
    native::Assembler,
    net::{Book, engine::machine::Machine},
};

/// Further arguments are applied to the function's result.
pub(super) const MAX_ARITY: usize = 24;
/// Compiling a step takes as long as interpreting it several hundred times. Most functions that
/// come a third of the way there go on for much longer.
const HEAT_PER_STEP: u32 = 150;
/// What even the smallest function costs to compile, in steps.
const OVERHEAD_STEPS: u32 = 16;
/// A plan of this many steps asks no new questions.
const MAX_STEPS: u32 = 8000;
/// The most that a run's plans take, or else a quarter of its memory limit.
const PLAN_BYTES: u64 = 256 << 20;
/// A definition larger than this is specialised only once it has been called a few times.
const SMALL_DEFINITION: usize = 200;
const CALLS_OF_A_LARGE_DEFINITION: u32 = 8;

/// How far a run takes its definitions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::net) enum Tier {
    /// No further than templates: the baseline that tests compare the others with.
    #[cfg(test)]
    Rules,
    /// To plans, which are interpreted.
    Plans,
    /// To machine code when hot. The first `early` compilations do not wait for that.
    MachineCode { early: u32 },
}

pub(in crate::net::engine) struct Compiler {
    pub(super) survey: Survey,
    /// By definition, then by arity.
    functions: Box<[OnceLock<Box<Arities>>]>,
    assembler: Mutex<Option<Assembler>>,
    early: AtomicU32,
    /// The bytes that plans may still take. Without any, the rest is left to the rules.
    room: AtomicIsize,
    /// Whether it makes machine code. If not, nothing needs to be counted.
    pub(super) emits: bool,
}

type Arities = [OnceLock<Box<Function>>; MAX_ARITY + 1];

pub(super) struct Function {
    /// What compiled callers jump to: the newest machine code, or else the plan's interpreter.
    pub(super) entry: AtomicUsize,
    pub(super) callee: Callee,
    plan: OnceLock<Block>,
    /// The plan's size, and the steps of it interpreted since it was last compiled.
    steps: AtomicU32,
    heat: AtomicU32,
    /// The plan has a well-trodden path that the machine code lacks.
    is_stale: AtomicBool,
    compilations: AtomicU32,
}

impl Compiler {
    pub(in crate::net::engine) fn new(
        book: &Book,
        tier: Tier,
        limits: &Limits,
    ) -> Option<Compiler> {
        let early = match tier {
            #[cfg(test)]
            Tier::Rules => return None,
            Tier::Plans => None,
            Tier::MachineCode { early } => Some(early),
        };
        Some(Compiler {
            survey: Survey::new(book),
            functions: book.definitions().iter().map(|_| OnceLock::new()).collect(),
            assembler: Mutex::new(None),
            early: AtomicU32::new(early.unwrap_or(0)),
            room: AtomicIsize::new(
                limits.memory.map_or(PLAN_BYTES, |it| PLAN_BYTES.min(it / 4)) as isize
            ),
            emits: early.is_some(),
        })
    }

    #[inline]
    pub(super) fn function(&self, callee: Callee) -> &Function {
        let arities = self.functions[callee.definition.index()].get_or_init(Box::default);
        arities[callee.arity].get_or_init(|| {
            Box::new(Function {
                entry: AtomicUsize::new(bridge::interpreter_entry()),
                callee,
                plan: OnceLock::new(),
                steps: AtomicU32::new(0),
                heat: AtomicU32::new(0),
                is_stale: AtomicBool::new(true),
                compilations: AtomicU32::new(0),
            })
        })
    }

    /// The function's plan, unless its definition is better left to the interpreter.
    #[inline]
    pub(super) fn plan<'f>(
        &self,
        machine: &Machine<'_>,
        function: &'f Function,
    ) -> Option<&'f Block> {
        function.plan.get().or_else(|| {
            let size = self.survey[function.callee.definition].size;
            let is_worthwhile = size <= SMALL_DEFINITION
                || size <= MAX_DEFINITION && bump(&function.heat, 1) > CALLS_OF_A_LARGE_DEFINITION;
            let specialise =
                || self.admit(function, Specialiser::new(machine, self, function.callee).entry());
            (is_worthwhile && self.has_room()).then(|| function.plan.get_or_init(specialise))
        })
    }

    /// The arm for an answer, specialised now if the answer is new.
    pub(super) fn arm<'q>(
        &self,
        machine: &Machine<'_>,
        function: &Function,
        question: &'q Question,
        answer: Answer,
    ) -> &'q Arm {
        let specialise = |answer| {
            let may_ask = function.steps.load(Relaxed) < MAX_STEPS && self.has_room();
            let block =
                Specialiser::new(machine, self, function.callee).arm(question, answer, may_ask);
            Box::new(Arm { answer, taken: AtomicU32::new(0), block: self.admit(function, block) })
        };
        let slots = question.arms.iter().filter(|_| answer != Answer::Missing);
        let mut arms = slots.map_while(|slot| {
            slot.get().or_else(|| self.has_room().then(|| slot.get_or_init(|| specialise(answer))))
        });
        let arm = arms.find(|arm| arm.answer == answer);
        let arm =
            arm.unwrap_or_else(|| question.missing.get_or_init(|| specialise(Answer::Missing)));
        self.tread(function, &arm.taken);
        arm
    }

    fn has_room(&self) -> bool {
        self.room.load(Relaxed) > 0
    }

    /// Charges a new block to its function and to the run.
    fn admit(&self, function: &Function, block: Block) -> Block {
        // A question keeps a copy of the symbolic net, which can be far larger than the steps.
        let kept = match &block.end {
            End::Ask(question) => size_of::<Question>() + size_of_val(&*question.state.nodes),
            _ => 0,
        };
        self.room
            .fetch_sub((size_of::<Arm>() + size_of_val(&*block.steps) + kept) as isize, Relaxed);
        bump(&function.steps, block.steps.len() as u32 + 1);
        block
    }

    /// Counts one use of a path.
    pub(super) fn tread(&self, function: &Function, uses: &AtomicU32) {
        // Counting stops early, so that threads do not contend for the counter.
        if self.emits
            && uses.load(Relaxed) < WELL_TRODDEN * 64
            && [1, WELL_TRODDEN].contains(&bump(uses, 1))
        {
            function.is_stale.store(true, Relaxed);
        }
    }

    /// Compiles the function if it is due and no other thread is compiling.
    pub(super) fn compile_if_hot(&self, machine: &Machine<'_>, function: &Function) {
        let is_early = self.early.load(Relaxed) > 0;
        let cost = (function.steps.load(Relaxed) + OVERHEAD_STEPS) * HEAT_PER_STEP;
        let is_hot =
            function.heat.load(Relaxed) >> function.compilations.load(Relaxed).min(8) > cost;
        if (is_hot || is_early)
            && function.is_stale.load(Relaxed)
            && let Some(plan) = function.plan.get()
            && let Some(mut assembler) = self.assembler.try_lock()
        {
            function.is_stale.store(false, Relaxed);
            function.heat.store(0, Relaxed);
            bump(&function.compilations, u32::from(is_hot));
            self.early.store(self.early.load(Relaxed).saturating_sub(1), Relaxed);
            if assembler.is_none() {
                *assembler = Assembler::new().ok();
            }
            let source = emit::Source {
                compiler: self,
                function,
                plan,
                forks: machine.threads > 1,
                least_uses: if is_hot { WELL_TRODDEN } else { 1 },
            };
            // A function that cannot be compiled, for want of memory say, stays interpreted.
            match assembler.as_mut().map(|assembler| emit::compile(assembler, source)) {
                Some(Ok(code)) => function.entry.store(code, Release),
                failure => debug_assert!(false, "could not compile: {failure:?}"),
            }
        }
    }

    #[cfg(test)]
    pub(in crate::net::engine) fn compiled_functions(&self) -> usize {
        let arities = self.functions.iter().filter_map(OnceLock::get).flat_map(|it| it.iter());
        arities.filter_map(OnceLock::get).filter(|function| function.code().is_some()).count()
    }
}

/// A path taken fewer times is left out of the machine code. Start-up has many such.
const WELL_TRODDEN: u32 = 4;

impl Function {
    pub(super) fn code(&self) -> Option<usize> {
        Some(self.entry.load(Acquire)).filter(|&entry| entry != bridge::interpreter_entry())
    }

    pub(super) fn warm(&self, steps: usize) {
        bump(&self.heat, steps as u32);
    }
}

/// Adds to a statistic. A lost update does no harm, so this spares a locked instruction.
fn bump(counter: &AtomicU32, by: u32) -> u32 {
    let value = counter.load(Relaxed).saturating_add(by);
    counter.store(value, Relaxed);
    value
}
