// One CPU thread, as the machine that the rules run on.

// The pairs from `oldest` up to `count`.
typedef struct {
    Pair *pairs;
    size_t oldest, count, capacity;
} Bag;

struct Machine {
    Book book;
    Progress progress;
    Cell *heap;
    Stock stock;
    Bag urgent, deferred;
    u32 *names;
    bool alone; // No other thread has work, so wires need no atomic exchange.
};

static bool unsafe_clones[DEFINITIONS];

HVM_RULE void reserve(Machine *m, u32 cells) { (void)m, (void)cells; }
HVM_RULE u32 allocate(Machine *m) { return take_cell(m->heap, &m->stock); }
HVM_RULE void release(Machine *m, u32 address) { return_cell(m->heap, &m->stock, address); }
HVM_RULE Pair load(Machine *m, u32 address) { return m->heap[address]; }
HVM_RULE void store(Machine *m, u32 address, Pair pair) { m->heap[address] = pair; }

HVM_RULE Port fit(Machine *m, u32 holder, Port port) {
    (void)m, (void)holder;
    return port;
}

HVM_RULE Port peek_wire(Machine *m, u32 address) {
    return left_of(__atomic_load_n(&m->heap[address], __ATOMIC_ACQUIRE));
}

HVM_RULE Port exchange_wire(Machine *m, u32 address, Port port) {
    Pair filled = pair_of(port, WIRE_MARK);
    if (!m->alone) return left_of(__atomic_exchange_n(&m->heap[address], filled, __ATOMIC_ACQ_REL));
    Port first = left_of(m->heap[address]);
    m->heap[address] = filled;
    return first;
}

// Each thread has a table that fits the largest definition.
HVM_RULE bool open_names(Machine *m, Definition definition) {
    (void)m, (void)definition;
    return true;
}

HVM_RULE void set_name(Machine *m, u32 slot, u32 address) { m->names[slot] = address; }
HVM_RULE u32 get_name(Machine *m, u32 slot) { return m->names[slot]; }
HVM_RULE void close_names(Machine *m) { (void)m; }

HVM_RARE Bag with_more_room(Bag bag) {
    if (bag.oldest <= bag.capacity / 2) {
        bag.pairs = (Pair *)grow(bag.pairs, &bag.capacity, sizeof(Pair));
        return bag;
    }
    bag.count -= bag.oldest;
    memmove(bag.pairs, bag.pairs + bag.oldest, bag.count * sizeof(Pair));
    bag.oldest = 0;
    return bag;
}

HVM_RULE void push(Bag *bag, Pair pair) {
    if (__builtin_expect(bag->count == bag->capacity, 0)) *bag = with_more_room(*bag);
    bag->pairs[bag->count++] = pair;
}

HVM_RULE u32 count_urgent(Machine *m) { return (u32)m->urgent.count; }
HVM_RULE void push_urgent(Machine *m, Pair pair) { push(&m->urgent, pair); }
HVM_RULE Pair pop_urgent(Machine *m) { return m->urgent.pairs[--m->urgent.count]; }

HVM_RULE u32 count_deferred(Machine *m) { return (u32)(m->deferred.count - m->deferred.oldest); }
HVM_RULE void push_deferred(Machine *m, Pair redex) { push(&m->deferred, redex); }
HVM_RULE Pair pop_deferred(Machine *m) { return m->deferred.pairs[--m->deferred.count]; }
HVM_RULE Pair pop_oldest_deferred(Machine *m) { return m->deferred.pairs[m->deferred.oldest++]; }

HVM_RULE void note_unsafe_clone(Machine *m, u32 definition) {
    (void)m;
    __atomic_store_n(&unsafe_clones[definition], true, __ATOMIC_RELAXED);
}
