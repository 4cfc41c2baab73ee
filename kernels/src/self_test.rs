//! Trying a device out before it is trusted.

use std::{
    num::NonZeroUsize,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::{Duration, Instant},
};

use hvmls_runtime::{
    Backend, Context, Limits, Meter, Monitor, Options, Program, Stop, evaluate,
    net::{Book, GpuSession},
};

use crate::{driver::Device, failure::Failure, samples, session::Session};

/// How a tree sum went on a device.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Speed {
    /// The interactions that it took.
    pub interactions: u64,
    /// The time, from loading the net to having its result.
    pub seconds: f64,
    /// The threads of the grid.
    pub threads: usize,
    /// Those that did any interaction.
    pub threads_used: usize,
    /// The most interactions that one of them did.
    pub busiest: u64,
}

pub(crate) fn unlimited() -> Meter {
    Meter::start(Limits::default(), Monitor::default())
}

/// Runs the self-test, once in a process. `caller` is charged nothing, but may call it off.
pub(crate) fn ensure_passed(device: &Device, caller: &Meter) -> Result<(), Stop> {
    static PASSED: AtomicBool = AtomicBool::new(false);
    if !PASSED.load(Relaxed) {
        compare(device, caller, "arithmetic", samples::arithmetic())?;
        compare(device, caller, "a tree sum", samples::tree_sum(depth_to_fill(device)))?;
        compare(device, caller, "a tree copy", samples::tree_copy(depth_to_fill(device) - 2))?;
        PASSED.store(true, Relaxed);
    }
    Ok(())
}

/// The depth of a tree with some leaves for each thread.
fn depth_to_fill(device: &Device) -> u32 {
    device.info().threads.ilog2() + 4
}

fn compare(device: &Device, caller: &Meter, name: &str, book: Book) -> Result<(), Stop> {
    let threads = Some(NonZeroUsize::MIN);
    let options = Options { backend: Backend::Interp, threads, ..Options::default() };
    let cpu = evaluate(&Program::Net(book.clone()), &options, Context::default());
    // The CPU's count includes expanding the entry.
    let interactions = cpu.interactions.saturating_sub(1);

    // The limits end a device that goes astray, and keep the test from claiming much memory.
    let time = Some(Duration::from_secs(120));
    let limits = Limits { interactions: Some(interactions), time, memory: Some(512 << 20) };
    let meter = Meter::start(limits, Monitor::default());
    let mut session = Session::open(device, &book, &meter)?.on_behalf_of(caller);
    let problem = match session.normalise(&book[Book::ENTRY].net) {
        Ok(found) if cpu.results != [book.print(&found.net)] => "gave another result",
        Ok(_) if meter.interactions() != interactions => "took fewer interactions",
        Ok(_) => return Ok(()),
        Err(Stop::InteractionLimit(_)) => "took more interactions",
        Err(Stop::MemoryLimit(_) | Stop::OutOfMemory(_)) => {
            drop(session);
            return Err(Failure::LowMemory(Some(device.free_memory()?)).into());
        }
        Err(stop) if stop.code().starts_with("cuda-") => return Err(stop),
        Err(_) => caller.spend(0).map(|()| "ended otherwise")?,
    };
    Err(Failure::SelfTest(format!("{name} {problem} than on the CPU")).into())
}

/// Sums ever larger trees until one takes long enough to time.
pub(crate) fn measure(device: &Device) -> Result<Speed, Stop> {
    const LONG_ENOUGH: f64 = 0.2;
    let mut depth = depth_to_fill(device) + 4;
    loop {
        let (book, meter) = (samples::tree_sum(depth), unlimited());
        let mut session = Session::open(device, &book, &meter)?;
        let started = Instant::now();
        session.normalise(&book[Book::ENTRY].net)?;
        let seconds = started.elapsed().as_secs_f64();
        if seconds >= LONG_ENOUGH {
            let report = session.last_report();
            return Ok(Speed {
                interactions: meter.interactions(),
                seconds,
                threads: session.threads(),
                threads_used: report.threads_used as usize,
                busiest: report.busiest,
            });
        }
        depth += 2;
    }
}
