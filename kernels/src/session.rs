//! A book on a device, and the loop of launches that reduces a net.

use hvmls_runtime::{
    Meter, Stop,
    net::{Book, DefId, GpuSession, Net, Node, Normalised},
};

use crate::{
    driver::{Buffer, Device},
    encode::EncodedBook,
    failure::Failure,
    layout::{
        Arena, Control, DIVISION_BY_ZERO, Definition, FINISHED, OUT_OF_MEMORY, Pair, RUNNING,
        THREAD_HOME_BYTES,
    },
    plan::Plan,
    readback,
};

pub(crate) struct Session<'a> {
    device: &'a Device,
    book: &'a Book,
    encoded: EncodedBook,
    meter: &'a Meter,
    /// Whose cancellation and time limit apply as well; usually the same meter.
    caller: &'a Meter,
    memory: Memory<'a>,
    /// What it means when the heap is full: the user's limit, or the device's.
    heap_full: Stop,
    /// The kernels' last report.
    control: Control,
}

impl<'a> Session<'a> {
    pub(crate) fn open(
        device: &'a Device,
        book: &'a Book,
        meter: &'a Meter,
    ) -> Result<Session<'a>, Stop> {
        let encoded = EncodedBook::new(book);
        let (free, limit) = (device.free_memory()?, meter.limits().memory_bytes());
        // The display and the driver need some of what is free.
        let mut offered = free / 4 * 3;
        loop {
            let budget = usize::try_from(offered.min(limit)).unwrap_or(usize::MAX);
            let at_limit = (limit <= offered).then_some(Stop::MemoryLimit(limit));
            let Some(plan) = Plan::new(&encoded, device.info().threads, budget) else {
                return Err(at_limit.unwrap_or_else(|| Failure::LowMemory(Some(free)).into()));
            };
            match Memory::allocate(device, &encoded, plan) {
                // What is free need not be in one piece, and other programs allocate too.
                Err(Failure::LowMemory(_)) => offered = budget as u64 / 2,
                memory => {
                    let heap_bytes = (plan.heap_cells * size_of::<Pair>()) as u64;
                    let heap_full = at_limit
                        .filter(|_| plan.is_bound_by_budget())
                        .unwrap_or(Stop::OutOfMemory(heap_bytes));
                    let (memory, caller, control) = (memory?, meter, Control::default());
                    return Ok(Session {
                        device,
                        book,
                        encoded,
                        meter,
                        caller,
                        memory,
                        heap_full,
                        control,
                    });
                }
            }
        }
    }

    pub(crate) fn on_behalf_of(self, caller: &'a Meter) -> Session<'a> {
        Session { caller, ..self }
    }

    pub(crate) fn last_report(&self) -> &Control {
        &self.control
    }

    /// Puts a net on an empty heap, and says how many of the coming interactions are not its own.
    fn load(&mut self, net: &Net) -> Result<u64, Stop> {
        if EncodedBook::cells_for(net) > self.memory.plan.heap_cells {
            return Err(self.heap_full.clone());
        }
        // A reduction that finishes leaves every table unlocked.
        if self.control.status != FINISHED {
            self.memory.name_tables.clear()?;
        }
        let net = self.encoded.net(net);
        let fresh = net.cells.len() as u32;
        self.control = Control { seed: net.seed, fresh, live: net.live, ..Control::default() };
        self.memory.homes.clear()?;
        self.memory.unsafe_clones.clear()?;
        self.memory.heap.write(&net.cells)?;
        self.memory.control.write(&[self.control])?;
        Ok(net.unpacking)
    }

    fn launch(&mut self) -> Result<(), Stop> {
        let before = self.control;
        self.caller.spend(0)?;
        self.device.run(self.memory.arena(), self.caller)?;
        self.memory.control.read(0, std::slice::from_mut(&mut self.control))?;
        let Control { launches, interactions, fresh, .. } = self.control;
        if launches != before.launches.wrapping_add(1) {
            return Err(Failure::Launch("the launch had no effect".into()).into());
        }
        if interactions < before.interactions || fresh as usize > self.memory.plan.heap_cells {
            return Err(Failure::BadResult("its counters are impossible".into()).into());
        }
        Ok(())
    }

    fn read(&self) -> Result<Normalised, Stop> {
        // The result has to fit in the host's memory as well.
        let cells = self.control.live.min(self.control.fresh) as usize;
        let bytes = cells * (size_of::<Node>() + size_of::<Pair>());
        self.meter.reserve(bytes)?;
        let net = readback::read(&self.memory.heap, &self.control);
        self.meter.release(bytes);
        let net = net?;
        self.book.admit(&net).map_err(|error| Failure::BadResult(error.to_string()))?;

        let mut flags = vec![0; self.encoded.definitions.len()];
        self.memory.unsafe_clones.read(0, &mut flags)?;
        let flagged = (0..).zip(flags).filter(|&(_, flag)| flag != 0);
        Ok(Normalised { net, unsafe_clones: flagged.map(|(index, _)| DefId(index)).collect() })
    }
}

