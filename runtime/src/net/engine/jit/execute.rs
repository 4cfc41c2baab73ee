//! Calling functions, and interpreting the plans of those that have no machine code yet.

use smallvec::SmallVec;

use super::{
    bridge,
    function::{Compiler, Function, MAX_ARITY},
    order::MAX_FORK,
    plan::{Block, Call, Callee, End, Fork, Operand, Question, Register, Step},
};
use crate::net::{
    DefId, NodeKind,
    engine::{
        packed::Packing,
        port::{Cell, Kind, Port},
        worker::{Halt, Worker},
    },
    rules::Graph,
};

/// The stack of each thread that runs compiled code.
pub(in crate::net::engine) const STACK_BYTES: usize = 8 << 20;
/// Calls deeper than this become redexes. The rest of the stack is for the compiler itself.
const CALL_BYTES: usize = 5 << 20;
/// Waiting for a value or a thread reduces other redexes on top of the stack, up to this depth.
const WAIT_BYTES: usize = CALL_BYTES / 2;
/// The words that compiled code can pass through [`Frames::spill`].
pub(super) const SPILL_WORDS: usize = MAX_FORK * MAX_ARITY;
/// A compiled loop stops to reduce the redexes that it has left behind when there are this many.
const MAX_BACKLOG: usize = 1 << 10;
/// What leaving machine code for the plan costs, in steps.
const RESUME_STEPS: usize = 16;

/// What a worker keeps for compiled code.
pub(in crate::net::engine) struct Frames {
    /// The lowest address at which a call may start. Stacks grow down on all of Cranelift's targets.
    pub(super) floor: usize,
    /// Words on their way between compiled code and Rust, which the receiver reads at once.
    pub(super) spill: [u64; SPILL_WORDS],
    /// The values of the plans being interpreted, innermost last.
    pub(super) registers: Vec<Port>,
}

impl Frames {
    pub(in crate::net::engine) fn here() -> Frames {
        Frames {
            floor: stack_address().saturating_sub(CALL_BYTES),
            spill: [0; SPILL_WORDS],
            registers: Vec::new(),
        }
    }

    fn has_room_to_call(&self) -> bool {
        stack_address() >= self.floor
    }

    pub(in crate::net::engine) fn has_room_to_reduce(&self) -> bool {
        stack_address() >= self.floor + (CALL_BYTES - WAIT_BYTES)
    }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

pub(super) type Arguments = SmallVec<[Port; 8]>;

/// A call with its arguments in hand.
#[derive(Clone)]
pub(in crate::net::engine) struct Invocation {
    pub(super) callee: Callee,
    pub(super) arguments: Arguments,
}

/// How a plan was left.
enum Exit {
    Return(Port),
    /// The frame now holds this callee's arguments.
    TailCall(Callee),
}

/// Where the registers of a running plan begin in [`Frames::registers`].
#[derive(Clone, Copy)]
struct Frame(usize);

impl<'a> Worker<'a> {
    /// Expands a definition that meets no node, counts the call and gives its root.
    pub(in crate::net) fn start(&mut self, definition: DefId) -> Result<Port, Halt> {
        if self.machine.compiler.is_none() {
            return self.expand(definition);
        }
        let callee = Callee { definition, arity: 0 };
        self.invoke(&Invocation { callee, arguments: Arguments::new() })
    }

    /// The interpreter's way in: passes the arguments that have arrived, and gives two ports to link.
    #[inline(never)]
    pub(in crate::net::engine) fn call_compiled(
        &mut self,
        compiler: &Compiler,
        definition: DefId,
        node: Port,
    ) -> Result<(Port, Port), Halt> {
        let (mut arity, mut rest) = (0, node);
        while rest.kind() == Kind::Constructor && arity < MAX_ARITY {
            let (argument, others) = self.peek(rest);
            if argument.kind() == Kind::Wire {
                break;
            }
            (arity, rest) = (arity + 1, others);
        }
        let is_early = rest.kind() == Kind::Constructor
            && compiler.survey[definition].arity.is_some_and(|usual| arity < usual);
        if is_early {
            return Ok((self.expand(definition)?, node));
        }
        let (mut arguments, mut rest) = (Arguments::new(), node);
        for _ in 0..arity {
            let (argument, others) = self.take(rest);
            arguments.push(argument);
            rest = others;
        }
        let callee = Callee { definition, arity };
        Ok((self.invoke(&Invocation { callee, arguments })?, rest))
    }

