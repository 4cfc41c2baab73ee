//! One thread's part of a run: its redexes, its free cells, and the interpreter's loop.

use std::{ops::Range, sync::atomic::Ordering::Relaxed, time::Duration};

use super::{
    jit::Frames,
    machine::Machine,
    port::{Cell, Header, Kind, Port, Stamp},
    sharing::Sharing,
};
use crate::{
    Stop,
    net::{
        Book, DefId, DivisionByZero, NodeKind, Number,
        rules::{self, Class, Graph, Rule},
    },
};

/// The interactions between two looks at the rest of the world: a few microseconds of compiled code.
/// Tests shorten it, so that even small nets are interrupted and shared.
pub(super) const SLICE: i64 = match (cfg!(test), cfg!(feature = "model-check")) {
    (false, _) => 1 << 14,
    (true, false) => 1 << 6,
    (true, true) => 1,
};
/// Threads contend for the meter, so they report to it only this often.
const REPORT_EVERY: u64 = 1 << 18;

/// The run is over; the machine holds the reason.
#[derive(Debug, Clone, Copy)]
pub(in crate::net) struct Halt;

pub(super) type Redex = (Port, Port);

/// Compiled code reads and writes `fuel`, `free`, `frames` and `sharing` in place.
pub(in crate::net) struct Worker<'a> {
    pub(super) machine: &'a Machine<'a>,
    /// What is left of this slice. Counting an interaction takes one off.
    pub(super) fuel: i64,
    /// The interactions of earlier slices, and how many of those the meter knows.
    spent: u64,
    reported: u64,
    /// Last in, first out, so that a small working set stays in cache.
    pub(super) free: Option<Cell>,
    fresh: Range<usize>,
    /// Redexes that call nothing. They go first, because they are what frees memory.
    pub(super) rewrites: Vec<Redex>,
    /// Redexes with a reference, reduced depth first.
    pub(super) calls: Vec<Redex>,
    /// The bytes of those two lists that the meter has been charged for.
    charged: usize,
    stamp: Stamp,
    /// Wires made less wires freed, since the machine was last told.
    wire_balance: i64,
    /// The definition called last, which is sampled to say where a run that hit a limit was busy.
    pub(super) whereabouts: DefId,
    /// Scratch space for copying a definition.
    pub(super) addresses: Vec<u64>,
    pub(super) sharing: Sharing,
    pub(super) frames: Frames,
}