impl GpuSession for Session<'_> {
    fn threads(&self) -> usize {
        self.memory.plan.threads
    }

    fn normalise(&mut self, net: &Net) -> Result<Normalised, Stop> {
        let mut accounted = self.load(net)?;
        loop {
            self.launch()?;
            self.meter.spend(self.control.interactions.saturating_sub(accounted))?;
            accounted = accounted.max(self.control.interactions);
            match self.control.status {
                RUNNING => {}
                FINISHED => return self.read(),
                OUT_OF_MEMORY => return Err(self.heap_full.clone()),
                DIVISION_BY_ZERO => return Err(Stop::division_by_zero(None)),
                status => return Err(Failure::BadResult(format!("its status is {status}")).into()),
            }
        }
    }
}

/// The arrays that an [`Arena`] points to.
struct Memory<'a> {
    plan: Plan,
    control: Buffer<'a, Control>,
    heap: Buffer<'a, Pair>,
    definitions: Buffer<'a, Definition>,
    pairs: Buffer<'a, Pair>,
    homes: Buffer<'a, u8>,
    redex_relay: Buffer<'a, Pair>,
    batch_relay: Buffer<'a, u32>,
    unsafe_clones: Buffer<'a, u32>,
    name_tables: Buffer<'a, u32>,
}

impl<'a> Memory<'a> {
    fn allocate(device: &'a Device, book: &EncodedBook, plan: Plan) -> Result<Memory<'a>, Failure> {
        let mut memory = Memory {
            plan,
            control: device.allocate(1)?,
            heap: device.allocate(plan.heap_cells)?,
            definitions: device.allocate(book.definitions.len())?,
            pairs: device.allocate(book.pairs.len())?,
            homes: device.allocate(plan.threads * THREAD_HOME_BYTES)?,
            redex_relay: device.allocate(plan.threads)?,
            batch_relay: device.allocate(plan.batch_relay_slots())?,
            unsafe_clones: device.allocate(book.definitions.len())?,
            name_tables: device.allocate(plan.name_table_count * plan.name_table_size)?,
        };
        memory.definitions.write(&book.definitions)?;
        memory.pairs.write(&book.pairs)?;
        Ok(memory)
    }

    fn arena(&self) -> Arena {
        Arena {
            control: self.control.address(),
            heap: self.heap.address(),
            definitions: self.definitions.address(),
            pairs: self.pairs.address(),
            homes: self.homes.address(),
            redex_relay: self.redex_relay.address(),
            batch_relay: self.batch_relay.address(),
            unsafe_clones: self.unsafe_clones.address(),
            name_tables: self.name_tables.address(),
            name_table_count: self.plan.name_table_count as u32,
            name_table_size: self.plan.name_table_size as u32,
            heap_cells: self.plan.heap_cells as u32,
            threads: self.plan.threads as u32,
        }
    }
}