    fn compiler(&self) -> &'a Compiler {
        self.machine.compiler.as_ref().expect("only a machine that compiles has functions")
    }

    pub(in crate::net::engine) fn invoke(&mut self, call: &Invocation) -> Result<Port, Halt> {
        let frame = self.next_frame();
        self.frames.registers.extend_from_slice(&call.arguments);
        self.enter(call.callee, frame)
    }

    fn next_frame(&self) -> Frame {
        Frame(self.frames.registers.len())
    }

    #[inline(always)]
    fn value(&self, frame: Frame, operand: Operand) -> Port {
        match operand {
            Operand::Constant(port) => port,
            Operand::Register(register) => self.register(frame, register),
        }
    }

    #[inline(always)]
    fn register(&self, frame: Frame, register: Register) -> Port {
        self.frames.registers[frame.0 + register.index()]
    }

    #[inline(always)]
    fn define(&mut self, port: Port) {
        self.frames.registers.push(port);
    }

    /// Makes a call whose arguments are the topmost frame, and pops that frame.
    fn enter(&mut self, mut callee: Callee, frame: Frame) -> Result<Port, Halt> {
        let (machine, compiler) = (self.machine, self.compiler());
        loop {
            if self.fuel < 0 {
                self.poll_in(callee.definition)?;
            }
            if !self.frames.has_room_to_call() {
                return self.defer(callee, frame);
            }
            let function = compiler.function(callee);
            if compiler.emits {
                compiler.compile_if_hot(machine, function);
                if let Some(code) = function.code() {
                    return bridge::call(self, code, function, frame.0);
                }
            }
            let Some(plan) = compiler.plan(machine, function) else {
                return self.defer(callee, frame);
            };
            match self.execute(function, plan, frame)? {
                Exit::Return(port) => return Ok(port),
                Exit::TailCall(next) => callee = next,
            }
        }
    }

    /// Expands the definition as the interpreter would, leaving the work as redexes.
    #[cold]
    fn defer(&mut self, callee: Callee, frame: Frame) -> Result<Port, Halt> {
        let (root, result) = (self.expand(callee.definition)?, self.wire()?);
        let mut spine = result;
        while let Some(argument) = self.frames.registers[frame.0..].last().copied() {
            self.frames.registers.pop();
            spine = self.constructor(argument, spine)?;
        }
        self.link(root, spine);
        Ok(result)
    }

    pub(super) fn poll_in(&mut self, definition: DefId) -> Result<(), Halt> {
        self.whereabouts = definition;
        self.poll()?;
        if self.pending() > MAX_BACKLOG && self.frames.has_room_to_reduce() {
            self.reduce()?;
        }
        Ok(())
    }

    /// Goes on from a question that machine code had no arm for. Its live registers are spilled.
    pub(super) fn resume(
        &mut self,
        function: &Function,
        question: &Question,
    ) -> Result<Port, Halt> {
        let (frame, Frames { registers, spill, .. }) = (self.next_frame(), &mut self.frames);
        registers.resize(frame.0 + question.state.registers as usize, Port::ERASER);
        for (register, &word) in question.live.iter().zip(&*spill) {
            registers[frame.0 + register.index()] = Port::from_bits(word).unwrap_or(Port::ERASER);
        }
        function.warm(RESUME_STEPS);
        let block = self.answer(function, question, frame)?;
        self.compiler().compile_if_hot(self.machine, function);
        match self.execute(function, block, frame)? {
            Exit::Return(port) => Ok(port),
            Exit::TailCall(callee) => self.enter(callee, frame),
        }
    }

