//! The boundary between Rust and machine code.
//!
//! Every function on either side takes the worker first and gives one word, which is zero when the
//! run has halted. A compiled function takes its [`Function`] second, then its first
//! [`REGISTER_ARGUMENTS`] arguments; further ones are in the worker's spill area.
//!
//! The references that the helpers take are sound because compiled code passes on only the worker
//! that it was called with, ports that it holds, and addresses of parts of the run's compiler.

#![allow(unsafe_code)]

use super::{
    execute::{Arguments, Invocation},
    function::Function,
    plan::{Fork, Question},
};
use crate::net::{
    DefId,
    engine::{
        port::{Cell, Header, Port},
        worker::{Halt, Worker},
    },
    rules::Graph,
};

/// With the worker and the function, these fill the argument registers of x86-64.
pub(super) const REGISTER_ARGUMENTS: usize = 4;

type Entry = extern "C" fn(&mut Worker<'_>, &Function, u64, u64, u64, u64) -> Option<Port>;

/// Runs machine code on the arguments that lie from `frame` up in the registers, which it pops.
pub(super) fn call(
    worker: &mut Worker<'_>,
    code: usize,
    function: &Function,
    frame: usize,
) -> Result<Port, Halt> {
    let mut first = [0; REGISTER_ARGUMENTS];
    let places = first.iter_mut().chain(&mut worker.frames.spill);
    let arguments = worker.frames.registers.drain(frame..);
    places.zip(arguments).for_each(|(place, argument)| *place = argument.bits());
    // SAFETY: `code` was compiled for this function with the signature of `Entry`, and stays
    // mapped until the run ends. It does what the plan's interpreter would.
    let entry = unsafe { std::mem::transmute::<usize, Entry>(code) };
    entry(worker, function, first[0], first[1], first[2], first[3]).ok_or(Halt)
}

/// Stands in for the code of a function that has none.
pub(super) fn interpreter_entry() -> usize {
    static ENTRY: Entry = enter;
    ENTRY as usize
}

fn ports(words: impl Iterator<Item = u64>, count: usize) -> Arguments {
    words.take(count).filter_map(Port::from_bits).collect()
}

extern "C" fn enter(
    worker: &mut Worker<'_>,
    function: &Function,
    a: u64,
    b: u64,
    c: u64,
    d: u64,
) -> Option<Port> {
    let (callee, spilled) = (function.callee, worker.frames.spill.iter().copied());
    let arguments = ports([a, b, c, d].into_iter().chain(spilled), callee.arity);
    worker.invoke(&Invocation { callee, arguments }).ok()
}

/// What a helper that has no result gives when the run goes on.
const GO_ON: Port = Port::ERASER;

pub(super) extern "C" fn poll(worker: &mut Worker<'_>, function: &Function) -> Option<Port> {
    worker.poll_in(function.callee.definition).ok().map(|()| GO_ON)
}

pub(super) extern "C" fn refill(worker: &mut Worker<'_>) -> Option<Cell> {
    worker.refill().ok()
}

pub(super) extern "C" fn wire(worker: &mut Worker<'_>) -> Option<Port> {
    worker.wire().ok()
}

pub(super) extern "C" fn link(worker: &mut Worker<'_>, a: Port, b: Port) -> Port {
    worker.link(a, b);
    GO_ON
}

pub(super) extern "C" fn erase(worker: &mut Worker<'_>, tree: Port) -> Port {
    worker.erase(tree);
    GO_ON
}

/// Gives the first copy, and spills the second.
pub(super) extern "C" fn copy(worker: &mut Worker<'_>, tree: Port) -> Option<Port> {
    let (first, second) = worker.copy(tree).ok()?;
    worker.frames.spill[0] = second.bits();
    Some(first)
}

pub(super) extern "C" fn operate(
    worker: &mut Worker<'_>,
    header: u64,
    a: Port,
    b: Port,
) -> Option<Port> {
    worker.compute(Header(header), a, b).ok()
}

pub(super) extern "C" fn note_unsafe_clone(worker: &mut Worker<'_>, definition: u64) -> Port {
    worker.machine.note_unsafe_clone(DefId(definition as u32));
    GO_ON
}

pub(super) extern "C" fn settle(worker: &mut Worker<'_>, port: Port, packs: u64) -> Option<Port> {
    worker.settle(port, packs != 0).ok()
}

/// Takes all the calls' arguments from the spill area, and leaves their results there.
pub(super) extern "C" fn fork(worker: &mut Worker<'_>, Fork(calls): &Fork) -> Option<Port> {
    let mut words = worker.frames.spill.iter().copied();
    let calls = calls.iter().map(|call| Invocation {
        callee: call.callee,
        arguments: ports(&mut words, call.callee.arity),
    });
    let calls = calls.collect();
    let results = worker.fork(calls).ok()?;
    worker.frames.spill.iter_mut().zip(results).for_each(|(word, result)| *word = result.bits());
    Some(GO_ON)
}

pub(super) extern "C" fn resume(
    worker: &mut Worker<'_>,
    function: &Function,
    question: &Question,
) -> Option<Port> {
    worker.resume(function, question).ok()
}
