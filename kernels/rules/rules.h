// The interaction rules of HVM2, over the thread that machine.h describes.
//
// A rule only pushes the pairs that it makes; `step` links them later. The rules that make a net
// grow wait until no other pair does, so garbage goes first and a loop runs in constant space.

HVM_RULE void join(Machine *m, Port a, Port b) { push_urgent(m, pair_of(a, b)); }

HVM_RULE Port new_cell(Machine *m, u32 tag, Port left, Port right) {
    u32 address = allocate(m);
    store(m, address, pair_of(left, right));
    return port_to(tag, address);
}

HVM_RULE Port new_wire(Machine *m) { return new_cell(m, WIRE, NOTHING, WIRE_MARK); }

HVM_RULE Pair take_node(Machine *m, Port node) {
    Pair children = load(m, address_of(node));
    release(m, address_of(node));
    return children;
}

// Passes through wires whose other end is linked already; a few at most, to keep the step short.
HVM_RULE Port follow(Machine *m, Port port) {
    for (u32 hops = 0; is_wire(port) && hops < 8; hops++) {
        Port beyond = peek_wire(m, address_of(port));
        if (beyond == NOTHING) break;
        release(m, address_of(port));
        port = beyond;
    }
    return port;
}

// LINK. Of two wires, the higher address holds the lower. Chains then lead away from new cells, so
// a tail call cannot lengthen one for ever, and a GPU thread's own wires hold the global ones.
HVM_RULE void link_wire(Machine *m, Port a, Port b) {
    Port wire = !is_wire(b) || (is_wire(a) && a > b) ? a : b;
    Port other = a ^ b ^ wire;
    if (wire == other) {
        release(m, address_of(wire));
        return;
    }
    other = fit(m, address_of(wire), other);
    Port first = exchange_wire(m, address_of(wire), other);
    if (first == NOTHING) return;
    release(m, address_of(wire));
    join(m, first, other);
}

HVM_RULE Port rename_port(Machine *m, Port port) {
    return has_address(port) ? port_to(tag_of(port), get_name(m, address_of(port))) : port;
}

// CALL, or the next stride of one.
HVM_RULE void expand(Machine *m) {
    Expansion *expansion = &m->progress.expansion;
    Definition definition = m->book.definitions[definition_of(expansion->reference)];
    u32 slots = definition.wires + definition.nodes, total = slots + definition.redexes;
    u32 next = expansion->next, end = smaller(next + STRIDE, total);
    if (next == 0 && !open_names(m, definition)) return;

    for (; next < smaller(end, definition.wires); next++)
        set_name(m, next, address_of(new_wire(m)));
    for (; next < end; next++) {
        Pair pair = m->book.pairs[definition.first + next - definition.wires];
        Port left = rename_port(m, left_of(pair)), right = rename_port(m, right_of(pair));
        if (next < slots) {
            set_name(m, next, address_of(new_cell(m, CONSTRUCTOR, left, right)));
        } else {
            join(m, left, right);
        }
    }
    expansion->next = next;
    if (next < total) return;
    join(m, rename_port(m, definition.root), expansion->target);
    close_names(m);
    expansion->reference = NOTHING;
}

HVM_RULE void begin_call(Machine *m, Port reference, Port target) {
    m->progress.expansion.reference = reference;
    m->progress.expansion.target = target;
    m->progress.expansion.next = 0;
}

// ERAS
HVM_RULE void spread(Machine *m, Port nullary, Port node) {
    Pair children = take_node(m, node);
    join(m, nullary, right_of(children));
    join(m, nullary, left_of(children));
}

// ANNI
HVM_RULE void annihilate(Machine *m, Port a, Port b) {
    Pair of_a = take_node(m, a), of_b = take_node(m, b);
    join(m, right_of(of_a), right_of(of_b));
    join(m, left_of(of_a), left_of(of_b));
}

// COMM
HVM_RULE void commute(Machine *m, Port a, Port b) {
    Pair of_a = take_node(m, a), of_b = take_node(m, b);
    reserve(m, 8);
    Port x = new_wire(m), y = new_wire(m), z = new_wire(m), w = new_wire(m);
    join(m, new_cell(m, tag_of(a), y, w), right_of(of_b));
    join(m, new_cell(m, tag_of(a), x, z), left_of(of_b));
    join(m, new_cell(m, tag_of(b), z, w), right_of(of_a));
    join(m, new_cell(m, tag_of(b), x, y), left_of(of_a));
}

