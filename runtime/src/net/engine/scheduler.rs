//! Where threads leave work for each other, and wait when they have none.
//!
//! Nobody steals. A thread that waits says so, and a busy one hands something over when its slice
//! ends, so a thread's own work costs it no synchronisation.

use std::{
    collections::VecDeque,
    sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release},
    time::Duration,
};

use crate::sync::{AtomicBool, AtomicUsize, Condvar, Mutex, spin_for};

/// Work usually turns up within a slice or two, much sooner than a sleeping thread wakes.
const SPIN: Duration = Duration::from_micros(200);

pub(super) struct Scheduler<Parcel> {
    parcels: Mutex<VecDeque<Parcel>>,
    /// Sleepers that would take a parcel, and those that would not.
    takers: Condvar,
    others: Condvar,
    queued: AtomicUsize,
    waiting: AtomicUsize,
    /// Threads that hold work, plus queued parcels. Zero is the normal form.
    busy: AtomicUsize,
    finished: AtomicBool,
}

impl<Parcel> Scheduler<Parcel> {
    /// A scheduler whose one busy thread is the caller.
    pub(super) fn new() -> Self {
        Scheduler {
            parcels: Mutex::new(VecDeque::new()),
            takers: Condvar::new(),
            others: Condvar::new(),
            queued: AtomicUsize::new(0),
            waiting: AtomicUsize::new(0),
            busy: AtomicUsize::new(1),
            finished: AtomicBool::new(false),
        }
    }

    pub(super) fn wants_work(&self) -> bool {
        self.waiting.load(Relaxed) > self.queued.load(Relaxed)
    }

    /// How many hold work. Acquires all that the others wrote before they rested.
    pub(super) fn busy(&self) -> usize {
        self.busy.load(Acquire)
    }

    /// The parcel counts as busy. Its taker inherits that, and calls [`Scheduler::rest`] for it.
    pub(super) fn hand_over(&self, parcel: Parcel) {
        self.busy.fetch_add(1, Relaxed);
        let mut parcels = self.parcels.lock();
        parcels.push_back(parcel);
        self.queued.store(parcels.len(), Relaxed);
        drop(parcels);
        self.takers.notify_one();
    }

    /// Withdraws a parcel that nobody has taken yet.
    pub(super) fn take_back(&self, is_it: impl Fn(&Parcel) -> bool) -> bool {
        let mut parcels = self.parcels.lock();
        let Some(index) = parcels.iter().position(is_it) else { return false };
        parcels.remove(index);
        self.queued.store(parcels.len(), Relaxed);
        self.busy.fetch_sub(1, Relaxed);
        true
    }

    pub(super) fn rest(&self) {
        if self.busy.fetch_sub(1, AcqRel) == 1 {
            self.wake_all();
        }
    }

    /// Makes the caller the one busy thread again, after a normal form.
    pub(super) fn resume(&self) {
        self.busy.store(1, Relaxed);
    }

    /// Sends every thread home.
    pub(super) fn finish(&self) {
        self.finished.store(true, Release);
        self.wake_all();
    }

    pub(super) fn is_finished(&self) -> bool {
        self.finished.load(Acquire)
    }

    /// Has every waiting thread look at its condition again.
    pub(super) fn wake_all(&self) {
        // A sleeper checks its condition under this lock, so it cannot miss the change.
        drop(self.parcels.lock());
        self.takers.notify_all();
        self.others.notify_all();
    }

    /// Waits for a parcel, unless the condition comes true or the run finishes first.
    pub(super) fn take(&self, until: impl Fn() -> bool) -> Option<Parcel> {
        let is_over = || until() || self.is_finished();
        self.waiting.fetch_add(1, Relaxed);
        let parcel = loop {
            let is_spun_out = !spin_for(SPIN, || is_over() || self.queued.load(Relaxed) > 0);
            let mut parcels = self.parcels.lock();
            if is_over() {
                break None;
            }
            if let Some(parcel) = parcels.pop_front() {
                self.queued.store(parcels.len(), Relaxed);
                break Some(parcel);
            }
            if is_spun_out {
                self.takers.wait(&mut parcels);
            }
        };
        self.waiting.fetch_sub(1, Relaxed);
        parcel
    }

    /// Waits without asking for work, for at most this long.
    pub(super) fn doze(&self, time: Duration, until: impl Fn() -> bool) {
        let is_over = || until() || self.is_finished();
        if !spin_for(time.min(SPIN / 4), is_over) {
            self.others.wait_while_for(&mut self.parcels.lock(), |_| !is_over(), time);
        }
    }
}
