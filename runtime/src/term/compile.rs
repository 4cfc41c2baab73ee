//! The compiler: functions of HVM3 and HVM1 as native code.
//!
//! A function's body is run symbolically, by the interpreter's own rules, on arguments that are not
//! known yet. Whatever can be decided from the text costs only its count, and the rest becomes
//! tests and arithmetic on registers. A part of the body that is not needed at once becomes a
//! *thunk*: a node of its free variables, with code of its own.
//!
//! Code is made only for the expected case, such as a number at an operator. Before it evaluates
//! anything unknown, it saves its live values in a frame. If the outcome is a superposition, a stuck
//! term or an error, or if the machine is interrupted, it simply returns, and the interpreter turns
//! that frame into the frames it would have had itself. So no rule is written twice for rare cases.

mod emit;
mod graph;
mod layout;
mod specialise;

use std::{
    collections::{VecDeque, hash_map::Entry},
    sync::{
        OnceLock,
        atomic::{
            AtomicUsize,
            Ordering::{Acquire, Release},
        },
    },
};

use cranelift_module::FuncId;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

pub(super) use self::graph::Demand;
use self::{graph::Graph, specialise::Specialiser};
use super::{
    program::{Program, Symbol, SymbolId, is_scoped},
    template::Template,
    tuning::Tuning,
    word::Word,
    world::World,
};
use crate::{
    Backend, Stop,
    native::{Assembler, may_compile},
};

/// The most pieces of one run. What is hot after that is interpreted.
const MOST_PIECES: usize = 1 << 13;

/// The most terms in a compiled rule, in all the rules of a function, and in one batch. The first
/// bounds the compiler's recursion and the size of a frame.
const MOST_RULE_TERMS: usize = 300;
const MOST_FUNCTION_TERMS: usize = 3000;
const MOST_BATCH_TERMS: usize = 6000;

const MOST_PARAMETERS: usize = 16;

/// The address of code that takes the machine and a call or thunk, and gives a term that is nearer
/// to its head form, or [`Word::BAIL`].
#[derive(Clone, Copy)]
pub(super) struct Code(pub(super) usize);

/// The compiled code of a run, which any of its threads may add to.
pub(super) struct Native {
    backend: Backend,
    /// The code of each symbol, or zero.
    functions: Box<[AtomicUsize]>,
    pieces: OnceLock<Box<[OnceLock<Piece>]>>,
    compiler: Mutex<CompilerState>,
}

/// One native function, and what the interpreter needs to take over from it.
#[derive(Default)]
struct Piece {
    code: usize,
    /// The term that it stands for, if it is a thunk's.
    term: Box<Template>,
    residues: Box<[Residue]>,
}

/// The interpreter's frames that a frame of compiled code stands for.
pub(super) struct Residue {
    /// Its inputs are the saved values, and its roots the frames, lowest first.
    pub(super) template: Template,
    pub(super) frames: u32,
    /// Whether one of them has a strict place that is yet to be reduced.
    pub(super) has_spare_argument: bool,
    /// Whether one of them has a second operand of HVM3 that is yet to be reduced.
    pub(super) has_spare_operand: bool,
}

enum CompilerState {
    Unused,
    Ready(Box<(Assembler, Linker)>),
    /// It cannot go on, but the code that it made has to stay.
    Retired(#[expect(dead_code, reason = "it owns the code")] Option<Box<(Assembler, Linker)>>),
}

/// What the pieces of a run know of each other.
#[derive(Default)]
struct Linker {
    /// The code that takes a function's arguments in registers, the strict ones reduced; `None` for
    /// a function that cannot be compiled.
    direct: FxHashMap<SymbolId, Option<FuncId>>,
    thunks: FxHashMap<Graph, u32>,
    pieces: u32,
    pending: VecDeque<Request>,
}

/// A piece to be compiled.
struct Request {
    piece: u32,
    kind: Kind,
    /// How many times over its term has come out of inlining.
    generation: u32,
}

enum Kind {
    /// A function, from its arguments on.
    Direct(SymbolId, FuncId),
    /// A function, from the node of a call.
    Call(SymbolId),
    Thunk(Graph),
}

impl Linker {
    fn request(&mut self, kind: Kind, generation: u32) -> u32 {
        self.pending.push_back(Request { piece: self.pieces, kind, generation });
        self.pieces += 1;
        self.pieces - 1
    }

