//! How often the engine does its chores. None of it changes a result or a count.

/// The sizes and periods of a run. Tests shrink them until every chore happens all the time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tuning {
    /// The words of nursery for each working thread, while little survives.
    pub(super) nursery: usize,
    /// The nursery is this many times what survived, so a word is copied once for as many made.
    pub(super) growth: usize,
    /// The words that a thread takes from a space at a time.
    pub(super) chunk: usize,
    /// The interactions between two safepoints.
    pub(super) slice: i64,
    /// A task of fewer interactions was not worth handing over.
    pub(super) worthwhile_task: u64,
    /// The interactions that pay for searching one word of the stack for spare work.
    pub(super) search_cost: u64,
    /// The interactions before other threads are started.
    pub(super) solo_start: u64,
    /// The interactions before `auto` first looks for hot functions.
    pub(super) warm_up: u64,
    /// The calls that make a function hot.
    pub(super) hot_calls: u32,
    /// The bytes of the system's stack that compiled code may use.
    pub(super) native_stack: usize,
}

impl Tuning {
    pub(super) const DEFAULT: Tuning = Tuning {
        nursery: 1 << 19,
        growth: 4,
        chunk: 1 << 12,
        slice: 1 << 12,
        worthwhile_task: 1 << 12,
        search_cost: 32,
        solo_start: 1 << 15,
        warm_up: 1 << 19,
        hot_calls: 1 << 10,
        native_stack: 256 << 10,
    };

    /// A traced run is collected often and copied whole, so its heap is kept tight.
    pub(super) const TRACED: Tuning = Tuning { nursery: 1 << 14, chunk: 1 << 8, ..Tuning::DEFAULT };
}
