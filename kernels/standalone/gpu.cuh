// The evaluator on a GPU. The arena is in managed memory, so that between launches the host reads
// and builds trees in the same heap.

static Arena host_arena;

__attribute__((noreturn)) static void fail_on_device(const char *code, const char *action,
                                                     const char *cause) {
    fail(EXIT_FAILED, code, "could not %s: %s; `hvmls gen-c` writes a program for the CPU", action,
         cause);
}

static void check(cudaError_t error, const char *action) {
    if (error == cudaSuccess) return;
    const char *code = "cuda-driver-error";
    if (error == cudaErrorNoDevice) code = "cuda-no-device";
    if (error == cudaErrorMemoryAllocation) code = "cuda-low-memory";
    if (error == cudaErrorInsufficientDriver) {
        int version = 0;
        cudaDriverGetVersion(&version);
        if (version == 0) fail_on_device("cuda-no-driver", action, "no NVIDIA driver is installed");
        code = "cuda-old-driver";
    }
    fail_on_device(code, action, cudaGetErrorString(error));
}

template <typename T> static T *managed(size_t count) {
    void *memory = NULL;
    check(cudaMallocManaged(&memory, count * sizeof(T)), "allocate memory on the GPU");
    return (T *)memory;
}

template <typename T> static T *managed_zeros(size_t count) {
    return (T *)memset(managed<T>(count), 0, count * sizeof(T));
}

template <typename T, size_t COUNT> static const T *managed_copy(const T (&values)[COUNT]) {
    return (const T *)memcpy(managed<T>(COUNT), values, sizeof values);
}

static u32 clamp_count(u64 count, u32 most) {
    return count < 1 ? 1 : count > most ? most : (u32)count;
}

// Memory is divided as in `hvmls run`: up to a quarter for threads, a sixteenth for tables of
// names.
static void start_evaluator(Settings settings) {
    if (settings.threads) fail(EXIT_WRONG_CALL, "usage", "the GPU decides the number of threads");
    int multiprocessors, resident;
    size_t free_bytes, total_bytes;
    check(cudaMemGetInfo(&free_bytes, &total_bytes), "start the GPU");
    check(cudaDeviceGetAttribute(&multiprocessors, cudaDevAttrMultiProcessorCount, 0),
          "describe the GPU");
    check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&resident, hvm_reduce, BLOCK_THREADS, 0),
          "load the kernel");
    u64 budget = free_bytes / 4 * 3;
    if (settings.memory && settings.memory < budget) budget = settings.memory;

    Arena *arena = &host_arena;
    u64 thread_bytes = sizeof(ThreadHome) + (KEPT_BATCHES + 1) * BATCH * sizeof(Pair);
    u32 blocks =
        clamp_count(budget / 4 / thread_bytes / BLOCK_THREADS, (u32)(multiprocessors * resident));
    arena->threads = blocks * BLOCK_THREADS;
    arena->name_table_size = 1 + LARGE_SLOTS;
    arena->name_table_count =
        clamp_count(budget / 16 / sizeof(u32) / arena->name_table_size, arena->threads);
    arena->heap_cells =
        clamp_count(budget / 16 * 11 / sizeof(Pair) / BATCH, FIRST_LOCAL / BATCH) * BATCH;
    memory_limit = arena->heap_cells == FIRST_LOCAL ? FIRST_LOCAL * sizeof(Pair) : budget;

    arena->control = managed_zeros<Control>(1);
    arena->control->fresh = BATCH;
    arena->heap = host_heap = managed<Pair>(arena->heap_cells);
    arena->book.definitions = managed_copy(book_definitions);
    arena->book.pairs = managed_copy(book_pairs);
    arena->homes = managed_zeros<ThreadHome>(arena->threads);
    arena->redex_relay = managed<Pair>(arena->threads);
    arena->batch_relay = managed<u32>(batch_relay_slots(arena));
    arena->unsafe_clones = managed_zeros<u32>(DEFINITIONS);
    arena->name_tables =
        managed_zeros<u32>((size_t)arena->name_table_count * arena->name_table_size);
}

// The host draws its tickets as a thread of the coming launch would.
static void restock_host(void) {
    Control *control = host_arena.control;
    if (control->batches.taken < control->batches.available) {
        push_batch(host_heap, &host_stock, *batch_slot(&host_arena, control->batches.taken++));
        return;
    }
    if (control->fresh >= host_arena.heap_cells) fail_with(OUT_OF_MEMORY);
    push_batch(host_heap, &host_stock, thread_batch(host_heap, control->fresh));
    control->fresh += BATCH;
}

static void reduce(Pair pair, bool calls) {
    Control *control = host_arena.control;
    while (host_stock.batch_count > KEPT_BATCHES) {
        u32 ticket = control->batches.available + control->batches.given++;
        *batch_slot(&host_arena, ticket) = pop_batch(host_heap, &host_stock);
    }
    control->seed = pair;
    control->seed_calls = calls;
    do {
        void *arguments[] = {&host_arena};
        cudaError_t error = cudaLaunchKernel(hvm_reduce, host_arena.threads / BLOCK_THREADS,
                                             BLOCK_THREADS, arguments);
        if (error == cudaSuccess) error = cudaLaunchKernel(hvm_settle, 1, 1, arguments);
        if (error == cudaSuccess) error = cudaDeviceSynchronize();
        if (error != cudaSuccess)
            fail_on_device("cuda-launch-failed", "run the kernel", cudaGetErrorString(error));
    } while (control->status == RUNNING);
    if (control->status != FINISHED) fail_with(control->status);
}

static u64 interactions_done(void) { return host_arena.control->interactions; }
static u32 cells_ever_used(void) { return host_arena.control->fresh; }
static u32 cells_in_use(void) { return host_arena.control->live + host_stock.live; }
static bool was_cloned_unsafely(u32 definition) { return host_arena.unsafe_clones[definition]; }
