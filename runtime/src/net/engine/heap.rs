//! Memory for cells: mapped in chunks, charged to the meter, and never returned during a run.

use std::{
    ops::Range,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use memmap2::MmapMut;

use super::port::{Cell, Port};
use crate::{Meter, Stop, sync::Mutex};

/// Chunks start small, for hovers, and grow to the size of a huge page.
const CHUNK_BYTES: [usize; 4] = [32 << 10, 64 << 10, 256 << 10, 2 << 20];
/// Fresh cells join a free list a page at a time, so that they are still cached when used.
/// Tests take fewer, so that even small nets run out.
const BATCH_BYTES: usize = if cfg!(test) { 128 } else { 4 << 10 };

#[derive(Default)]
pub(super) struct Heap {
    chunks: Mutex<Vec<MmapMut>>,
    /// Free lists that threads have given up.
    spare: Mutex<Vec<Cell>>,
    has_spare: AtomicBool,
    /// Set when the heap grows. A thread that only consumes would otherwise hoard every cell that
    /// a producing thread allocates.
    is_short: AtomicBool,
}

impl Heap {
    /// A free list. `fresh` is the part of a chunk that the calling thread has not used yet.
    pub(super) fn free_list(&self, fresh: &mut Range<usize>, meter: &Meter) -> Result<Cell, Stop> {
        if Range::is_empty(fresh) {
            if let Some(list) = self.take_spare() {
                return Ok(list);
            }
            *fresh = self.grow(meter)?;
        }
        let start = fresh.start;
        fresh.start += BATCH_BYTES;
        // The last cell keeps the zero that it was mapped with, which ends the list.
        for address in (start..fresh.start - Cell::BYTES).step_by(Cell::BYTES) {
            Cell::at(address).set_next_free(Some(Cell::at(address + Cell::BYTES)));
        }
        Ok(Cell::at(start))
    }

    fn take_spare(&self) -> Option<Cell> {
        if !self.has_spare.load(Relaxed) {
            return None;
        }
        let mut spare = self.spare.lock();
        self.has_spare.store(spare.len() > 1, Relaxed);
        spare.pop()
    }

    fn grow(&self, meter: &Meter) -> Result<Range<usize>, Stop> {
        let bytes = CHUNK_BYTES[self.chunks.lock().len().min(CHUNK_BYTES.len() - 1)];
        meter.reserve(bytes)?;
        let chunk = MmapMut::map_anon(bytes).ok();
        let chunk = chunk.filter(|chunk| addresses(chunk).end as u64 <= Port::ADDRESS_MASK);
        let Some(chunk) = chunk else {
            meter.release(bytes);
            return Err(Stop::OutOfMemory(meter.bytes()));
        };
        // Only advice: without huge pages the run is slower, not wrong.
        #[cfg(target_os = "linux")]
        let _ = chunk.advise(memmap2::Advice::HugePage);
        let fresh = addresses(&chunk);
        self.chunks.lock().push(chunk);
        self.is_short.store(true, Relaxed);
        Ok(fresh)
    }

    /// Whether the caller should give up its free list. Answers yes once for each growth.
    pub(super) fn wants_spare(&self) -> bool {
        self.is_short.load(Relaxed) && self.is_short.swap(false, Relaxed)
    }

    pub(super) fn give_spare(&self, list: Cell) {
        let mut spare = self.spare.lock();
        spare.push(list);
        self.has_spare.store(true, Relaxed);
    }

    /// Every wire that has one end linked. No thread may be reducing.
    pub(super) fn half_linked_wires(&self) -> Vec<Cell> {
        let chunks = self.chunks.lock();
        let cells = chunks.iter().flat_map(|chunk| addresses(chunk).step_by(Cell::BYTES));
        cells.map(Cell::at).filter(|cell| cell.is_wire() && cell.arrived().is_some()).collect()
    }
}

fn addresses(chunk: &MmapMut) -> Range<usize> {
    let start = chunk.as_ptr().expose_provenance();
    start..start + chunk.len()
}
