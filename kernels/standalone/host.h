// What the rest of the program asks of an evaluator, and how the program fails.

typedef struct {
    u32 threads; // Zero for the default.
    u64 memory;  // In bytes; zero for the default.
} Settings;

// The heap, and the main thread's free cells. Between reductions it may use both as it likes.
static Cell *host_heap;
static Stock host_stock;

static void start_evaluator(Settings settings);
// Gives `host_stock` another batch.
static void restock_host(void);
// Links a pair and reduces until no redex is left. With `calls`, the pair's left side is a
// reference that is expanded whatever it meets, which is not counted.
static void reduce(Pair pair, bool calls);

static u64 interactions_done(void);
static u32 cells_ever_used(void);
static u32 cells_in_use(void);
static bool was_cloned_unsafely(u32 definition);

// The statuses of `hvmls run`.
enum { EXIT_FAILED = 1, EXIT_WRONG_CALL = 2, EXIT_LIMIT = 3 };

// Nothing is buffered while the program runs, so nothing is lost by leaving at once.
__attribute__((noreturn, format(printf, 3, 4))) static void fail(int status, const char *code,
                                                                 const char *format, ...) {
    // Never unlocked: of several threads that fail, one speaks.
    flockfile(stderr);
    fprintf(stderr, "%s[%s]: ", status == EXIT_LIMIT ? "stopped" : "error", code);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    _exit(status);
}

// The bytes that the heap may hold. The evaluator sets it.
static u64 memory_limit;

__attribute__((noreturn)) static void fail_with(u32 fault) {
    if (fault == DIVISION_BY_ZERO) {
        fail(EXIT_FAILED, "division-by-zero", "an integer was divided by zero");
    }
    fail(EXIT_LIMIT, "memory-limit", "reached the memory limit of %.1f MB (--memory)",
         (double)memory_limit / 1e6);
}

// Doubles an array of the host's. None may outgrow the heap's limit, so an endless one has an end.
static void *grow(void *items, size_t *capacity, size_t item_size) {
    if (*capacity * item_size > memory_limit) fail_with(OUT_OF_MEMORY);
    *capacity = *capacity ? *capacity * 2 : 256;
    items = realloc(items, *capacity * item_size);
    if (!items) fail(EXIT_LIMIT, "memory-limit", "the system has no more memory to give");
    return items;
}
