//! Holding ordinary, growing collections to the limits.

use crate::{Meter, Stop};

/// Below this many bytes, a collection can be trusted to grow.
const SMALL: usize = 1 << 20;

/// The memory of some lists, maps and texts, claimed from a meter until this is dropped.
pub(crate) struct Budget<'m> {
    meter: &'m Meter,
    claimed: usize,
    used: usize,
    /// The use up to which the system is known to have room.
    foreseen: usize,
    /// The most bytes that a work list has held.
    deepest: usize,
    steps: u32,
}

impl<'m> Budget<'m> {
    pub(crate) fn new(meter: &'m Meter) -> Budget<'m> {
        Budget { meter, claimed: 0, used: 0, foreseen: SMALL, deepest: 0, steps: 0 }
    }

    /// Takes one step, which uses this many bytes.
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<(), Stop> {
        self.used = self.used.saturating_add(bytes);
        if self.used > self.claimed {
            self.claim()?;
        }
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(1 << 14) { self.meter.spend(0) } else { Ok(()) }
    }

    /// Accounts for a work list of this length.
    pub(crate) fn note_depth(&mut self, length: usize, item_bytes: usize) -> Result<(), Stop> {
        let more = (length * item_bytes).saturating_sub(self.deepest);
        self.deepest += more;
        self.spend(more)
    }

    fn claim(&mut self) -> Result<(), Stop> {
        let more = (self.used - self.claimed).saturating_add(1 << 12);
        self.meter.reserve(more)?;
        self.claimed += more;
        // A collection that cannot double aborts the process. Under `ulimit` that can come long
        // before the meter's limit, so the system is asked while its refusal can be reported.
        if self.used > self.foreseen {
            let room = memmap2::MmapMut::map_anon(self.used.saturating_mul(2));
            room.map_err(|_| Stop::OutOfMemory(self.meter.bytes()))?;
            self.foreseen = self.used + self.used / 4;
        }
        Ok(())
    }
}

impl Drop for Budget<'_> {
    fn drop(&mut self) {
        self.meter.release(self.claimed);
    }
}
