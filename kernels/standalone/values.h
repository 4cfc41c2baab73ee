// The values that effects take and give. A variant is `((tag (a (b … r))) r)`.
//
// What is forced, freed and erased here, and in which order, decides the count of interactions, and
// is the same as in `hvmls run`. Each reader consumes its tree, whether or not it is as expected.

enum { NIL, CONS };
enum { MOST_FIELDS = 4 };

static Port force(Port tree) {
    tree = resolve(tree);
    while (tag_of(tree) == REFERENCE) tree = evaluate(tree);
    return tree;
}

// Erases a tree that is not wanted, and gives false.
static bool reject(Port tree) {
    reduce(pair_of(ERASER, tree), false);
    return false;
}

static bool read_number(Port tree, Port *number) {
    *number = force(tree);
    return tag_of(*number) == NUMBER || reject(*number);
}

static bool read_pair(Port tree, Port *left, Port *right) {
    tree = force(tree);
    Pair children = tag_of(tree) == CONSTRUCTOR ? dismantle(tree) : 0;
    *left = left_of(children);
    *right = right_of(children);
    return tag_of(tree) == CONSTRUCTOR || reject(tree);
}

// Reads `(number rest)`.
static bool read_number_and(Port tree, Port *number, Port *rest) {
    return read_pair(tree, number, rest) && (read_number(*number, number) || reject(*rest));
}

static bool read_numbers(Port tree, Port *first, Port *second) {
    return read_number_and(tree, first, second) && read_number(*second, second);
}

// Whether a forced tree is a variant, and its tag and number of fields. The tree stays as it is.
static bool is_variant(Port tree, u32 *tag, u32 *fields) {
    if (tag_of(tree) != CONSTRUCTOR) return false;
    Pair lambda = inspect(tree);
    if (tag_of(left_of(lambda)) != CONSTRUCTOR || !is_wire(right_of(lambda))) return false;
    Pair head = inspect(left_of(lambda));
    Port rest = right_of(head), number;
    for (*fields = 0; tag_of(rest) == CONSTRUCTOR; ++*fields) rest = right_of(inspect(rest));
    if (rest != right_of(lambda) || has_address(left_of(head))) return false;
    if (!read_number(left_of(head), &number)) return false;
    *tag = payload_of(number);
    return true;
}

// Frees a variant's own nodes, and gives its fields.
static void open_variant(Port variant, Port fields[MOST_FIELDS]) {
    Port rest = right_of(dismantle(left_of(dismantle(variant))));
    while (tag_of(rest) == CONSTRUCTOR) {
        Pair application = dismantle(rest);
        *fields++ = left_of(application);
        rest = right_of(application);
    }
    dismantle(rest);
}

// Reads a list of numbers, each cut to its low eight bits.
static bool read_bytes(Port list, Text *text) {
    for (text->length = 0;;) {
        u32 tag, count;
        Port fields[MOST_FIELDS] = {NOTHING}, byte;
        list = force(list);
        if (!is_variant(list, &tag, &count) || tag > CONS || count != 2 * tag) return reject(list);
        open_variant(list, fields);
        if (tag == NIL) return true;
        list = fields[1];
        if (!read_number(fields[0], &byte)) return reject(list);
        append_byte(text, (char)payload_of(byte));
    }
}

// A variant with up to two fields; NOTHING for those that it lacks.
static Port make_variant(u32 tag, Port first, Port second) {
    Port result = make_wire(), rest = result;
    if (second != NOTHING) rest = make_constructor(second, rest);
    if (first != NOTHING) rest = make_constructor(first, rest);
    return make_constructor(make_constructor(number_of(U24, tag), rest), result);
}

static Port make_bytes(const Text *text) {
    Port list = make_variant(NIL, NOTHING, NOTHING);
    for (size_t end = text->length; end > 0; end--) {
        list = make_variant(CONS, number_of(U24, (unsigned char)text->bytes[end - 1]), list);
    }
    return list;
}

static Port make_ok(Port value) { return make_variant(0, value, NOTHING); }
static Port make_error(u32 tag, Port detail) {
    return make_variant(1, make_variant(tag, detail, NOTHING), NOTHING);
}
static Port type_error(void) { return make_error(0, NOTHING); }
static Port name_error(void) { return make_error(1, NOTHING); }
static Port system_error(int number) { return make_error(2, number_of(I24, (u32)number)); }
