//! What a worker hands to idle threads, and what it does with work that it is handed.
//!
//! The interpreter shares redexes. Compiled code shares calls: where two are independent it makes
//! the first and *offers* the second, and at the end of a slice the oldest offer, which is the
//! largest, goes to a waiting thread. The caller then waits for the result, so that what follows
//! finds finished data rather than loose wires.

use std::{
    sync::{
        Arc,
        atomic::Ordering::{Acquire, Release},
    },
    time::Duration,
};

use super::{
    jit::Invocation,
    packed::Fields,
    port::Port,
    worker::{Halt, Redex, SLICE, Worker},
};
use crate::sync::AtomicU64;

/// Only the outermost forks make offers; those within them are plain calls.
const OPEN_OFFERS: usize = 2;
/// An offer costs ten plain calls, so a program that never profits may make only this many in
/// every [`RENEWAL`] slices. A hand-over renews them at once.
const ALLOWANCE: u32 = 256;
const RENEWAL: u32 = 128;
/// A parcel that holds fewer interactions cost its sender more than it saved.
const WORTHWHILE: u64 = (SLICE as u64).div_ceil(4);

pub(super) enum Parcel {
    Redexes(Vec<Redex>),
    Call(Arc<Job>),
}

pub(super) struct Job {
    invocation: Invocation,
    /// The bits of a port, or zero until the call returns.
    result: AtomicU64,
}

impl Job {
    fn result(&self) -> Option<Port> {
        Port::from_bits(self.result.load(Acquire))
    }
}

enum Offer {
    Open { invocation: Invocation, slice: u32 },
    Given(Arc<Job>),
}

pub(super) struct Sharing {
    /// No other thread holds work, so wires need no atomic exchange.
    pub(super) is_alone: bool,
    /// Whether the next fork should make an offer.
    pub(super) is_offering: bool,
    /// Oldest first. The given ones come before the open ones.
    offers: Vec<Offer>,
    given: usize,
    allowance: u32,
    slice: u32,
    /// How many parcels in a row were not worth taking.
    disappointments: u32,
}

impl Sharing {
    pub(super) fn new(threads: usize) -> Sharing {
        Sharing {
            is_alone: true,
            is_offering: threads > 1,
            offers: Vec::new(),
            given: 0,
            allowance: ALLOWANCE,
            slice: 0,
            disappointments: 0,
        }
    }

    fn reconsider(&mut self) {
        self.is_offering = self.allowance > 0 && self.offers.len() - self.given < OPEN_OFFERS;
    }
}

