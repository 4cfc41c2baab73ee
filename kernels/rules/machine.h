// What the rules ask of the thread that runs them. A GPU thread and a CPU thread each provide it.

// A definition that is being copied.
typedef struct {
    Port reference; // NOTHING between calls.
    Port target;    // What its root is to meet.
    u32 next;       // How many of its wires, nodes and redexes are done.
} Expansion;

// The part of a thread that the rules keep. All zeros is a thread that has not started.
typedef struct {
    u64 interactions;
    Expansion expansion;
    u32 hints; // How many deferred redexes were marked `&!`.
    u32 fault; // RUNNING, or why the thread stopped.
} Progress;

// One step copies at most this much of a definition, so every step is short.
enum { STRIDE = 56 };

// It has the fields `Book book` and `Progress progress`.
typedef struct Machine Machine;

// Announces cells that may refer to each other, which `allocate` then hands out.
HVM_RULE void reserve(Machine *m, u32 cells);
HVM_RULE u32 allocate(Machine *m);
HVM_RULE void release(Machine *m, u32 address);
HVM_RULE Pair load(Machine *m, u32 address);
HVM_RULE void store(Machine *m, u32 address, Pair pair);

// An equivalent of `port` that may be stored in the cell at `holder`.
HVM_RULE Port fit(Machine *m, u32 holder, Port port);

// The two ends of a wire are the one place where threads meet. Both return what the other end left
// there, or NOTHING; whoever gets a port owns the wire and all that hangs on that port.
HVM_RULE Port peek_wire(Machine *m, u32 address);
HVM_RULE Port exchange_wire(Machine *m, u32 address, Port port);

// A table from a definition's slots to addresses. Opening one may fail, to be tried again.
HVM_RULE bool open_names(Machine *m, Definition definition);
HVM_RULE void set_name(Machine *m, u32 slot, u32 address);
HVM_RULE u32 get_name(Machine *m, u32 slot);
HVM_RULE void close_names(Machine *m);

// Two bags, each last in, first out. Only deferred redexes are ever handed to another thread.
HVM_RULE u32 count_urgent(Machine *m);
HVM_RULE void push_urgent(Machine *m, Pair pair);
HVM_RULE Pair pop_urgent(Machine *m);
HVM_RULE u32 count_deferred(Machine *m);
HVM_RULE void push_deferred(Machine *m, Pair redex);
HVM_RULE Pair pop_deferred(Machine *m);
HVM_RULE Pair pop_oldest_deferred(Machine *m);

HVM_RULE void note_unsafe_clone(Machine *m, u32 definition);
