// A GPU thread's two bags. Neither has a limit but the heap.

HVM_RULE Pair unspill(Machine *m, Bag *bag) {
    Pair list = m->heap[bag->spilled];
    Pair pair = m->heap[address_of(left_of(list))];
    return_cell(m->heap, &m->stock, address_of(left_of(list)));
    return_cell(m->heap, &m->stock, bag->spilled);
    bag->spilled = address_of(right_of(list));
    bag->spilled_count--;
    return pair;
}

// Where a bag's ring lies.
template <u32 SLOTS, u32 SPACING> struct Ring {
    Pair *first;

    __device__ __forceinline__ Pair &operator[](u32 position) const {
        return first[position % SLOTS * SPACING];
    }

    __device__ __forceinline__ void push(Machine *m, Bag *bag, Pair pair) const {
        if (bag->count == SLOTS) {
            u32 entry = take_cell(m->heap, &m->stock), list = take_cell(m->heap, &m->stock);
            m->heap[entry] = (*this)[bag->oldest++];
            m->heap[list] = pair_of(port_to(WIRE, entry), port_to(WIRE, bag->spilled));
            bag->spilled = list;
            bag->spilled_count++;
            bag->count--;
        }
        (*this)[bag->oldest + bag->count++] = pair;
    }

    __device__ __forceinline__ Pair pop(Machine *m, Bag *bag) const {
        return bag->count ? (*this)[bag->oldest + --bag->count] : unspill(m, bag);
    }
};

HVM_RULE Ring<URGENT_SLOTS, BLOCK_THREADS> urgent_ring(Machine *m) {
    return {&m->block->urgent[0][0] + threadIdx.x};
}

HVM_RULE Ring<DEFERRED_SLOTS, 1> deferred_ring(Machine *m) { return {m->home->deferred}; }

HVM_RULE u32 count_urgent(Machine *m) { return m->urgent.count + m->urgent.spilled_count; }
HVM_RULE void push_urgent(Machine *m, Pair pair) { urgent_ring(m).push(m, &m->urgent, pair); }
HVM_RULE Pair pop_urgent(Machine *m) { return urgent_ring(m).pop(m, &m->urgent); }

HVM_RULE u32 count_deferred(Machine *m) { return m->deferred.count + m->deferred.spilled_count; }
HVM_RULE void push_deferred(Machine *m, Pair redex) {
    deferred_ring(m).push(m, &m->deferred, redex);
}
HVM_RULE Pair pop_deferred(Machine *m) { return deferred_ring(m).pop(m, &m->deferred); }

// Spilled redexes are older than any in the ring.
HVM_RULE Pair pop_oldest_deferred(Machine *m) {
    if (m->deferred.spilled_count) return unspill(m, &m->deferred);
    m->deferred.count--;
    return deferred_ring(m)[m->deferred.oldest++];
}
