//! Calling functions, and interpreting the plans of those that have no machine code yet.

use smallvec::SmallVec;

use super::{
    bridge,
    function::{Compiler, Function, MAX_ARITY},
    order::MAX_FORK,
    plan::{Block, Call, Callee, End, Fork, Operand, Question, Step},
};
use crate::net::{
    DefId, NodeKind,
    engine::{
        packed::{Fields, Packing},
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
}

impl Frames {
    pub(in crate::net::engine) fn here() -> Frames {
        Frames { floor: stack_address().saturating_sub(CALL_BYTES), spill: [0; SPILL_WORDS] }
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

enum Exit {
    Return(Port),
    TailCall(Invocation),
}

/// The values of a running plan, by register.
type Registers = SmallVec<[Port; 24]>;

fn value(registers: &Registers, operand: Operand) -> Port {
    match operand {
        Operand::Constant(port) => port,
        Operand::Register(register) => registers[register.index()],
    }
}

fn invocation(registers: &Registers, call: &Call) -> Invocation {
    let arguments = call.arguments.iter().map(|&operand| value(registers, operand)).collect();
    Invocation { callee: call.callee, arguments }
}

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

    pub(in crate::net::engine) fn invoke(&mut self, first: &Invocation) -> Result<Port, Halt> {
        let (machine, compiler) = (self.machine, self.compiler());
        let (mut call, mut next);
        call = first;
        loop {
            if self.fuel < 0 {
                self.poll_in(call.callee.definition)?;
            }
            if !self.frames.has_room_to_call() {
                return self.defer(call);
            }
            let function = compiler.function(call.callee);
            compiler.compile_if_hot(machine, function);
            if let Some(code) = function.code() {
                return bridge::call(self, code, function, &call.arguments);
            }
            let Some(plan) = compiler.plan(machine, function) else { return self.defer(call) };
            match self.execute(function, plan, Registers::from_slice(&call.arguments))? {
                Exit::Return(port) => return Ok(port),
                Exit::TailCall(tail) => next = tail,
            }
            call = &next;
        }
    }

    /// Expands the definition as the interpreter would, leaving the work as redexes.
    fn defer(&mut self, call: &Invocation) -> Result<Port, Halt> {
        let (root, result) = (self.expand(call.callee.definition)?, self.wire()?);
        let spine =
            call.arguments.iter().try_rfold(result, |rest, &it| self.constructor(it, rest))?;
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
        let mut registers = Registers::from_elem(Port::ERASER, question.state.registers as usize);
        for (register, &word) in question.live.iter().zip(&self.frames.spill) {
            registers[register.index()] = Port::from_bits(word).unwrap_or(Port::ERASER);
        }
        function.warm(RESUME_STEPS);
        let block = self.answer(function, question, &mut registers)?;
        self.compiler().compile_if_hot(self.machine, function);
        match self.execute(function, block, registers)? {
            Exit::Return(port) => Ok(port),
            Exit::TailCall(call) => self.invoke(&call),
        }
    }

    fn execute<'f>(
        &mut self,
        function: &'f Function,
        mut block: &'f Block,
        mut registers: Registers,
    ) -> Result<Exit, Halt> {
        loop {
            if self.compiler().emits {
                function.warm(block.steps.len() + 1);
            }
            for step in &block.steps {
                self.perform(step, &mut registers)?;
            }
            match &block.end {
                End::Ask(question) => block = self.answer(function, question, &mut registers)?,
                End::Return { value: result, interactions } => {
                    self.fuel -= i64::from(*interactions);
                    return Ok(Exit::Return(value(&registers, *result)));
                }
                End::TailCall { call, interactions } => {
                    self.fuel -= i64::from(*interactions);
                    return Ok(Exit::TailCall(invocation(&registers, call)));
                }
            }
        }
    }

    fn answer<'q>(
        &mut self,
        function: &Function,
        question: &'q Question,
        registers: &mut Registers,
    ) -> Result<&'q Block, Halt> {
        let (compiler, subject) = (self.compiler(), &mut registers[question.subject.index()]);
        let settled = self.settle(*subject, question.asker == NodeKind::Constructor)?;
        if settled != *subject || settled.kind() == Kind::Wire {
            compiler.tread(function, &question.unsettled);
        }
        *subject = settled;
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

    fn perform(&mut self, step: &Step, registers: &mut Registers) -> Result<(), Halt> {
        let spare_cell = |address: Port| Cell::at(address.bits() as usize);
        match *step {
            Step::Operate { operands, node, .. } => {
                let [a, b] = operands.map(|(operand, _)| value(registers, operand));
                registers.push(self.compute(node, a, b)?);
            }
            Step::Predecessor(number) => {
                let predecessor = self.predecessor(registers[number.index()]);
                registers.push(predecessor.expect("the number was found to be positive"));
            }
            Step::Open { node, .. } => {
                let cell = registers[node.index()].cell();
                let (left, right) = cell.children();
                registers.extend([cell.as_register(), left, right]);
            }
            Step::Release(spare) => self.release(spare_cell(registers[spare.index()])),
            Step::Make { header, left, right, spare } => {
                let cell = match spare {
                    Some(spare) => spare_cell(registers[spare.index()]),
                    None => self.allocate()?,
                };
                cell.set_children(value(registers, left), value(registers, right));
                registers.push(header.at(cell));
            }
            Step::Wire => registers.push(self.wire()?),
            Step::Link(a, b) => self.link(value(registers, a), value(registers, b)),
            Step::Erase(tree) => self.erase(registers[tree.index()]),
            Step::Copy(tree) => {
                let (first, second) = self.copy(registers[tree.index()])?;
                registers.extend([first, second]);
            }
            Step::NoteUnsafeClone(definition) => self.machine.note_unsafe_clone(definition),
            Step::Call(Fork(ref calls)) if calls.len() > 1 && self.sharing.is_offering => {
                let calls: Fields<_> = calls.iter().map(|it| invocation(registers, it)).collect();
                registers.extend(self.fork(calls)?);
            }
            Step::Call(Fork(ref calls)) => {
                for call in calls {
                    let result = self.invoke(&invocation(registers, call))?;
                    registers.push(result);
                }
            }
        }
        Ok(())
    }
}
