// One GPU thread, as the machine that the rules run on.
//
// A thread builds in its own cells of shared memory while they last. Invariant: only the thread's
// own cells, bags and registers ever hold the address of such a cell. Whatever goes into the heap
// or to another thread is leaked first, so local cells need neither atomics nor fences.

// A thread's column is [..][threadIdx.x], so the threads of a warp never contend for a bank.
typedef struct {
    Pair cells[LOCAL_CELLS][BLOCK_THREADS];
    Pair urgent[URGENT_SLOTS][BLOCK_THREADS];
    u32 names[LOCAL_CELLS][BLOCK_THREADS];
    Pair gifts[BLOCK_THREADS];
    u32 offered, claimed;
} BlockMemory;

static_assert(sizeof(BlockMemory) <= 48 * 1024, "every device has this much shared memory");

struct Machine : ThreadState {
    Book book;
    const Arena *arena;
    Cell *heap;
    BlockMemory *block;
    ThreadHome *home;
    u32 *name_table;
    bool builds_locally;
    bool starved; // The heap had no batch to give in this launch.
};

HVM_RULE bool is_local(u32 address) { return address >= FIRST_LOCAL; }
HVM_RULE bool points_to_local(Port port) { return has_address(port) && is_local(address_of(port)); }
HVM_RULE u32 lowest_bit(u64 bits) { return (u32)__ffsll((long long)bits) - 1; }

HVM_RULE Pair *local_cell(Machine *m, u32 address) {
    return &m->block->cells[address - FIRST_LOCAL][threadIdx.x];
}

// Makes sure of enough free cells for one step.
HVM_RULE bool restock(Machine *m) {
    if (m->stock.batch_count) return true;
    if (m->starved) return false;
    Control *control = m->arena->control;
    u32 ticket = atomicAdd(&control->batches.taken, 1u), batch;
    if (ticket < control->batches.available) {
        batch = *batch_slot(m->arena, ticket);
    } else {
        batch = atomicAdd(&control->fresh, (u32)BATCH);
        m->starved = batch >= m->arena->heap_cells;
        if (m->starved) return false;
        thread_batch(m->heap, batch);
    }
    push_batch(m->heap, &m->stock, batch);
    return true;
}

HVM_RULE void reserve(Machine *m, u32 cells) {
    m->builds_locally = (u32)__popcll(m->local_cells) + cells <= LOCAL_CELLS;
}

HVM_RULE u32 allocate(Machine *m) {
    if (!m->builds_locally) return take_cell(m->heap, &m->stock);
    u32 index = lowest_bit(~m->local_cells);
    m->local_cells |= 1ull << index;
    return FIRST_LOCAL + index;
}

HVM_RULE void release(Machine *m, u32 address) {
    if (is_local(address)) {
        m->local_cells &= ~(1ull << (address - FIRST_LOCAL));
    } else {
        return_cell(m->heap, &m->stock, address);
    }
}

HVM_RULE Pair load(Machine *m, u32 address) {
    if (is_local(address)) return *local_cell(m, address);
    return m->heap[address];
}

HVM_RULE void store(Machine *m, u32 address, Pair pair) {
    if (is_local(address)) {
        *local_cell(m, address) = pair;
    } else {
        m->heap[address] = pair;
    }
}

HVM_RULE Port peek_wire(Machine *m, u32 address) {
    if (is_local(address)) return left_of(*local_cell(m, address));
    Port first = left_of(atomicOr((Pair *)&m->heap[address], 0ull));
    // Acquire: the tree on that port is read only after this.
    if (first != NOTHING) __threadfence();
    return first;
}

HVM_RULE Port exchange_wire(Machine *m, u32 address, Port port) {
    Pair filled = pair_of(port, WIRE_MARK);
    if (is_local(address)) {
        Port first = left_of(*local_cell(m, address));
        *local_cell(m, address) = filled;
        return first;
    }
    // Release: whoever finds this port also finds the tree that hangs on it.
    __threadfence();
    Port first = left_of(atomicExch((Pair *)&m->heap[address], filled));
    // Acquire, as in `peek_wire`.
    if (first != NOTHING) __threadfence();
    return first;
}

