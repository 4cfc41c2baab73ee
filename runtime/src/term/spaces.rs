//! How large the heap's spaces are, and what they cost of the memory limit.

use std::sync::atomic::Ordering::Relaxed;

use super::{
    heap::{Arena, Heap, WORD_BYTES},
    tuning::Tuning,
    word::{Address, Word},
};
use crate::{
    Meter, Stop,
    sync::{AtomicUsize, Mutex},
};

/// With a nursery smaller than this share of what is alive, a run would do little but collect.
const LEAST_SHARE: usize = 8;

/// Address 0 stands for no node. Starting a cache line further on keeps chunks aligned.
const FIRST_ADDRESS: usize = 8;

/// Hands out the nursery and the survivor spaces, in chunks.
pub(super) struct Spaces {
    arena: Arena,
    tuning: Tuning,
    /// How far threads may allocate past the nursery's end before they all reach a safepoint.
    overdraft: usize,
    nursery_top: AtomicUsize,
    nursery_end: AtomicUsize,
    survivor_top: AtomicUsize,
    ledger: Mutex<Ledger>,
}

/// A copy of the words in use, and of where they are.
pub(super) struct Image {
    span: usize,
    survivors: usize,
    words: [Vec<Word>; 2],
}

#[derive(Default)]
struct Ledger {
    /// The space that holds the survivors: 1 or 2.
    survivors: usize,
    /// The words that survived the last collection.
    live: usize,
    /// The nursery's size while little survives. It starts small, for the sake of short runs.
    least_nursery: usize,
    /// The words of each space that have been touched.
    touched: [usize; 3],
    /// The most words that the heap has held before a collection.
    peak: usize,
    /// The bytes claimed from the meter.
    claimed: usize,
}

impl Spaces {
    /// Reserves a heap for as many of `threads` as fit, each of which may allocate `burst` words
    /// between two safepoints. Also gives that number of threads.
    pub(super) fn new(
        meter: &Meter,
        tuning: Tuning,
        burst: usize,
        threads: usize,
    ) -> Result<(Spaces, usize), Stop> {
        let limit = meter.limits().memory.map_or(usize::MAX / 2, |it| it as usize / WORD_BYTES);
        let arena = Arena::reserve(limit.saturating_add(2 * burst * threads), 2 * burst)
            .ok_or(Stop::OutOfMemory(0))?;
        let threads = threads.min(arena.span() / 2 / burst);
        let least_nursery = tuning.nursery.min(1 << 15);
        let spaces = Spaces {
            survivor_top: AtomicUsize::new(arena.span()),
            arena,
            tuning,
            overdraft: burst * threads,
            nursery_top: AtomicUsize::new(FIRST_ADDRESS),
            nursery_end: AtomicUsize::new(0),
            ledger: Mutex::new(Ledger { survivors: 1, least_nursery, ..Ledger::default() }),
        };
        spaces.size_nursery(&mut spaces.ledger.lock(), least_nursery, meter)?;
        Ok((spaces, threads))
    }