    /// The piece of a thunk for this term, unless there are too many pieces already.
    fn thunk(&mut self, term: Graph, generation: u32) -> Option<u32> {
        if let Some(&piece) = self.thunks.get(&term) {
            return Some(piece);
        }
        ((self.pieces as usize) < MOST_PIECES).then(|| {
            let piece = self.request(Kind::Thunk(term.clone()), generation);
            self.thunks.insert(term, piece);
            piece
        })
    }
}

impl Native {
    pub(super) fn new(program: &Program, backend: Backend) -> Result<Native, Stop> {
        if backend == Backend::Jit {
            may_compile(backend)?;
        }
        Ok(Native {
            backend,
            functions: program.symbols.iter().map(|_| AtomicUsize::new(0)).collect(),
            pieces: OnceLock::new(),
            compiler: Mutex::new(CompilerState::Unused),
        })
    }

    /// The most words that compiled code allocates without a safepoint: a little in each of the
    /// calls that can be in progress, as they return.
    pub(super) fn burst(&self, tuning: &Tuning) -> usize {
        const LEAST_NATIVE_FRAME: usize = 32;
        let calls = tuning.native_stack / LEAST_NATIVE_FRAME + 1024;
        if self.backend == Backend::Interp { 0 } else { calls * 3 * specialise::LIGHT_NODES }
    }

    /// The count of interactions at which to compile for the first time.
    pub(super) fn first_compilation(&self, tuning: &Tuning) -> u64 {
        match self.backend {
            Backend::Jit => 0,
            Backend::Auto => tuning.warm_up,
            Backend::Interp | Backend::Cuda => u64::MAX,
        }
    }

    pub(super) fn has_compiled(&self) -> bool {
        self.pieces.get().is_some()
    }

    #[inline(always)]
    pub(super) fn function(&self, call: Word) -> Option<Code> {
        let address = self.functions[call.detail() as usize].load(Acquire);
        (address != 0).then_some(Code(address))
    }

    #[inline(always)]
    fn piece(&self, index: u32) -> &Piece {
        let piece = self.pieces.get().and_then(|pieces| pieces[index as usize].get());
        piece.expect("a piece is published before any code that refers to it")
    }

    #[inline(always)]
    pub(super) fn thunk(&self, thunk: Word) -> Code {
        Code(self.piece(thunk.detail() >> Word::THUNK_SIZE_BITS).code)
    }

    /// The term that a thunk stands for. Its inputs are the thunk's words.
    pub(super) fn term_of_thunk(&self, thunk: Word) -> &Template {
        &self.piece(thunk.detail() >> Word::THUNK_SIZE_BITS).term
    }

    pub(super) fn residue(&self, frame: Word) -> &Residue {
        &self.piece(frame.address() >> 16).residues[frame.address() as usize & 0xffff]
    }

    /// The functions to compile now, given how often the interpreter has called each.
    pub(super) fn hot_functions(&self, world: &World, calls: &[u32]) -> Vec<SymbolId> {
        // While one thread compiles, the others go on interpreting.
        let Some(state) = self.compiler.try_lock() else { return Vec::new() };
        let (least, is_tried): (u32, &dyn Fn(SymbolId) -> bool) = match &*state {
            CompilerState::Retired(_) => return Vec::new(),
            CompilerState::Unused if self.backend == Backend::Jit => (0, &|_| false),
            CompilerState::Unused => (world.tuning.hot_calls, &|_| false),
            CompilerState::Ready(it) => {
                (world.tuning.hot_calls, &|id| it.1.direct.contains_key(&id))
            }
        };
        // Those that are warm come along, so that calls to them can be direct.
        let is_warm = |&id: &SymbolId| calls[id as usize] >= least / 8 && !is_tried(id);
        let mut batch: Vec<SymbolId> = (0..calls.len() as u32).filter(is_warm).collect();
        batch.retain(|&id| !world.program.symbols[id as usize].rules.is_empty());
        if batch.iter().all(|&id| calls[id as usize] < least) {
            return Vec::new();
        }
        batch.sort_by_key(|&id| std::cmp::Reverse(calls[id as usize]));
        batch
    }