// Gives a local port its place in the heap. A node is noted in `pending`, to be filled in. A wire
// gets a global placeholder, which its other end will find.
HVM_RULE Port promote(Machine *m, Port port, u64 *pending) {
    while (points_to_local(port) && is_wire(port)) {
        Port beyond = left_of(*local_cell(m, address_of(port)));
        if (beyond == NOTHING) break;
        release(m, address_of(port));
        port = beyond;
    }
    if (!points_to_local(port)) return port;
    u32 global = take_cell(m->heap, &m->stock), index = address_of(port) - FIRST_LOCAL;
    if (is_wire(port)) {
        m->heap[global] = pair_of(NOTHING, WIRE_MARK);
        *local_cell(m, address_of(port)) = pair_of(port_to(WIRE, global), WIRE_MARK);
    } else {
        m->block->names[index][threadIdx.x] = global;
        *pending |= 1ull << index;
    }
    return port_to(tag_of(port), global);
}

// LEAK, which is no interaction: the same pair with nothing local in it. The paper leaks one node
// at a time behind placeholders. No other thread can change these nodes, so they all go at once,
// and only wires need a placeholder.
HVM_RULE Pair leak(Machine *m, Pair pair) {
    u64 pending = 0;
    Pair leaked = 0;
    for (u32 holder = 0;;) {
        Port left = promote(m, left_of(pair), &pending);
        pair = pair_of(left, promote(m, right_of(pair), &pending));
        if (holder) {
            m->heap[holder] = pair;
        } else {
            leaked = pair;
        }
        if (!pending) return leaked;
        u32 index = lowest_bit(pending);
        pending &= pending - 1;
        holder = m->block->names[index][threadIdx.x];
        pair = *local_cell(m, FIRST_LOCAL + index);
        release(m, FIRST_LOCAL + index);
    }
}

HVM_RULE Port fit(Machine *m, u32 holder, Port port) {
    if (is_local(holder) || !points_to_local(port)) return port;
    return left_of(leak(m, pair_of(port, ERASER)));
}

// Local cells that outlast a thread's pairs can only hang in vicious circles. This undoes one of
// the links that tie them and makes it again through the heap, where the host looks for circles.
HVM_RULE void evict_circle(Machine *m) {
    for (u64 cells = m->local_cells; cells; cells &= cells - 1) {
        Pair *cell = local_cell(m, FIRST_LOCAL + lowest_bit(cells));
        if (right_of(*cell) != WIRE_MARK || !points_to_local(left_of(*cell))) continue;
        u32 global = take_cell(m->heap, &m->stock);
        m->heap[global] = pair_of(NOTHING, WIRE_MARK);
        push_urgent(m, pair_of(port_to(WIRE, global), left_of(*cell)));
        *cell = pair_of(port_to(WIRE, global), WIRE_MARK);
        return;
    }
}

// A definition of one stride is renamed in shared memory. A larger one needs a table in global
// memory, which threads may have to share. One that finds it locked gives up its step and never
// spins: without independent scheduling, spinning could keep the holder in its warp from running.
HVM_RULE bool open_names(Machine *m, Definition definition) {
    u32 slots = definition.wires + definition.nodes;
    if (slots + definition.redexes <= STRIDE) {
        reserve(m, slots);
        return true;
    }
    if (atomicExch(m->name_table, 1u)) return false;
    // Acquire: the last holder's accesses come before ours.
    __threadfence();
    m->holds_names = true;
    m->builds_locally = false;
    return true;
}

HVM_RULE void set_name(Machine *m, u32 slot, u32 address) {
    if (m->holds_names) {
        ((volatile u32 *)m->name_table)[1 + slot] = address;
    } else {
        m->block->names[slot][threadIdx.x] = address;
    }
}

HVM_RULE u32 get_name(Machine *m, u32 slot) {
    if (m->holds_names) return ((volatile u32 *)m->name_table)[1 + slot];
    return m->block->names[slot][threadIdx.x];
}

HVM_RULE void close_names(Machine *m) {
    if (!m->holds_names) return;
    m->holds_names = false;
    // Release: our accesses come before the next holder's.
    __threadfence();
    atomicExch(m->name_table, 0u);
}

HVM_RULE void note_unsafe_clone(Machine *m, u32 definition) {
    atomicExch(&m->arena->unsafe_clones[definition], 1u);
}
