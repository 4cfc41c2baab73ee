// What the host and the kernels say to each other. `src/layout.rs` mirrors this file.

enum {
    BLOCK_THREADS = 64,
    LOCAL_CELLS = 56,    // Each thread's cells in shared memory.
    URGENT_SLOTS = 8,    // Its urgent pairs in shared memory.
    DEFERRED_SLOTS = 64, // Its deferred redexes in global memory.
    // Addresses from here on are the thread's own cells; the heap ends below.
    FIRST_LOCAL = (1 << 29) - BATCH,
};

// A queue between blocks. What is given in one launch can be taken from the next launch on, so the
// end of a launch is all the ordering that its contents need.
typedef struct {
    u32 head, available; // Constant during a launch.
    u32 taken, given;    // Tickets drawn during it.
} Relay;

// All zeros, but for `fresh`, `live` and the seed, starts a reduction.
typedef struct {
    Pair seed;        // The pair to start from.
    u64 interactions; // Since the start.
    u64 busiest;      // The most interactions of any one thread.
    u32 seed_calls;   // The seed's left side is a reference, to be expanded whatever it meets.
    u32 status;
    u32 launches;
    u32 fresh; // The first cell that was never used, a multiple of BATCH.
    u32 live;  // How many cells are in use.
    u32 threads_used;
    Relay batches, redexes;
    // The plan for the next launch.
    u32 rounds;
    u32 wanted; // How many redexes busy blocks may give.
    u32 quota;  // How many each hungry block may take.
    // Tallies of the present launch.
    u32 busy_threads, starved_threads, hungry_threads, hungry_blocks, fault;
} Control;

// A ring of pairs. When it is full, the oldest goes to a list in the heap.
typedef struct {
    u32 oldest, count; // In the ring.
    u32 spilled, spilled_count;
} Bag;

// A thread's registers. All zeros is a thread that has not started.
typedef struct {
    Progress progress;
    u64 local_cells; // One bit for each that is in use.
    Stock stock;
    Bag urgent, deferred;
    u32 holds_names; // It has locked one of the large tables.
} ThreadState;

// A thread's part of global memory: its deferred redexes, and all else between launches.
typedef struct {
    ThreadState state;
    Pair deferred[DEFERRED_SLOTS];
    Pair urgent[URGENT_SLOTS];
    Pair cells[LOCAL_CELLS];
} ThreadHome;

// The argument of both kernels.
typedef struct {
    Control *control;
    Cell *heap;
    Book book;
    ThreadHome *homes;  // One for each thread.
    Pair *redex_relay;  // One slot for each thread.
    u32 *batch_relay;   // Two slots for each batch of the heap.
    u32 *unsafe_clones; // One flag for each definition.
    u32 *name_tables;   // For definitions too large for shared memory. Each begins with its lock.
    u32 name_table_count, name_table_size;
    u32 heap_cells; // A multiple of BATCH.
    u32 threads;
} Arena;

static_assert(sizeof(Control) == 112 && sizeof(ThreadHome) == 1120 && sizeof(Arena) == 88 &&
                  sizeof(Definition) == 20,
              "src/layout.rs has these sizes");
static_assert((u32)STRIDE <= (u32)LOCAL_CELLS && 2 * (STRIDE + 2) <= BATCH,
              "a small definition's names fit in shared memory, and any step fits in a batch");

HVM_FN u32 batch_relay_slots(const Arena *arena) { return arena->heap_cells / BATCH * 2; }

// Where the ticket's batch lies. Tickets to give are counted on from `available`.
HVM_FN u32 *batch_slot(const Arena *arena, u32 ticket) {
    return &arena->batch_relay[(arena->control->batches.head + ticket) % batch_relay_slots(arena)];
}