    /// Compiles as many of these functions as one batch holds. Only `jit` minds a failure.
    pub(super) fn compile(&self, world: &World, batch: &[SymbolId]) -> Result<(), Stop> {
        let Some(mut state) = self.compiler.try_lock() else { return Ok(()) };
        let compiler = match std::mem::replace(&mut *state, CompilerState::Retired(None)) {
            CompilerState::Unused if !may_compile(self.backend)? => return Ok(()),
            CompilerState::Unused => {
                Assembler::linking().map(|it| Box::new((it, Linker::default())))
            }
            CompilerState::Ready(compiler) => Ok(compiler),
            retired @ CompilerState::Retired(_) => {
                *state = retired;
                return Ok(());
            }
        };
        let outcome = compiler.and_then(|mut compiler| {
            let outcome = self.compile_batch(world, &mut compiler.0, &mut compiler.1, batch);
            let has_room = outcome.is_ok() && (compiler.1.pieces as usize) < MOST_PIECES / 2;
            *state = if has_room {
                CompilerState::Ready(compiler)
            } else {
                CompilerState::Retired(Some(compiler))
            };
            outcome
        });
        world.meter.spend(0)?;
        match outcome {
            Err(why) if self.backend == Backend::Jit => {
                let message = format!("cannot compile: {why}; use `--backend interp`");
                Err(Stop::error("jit-unavailable", message))
            }
            _ => {
                debug_assert!(outcome.is_ok(), "{outcome:?}");
                Ok(())
            }
        }
    }

    fn compile_batch(
        &self,
        world: &World,
        assembler: &mut Assembler,
        linker: &mut Linker,
        batch: &[SymbolId],
    ) -> Result<(), String> {
        let mut terms = 0;
        for &id in batch {
            let symbol = &world.program.symbols[id as usize];
            if terms > MOST_BATCH_TERMS || linker.pieces as usize + 2 > MOST_PIECES {
                break;
            }
            let Entry::Vacant(entry) = linker.direct.entry(id) else { continue };
            if !is_compilable(symbol) {
                entry.insert(None);
                continue;
            }
            terms += size(symbol);
            let direct = assembler.declare(1 + world.program.size_of(id) as usize, true)?;
            entry.insert(Some(direct));
            linker.request(Kind::Direct(id, direct), 0);
            linker.request(Kind::Call(id), 0);
        }

        let mut compiled = Vec::new();
        while let Some(request) = linker.pending.pop_front() {
            // The run is over then, so it does not matter that the batch is left half done.
            world.meter.spend(0).map_err(|stop| stop.to_string())?;
            let id = match request.kind {
                Kind::Direct(_, id) => id,
                Kind::Call(_) | Kind::Thunk(_) => assembler.declare(2, false)?,
            };
            let piece = assembler.define(id, |builder, module| {
                Specialiser::compile(world, linker, &request, builder, module)
            })?;
            compiled.push((request, id, piece));
        }
        assembler.finalize()?;

        let mut entries = Vec::new();
        for (request, id, piece) in compiled {
            let code = assembler.address(id);
            let pieces =
                self.pieces.get_or_init(|| (0..MOST_PIECES).map(|_| OnceLock::new()).collect());
            pieces[request.piece as usize].get_or_init(|| Piece { code, ..piece });
            if let Kind::Call(symbol) = request.kind {
                entries.push((symbol, code));
            }
        }
        for (symbol, code) in entries {
            self.functions[symbol as usize].store(code, Release);
        }
        Ok(())
    }
}

/// The terms and pattern variables of all its rules.
fn size(symbol: &Symbol) -> usize {
    symbol.rules.iter().map(|rule| rule.size()).sum()
}

/// A global variable ties parts of a body together that the compiler would put off separately.
fn is_compilable(symbol: &Symbol) -> bool {
    size(symbol) <= MOST_FUNCTION_TERMS
        && symbol.rules.iter().all(|rule| {
            rule.size() <= MOST_RULE_TERMS
                && rule.patterns.len() <= MOST_PARAMETERS
                && is_scoped(&rule.body)
        })
}
