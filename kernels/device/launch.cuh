// The two kernels. The host launches them in turn until the status is no longer RUNNING.
//
// No thread ever waits for another but at a barrier, and every barrier stands under conditions that
// are the same for the whole block. So a launch ends whichever blocks are resident, in any order.

enum {
    ROUND_STEPS = 32, // Between two chances to share within a block.
    FEWEST_ROUNDS = 16,
    MOST_ROUNDS = 256,
    MOST_CYCLES = 1 << 26, // Some 50 ms, however slow the steps: far below any display's watchdog.
    KEPT_BATCHES = 2,
};

#ifndef HVM_SHARED
#define HVM_SHARED(Type, name) __shared__ Type name
#endif

HVM_RULE bool has_work(Machine *m) { return has_pairs(m) || m->local_cells; }

HVM_RULE bool can_step(Machine *m) {
    return has_work(m) && m->progress.fault == RUNNING && restock(m);
}

HVM_RULE bool can_give(Machine *m) { return can_spare(m) && can_step(m); }

HVM_RULE bool is_hungry(u32 idle_threads) { return idle_threads >= BLOCK_THREADS / 2; }

HVM_RULE void resume(Machine *m, const Arena *arena, BlockMemory *block) {
    u32 thread = blockIdx.x * BLOCK_THREADS + threadIdx.x;
    m->home = &arena->homes[thread];
    *(ThreadState *)m = m->home->state;
    m->arena = arena;
    m->book = arena->book;
    m->heap = arena->heap;
    m->block = block;
    m->name_table =
        arena->name_tables + (u64)(thread % arena->name_table_count) * arena->name_table_size;
    m->builds_locally = false;
    m->starved = false;
    for (u64 cells = m->local_cells; cells; cells &= cells - 1) {
        *local_cell(m, FIRST_LOCAL + lowest_bit(cells)) = m->home->cells[lowest_bit(cells)];
    }
    for (u32 i = 0; i < m->urgent.count; i++)
        urgent_ring(m)[m->urgent.oldest + i] = m->home->urgent[i];

    const Control *control = arena->control;
    if (thread != 0 || control->seed == 0) return;
    if (control->seed_calls) {
        begin_call(m, left_of(control->seed), right_of(control->seed));
    } else {
        push_urgent(m, control->seed);
    }
}

// Reports what the thread did, and saves it: shared memory does not outlive a launch.
HVM_RULE void suspend(Machine *m) {
    Control *control = m->arena->control;
    while (m->stock.batch_count > KEPT_BATCHES) {
        u32 ticket = atomicAdd(&control->batches.given, 1u);
        *batch_slot(m->arena, control->batches.available + ticket) = pop_batch(m->heap, &m->stock);
    }
    u64 before = m->home->state.progress.interactions;
    if (m->progress.interactions != before) {
        atomicAdd(&control->interactions, m->progress.interactions - before);
        atomicMax(&control->busiest, m->progress.interactions);
        if (before == 0) atomicAdd(&control->threads_used, 1u);
    }
    if (m->stock.live) atomicAdd(&control->live, m->stock.live);
    m->stock.live = 0;
    if (m->starved) atomicAdd(&control->starved_threads, 1u);
    if (m->progress.fault != RUNNING) atomicExch(&control->fault, m->progress.fault);

    for (u64 cells = m->local_cells; cells; cells &= cells - 1) {
        m->home->cells[lowest_bit(cells)] = *local_cell(m, FIRST_LOCAL + lowest_bit(cells));
    }
    for (u32 i = 0; i < m->urgent.count; i++)
        m->home->urgent[i] = urgent_ring(m)[m->urgent.oldest + i];
    m->home->state = *(ThreadState *)m;
}

HVM_RULE Pair *redex_slot(const Arena *arena, u32 ticket) {
    return &arena->redex_relay[(arena->control->redexes.head + ticket) % arena->threads];
}

HVM_RULE void take_from_other_blocks(Machine *m) {
    Control *control = m->arena->control;
    if (threadIdx.x == 0) m->block->claimed = 0;
    u32 idle = (u32)__syncthreads_count(!has_work(m));
    if (!is_hungry(idle) || has_work(m) || control->redexes.available == 0) return;
    if (atomicAdd(&m->block->claimed, 1u) >= control->quota) return;
    u32 ticket = atomicAdd(&control->redexes.taken, 1u);
    if (ticket < control->redexes.available) push_urgent(m, *redex_slot(m->arena, ticket));
}