impl Worker<'_> {
    /// Reduces until no thread has a redex left.
    pub(in crate::net) fn normalise(&mut self) -> Result<(), Halt> {
        let scheduler = &self.machine.scheduler;
        self.reduce()?;
        if !self.sharing.is_alone {
            scheduler.rest();
            self.serve(|| scheduler.busy() == 0)?;
            scheduler.resume();
            self.sharing.is_alone = true;
        }
        self.report()
    }

    /// Takes parcels and reduces all that comes of them, until the condition holds.
    pub(super) fn serve(&mut self, until: impl Fn() -> bool) -> Result<(), Halt> {
        while !until() {
            self.donate_cells();
            self.take_parcel(&until, |worker| {
                worker.reduce()?;
                worker.report()
            })?;
        }
        Ok(())
    }

    /// Waits for one parcel and works on it, unless the condition comes true first.
    fn take_parcel(
        &mut self,
        until: impl Fn() -> bool,
        finish: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let scheduler = &self.machine.scheduler;
        // Asking ever more rarely is what keeps a sequential program at its one-thread speed.
        if let Some(excess) = self.sharing.disappointments.checked_sub(3) {
            scheduler.doze(Duration::from_micros(10 << excess.min(7)), &until);
        }
        let Some(parcel) = scheduler.take(until) else {
            return if scheduler.is_finished() { Err(Halt) } else { Ok(()) };
        };
        self.sharing.is_alone = false;
        self.sharing.allowance = ALLOWANCE;
        self.sharing.reconsider();
        let before = self.interactions();
        match parcel {
            Parcel::Redexes(redexes) => redexes.into_iter().for_each(|(a, b)| self.push(a, b)),
            Parcel::Call(job) => {
                job.result.store(self.invoke(&job.invocation)?.bits(), Release);
                scheduler.wake_all();
            }
        }
        finish(self)?;
        let was_worthwhile = self.interactions() - before >= WORTHWHILE;
        let disappointments = &mut self.sharing.disappointments;
        *disappointments = if was_worthwhile { 0 } else { disappointments.saturating_add(1) };
        scheduler.rest();
        Ok(())
    }

    fn donate_cells(&mut self) {
        if let Some(list) = self.free.take() {
            self.machine.heap.give_spare(list);
        }
    }

    /// The end of a slice, as far as other threads are concerned.
    pub(super) fn attend_to_others(&mut self) {
        let scheduler = &self.machine.scheduler;
        if !self.sharing.is_alone {
            self.sharing.is_alone = scheduler.busy() == 1;
            if self.machine.heap.wants_spare() {
                self.donate_cells();
            }
        }
        let sharing = &mut self.sharing;
        if sharing.slice.is_multiple_of(RENEWAL) {
            sharing.allowance = ALLOWANCE;
        }
        // An offer made during this slice is likely to be taken back before it would arrive.
        if scheduler.wants_work()
            && let Some(offer) = sharing.offers.get_mut(sharing.given)
            && let Offer::Open { invocation, slice } = offer
            && *slice != sharing.slice
        {
            let job = Arc::new(Job { invocation: invocation.clone(), result: AtomicU64::new(0) });
            *offer = Offer::Given(job.clone());
            (sharing.given, sharing.allowance) = (sharing.given + 1, ALLOWANCE);
            sharing.is_alone = false;
            scheduler.hand_over(Parcel::Call(job));
        }
        sharing.slice = sharing.slice.wrapping_add(1);
        sharing.reconsider();
    }

    /// Gives a waiting thread every other one of the oldest redexes. In a depth-first walk those
    /// are the largest pieces of work, each about half of the one before.
    pub(super) fn share_redexes(&mut self) {
        const MOST: usize = 1 << 12;
        if self.pending() < 2 || !self.machine.scheduler.wants_work() {
            return;
        }
        let list = if self.calls.is_empty() { &mut self.rewrites } else { &mut self.calls };
        let (mut parcel, mut keeps) = (Vec::new(), true);
        // A long list is left in place but for its newest part, which is cheap to move.
        let start = list.len().saturating_sub(MOST);
        let mut oldest = list.split_off(start);
        oldest.retain(|&redex| {
            keeps = !keeps;
            if !keeps {
                parcel.push(redex);
            }
            keeps
        });
        list.append(&mut oldest);
        self.sharing.is_alone = false;
        self.machine.scheduler.hand_over(Parcel::Redexes(parcel));
    }

    /// Makes independent calls, all but the first on offer meanwhile, and gives their results.
    pub(super) fn fork(&mut self, mut calls: Fields<Invocation>) -> Result<Fields, Halt> {
        let (count, slice) = (calls.len(), self.sharing.slice);
        let offers = calls.drain(1..).rev().map(|invocation| Offer::Open { invocation, slice });
        self.sharing.offers.extend(offers);
        self.sharing.allowance = self.sharing.allowance.saturating_sub(1);
        self.sharing.reconsider();
        let mut results = Fields::new();
        results.push(self.invoke(&calls[0])?);
        while results.len() < count
            && let Some(offer) = self.sharing.offers.pop()
        {
            self.sharing.given = self.sharing.given.min(self.sharing.offers.len());
            self.sharing.reconsider();
            results.push(match offer {
                Offer::Open { invocation, .. } => self.invoke(&invocation)?,
                Offer::Given(job) => self.join(&job)?,
            });
        }
        Ok(results)
    }

    /// The result of a call that was handed over. Helps other threads while it waits.
    fn join(&mut self, job: &Arc<Job>) -> Result<Port, Halt> {
        let scheduler = &self.machine.scheduler;
        if scheduler.take_back(|it| matches!(it, Parcel::Call(other) if Arc::ptr_eq(other, job))) {
            return self.invoke(&job.invocation);
        }
        let is_done = || job.result().is_some();
        loop {
            if let Some(result) = job.result() {
                return Ok(result);
            } else if scheduler.is_finished() {
                return Err(Halt);
            } else if !self.frames.has_room_to_reduce() {
                scheduler.doze(Duration::from_secs(1), is_done);
            } else {
                self.reduce_until(is_done)?;
                self.take_parcel(is_done, |worker| worker.reduce_until(is_done))?;
            }
        }
    }
}
