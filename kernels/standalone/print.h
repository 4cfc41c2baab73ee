// Trees as text, exactly as `hvmls run` prints them. Printing a tree frees it.

static void append(Text *text, const char *piece) {
    while (*piece) append_byte(text, *piece++);
}

__attribute__((format(printf, 2, 3))) static void append_short(Text *text, const char *format,
                                                               ...) {
    char piece[32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    append(text, piece);
}

static bool reads_back(u64 digits, int exponent, float value) {
    char decimal[40];
    snprintf(decimal, sizeof decimal, "%llue%d", digits, exponent);
    return strtof(decimal, NULL) == value;
}

// The fewest digits that read back as a positive `value`, the nearest such, and their power of ten.
static u64 shortest_digits(float value, int *exponent) {
    // No float has more than 105 significant digits, so these are exact.
    char exact[128];
    snprintf(exact, sizeof exact, "%.110e", (double)value);
    *exponent = atoi(strchr(exact, 'e') + 1);
    u64 below = (u64)(exact[0] - '0');
    for (const char *next = exact + 2;; below = below * 10 + (u64)(*next++ - '0'), --*exponent) {
        bool down = reads_back(below, *exponent, value),
             up = reads_back(below + 1, *exponent, value);
        if (up && (!down || *next >= '5')) return below + 1;
        if (down) return below;
    }
}

static void print_float(Text *text, float value) {
    if (isnan(value) || isinf(value)) {
        append(text, isnan(value) ? "+NaN" : value > 0 ? "+inf" : "-inf");
        return;
    }
    if (signbit(value)) append(text, "-");
    value = fabsf(value);
    int exponent = 0;
    u64 mantissa = value == 0 ? 0 : shortest_digits(value, &exponent);
    for (; mantissa && mantissa % 10 == 0; mantissa /= 10) exponent++;
    char digits[24];
    int count = snprintf(digits, sizeof digits, "%llu", mantissa), whole = count + exponent;

    if (value != 0 && (value < 1e-4f || value >= 1e16f)) {
        append_short(text, "%c%s%se%d", digits[0], count > 1 ? "." : "", digits + 1, whole - 1);
        return;
    }
    int first = whole > 0 ? 0 : whole - 1, end = count > whole ? count : whole + 1;
    for (int place = first; place < end; place++) {
        if (place == whole) append_byte(text, '.');
        append_byte(text, place >= 0 && place < count ? digits[place] : '0');
    }
}

static void print_number(Text *text, Port number) {
    static const char *const kinds[] = {
        "",  "u24", "i24", "f24", "+",  "-",  "*",  "/",  "%",  "=",   "!",   "<",
        ">", "&",   "|",   "^",   "<<", ">>", ":-", ":/", ":%", ":<<", ":>>",
    };
    switch (kind_of(number)) {
    case SYMBOL: append_short(text, "[%s]", kinds[payload_of(number)]); break;
    case U24: append_short(text, "%u", payload_of(number)); break;
    case I24: append_short(text, "%+d", signed_of(number)); break;
    case F24: print_float(text, float_of(number)); break;
    default: append_short(text, "[%s0x%07X]", kinds[kind_of(number)], payload_of(number));
    }
}

// Wires are named in order of first occurrence. The name waits in the cell for the other end.
static void print_wire(Text *text, Port wire) {
    static u32 named;
    if (right_of(host_heap[address_of(wire)]) == WIRE_MARK) {
        host_heap[address_of(wire)] = pair_of(named, ERASER);
        append_short(text, "v%u", named++);
    } else {
        append_short(text, "v%u", left_of(dismantle(wire)));
    }
}

static void print_tree(Text *text, Port tree) {
    static const char *const openings[] = {"(", "{", "$(", "?("};
    // What is still to come: each a character, then a tree unless that is NOTHING.
    static Pair *pending;
    static size_t capacity;
    for (size_t count = 0;;) {
        tree = resolve(tree);
        if (is_node(tree)) {
            if (count + 2 > capacity) pending = (Pair *)grow(pending, &capacity, sizeof(Pair));
            Pair children = dismantle(tree);
            append(text, openings[tag_of(tree) - CONSTRUCTOR]);
            pending[count++] = pair_of(tag_of(tree) == DUPLICATOR ? '}' : ')', NOTHING);
            pending[count++] = pair_of(' ', right_of(children));
            tree = left_of(children);
            continue;
        }
        if (is_wire(tree)) print_wire(text, tree);
        if (tag_of(tree) == NUMBER) print_number(text, tree);
        if (tag_of(tree) == ERASER) append(text, "*");
        if (tag_of(tree) == REFERENCE) append(text, book_names[definition_of(tree)]);
        do {
            if (count == 0) return;
            append_byte(text, (char)left_of(pending[--count]));
            tree = right_of(pending[count]);
        } while (tree == NOTHING);
    }
}

// With the result printed, whatever nodes remain hang on wires, in vicious circles.
static void print_circles(Text *text) {
    for (u32 address = BATCH; cells_in_use() && address < cells_ever_used(); address++) {
        Pair cell = host_heap[address];
        if (!is_filled_wire(cell) || !is_node(left_of(cell))) continue;
        host_heap[address] = pair_of(NOTHING, WIRE_MARK);
        append(text, " & ");
        print_wire(text, port_to(WIRE, address));
        append(text, " ~ ");
        print_tree(text, left_of(cell));
    }
}
