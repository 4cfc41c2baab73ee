// The evaluator on the CPU. Each thread keeps its redexes to itself, and now and then hands its
// oldest to a thread that has none. Helpers start when first needed, and sleep when idle.

enum {
    MOST_THREADS = 1024,
    STEPS_BETWEEN_OFFERS = 4096,
    KEPT_BATCHES = 64,
};

// The lock guards all of it, though `busy` is also read without.
static struct {
    u32 threads, started;
    u32 busy; // Threads that have work, and gifts that wait for one.
    u32 gift_count;
    Pair gifts[MOST_THREADS];
    Stock pool; // Spare batches, and the tally of cells in use.
    u32 fresh, heap_cells;
    u64 interactions;
} crew;

static pthread_mutex_t crew_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t crew_changed = PTHREAD_COND_INITIALIZER;
static Machine main_machine;

static Machine new_machine(void) {
    Machine machine;
    memset(&machine, 0, sizeof machine);
    machine.book.definitions = book_definitions;
    machine.book.pairs = book_pairs;
    machine.heap = host_heap;
    machine.names = (u32 *)malloc((LARGE_SLOTS + STRIDE) * sizeof(u32));
    if (!machine.names) fail_with(OUT_OF_MEMORY);
    return machine;
}

HVM_RARE u32 find_batch(void) {
    pthread_mutex_lock(&crew_lock);
    u32 spare = crew.pool.batch_count ? pop_batch(host_heap, &crew.pool) : 0, fresh = crew.fresh;
    if (!spare && fresh >= crew.heap_cells) fail_with(OUT_OF_MEMORY);
    if (!spare) crew.fresh += BATCH;
    pthread_mutex_unlock(&crew_lock);
    return spare ? spare : thread_batch(host_heap, fresh);
}

static void give_up_surplus(Stock *stock) {
    if (stock->batch_count <= 2 * KEPT_BATCHES) return;
    pthread_mutex_lock(&crew_lock);
    while (stock->batch_count > KEPT_BATCHES) {
        push_batch(host_heap, &crew.pool, pop_batch(host_heap, stock));
    }
    pthread_mutex_unlock(&crew_lock);
}

static void *help(void *unused);

static void offer_redexes(Machine *m) {
    pthread_mutex_lock(&crew_lock);
    while (crew.busy < crew.threads && can_spare(m)) {
        if (crew.busy == crew.started) {
            pthread_t helper;
            // If the system refuses a thread, those that there are do the work.
            if (pthread_create(&helper, NULL, help, NULL) != 0) break;
            pthread_detach(helper);
            crew.started++;
        }
        crew.gifts[crew.gift_count++] = spare_redex(m);
        __atomic_add_fetch(&crew.busy, 1, __ATOMIC_RELEASE);
        pthread_cond_signal(&crew_changed);
    }
    pthread_mutex_unlock(&crew_lock);
}

// Works on a copy, whose fields the compiler can keep in registers.
HVM_RARE void run_steps(Machine *machine) {
    Machine copy = *machine, *m = &copy;
    for (u32 steps = 0; steps < STEPS_BETWEEN_OFFERS && has_pairs(m); steps++) {
        if (m->stock.batch_count == 0) push_batch(m->heap, &m->stock, find_batch());
        step(m);
    }
    *machine = copy;
}

// Reduces the thread's own pairs, and returns with the lock held.
static void work(Machine *m) {
    while (has_pairs(m)) {
        // Only a busy thread makes another busy, so one that is alone stays so until it offers.
        m->alone = __atomic_load_n(&crew.busy, __ATOMIC_ACQUIRE) == 1;
        run_steps(m);
        if (m->progress.fault != RUNNING) fail_with(m->progress.fault);
        give_up_surplus(&m->stock);
        bool wanted = __atomic_load_n(&crew.busy, __ATOMIC_RELAXED) < crew.threads;
        if (wanted && can_spare(m)) offer_redexes(m);
    }
    pthread_mutex_lock(&crew_lock);
    crew.interactions += m->progress.interactions;
    crew.pool.live += m->stock.live;
    m->progress.interactions = m->stock.live = 0;
    bool was_last = __atomic_sub_fetch(&crew.busy, 1, __ATOMIC_RELEASE) == 0;
    if (was_last && m != &main_machine) pthread_cond_broadcast(&crew_changed);
}

// With the lock held, works on gifts as they come. The main thread leaves when all are idle.
static void serve(Machine *m) {
    while (m != &main_machine || crew.busy) {
        if (crew.gift_count == 0) {
            pthread_cond_wait(&crew_changed, &crew_lock);
            continue;
        }
        push_urgent(m, crew.gifts[--crew.gift_count]);
        pthread_mutex_unlock(&crew_lock);
        work(m);
    }
}

static void *help(void *unused) {
    Machine machine = new_machine();
    pthread_mutex_lock(&crew_lock);
    serve(&machine);
    return unused;
}

static void reduce(Pair pair, bool calls) {
    Machine *m = &main_machine;
    if (calls) {
        begin_call(m, left_of(pair), right_of(pair));
    } else {
        push_urgent(m, pair);
    }
    m->stock = host_stock;
    pthread_mutex_lock(&crew_lock);
    __atomic_store_n(&crew.busy, 1, __ATOMIC_RELEASE);
    pthread_mutex_unlock(&crew_lock);
    work(m);
    serve(m);
    pthread_mutex_unlock(&crew_lock);
    host_stock = m->stock;
}

static u32 count_cores(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return (u32)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (u32)online : 1;
}

static void start_evaluator(Settings settings) {
    const u64 addressable = (u64)sizeof(Cell) << 29;
    u64 machine_memory = (u64)sysconf(_SC_PHYS_PAGES) * (u64)sysconf(_SC_PAGESIZE);
    memory_limit = settings.memory ? settings.memory : machine_memory / 2;
    if (memory_limit > addressable) memory_limit = addressable;
    // The system provides a page only once it is touched.
    while (!(host_heap = (Cell *)malloc(memory_limit))) {
        if (memory_limit < 1 << 20) fail_with(OUT_OF_MEMORY);
        memory_limit /= 2;
    }
    crew.heap_cells = (u32)(memory_limit / sizeof(Cell) / BATCH * BATCH);
    crew.fresh = BATCH;
    crew.threads = smaller(settings.threads ? settings.threads : count_cores(), MOST_THREADS);
    crew.started = 1;
    main_machine = new_machine();
}

static void restock_host(void) { push_batch(host_heap, &host_stock, find_batch()); }
static u64 interactions_done(void) { return crew.interactions; }
static u32 cells_ever_used(void) { return crew.fresh; }
static u32 cells_in_use(void) { return crew.pool.live + host_stock.live; }
static bool was_cloned_unsafely(u32 definition) { return unsafe_clones[definition]; }
