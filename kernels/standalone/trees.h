// Building and taking apart trees between reductions, when the heap is the host's alone.

static Port make_cell(u32 tag, Port left, Port right) {
    if (host_stock.batch_count == 0) restock_host();
    u32 address = take_cell(host_heap, &host_stock);
    host_heap[address] = pair_of(left, right);
    return port_to(tag, address);
}

static Port make_wire(void) { return make_cell(WIRE, NOTHING, WIRE_MARK); }
static Port make_constructor(Port left, Port right) { return make_cell(CONSTRUCTOR, left, right); }

static Pair dismantle(Port port) {
    Pair contents = host_heap[address_of(port)];
    return_cell(host_heap, &host_stock, address_of(port));
    return contents;
}

static bool is_filled_wire(Pair cell) {
    return right_of(cell) == WIRE_MARK && left_of(cell) != NOTHING;
}

// What a port leads to. The wires on the way are freed.
static Port resolve(Port port) {
    while (is_wire(port) && is_filled_wire(host_heap[address_of(port)]))
        port = left_of(dismantle(port));
    return port;
}

// A node's children, resolved in place.
static Pair inspect(Port node) {
    Pair children = host_heap[address_of(node)];
    Port left = resolve(left_of(children));
    children = pair_of(left, resolve(right_of(children)));
    host_heap[address_of(node)] = children;
    return children;
}

// The calls that the host asked for, which the evaluator does not count.
static u64 host_calls;

// The root of a definition's normal form.
static Port evaluate(Port reference) {
    Definition definition = book_definitions[definition_of(reference)];
    host_calls++;
    // Every byte of a string has such a tag.
    if (!has_address(definition.root) && definition.redexes == 0) return definition.root;
    Port root = make_wire();
    reduce(pair_of(reference, root), true);
    return resolve(root);
}

typedef struct {
    char *bytes;
    size_t length, capacity;
} Text;

static void append_byte(Text *text, char byte) {
    if (text->length == text->capacity) text->bytes = (char *)grow(text->bytes, &text->capacity, 1);
    text->bytes[text->length++] = byte;
}

// Ends the text with a zero byte, which is not part of it.
static const char *terminated(Text *text) {
    append_byte(text, 0);
    text->length--;
    return text->bytes;
}