// OPER, or the swap that goes to fetch the second operand.
HVM_RULE void apply_operator(Machine *m, Port number, Port node) {
    Pair children = load(m, address_of(node));
    Port operand = left_of(children);
    if (tag_of(operand) != NUMBER) {
        store(m, address_of(node), pair_of(number, right_of(children)));
        join(m, operand, node);
        // Whether a swap is needed depends on the schedule, so it is no interaction.
        m->progress.interactions--;
        return;
    }
    release(m, address_of(node));
    Port result = operate(number, operand);
    if (result == NOTHING) {
        m->progress.fault = DIVISION_BY_ZERO;
    } else {
        join(m, result, right_of(children));
    }
}

// SWIT
HVM_RULE void choose(Machine *m, Port number, Port node) {
    Pair children = load(m, address_of(node));
    Port selector = port_to(CONSTRUCTOR, address_of(node));
    if (payload_of(number) == 0) {
        store(m, address_of(node), pair_of(right_of(children), ERASER));
    } else {
        Port predecessor = number_of(U24, payload_of(number) - 1);
        store(m, address_of(node), pair_of(predecessor, right_of(children)));
        reserve(m, 1);
        u32 outer = allocate(m);
        store(m, outer, pair_of(ERASER, fit(m, outer, selector)));
        selector = port_to(CONSTRUCTOR, outer);
    }
    join(m, left_of(children), selector);
}

HVM_RULE bool is_hinted(Pair redex) {
    return tag_of(left_of(redex)) == REFERENCE && (left_of(redex) & HINTED);
}

// Performs the rule for two principal ports, of which `a` has the lower tag.
HVM_RULE void interact(Machine *m, Port a, Port b) {
    u32 tag_a = tag_of(a), tag_b = tag_of(b);
    bool calls = tag_a == REFERENCE && is_node(b) && !(tag_b == DUPLICATOR && (a & COPYABLE));
    bool commutes = is_node(a) && tag_a != tag_b;
    if ((calls || commutes) && count_urgent(m)) {
        m->progress.hints += is_hinted(pair_of(a, b));
        push_deferred(m, pair_of(a, b));
        return;
    }
    m->progress.interactions++;
    if (calls) {
        if (tag_b == DUPLICATOR) note_unsafe_clone(m, definition_of(a));
        begin_call(m, a, b);
    } else if (commutes) {
        commute(m, a, b);
    } else if (is_node(a)) {
        annihilate(m, a, b);
    } else if (tag_a == NUMBER && tag_b == OPERATOR) {
        apply_operator(m, a, b);
    } else if (tag_a == NUMBER && tag_b == SWITCH) {
        choose(m, a, b);
    } else if (is_node(b)) {
        spread(m, a, b);
    } // What remains is VOID.
}

HVM_RULE bool has_pairs(Machine *m) {
    return count_urgent(m) || m->progress.expansion.reference != NOTHING || count_deferred(m);
}

// Does a bounded piece of work. The thread must have pairs, no fault, and a batch of free cells.
HVM_RULE void step(Machine *m) {
    if (m->progress.expansion.reference == NOTHING) {
        Pair pair;
        if (count_urgent(m)) {
            pair = pop_urgent(m);
        } else {
            pair = pop_deferred(m);
            m->progress.hints -= is_hinted(pair);
        }
        Port a = follow(m, left_of(pair)), b = follow(m, right_of(pair));
        if (is_wire(a) || is_wire(b)) {
            link_wire(m, a, b);
            return;
        }
        Port low = tag_of(a) <= tag_of(b) ? a : b;
        interact(m, low, a ^ b ^ low);
    }
    if (m->progress.expansion.reference != NOTHING) expand(m);
}

// Whether a redex is worth handing over: the program says so with `&!`, or they are piling up.
HVM_RULE bool can_spare(Machine *m) {
    enum { BACKLOG = 8 };
    u32 deferred = count_deferred(m);
    return m->progress.expansion.reference == NOTHING && deferred + (count_urgent(m) != 0) > 1 &&
           (m->progress.hints || deferred >= BACKLOG);
}

// The oldest redex, which is likely to hold the most work.
HVM_RULE Pair spare_redex(Machine *m) {
    Pair redex = pop_oldest_deferred(m);
    m->progress.hints -= is_hinted(redex);
    return redex;
}
