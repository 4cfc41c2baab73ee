//! A plan's well-trodden paths as Cranelift instructions.

use std::{mem::offset_of, sync::atomic::Ordering::Relaxed};

use cranelift_codegen::ir::{
    self, BlockArg, InstBuilder, MemFlagsData, SigRef, Value,
    condcodes::IntCC,
    types::{I8, I32, I64},
};
use cranelift_frontend::FunctionBuilder;

use super::{
    bridge::{self, REGISTER_ARGUMENTS},
    function::{Compiler, Function},
    plan::{Answer, Arm, Block, Call, End, Fork, Operand, Question, Step, Tag},
};
use crate::{
    native::{Assembler, word_signature},
    net::{
        NodeKind,
        engine::{
            port::{Cell, Kind, Port},
            worker::Worker,
        },
    },
};

const TRUSTED: MemFlagsData = MemFlagsData::trusted();
const PARAMETERS: usize = 2 + REGISTER_ARGUMENTS;

const FUEL: usize = offset_of!(Worker<'static>, fuel);
const FREE: usize = offset_of!(Worker<'static>, free);
const FLOOR: usize = offset_of!(Worker<'static>, frames.floor);
const SPILL: usize = offset_of!(Worker<'static>, frames.spill);
const IS_OFFERING: usize = offset_of!(Worker<'static>, sharing.is_offering);

/// What to compile.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) compiler: &'a Compiler,
    pub(super) function: &'a Function,
    pub(super) plan: &'a Block,
    /// Whether there are other threads to offer calls to.
    pub(super) forks: bool,
    /// A path taken fewer times is left to the plan's interpreter.
    pub(super) least_uses: u32,
}

pub(super) fn compile(assembler: &mut Assembler, source: Source<'_>) -> Result<usize, String> {
    assembler.assemble(PARAMETERS, |builder| {
        let [entry, start, halt] = [(); 3].map(|()| builder.create_block());
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let parameters = builder.block_params(entry).to_vec();
        let (registers, signatures) = Default::default();
        let worker = parameters[0];
        Emitter { builder, source, worker, start, halt, registers, signatures }
            .function(&parameters);
    })
}

/// A register's value.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub(super) port: Value,
    /// For a number, its low 32 bits with the tag cleared. Whichever form goes unused is dropped.
    pub(super) payload: Option<Value>,
}

pub(super) struct Emitter<'a, 'b> {
    pub(super) builder: &'a mut FunctionBuilder<'b>,
    source: Source<'a>,
    worker: Value,
    /// Where the function's body begins, and so where a tail call of itself jumps.
    start: ir::Block,
    halt: ir::Block,
    pub(super) registers: Vec<Word>,
    signatures: [Option<SigRef>; PARAMETERS + 1],
}

impl Emitter<'_, '_> {
    fn function(&mut self, parameters: &[Value]) {
        let arity = self.source.function.callee.arity;
        let stack = self.builder.ins().get_stack_pointer(I64);
        let floor = self.load(FLOOR);
        let has_stack = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, stack, floor);
        let detour = self.cold_block();
        self.unless(has_stack, detour);
        let has_fuel = self.has_fuel();
        self.unless(has_fuel, detour);
        let arguments: Vec<Value> = (0..arity)
            .map(|index| match index.checked_sub(REGISTER_ARGUMENTS) {
                None => parameters[2 + index],
                Some(spilled) => self.load_spill(spilled),
            })
            .collect();
        self.jump(self.start, &arguments);

        self.builder.switch_to_block(self.start);
        for _ in 0..arity {
            let port = self.builder.append_block_param(self.start, I64);
            self.define(port);
        }
        self.block(self.source.plan);

        // The interpreter's entry deals with both: it polls and comes back, or defers the call.
        self.builder.switch_to_block(detour);
        let result = self.call_rust(bridge::interpreter_entry() as _, &parameters[1..]);
        self.builder.ins().return_(&[result]);

        self.builder.switch_to_block(self.halt);
        self.builder.set_cold_block(self.halt);
        let halted = self.constant(0);
        self.builder.ins().return_(&[halted]);
    }

    fn block(&mut self, block: &Block) {
        block.steps.iter().for_each(|step| self.step(step));
        match &block.end {
            End::Ask(question) => self.ask(question),
            End::Return { value, interactions } => {
                self.spend(*interactions);
                let value = self.operand(*value);
                self.builder.ins().return_(&[value]);
            }
            End::TailCall { call, interactions } => {
                self.spend(*interactions);
                self.tail_call(call);
            }
        }
    }

    fn tail_call(&mut self, call: &Call) {
        if call.callee != self.source.function.callee {
            let result = self.call(call);
            self.builder.ins().return_(&[result]);
            return;
        }
        let arguments = self.operands(&call.arguments);
        let (has_fuel, poll) = (self.has_fuel(), self.cold_block());
        self.builder.ins().brif(has_fuel, self.start, &block_arguments(&arguments), poll, &[]);
        self.builder.switch_to_block(poll);
        let function = self.address(self.source.function);
        self.try_rust(bridge::poll as _, &[function]);
        self.jump(self.start, &arguments);
    }

    fn step(&mut self, step: &Step) {
        match *step {
            Step::Operate { operands, result, node } => self.operate(operands, result, node),
            Step::Predecessor(number) => self.predecessor(number),
            Step::Open { node, header } => {
                let node = self.registers[node.index()].port;
                let cell = self.builder.ins().iadd_imm_s(node, header.0.wrapping_neg() as i64);
                let left = self.builder.ins().load(I64, TRUSTED, cell, 0);
                let right = self.builder.ins().load(I64, TRUSTED, cell, Cell::RIGHT_OFFSET);
                [cell, left, right].into_iter().for_each(|port| self.define(port));
            }
            Step::Release(spare) => {
                let (cell, next) = (self.registers[spare.index()].port, self.load(FREE));
                self.builder.ins().store(TRUSTED, next, cell, Cell::RIGHT_OFFSET);
                self.store(FREE, cell);
            }
            Step::Make { header, left, right, spare } => {
                let cell = match spare {
                    Some(spare) => self.registers[spare.index()].port,
                    None => self.allocate(),
                };
                for (child, offset) in [(left, 0), (right, Cell::RIGHT_OFFSET)] {
                    let child = self.operand(child);
                    self.builder.ins().store(TRUSTED, child, cell, offset);
                }
                let node = self.builder.ins().iadd_imm_s(cell, header.0 as i64);
                self.define(node);
            }
            Step::Wire => {
                let wire = self.try_rust(bridge::wire as _, &[]);
                self.define(wire);
            }
            Step::Link(a, b) => {
                let ends = self.operands(&[a, b]);
                self.call_rust(bridge::link as _, &ends);
            }
            Step::Erase(tree) => self.erase(self.registers[tree.index()].port),
            Step::Copy(tree) => {
                let first = self.try_rust(bridge::copy as _, &[self.registers[tree.index()].port]);
                let second = self.load_spill(0);
                [first, second].into_iter().for_each(|port| self.define(port));
            }
            Step::NoteUnsafeClone(definition) => {
                let definition = self.constant(definition.0.into());
                self.call_rust(bridge::note_unsafe_clone as _, &[definition]);
            }
            Step::Call(ref fork) => self.fork(fork),
        }
    }

    fn allocate(&mut self) -> Value {
        let (refill, ready) = (self.cold_block(), self.builder.create_block());
        let cell = self.builder.append_block_param(ready, I64);
        let free = self.load(FREE);
        self.builder.ins().brif(free, ready, &[free.into()], refill, &[]);
        self.builder.switch_to_block(refill);
        let fresh = self.try_rust(bridge::refill as _, &[]);
        self.jump(ready, &[fresh]);
        self.builder.switch_to_block(ready);
        let next = self.builder.ins().load(I64, TRUSTED, cell, Cell::RIGHT_OFFSET);
        self.store(FREE, next);
        cell
    }

    fn erase(&mut self, tree: Value) {
        let (whole_tree, done) = (self.cold_block(), self.builder.create_block());
        let is_nullary = self.masked_is(tree, Port::NOT_NULLARY_MASK, 0);
        self.unless(is_nullary, whole_tree);
        self.spend(1);
        self.jump(done, &[]);
        self.builder.switch_to_block(whole_tree);
        self.call_rust(bridge::erase as _, &[tree]);
        self.jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    fn fork(&mut self, fork: &Fork) {
        let Fork(calls) = fork;
        let offer = (self.source.forks && calls.len() > 1).then(|| self.cold_block());
        if let Some(offer) = offer {
            let is_offering = self.builder.ins().load(I8, TRUSTED, self.worker, IS_OFFERING as i32);
            let is_plain = self.builder.ins().icmp_imm_u(IntCC::Equal, is_offering, 0);
            self.unless(is_plain, offer);
        }
        let mut results = Vec::new();
        for call in calls {
            let result = self.call(call);
            self.unless_halted(result);
            results.push(result);
        }
        if let Some(offer) = offer {
            let joined = self.builder.create_block();
            self.jump(joined, &results);
            self.builder.switch_to_block(offer);
            self.spill(calls.iter().flat_map(|call| call.arguments.iter().copied()));
            let fork = self.address(fork);
            self.try_rust(bridge::fork as _, &[fork]);
            let shared: Vec<Value> = (0..calls.len()).map(|it| self.load_spill(it)).collect();
            self.jump(joined, &shared);
            self.builder.switch_to_block(joined);
            results.fill_with(|| self.builder.append_block_param(joined, I64));
        }
        results.into_iter().for_each(|port| self.define(port));
    }

    /// Calls through the callee's entry, so that its newest code is the one that runs.
    fn call(&mut self, call: &Call) -> Value {
        self.spill(call.arguments.iter().skip(REGISTER_ARGUMENTS).copied());
        let callee = self.address(self.source.compiler.function(call.callee));
        let mut arguments = vec![self.worker, callee];
        arguments
            .extend(self.operands(&call.arguments[..call.callee.arity.min(REGISTER_ARGUMENTS)]));
        arguments.resize_with(PARAMETERS, || self.constant(0));
        let entry =
            self.builder.ins().load(I64, TRUSTED, callee, offset_of!(Function, entry) as i32);
        self.call_address(entry, &arguments)
    }

    fn ask(&mut self, question: &Question) {
        let is_used = |arm: &&Arm| arm.taken.load(Relaxed) >= self.source.least_uses;
        let mut arms: Vec<&Arm> = question.known_arms().filter(is_used).collect();
        arms.sort_by_key(|arm| std::cmp::Reverse(arm.taken.load(Relaxed)));
        let missing = question.missing.get().map(Box::as_ref).filter(is_used);
        let index = question.subject.index();

        // Keeping every value alive across a call has a price, so only a question that has needed
        // to settle its subject does that here.
        let retry = (question.unsettled.load(Relaxed) >= self.source.least_uses).then(|| {
            let retry = self.builder.create_block();
            self.jump(retry, &[self.registers[index].port]);
            self.builder.switch_to_block(retry);
            self.registers[index].port = self.builder.append_block_param(retry, I64);
            retry
        });
        let subject = self.registers[index];
        for arm in arms {
            let next = self.builder.create_block();
            self.test(question, arm.answer, subject, next);
            self.arm(question, arm);
            self.builder.switch_to_block(next);
        }
        let unforeseen = self.cold_block();
        self.jump(unforeseen, &[]);
        self.builder.switch_to_block(unforeseen);
        if let Some(retry) = retry {
            let packs = self.constant((question.asker == NodeKind::Constructor).into());
            let settled = self.try_rust(bridge::settle as _, &[subject.port, packs]);
            let is_changed = self.builder.ins().icmp(IntCC::NotEqual, settled, subject.port);
            let same = self.cold_block();
            self.builder.ins().brif(is_changed, retry, &[settled.into()], same, &[]);
            self.builder.switch_to_block(same);
            if let Some(arm) = missing {
                let other = self.cold_block();
                self.test(question, Answer::Missing, subject, other);
                self.arm(question, arm);
                self.builder.switch_to_block(other);
            }
        }
        self.spill(question.live.iter().map(|&register| Operand::Register(register)));
        let place = [self.address(self.source.function), self.address(question)];
        let result = self.call_rust(bridge::resume as _, &place);
        self.builder.ins().return_(&[result]);
    }

    fn arm(&mut self, question: &Question, arm: &Arm) {
        let registers = self.registers.clone();
        if let (Answer::Number(_), None) = (arm.answer, question.tag) {
            let subject = self.registers[question.subject.index()].port;
            self.registers[question.subject.index()] = self.unbox(subject);
        }
        self.block(&arm.block);
        self.registers = registers;
    }

    /// Goes on if the subject gives this answer, and to `otherwise` if not.
    fn test(&mut self, question: &Question, answer: Answer, subject: Word, otherwise: ir::Block) {
        let Word { port, payload } = subject;
        let holds = match (answer, payload) {
            // Of a known number only a switch asks, and only whether it is zero.
            (Answer::Exactly(_), Some(payload)) => self.is(payload, 0),
            (_, Some(payload)) => payload,
            (Answer::Exactly(expected), None) => self.is(port, expected.bits()),
            (Answer::Number(Tag(tag)), None) => {
                if question.asker == NodeKind::Switch {
                    let is_positive =
                        self.builder.ins().icmp_imm_u(IntCC::NotEqual, port, i64::from(tag));
                    self.unless(is_positive, otherwise);
                }
                let low_byte = self.builder.ins().ireduce(I8, port);
                self.is(low_byte, tag.into())
            }
            (Answer::Packed(label), None) => {
                let found = self.builder.ins().ushr_imm_u(port, i64::from(Port::LABEL_SHIFT));
                self.is(found, label.into())
            }
            (Answer::Pair, None) => self.masked_is(port, Port::KIND_MASK, Kind::Constructor as u64),
            (Answer::Missing, None) => self.masked_is(port, Port::KIND_MASK, Kind::Wire as u64),
            (Answer::Data, None) => {
                let differ = (Kind::Number as u64 ^ Kind::Wire as u64) ^ Port::KIND_MASK;
                self.builder.ins().band_imm_u(port, differ as i64)
            }
        };
        self.unless(holds, otherwise);
    }

    fn has_fuel(&mut self) -> Value {
        let fuel = self.load(FUEL);
        self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0)
    }

    fn spend(&mut self, interactions: u32) {
        let fuel = self.load(FUEL);
        let fuel = self.builder.ins().iadd_imm_s(fuel, -i64::from(interactions));
        self.store(FUEL, fuel);
    }

    fn define(&mut self, port: Value) {
        self.registers.push(Word { port, payload: None });
    }

    pub(super) fn unbox(&mut self, port: Value) -> Word {
        let low = self.builder.ins().ireduce(I32, port);
        Word { port, payload: Some(self.builder.ins().band_imm_s(low, !0xFF)) }
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Constant(port) => self.constant(port.bits()),
            Operand::Register(register) => self.registers[register.index()].port,
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    pub(super) fn constant(&mut self, bits: u64) -> Value {
        self.builder.ins().iconst(I64, bits as i64)
    }

    fn address<T>(&mut self, of: &T) -> Value {
        self.constant(std::ptr::from_ref(of).expose_provenance() as u64)
    }

    fn is(&mut self, value: Value, bits: u64) -> Value {
        self.builder.ins().icmp_imm_u(IntCC::Equal, value, bits as i64)
    }

    fn masked_is(&mut self, value: Value, mask: u64, bits: u64) -> Value {
        let masked = self.builder.ins().band_imm_u(value, mask as i64);
        self.is(masked, bits)
    }

    fn load(&mut self, field: usize) -> Value {
        self.builder.ins().load(I64, TRUSTED, self.worker, field as i32)
    }

    fn store(&mut self, field: usize, value: Value) {
        self.builder.ins().store(TRUSTED, value, self.worker, field as i32);
    }

    fn load_spill(&mut self, index: usize) -> Value {
        self.load(SPILL + index * size_of::<u64>())
    }

    fn spill(&mut self, operands: impl Iterator<Item = Operand>) {
        for (index, operand) in operands.enumerate() {
            let value = self.operand(operand);
            self.store(SPILL + index * size_of::<u64>(), value);
        }
    }

    pub(super) fn cold_block(&mut self) -> ir::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    fn jump(&mut self, to: ir::Block, arguments: &[Value]) {
        self.builder.ins().jump(to, &block_arguments(arguments));
    }

    /// Goes on if the condition is not zero, and to `otherwise` if it is.
    pub(super) fn unless(&mut self, condition: Value, otherwise: ir::Block) {
        let next = self.builder.create_block();
        if self.builder.current_block().is_some_and(|it| self.builder.func.layout.is_cold(it)) {
            self.builder.set_cold_block(next);
        }
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.builder.switch_to_block(next);
    }

    /// Calls a helper of the bridge, with the worker before these arguments.
    pub(super) fn call_rust(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let address = self.constant(helper as u64);
        self.call_address(address, &[&[self.worker], arguments].concat())
    }

    /// Calls a helper that can halt the run.
    pub(super) fn try_rust(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let result = self.call_rust(helper, arguments);
        self.unless_halted(result);
        result
    }

    pub(super) fn unless_halted(&mut self, result: Value) {
        self.unless(result, self.halt);
    }

    fn call_address(&mut self, address: Value, arguments: &[Value]) -> Value {
        let builder = &mut *self.builder;
        let signature = *self.signatures[arguments.len()].get_or_insert_with(|| {
            builder
                .import_signature(word_signature(builder.func.signature.clone(), arguments.len()))
        });
        let call = builder.ins().call_indirect(signature, address, arguments);
        builder.inst_results(call)[0]
    }
}

fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