// A block keeps its redexes while it has many idle threads of its own.
HVM_RULE void give_to_other_blocks(Machine *m) {
    Control *control = m->arena->control;
    u32 idle = (u32)__syncthreads_count(!has_work(m));
    if (threadIdx.x == 0) {
        atomicAdd(&control->busy_threads, BLOCK_THREADS - idle);
        if (is_hungry(idle)) atomicAdd(&control->hungry_threads, idle);
        if (is_hungry(idle)) atomicAdd(&control->hungry_blocks, 1u);
    }
    if (is_hungry(idle) || control->wanted == 0 || !can_give(m)) return;
    u32 ticket = atomicAdd(&control->redexes.given, 1u);
    if (ticket >= control->wanted) return;
    *redex_slot(m->arena, control->redexes.available + ticket) = leak(m, spare_redex(m));
}

// Every thread of the block must call this, after a barrier.
HVM_RULE void share_within_block(Machine *m, u32 idle) {
    BlockMemory *block = m->block;
    if (threadIdx.x == 0) block->offered = block->claimed = 0;
    bool gives = can_give(m);
    u32 gifts = smaller((u32)__syncthreads_count(gives), idle);
    if (gifts == 0) return;
    if (gives) {
        u32 ticket = atomicAdd(&block->offered, 1u);
        if (ticket < gifts) block->gifts[ticket] = leak(m, spare_redex(m));
        // The taker may pass these cells on to another block. Before sm_70, its own fence is only
        // documented to cover its own writes.
        __threadfence();
    }
    // Within a block, a barrier orders the leaked cells as well as the gifts.
    __syncthreads();
    if (has_work(m)) return;
    u32 ticket = atomicAdd(&block->claimed, 1u);
    if (ticket < gifts) push_urgent(m, block->gifts[ticket]);
}

HVM_RULE void run_round(Machine *m) {
    for (u32 steps = 0; steps < ROUND_STEPS; steps++) {
        bool ready = can_step(m);
        // The vote also brings together the lanes that the last step's rules sent apart.
        if (!__any_sync(0xFFFFFFFFu, ready)) return;
        if (ready && !has_pairs(m)) {
            evict_circle(m);
        } else if (ready) {
            step(m);
        }
    }
}

// Reduces for a bounded time. Blocks of BLOCK_THREADS threads.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS) hvm_reduce(Arena arena) {
    HVM_SHARED(BlockMemory, block);
    Machine machine, *m = &machine;
    resume(m, &arena, &block);
    take_from_other_blocks(m);

    long long deadline = clock64() + MOST_CYCLES;
    u32 rounds = arena.control->rounds ? arena.control->rounds : (u32)FEWEST_ROUNDS;
    for (u32 round = 0; round < rounds; round++) {
        run_round(m);
        u32 idle = (u32)__syncthreads_count(!has_work(m));
        if (idle == BLOCK_THREADS) break;
        if (__syncthreads_or(m->progress.fault != RUNNING || clock64() > deadline)) break;
        if (idle) share_within_block(m, idle);
    }

    give_to_other_blocks(m);
    suspend(m);
}

HVM_RULE void advance(Relay *relay, u32 slots, u32 given) {
    u32 taken = smaller(relay->taken, relay->available);
    relay->head = (relay->head + taken) % slots;
    relay->available += given - taken;
    relay->taken = relay->given = 0;
}

// Closes the accounts of a launch and plans the next. One thread.
extern "C" __global__ void hvm_settle(Arena arena) {
    Control c = *arena.control;
    advance(&c.batches, batch_relay_slots(&arena), c.batches.given);
    advance(&c.redexes, arena.threads, smaller(c.redexes.given, c.wanted));
    c.fresh = smaller(c.fresh, arena.heap_cells);

    u32 waiting = c.redexes.available;
    if (c.fault != RUNNING) {
        c.status = c.fault;
    } else if (c.busy_threads == 0 && waiting == 0) {
        c.status = FINISHED;
    } else {
        c.status = c.starved_threads && c.batches.available == 0 ? OUT_OF_MEMORY : RUNNING;
    }

    // Launches are short while work is spreading, and long once it has spread or cannot.
    bool spreading = waiting && c.hungry_blocks;
    c.rounds = spreading || c.rounds == 0 ? (u32)FEWEST_ROUNDS : smaller(2 * c.rounds, MOST_ROUNDS);
    c.quota = spreading ? (waiting + c.hungry_blocks - 1) / c.hungry_blocks : 0;
    c.wanted = c.hungry_threads - smaller(waiting, c.hungry_threads);

    c.busy_threads = c.starved_threads = c.hungry_threads = c.hungry_blocks = 0;
    c.seed = 0;
    c.launches++;
    *arena.control = c;
}