    #[inline(always)]
    fn execute<'f>(
        &mut self,
        function: &'f Function,
        mut block: &'f Block,
        frame: Frame,
    ) -> Result<Exit, Halt> {
        let counts = self.compiler().emits;
        loop {
            if counts {
                function.warm(block.steps.len() + 1);
            }
            for step in &block.steps {
                self.perform(step, frame)?;
            }
            match &block.end {
                End::Ask(question) => {
                    let subject = self.register(frame, question.subject);
                    block = match question.known_arm(subject).filter(|_| !counts) {
                        Some(arm) => &arm.block,
                        None => self.answer(function, question, frame)?,
                    };
                }
                End::Return { value, interactions } => {
                    self.fuel -= i64::from(*interactions);
                    let result = self.value(frame, *value);
                    self.frames.registers.truncate(frame.0);
                    return Ok(Exit::Return(result));
                }
                End::TailCall { call, interactions } => {
                    self.fuel -= i64::from(*interactions);
                    let arguments = self.pass(call, frame);
                    for index in 0..call.callee.arity {
                        self.frames.registers[frame.0 + index] =
                            self.frames.registers[arguments.0 + index];
                    }
                    self.frames.registers.truncate(frame.0 + call.callee.arity);
                    return Ok(Exit::TailCall(call.callee));
                }
            }
        }
    }

    /// Pushes a call's arguments as a new frame.
    #[inline(always)]
    fn pass(&mut self, call: &Call, frame: Frame) -> Frame {
        let arguments = self.next_frame();
        call.arguments.iter().for_each(|&operand| self.define(self.value(frame, operand)));
        arguments
    }

    #[inline(never)]
    fn answer<'q>(
        &mut self,
        function: &Function,
        question: &'q Question,
        frame: Frame,
    ) -> Result<&'q Block, Halt> {
        let (compiler, subject) = (self.compiler(), self.register(frame, question.subject));
        let settled = self.settle(subject, question.asker == NodeKind::Constructor)?;
        if settled != subject || settled.kind() == Kind::Wire {
            compiler.tread(function, &question.unsettled);
        }
        self.frames.registers[frame.0 + question.subject.index()] = settled;
        Ok(&compiler.arm(self.machine, function, question, question.answer(settled)).block)
    }

    /// The value behind a port, after reducing this worker's redexes if it has yet to arrive.
    pub(super) fn settle(&mut self, port: Port, should_pack: bool) -> Result<Port, Halt> {
        let mut port = self.follow(port);
        while port.kind() == Kind::Wire && self.pending() > 0 && self.frames.has_room_to_reduce() {
            self.reduce_until(|| port.cell().arrived().is_some())?;
            port = self.follow(port);
        }
        if should_pack && port.kind() == Kind::Constructor { self.pack(port) } else { Ok(port) }
    }

    #[inline(always)]
    fn perform(&mut self, step: &Step, frame: Frame) -> Result<(), Halt> {
        let spare_cell = |address: Port| Cell::at(address.bits() as usize);
        match *step {
            Step::Operate { operands: [(a, _), (b, _)], node, .. } => {
                let result = self.compute(node, self.value(frame, a), self.value(frame, b))?;
                self.define(result);
            }
            Step::Predecessor(number) => {
                let predecessor = self.predecessor(self.register(frame, number));
                self.define(predecessor.expect("the number was found to be positive"));
            }
            Step::Open { node, .. } => {
                let cell = self.register(frame, node).cell();
                let (left, right) = cell.children();
                self.frames.registers.extend([cell.as_register(), left, right]);
            }
            Step::Release(spare) => self.release(spare_cell(self.register(frame, spare))),
            Step::Make { header, left, right, spare } => {
                let cell = match spare {
                    Some(spare) => spare_cell(self.register(frame, spare)),
                    None => self.allocate()?,
                };
                cell.set_children(self.value(frame, left), self.value(frame, right));
                self.define(header.at(cell));
            }
            Step::Wire => {
                let wire = self.wire()?;
                self.define(wire);
            }
            Step::Link(a, b) => self.link(self.value(frame, a), self.value(frame, b)),
            Step::Erase(tree) => self.erase(self.register(frame, tree)),
            Step::Copy(tree) => {
                let (first, second) = self.copy(self.register(frame, tree))?;
                self.frames.registers.extend([first, second]);
            }
            Step::NoteUnsafeClone(definition) => self.machine.note_unsafe_clone(definition),
            Step::Call(Fork(ref calls)) if calls.len() > 1 && self.sharing.is_offering => {
                self.fork_calls(calls, frame)?;
            }
            Step::Call(Fork(ref calls)) => {
                for call in calls {
                    let arguments = self.pass(call, frame);
                    let result = self.enter(call.callee, arguments)?;
                    self.define(result);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn fork_calls(&mut self, calls: &[Call], frame: Frame) -> Result<(), Halt> {
        let invocation = |call: &Call| Invocation {
            callee: call.callee,
            arguments: call.arguments.iter().map(|&it| self.value(frame, it)).collect(),
        };
        let results = self.fork(calls.iter().map(invocation).collect())?;
        self.frames.registers.extend(results);
        Ok(())
    }
}