impl<'a> Worker<'a> {
    /// A worker for the calling thread.
    pub(super) fn new(machine: &'a Machine<'a>) -> Worker<'a> {
        Worker {
            machine,
            fuel: SLICE,
            spent: 0,
            reported: 0,
            free: None,
            fresh: 0..0,
            rewrites: Vec::new(),
            calls: Vec::new(),
            charged: 0,
            stamp: Stamp::OLDEST,
            wire_balance: 0,
            whereabouts: Book::ENTRY,
            addresses: Vec::new(),
            sharing: Sharing::new(machine.threads),
            frames: Frames::here(),
        }
    }

    /// Ends the run for every thread.
    #[cold]
    pub(in crate::net) fn halt(&self, stop: Stop) -> Halt {
        self.machine.halt(stop)
    }

    pub(in crate::net) fn book(&self) -> &'a Book {
        self.machine.templates.book
    }

    /// Counts a call whose work is done elsewhere.
    pub(in crate::net) fn count_call(&mut self) {
        self.fuel -= 1;
    }

    pub(in crate::net) fn sleep(&mut self, time: Duration) -> Result<(), Halt> {
        self.report()?;
        self.machine.meter.sleep(time).map_err(|stop| self.halt(stop))
    }

    /// Checks the limits, as if these bytes outside the heap were charged too.
    pub(in crate::net) fn afford(&mut self, bytes: usize) -> Result<(), Halt> {
        self.machine.meter.reserve(bytes).map_err(|stop| self.halt(stop))?;
        self.machine.meter.release(bytes);
        self.report()
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self) -> Result<Cell, Halt> {
        let cell = match self.free {
            Some(cell) => cell,
            None => self.refill()?,
        };
        self.free = cell.next_free();
        Ok(cell)
    }

    /// A new free list, which the caller installs.
    #[cold]
    pub(super) fn refill(&mut self) -> Result<Cell, Halt> {
        let list = self.machine.heap.free_list(&mut self.fresh, self.machine.meter);
        list.map_err(|stop| {
            self.machine.note_busy(self.whereabouts);
            self.halt(stop)
        })
    }

    #[inline(always)]
    pub(super) fn release(&mut self, cell: Cell) {
        cell.set_next_free(self.free.replace(cell));
    }

    #[inline(always)]
    pub(super) fn release_wire(&mut self, wire: Port) {
        self.wire_balance -= 1;
        self.release(wire.cell());
    }

    #[inline(always)]
    pub(super) fn node(&mut self, header: Header, left: Port, right: Port) -> Result<Port, Halt> {
        let cell = self.allocate()?;
        cell.set_children(left, right);
        Ok(header.at(cell))
    }

    /// Reduces this worker's redexes until none is left or `is_enough` says so.
    #[inline(always)]
    pub(super) fn reduce_until(&mut self, is_enough: impl Fn() -> bool) -> Result<(), Halt> {
        while self.pending() > 0 && !is_enough() {
            self.reduce_some()?;
        }
        Ok(())
    }

    pub(super) fn reduce(&mut self) -> Result<(), Halt> {
        self.reduce_until(|| false)
    }

    pub(super) fn pending(&self) -> usize {
        self.rewrites.len() + self.calls.len()
    }

    /// One call if nothing is more urgent, and all the rewrites that follow from it.
    fn reduce_some(&mut self) -> Result<(), Halt> {
        let mut next = self.rewrites.pop().or_else(|| self.calls.pop());
        while let Some((a, b)) = next {
            self.interact(a, b)?;
            if self.fuel < 0 {
                self.poll()?;
                self.share_redexes();
            }
            next = self.rewrites.pop();
        }
        Ok(())
    }

    /// `a` does not come after `b` in the order of kinds.
    #[inline(always)]
    fn interact(&mut self, a: Port, b: Port) -> Result<(), Halt> {
        if a == Port::ERASER {
            self.erase(b);
            Ok(())
        } else if b.kind() == Kind::Duplicator && !a.is_nullary() {
            let (left, right) = self.take(b);
            let (first, second) = self.copy(a)?;
            self.link(first, left);
            self.link(second, right);
            Ok(())
        } else if a.kind() == Kind::Packed || b.kind() == Kind::Packed {
            let (a, b) = (self.unpack(a)?, self.unpack(b)?);
            self.link(a, b);
            Ok(())
        } else {
            rules::interact(self, a, b)
        }
    }

    /// Starts a new slice: checks the limits and attends to the other threads.
    #[cold]
    pub(super) fn poll(&mut self) -> Result<(), Halt> {
        self.spent = self.interactions();
        self.fuel = SLICE;
        let limit = self.machine.meter.limits().interactions;
        if self.spent - self.reported >= limit.map_or(REPORT_EVERY, |it| REPORT_EVERY.min(it / 8)) {
            self.machine.note_busy(self.whereabouts);
            self.report()?;
        }
        self.charge_redexes()?;
        if self.machine.scheduler.is_finished() {
            return Err(Halt);
        }
        if self.machine.threads > 1 {
            self.attend_to_others();
        }
        Ok(())
    }

    /// Every interaction that this worker has performed.
    pub(super) fn interactions(&self) -> u64 {
        self.spent + (SLICE - self.fuel) as u64
    }

    /// Brings the meter and the machine up to date.
    pub(in crate::net) fn report(&mut self) -> Result<(), Halt> {
        if self.wire_balance != 0 {
            self.machine.live_wires.fetch_add(std::mem::take(&mut self.wire_balance), Relaxed);
        }
        let unreported = self.interactions() - self.reported;
        self.reported += unreported;
        self.machine.meter.spend(unreported).map_err(|stop| self.halt(stop))
    }

    /// Grows the lists of redexes ahead of need, where running out of memory can be reported.
    fn charge_redexes(&mut self) -> Result<(), Halt> {
        let machine = self.machine;
        let room = |list: &Vec<Redex>| list.capacity().max(list.len() + list.len() / 2);
        let bytes = (room(&self.rewrites) + room(&self.calls)) * size_of::<Redex>();
        if bytes > self.charged {
            machine.meter.reserve(bytes - self.charged).map_err(|stop| machine.halt(stop))?;
            self.charged = bytes;
            for list in [&mut self.rewrites, &mut self.calls] {
                let grown = list.try_reserve(list.len() / 2);
                grown.map_err(|_| machine.halt(Stop::OutOfMemory(machine.meter.bytes())))?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn push(&mut self, a: Port, b: Port) {
        let (a, b) = if a.kind() as u8 <= b.kind() as u8 { (a, b) } else { (b, a) };
        if b.is_nullary() {
            self.fuel -= 1;
        } else if a.as_reference().is_some() && b.kind() != Kind::Duplicator {
            self.calls.push((a, b));
        } else {
            self.rewrites.push((a, b));
        }
    }

    /// Combines two numbers at an operator node with this header.
    #[inline(always)]
    pub(super) fn compute(&mut self, header: Header, a: Port, b: Port) -> Result<Port, Halt> {
        let [a, b] = [a, b].map(|port| Number::from_engine(port.bits() as u32));
        a.operate(b).map(Port::number).map_err(|DivisionByZero| {
            let name = header.origin().map(|id| self.machine.templates.book[id].name.as_str());
            self.halt(Stop::division_by_zero(name))
        })
    }
}

impl Graph for Worker<'_> {
    type Port = Port;
    type Error = Halt;

    const ERASER: Port = Port::ERASER;

    #[inline(always)]
    fn class(&self, port: Port) -> Class {
        match port.kind() {
            Kind::Number => Class::Number,
            Kind::Reference => port.as_reference().map_or(Class::Eraser, Class::Reference),
            Kind::Wire => Class::Wire,
            Kind::Packed => Class::Opaque,
            Kind::Constructor => Class::Node(NodeKind::Constructor),
            Kind::Duplicator => Class::Node(NodeKind::Duplicator),
            Kind::Operator => Class::Node(NodeKind::Operator),
            Kind::Switch => Class::Node(NodeKind::Switch),
        }
    }

    #[inline(always)]
    fn follow(&mut self, mut port: Port) -> Port {
        while port.kind() == Kind::Wire
            && let Some(arrived) = port.cell().arrived()
        {
            self.release_wire(port);
            port = arrived;
        }
        port
    }

    #[inline(always)]
    fn take(&mut self, node: Port) -> (Port, Port) {
        let children = node.cell().children();
        self.release(node.cell());
        children
    }

    #[inline(always)]
    fn remake(&mut self, like: Port, left: Port, right: Port) -> Result<Port, Halt> {
        self.node(like.header(), left, right)
    }

    #[inline(always)]
    fn constructor(&mut self, left: Port, right: Port) -> Result<Port, Halt> {
        self.node(Header::CONSTRUCTOR, left, right)
    }

    #[inline(always)]
    fn wire(&mut self) -> Result<Port, Halt> {
        let cell = self.allocate()?;
        self.stamp = self.stamp.next();
        self.wire_balance += 1;
        cell.make_wire(self.stamp);
        Ok(Header::WIRE.at(cell))
    }

    /// Whichever end of a wire is linked first leaves its port in the cell. The second finds it
    /// there, frees the wire and goes on with that port.
    #[inline(always)]
    fn link(&mut self, mut a: Port, mut b: Port) {
        loop {
            (a, b) = (self.follow(a), self.follow(b));
            let (wire, port) = match (a.kind(), b.kind()) {
                (Kind::Wire, Kind::Wire) if a == b => return self.release_wire(a),
                // The younger wire is the first to be read. Were the older one to point to it, a
                // loop would hang a new wire on its result at every turn.
                (Kind::Wire, Kind::Wire) if a.cell().stamp() < b.cell().stamp() => (b, a),
                (Kind::Wire, _) => (a, b),
                (_, Kind::Wire) => (b, a),
                _ => return self.push(a, b),
            };
            if self.sharing.is_alone {
                return wire.cell().set_left(port);
            }
            let Some(arrived) = wire.cell().exchange(port) else { return };
            self.release_wire(wire);
            (a, b) = (arrived, port);
        }
    }

    #[inline(always)]
    fn count(&mut self, _: Rule) {
        self.fuel -= 1;
    }

    #[inline]
    fn call(&mut self, definition: DefId, node: Port) -> Result<(), Halt> {
        let (root, node) = match &self.machine.compiler {
            Some(compiler) => self.call_compiled(compiler, definition, node)?,
            None => (self.expand(definition)?, node),
        };
        self.link(root, node);
        Ok(())
    }

    #[inline]
    fn may_copy(&mut self, definition: DefId) -> bool {
        let copyable = self.machine.templates.copyable[definition.index()];
        if !copyable {
            self.machine.note_unsafe_clone(definition);
        }
        copyable
    }

    #[inline(always)]
    fn operate(&mut self, node: Port, a: Port, b: Port) -> Result<Port, Halt> {
        self.compute(node.header(), a, b)
    }

    #[inline(always)]
    fn predecessor(&mut self, number: Port) -> Option<Port> {
        Number::from_engine(number.bits() as u32).predecessor().map(Port::number)
    }
}
