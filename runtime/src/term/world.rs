//! What all the threads of one run share.

use std::sync::Arc;

use super::{compile::Native, program::Program, spaces::Spaces, team::Team, tuning::Tuning};
use crate::{Backend, Meter, Stop};

/// More threads than this would only queue at the board of tasks.
const MOST_THREADS: usize = 256;

pub(super) struct World {
    pub(super) program: Arc<Program>,
    pub(super) meter: Arc<Meter>,
    pub(super) spaces: Spaces,
    pub(super) team: Team,
    pub(super) native: Native,
    pub(super) tuning: Tuning,
    /// How many threads may work on this program.
    pub(super) threads: usize,
}

impl World {
    pub(super) fn new(
        program: Arc<Program>,
        meter: Arc<Meter>,
        backend: Backend,
        threads: usize,
        tuning: Tuning,
    ) -> Result<World, Stop> {
        let threads =
            if program.traits.has_global_variables { 1 } else { threads.min(MOST_THREADS) };
        let native = Native::new(&program, backend)?;
        let burst = 2 * (program.burst + tuning.chunk) + native.burst(&tuning);
        let (spaces, threads) = Spaces::new(&meter, tuning, burst, threads)?;
        let team = Team::new(!program.traits.has_branching);
        Ok(World { program, meter, spaces, team, native, tuning, threads })
    }
}
