// Arithmetic. A number's port holds a 24-bit payload in bits 8 to 31 and its kind in bits 3 to 7.
// The payload of a symbol is the kind that it casts to.

// clang-format off
enum {
    SYMBOL, U24, I24, F24,
    OP_ADD, OP_SUB, OP_MUL, OP_DIV, OP_REM, OP_EQ, OP_NE, OP_LT, OP_GT, OP_AND, OP_OR, OP_XOR,
    OP_SHL, OP_SHR,
    FLIPPED_SUB, FLIPPED_DIV, FLIPPED_REM, FLIPPED_SHL, FLIPPED_SHR,
};
// clang-format on

// Hardware differs on the bits that it gives a NaN, and a partial operator would show them.
enum { NAN_PAYLOAD = 0x7FC001 };

typedef union {
    u32 bits;
    float value;
} FloatBits;

HVM_FN Port number_of(u32 kind, u32 payload) { return payload << 8 | kind << 3 | NUMBER; }
HVM_FN u32 kind_of(Port number) { return number >> 3 & 31; }
HVM_FN u32 payload_of(Port number) { return number >> 8; }
HVM_FN i32 signed_of(Port number) { return (i32)number >> 8; }

HVM_FN float float_of(Port number) {
    FloatBits cast;
    cast.bits = number & ~0xFFu;
    return cast.value;
}

// The nearest f24, ties to even.
HVM_FN Port round_to_f24(float value) {
    FloatBits cast;
    cast.value = value;
    if ((cast.bits & 0x7FFFFFFF) > 0x7F800000) return number_of(F24, NAN_PAYLOAD);
    return number_of(F24, (cast.bits + 0x7F + (cast.bits >> 8 & 1)) >> 8);
}

HVM_RULE u32 saturate(float value, float least, float most) {
    if (value != value) return 0;
    return (u32)(i32)(value < least ? least : value > most ? most : value);
}

HVM_RULE Port convert(Port number, u32 target) {
    u32 source = kind_of(number);
    float value = float_of(number);
    if (source == F24 && target == U24) return number_of(U24, saturate(value, 0, 16777215));
    if (source == F24 && target == I24) return number_of(I24, saturate(value, -8388608, 8388607));
    if (source == U24 && target == F24) return round_to_f24((float)payload_of(number));
    if (source == I24 && target == F24) return round_to_f24((float)signed_of(number));
    return number_of(target, payload_of(number));
}

// Out of line, so that the math library's registers are not the reduction loop's.
HVM_RARE float call_math_library(u32 operation, float a, float b) {
    switch (operation) {
    case OP_REM: return fmodf(a, b);
    case OP_AND: return atan2f(a, b);
    case OP_OR: return logf(b) / logf(a);
    case OP_XOR: return powf(a, b);
    case OP_SHL: return sinf(a + b);
    default: return tanf(a + b);
    }
}

HVM_RULE Port compute_float(u32 operation, float a, float b) {
    switch (operation) {
    case OP_ADD: return round_to_f24(a + b);
    case OP_SUB: return round_to_f24(a - b);
    case OP_MUL: return round_to_f24(a * b);
    case OP_DIV: return round_to_f24(a / b);
    case OP_EQ: return number_of(U24, a == b);
    case OP_NE: return number_of(U24, a != b);
    case OP_LT: return number_of(U24, a < b);
    case OP_GT: return number_of(U24, a > b);
    default: return round_to_f24(call_math_library(operation, a, b));
    }
}

// An i32 holds either kind of 24-bit integer, so one table serves both.
HVM_RULE Port compute_integer(u32 operation, u32 type, i32 a, i32 b) {
    switch (operation) {
    case OP_ADD: return number_of(type, (u32)(a + b));
    case OP_SUB: return number_of(type, (u32)(a - b));
    case OP_MUL: return number_of(type, (u32)a * (u32)b);
    case OP_DIV: return b ? number_of(type, (u32)(a / b)) : (Port)NOTHING;
    case OP_REM: return b ? number_of(type, (u32)(a % b)) : (Port)NOTHING;
    case OP_EQ: return number_of(U24, a == b);
    case OP_NE: return number_of(U24, a != b);
    case OP_LT: return number_of(U24, a < b);
    case OP_GT: return number_of(U24, a > b);
    case OP_AND: return number_of(type, (u32)(a & b));
    case OP_OR: return number_of(type, (u32)(a | b));
    case OP_XOR: return number_of(type, (u32)(a ^ b));
    case OP_SHL: return number_of(U24, type == U24 ? (u32)a << (b & 31) : 0);
    default: return number_of(U24, type == U24 ? (u32)a >> (b & 31) : 0);
    }
}

HVM_RULE u32 unflip(u32 operation) {
    switch (operation) {
    case FLIPPED_SUB: return OP_SUB;
    case FLIPPED_DIV: return OP_DIV;
    case FLIPPED_REM: return OP_REM;
    case FLIPPED_SHL: return OP_SHL;
    default: return OP_SHR;
    }
}

// The result of two numbers, in either order; NOTHING if an integer is divided by zero.
HVM_RULE Port operate(Port one, Port other) {
    // Kinds sort symbols before types before operations, which halves the cases.
    Port low = kind_of(one) <= kind_of(other) ? one : other;
    Port high = one ^ other ^ low;
    u32 type = kind_of(low), operation = kind_of(high);
    if (type == SYMBOL && operation != SYMBOL) return convert(high, payload_of(low));
    if (type == SYMBOL || type > F24 || operation <= F24) return number_of(U24, 0);

    Port a = high, b = low;
    if (operation >= FLIPPED_SUB) {
        if (type == F24 && operation >= FLIPPED_SHL) return number_of(U24, 0);
        operation = unflip(operation);
        a = low;
        b = high;
    }
    if (type == F24) return compute_float(operation, float_of(a), float_of(b));
    return compute_integer(operation, type, type == U24 ? (i32)payload_of(a) : signed_of(a),
                           type == U24 ? (i32)payload_of(b) : signed_of(b));
}
