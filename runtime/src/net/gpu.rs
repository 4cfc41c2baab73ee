//! The seam for a back end that lives outside this crate.

use super::{Book, DefId, Net};
use crate::{Meter, Stop};

/// A kind of device that can reduce nets.
pub trait Gpu: Sync {
    /// Finds a device, makes sure that it works and loads the book onto it.
    fn open<'a>(
        &'a self,
        book: &'a Book,
        meter: &'a Meter,
    ) -> Result<Box<dyn GpuSession + 'a>, Stop>;
}

/// A device with a book loaded.
pub trait GpuSession {
    /// How many threads the device runs.
    fn threads(&self) -> usize;

    /// Reduces a well-formed net over the loaded book until no redex is left, reporting to the
    /// meter as it goes. Loading the net costs no interaction. A run with effects calls this once
    /// for each stretch of pure work.
    fn normalise(&mut self, net: &Net) -> Result<Normalised, Stop>;
}

/// What a device found.
#[derive(Debug, Clone, Default)]
pub struct Normalised {
    /// The normal form. Trees that the root does not reach are tied in vicious circles; each is
    /// given as the redex `wire ~ tree`, so that every wire keeps its two ends.
    pub net: Net,
    /// The definitions that were expanded because a duplicator could not copy their reference.
    pub unsafe_clones: Vec<DefId>,
}
