//! Watching an evaluation from outside, and holding it to its limits from inside.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use crate::{Limits, Stop};

/// A handle on one evaluation, for other threads: cancel it, or read its progress.
#[derive(Debug, Clone, Default)]
pub struct Monitor(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    cancelled: AtomicBool,
    interactions: AtomicU64,
}

impl Monitor {
    /// Asks the evaluation to stop. It answers with [`Stop::Cancelled`] at its next check.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Whether [`Monitor::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// The interactions reported so far.
    pub fn interactions(&self) -> u64 {
        self.0.interactions.load(Relaxed)
    }
}

/// The accounts of one evaluation. Every back end and thread reports its spending here, so limits
/// mean the same everywhere.
#[derive(Debug)]
pub struct Meter {
    limits: Limits,
    monitor: Monitor,
    started: Instant,
    interactions: AtomicU64,
    bytes: AtomicU64,
}

impl Meter {
    /// Starts the clock.
    pub fn start(limits: Limits, monitor: Monitor) -> Meter {
        let (interactions, bytes) = Default::default();
        Meter { limits, monitor, started: Instant::now(), interactions, bytes }
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Records finished interactions, then checks for cancellation and the limits on count and time.
    pub fn spend(&self, interactions: u64) -> Result<(), Stop> {
        let total = self.interactions.fetch_add(interactions, Relaxed) + interactions;
        self.monitor.0.interactions.store(total, Relaxed);
        match self.limits {
            Limits { interactions: Some(limit), .. } if total > limit => {
                Err(Stop::InteractionLimit(limit))
            }
            _ if self.monitor.is_cancelled() => Err(Stop::Cancelled),
            Limits { time: Some(limit), .. } if self.elapsed() > limit => {
                Err(Stop::TimeLimit(limit))
            }
            _ => Ok(()),
        }
    }

    /// Sleeps in short naps, so that cancellation and the time limit still work.
    pub(crate) fn sleep(&self, time: Duration) -> Result<(), Stop> {
        const NAP: Duration = Duration::from_millis(10);
        let started = Instant::now();
        while let Some(left) = time.checked_sub(started.elapsed()) {
            std::thread::sleep(left.min(NAP));
            self.spend(0)?;
        }
        Ok(())
    }

    /// Claims memory before it is allocated. A refused claim is not recorded.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        // Asking the system for its size would be a good part of a trivial run.
        const ON_ANY_MACHINE: u64 = 16 << 20;
        let claim = |held: u64| {
            let total = held.saturating_add(bytes as u64);
            let is_trivial = self.limits.memory.is_none() && total <= ON_ANY_MACHINE;
            (is_trivial || total <= self.limits.memory_bytes()).then_some(total)
        };
        match self.bytes.fetch_update(Relaxed, Relaxed, claim) {
            Ok(_) => Ok(()),
            Err(_) => Err(Stop::MemoryLimit(self.limits.memory_bytes())),
        }
    }

    /// Gives back memory claimed with [`Meter::reserve`].
    pub fn release(&self, bytes: usize) {
        self.bytes.fetch_sub(bytes as u64, Relaxed);
    }

    /// The bytes claimed at present.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }

    /// The interactions recorded. Work is reported in batches, so a run can pass its limit before
    /// it notices; the excess is discarded with the unfinished result.
    pub fn interactions(&self) -> u64 {
        self.interactions.load(Relaxed).min(self.limits.interactions.unwrap_or(u64::MAX))
    }

    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}
