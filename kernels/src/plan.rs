//! How to divide a device's memory.

use crate::{
    encode::EncodedBook,
    layout::{BATCH, BLOCK_THREADS, Control, MOST_HEAP_CELLS, Pair, THREAD_HOME_BYTES},
};

/// The sizes of the grid and of the arrays in an `Arena`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Plan {
    pub(crate) threads: usize,
    pub(crate) name_table_count: usize,
    pub(crate) name_table_size: usize,
    pub(crate) heap_cells: usize,
}

/// A thread's home and its slot in the relay of redexes.
const THREAD_BYTES: usize = THREAD_HOME_BYTES + size_of::<Pair>();
/// A batch's cells and its two slots in the relay of batches.
const BATCH_BYTES: usize = BATCH * size_of::<Pair>() + 2 * size_of::<u32>();
/// The free cells that a thread may keep to itself between launches.
const BATCHES_HELD: usize = 3;

impl Plan {
    /// The largest plan within `budget` bytes, if even one block fits.
    pub(crate) fn new(book: &EncodedBook, most_threads: usize, budget: usize) -> Option<Plan> {
        let flags = book.definitions.len() * size_of::<u32>();
        let budget = budget.checked_sub(size_of::<Control>() + book.bytes() + flags)?;

        // Threads cost memory that the net cannot use, so a small budget gets a small grid.
        let block_bytes = BLOCK_THREADS * (THREAD_BYTES + BATCHES_HELD * BATCH_BYTES);
        let threads = ((budget / 4 / block_bytes).max(1) * BLOCK_THREADS).min(most_threads);

        let name_table_size = 1 + book.most_large_slots().unwrap_or(0);
        let table_bytes = name_table_size * size_of::<u32>();
        let name_table_count = (budget / 16 / table_bytes).clamp(1, threads);

        let heap = budget.checked_sub(threads * THREAD_BYTES + name_table_count * table_bytes)?;
        let batches = heap / BATCH_BYTES;
        let heap_cells = (batches * BATCH).min(MOST_HEAP_CELLS);
        let plan = Plan { threads, name_table_count, name_table_size, heap_cells };
        (batches > threads * BATCHES_HELD).then_some(plan)
    }

    /// Whether a larger budget would give a larger heap.
    pub(crate) fn is_bound_by_budget(&self) -> bool {
        self.heap_cells < MOST_HEAP_CELLS
    }

    pub(crate) fn batch_relay_slots(&self) -> usize {
        self.heap_cells / BATCH * 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples;

    #[test]
    fn a_large_device_is_filled_and_its_heap_stays_addressable() {
        let book = EncodedBook::new(&samples::tree_sum(4));
        let plan = Plan::new(&book, 16_384, 20 << 30).unwrap();
        assert_eq!((plan.threads, plan.heap_cells), (16_384, MOST_HEAP_CELLS));
    }

    #[test]
    fn a_small_budget_gets_fewer_threads_and_is_kept() {
        let book = EncodedBook::new(&samples::arithmetic());
        for budget in (20..28).map(|shift| 1 << shift) {
            let plan = Plan::new(&book, 16_384, budget).unwrap();
            let heap = plan.heap_cells / BATCH * BATCH_BYTES;
            let tables = plan.name_table_count * plan.name_table_size * 4;
            assert!(plan.threads < 16_384 && plan.threads.is_multiple_of(BLOCK_THREADS));
            assert!(book.bytes() + heap + tables + plan.threads * THREAD_BYTES <= budget);
            assert!(heap > budget / 2);
        }
        assert_eq!(Plan::new(&book, 16_384, 200_000), None);
    }
}
