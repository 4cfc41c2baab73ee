// Ports, cells and the book: the data that every evaluator here shares.
// The headers in this folder are C11 and CUDA C++ at once.

#ifdef HVM_DEVICE
#define HVM_FN static __host__ __device__ __forceinline__
#define HVM_RULE static __device__ __forceinline__
#define HVM_RARE static __device__ __noinline__
#else
#define HVM_FN static inline
#define HVM_RULE static inline __attribute__((always_inline))
#define HVM_RARE static __attribute__((noinline))
#endif

typedef int i32;
typedef unsigned int u32;
typedef unsigned long long u64;

// A tag in bits 0 to 2. Above it lies a cell's address (a wire or a node), a number (number.h), or
// two flags and a definition's index (a reference).
typedef u32 Port;

enum { WIRE, REFERENCE, ERASER, NUMBER, CONSTRUCTOR, DUPLICATOR, OPERATOR, SWITCH };

enum {
    HINTED = 1 << 3,   // The reference stood in a redex marked `&!`.
    COPYABLE = 1 << 4, // A duplicator may copy it without expanding it.
    DEFINITION_SHIFT = 5,
};

// Two ports, the left in the low half. A redex is a pair, and so is each cell of the heap:
//
//   a node   (left, right)
//   a wire   (what its first end was linked to, or NOTHING; WIRE_MARK)
//   free     (the next free cell; the next batch), both as wire ports
typedef u64 Pair;

enum {
    NOTHING = 0,                 // No port: cell 0 is never used.
    WIRE_MARK = 1 << 3 | ERASER, // No port either, so a scan of the heap can tell wires apart.
};

HVM_FN u32 tag_of(Port port) { return port & 7; }
HVM_FN u32 address_of(Port port) { return port >> 3; }
HVM_FN u32 definition_of(Port reference) { return reference >> DEFINITION_SHIFT; }
HVM_FN Port port_to(u32 tag, u32 address) { return address << 3 | tag; }
HVM_FN bool is_wire(Port port) { return tag_of(port) == WIRE; }
HVM_FN bool is_node(Port port) { return tag_of(port) >= CONSTRUCTOR; }
HVM_FN bool has_address(Port port) { return is_wire(port) || is_node(port); }

HVM_FN Pair pair_of(Port left, Port right) { return (u64)right << 32 | left; }
HVM_FN Port left_of(Pair pair) { return (Port)pair; }
HVM_FN Port right_of(Pair pair) { return (Port)(pair >> 32); }

HVM_FN u32 smaller(u32 a, u32 b) { return a < b ? a : b; }

// A net to be copied. Its ports hold slots in place of addresses: first the wires, then the nodes,
// each after its children. The pairs from `first` on are those nodes, then the redexes.
typedef struct {
    u32 first, wires, nodes, redexes;
    Port root;
} Definition;

typedef struct {
    const Definition *definitions;
    const Pair *pairs;
} Book;

// How a reduction stands.
enum { RUNNING, FINISHED, OUT_OF_MEMORY, DIVISION_BY_ZERO };