    pub(super) fn heap(&self) -> Heap<'_> {
        self.arena.heap()
    }

    /// The words of each space.
    pub(super) fn span(&self) -> usize {
        self.arena.span()
    }

    pub(super) fn image(&self) -> Image {
        let (Ledger { survivors, live, .. }, span) = (&*self.ledger.lock(), self.span());
        let ranges = [0..self.nursery_top.load(Relaxed), survivors * span..survivors * span + live];
        let words = ranges.map(|range| range.map(|it| self.heap().get(it as Address)).collect());
        Image { span, survivors: *survivors, words }
    }

    /// Makes an unused heap the same as the one that an image was taken of.
    pub(super) fn restore(&self, image: &Image, meter: &Meter) -> Result<(), Stop> {
        if image.span != self.span() {
            return Err(Stop::OutOfMemory(meter.bytes()));
        }
        for (start, words) in [0, image.survivors * image.span].into_iter().zip(&image.words) {
            (start..)
                .zip(words)
                .for_each(|(address, &word)| self.heap().set(address as Address, word));
        }
        let ledger = &mut *self.ledger.lock();
        (ledger.survivors, ledger.live) = (image.survivors, image.words[1].len());
        self.nursery_top.store(image.words[0].len(), Relaxed);
        self.size_nursery(ledger, self.tuning.nursery, meter).map(drop)
    }

    /// Some words of the nursery. Past its end they come from the overdraft.
    pub(super) fn allocate(&self, words: usize) -> Address {
        let start = self.nursery_top.fetch_add(words, Relaxed);
        assert!(start + words <= self.arena.span(), "a thread allocated past its overdraft");
        start as Address
    }

    /// The most words that the heap has held, dead ones included.
    pub(super) fn peak(&self) -> u64 {
        let ledger = self.ledger.lock();
        ledger.peak.max(ledger.live + self.nursery_top.load(Relaxed)) as u64
    }

    /// Whether a collection is due.
    pub(super) fn is_full(&self) -> bool {
        self.nursery_top.load(Relaxed) > self.nursery_end.load(Relaxed)
    }

    /// Whether a thread that cannot collect has to stop allocating.
    pub(super) fn is_exhausted(&self) -> bool {
        self.nursery_top.load(Relaxed) + self.overdraft / 2 > self.arena.span()
    }

    /// Turns to the idle survivor space.
    pub(super) fn begin_collection(&self) {
        let mut ledger = self.ledger.lock();
        ledger.survivors = 3 - ledger.survivors;
        self.survivor_top.store(ledger.survivors * self.arena.span(), Relaxed);
    }

    /// Some words of the space that a collection copies to.
    pub(super) fn allocate_survivors(&self, words: usize) -> Address {
        self.survivor_top.fetch_add(words, Relaxed) as Address
    }

    /// Empties the nursery and sizes it for `threads` at work, whose stacks hold `roots` words.
    pub(super) fn end_collection(
        &self,
        roots: usize,
        threads: usize,
        meter: &Meter,
    ) -> Result<(), Stop> {
        let ledger = &mut *self.ledger.lock();
        let (span, survivors) = (self.arena.span(), ledger.survivors);
        let used = self.nursery_top.swap(FIRST_ADDRESS, Relaxed);
        ledger.peak = ledger.peak.max(ledger.live + used);
        ledger.live = self.survivor_top.load(Relaxed) - survivors * span;
        ledger.touched[0] = ledger.touched[0].max(used);
        ledger.touched[survivors] = ledger.touched[survivors].max(ledger.live);
        ledger.least_nursery = (ledger.least_nursery * 4).min(self.tuning.nursery * threads);

        let wanted = ledger.least_nursery.max((ledger.live + roots) * self.tuning.growth);
        let nursery = self.size_nursery(ledger, wanted, meter)?;
        let needs =
            [(0, nursery), (survivors, ledger.live), (3 - survivors, ledger.live + nursery)];
        for (space, needed) in needs {
            if ledger.touched[space] > needed + needed / 4 + self.tuning.nursery {
                self.arena.discard(space * span + needed..space * span + ledger.touched[space]);
                ledger.touched[space] = needed;
            }
        }
        Ok(())
    }

    /// Claims the largest nursery up to `wanted` words that leaves room to copy everything, so that
    /// a collection never fails half way.
    fn size_nursery(
        &self,
        ledger: &mut Ledger,
        wanted: usize,
        meter: &Meter,
    ) -> Result<usize, Stop> {
        meter.release(std::mem::take(&mut ledger.claimed));
        let least = (ledger.live / LEAST_SHARE).max(self.tuning.chunk);
        // Copying in chunks wastes a little of each.
        let room = self.arena.span() / 16 * 15 - self.overdraft;
        let mut nursery = wanted.max(least);
        loop {
            let claim = 2 * (ledger.live + nursery) * WORD_BYTES;
            // What is not strictly needed leaves as much again for stacks and results.
            let spare = 2 * (nursery - least) * WORD_BYTES;
            let outcome = if ledger.live + nursery <= room {
                meter.reserve(claim + spare)
            } else {
                Err(Stop::OutOfMemory((ledger.live * WORD_BYTES) as u64))
            };
            match outcome {
                Ok(()) => {
                    meter.release(spare);
                    ledger.claimed = claim;
                    self.nursery_end.store(FIRST_ADDRESS + nursery, Relaxed);
                    return Ok(nursery);
                }
                Err(stop) if nursery == least => return Err(stop),
                Err(_) => nursery = (nursery / 4 * 3).max(least),
            }
        }
    }

    /// Gives back what was claimed for collections to come, as there will be none.
    pub(super) fn retire(&self, meter: &Meter) {
        let ledger = &mut *self.ledger.lock();
        let (span, idle) = (self.arena.span(), 3 - ledger.survivors);
        let held = (ledger.live + self.nursery_top.load(Relaxed)) * WORD_BYTES;
        self.arena.discard(idle * span..idle * span + std::mem::take(&mut ledger.touched[idle]));
        meter.release(ledger.claimed.saturating_sub(held));
        ledger.claimed = ledger.claimed.min(held);
    }
}
