// A GPU's threads as fibers, under a scheduler that `HVMLS_STAND_IN_SEED` shuffles.
//
// With SHIM_TSAN, ThreadSanitizer sees each fiber as a thread, and only the orderings that CUDA
// promises: launches, block barriers, and a fence on each side of an atomic. This file itself must
// be built without the sanitizer, so that switching fibers orders nothing.

#include "shim.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <numeric>
#include <random>
#include <ucontext.h>
#include <vector>

#ifdef SHIM_TSAN
#include <sanitizer/tsan_interface.h>
#else
static void __tsan_acquire(void *) {}
static void __tsan_release(void *) {}
static void *__tsan_create_fiber(unsigned) { return nullptr; }
static void *__tsan_get_current_fiber() { return nullptr; }
static void __tsan_switch_to_fiber(void *, unsigned) {}
static const unsigned __tsan_switch_to_fiber_no_sync = 1;
#endif

dim3 threadIdx, blockIdx;

namespace shim {
namespace {

const unsigned WARP = 32, MOST_THREADS = 256;
const size_t SHARED_BYTES = 48 * 1024, STACK_BYTES = 256 * 1024;

struct Fiber {
    void *registers[5];
    void *sanitizer;
    unsigned block, thread;
    int votes;         // The answer of the meeting that it waited for.
    void *last_atomic; // What its next fence acquires.
    bool fenced;       // Its next atomic releases.
};

// A barrier or a vote.
struct Meeting {
    Fiber *waiting[MOST_THREADS];
    unsigned count;
    int votes, line;
    unsigned generation;
    char orderings[2]; // In turn, so that a thread which runs ahead lends the others no order.
};

struct Block {
    alignas(16) char shared[SHARED_BYTES];
    Meeting barrier, warps[MOST_THREADS / WARP];
    unsigned running;
};

std::minstd_rand shuffler([] {
    const char *seed = getenv("HVMLS_STAND_IN_SEED");
    return 1 + (seed ? strtoul(seed, nullptr, 10) : 0);
}());

std::deque<Fiber> fibers;
std::deque<Block> blocks;
std::vector<Fiber *> runnable;
std::vector<unsigned> unstarted;
Fiber host, *current = &host;

struct {
    void (*body)(void *);
    void *argument;
    unsigned threads, unfinished_blocks;
    unsigned loyalty; // How seldom the scheduler leaves the threads that woke last.
    long long cycles, cycles_per_reading;
    const char *fault;
    char begun, ended; // Only their addresses are used.
} grid;

unsigned below(size_t bound) { return (unsigned)((unsigned long long)shuffler() * bound >> 31); }

// The compiler's own jumps, unlike the library's, make no system call and are not intercepted.
__attribute__((noinline)) void enter(Fiber *next) {
    current = next;
    threadIdx = next->thread;
    blockIdx = next->block;
    __tsan_switch_to_fiber(next->sanitizer, __tsan_switch_to_fiber_no_sync);
    __builtin_longjmp(next->registers, 1);
}

// Leaves the present fiber until it is picked from `runnable`.
__attribute__((noinline)) void suspend() {
    if (__builtin_setjmp(current->registers)) return;
    if (runnable.empty() || grid.fault) enter(&host);
    size_t among = below(grid.loyalty) ? std::min<size_t>(WARP, runnable.size()) : runnable.size();
    std::swap(runnable[runnable.size() - 1 - below(among)], runnable.back());
    Fiber *next = runnable.back();
    runnable.pop_back();
    enter(next);
}

void fault(const char *what) {
    grid.fault = what;
    suspend();
}

void start_block() {
    if (unstarted.empty()) return;
    unsigned block = unstarted.back();
    unstarted.pop_back();
    blocks[block].running = grid.threads;
    for (unsigned thread = 0; thread < grid.threads; thread++) {
        Fiber *fiber = &fibers[block * grid.threads + thread];
        fiber->block = block;
        fiber->thread = thread;
        fiber->last_atomic = nullptr;
        fiber->fenced = false;
        runnable.push_back(fiber);
    }
}

// A fiber serves one thread of each launch, for ever.
void serve() {
    if (!__builtin_setjmp(current->registers)) enter(&host);
    for (;;) {
        __tsan_acquire(&grid.begun);
        grid.body(grid.argument);
        __tsan_release(&grid.ended);
        if (--blocks[current->block].running == 0) {
            grid.unfinished_blocks--;
            start_block();
        }
        suspend();
    }
}

__attribute__((noinline)) void add_fiber() {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack.ss_sp = malloc(STACK_BYTES);
    context.uc_stack.ss_size = STACK_BYTES;
    makecontext(&context, serve, 0);
    current = &fibers.emplace_back();
    current->sanitizer = __tsan_create_fiber(0);
    if (__builtin_setjmp(host.registers)) return;
    __tsan_switch_to_fiber(current->sanitizer, __tsan_switch_to_fiber_no_sync);
    setcontext(&context);
}

int meet(Meeting &meeting, unsigned expected, bool predicate, int line) {
    if (meeting.count && meeting.line != line) fault("threads wait at different barriers");
    meeting.line = line;
    meeting.votes += predicate;
    meeting.waiting[meeting.count++] = current;
    if (meeting.count == expected) {
        for (unsigned i = 0; i < expected; i++) {
            meeting.waiting[i]->votes = meeting.votes;
            runnable.push_back(meeting.waiting[i]);
        }
        meeting.count = meeting.votes = 0;
        meeting.generation++;
    }
    suspend();
    return current->votes;
}

void maybe_yield() {
    if (below(2)) return;
    runnable.push_back(current);
    suspend();
}

} // namespace

const char *run_grid(void (*body)(void *), void *argument, unsigned block_count, unsigned threads) {
    // As on a device, a fault is for good.
    if (grid.fault) return grid.fault;
    if (block_count == 0 || threads == 0 || threads > MOST_THREADS) return "the grid is invalid";
    host.sanitizer = __tsan_get_current_fiber();
    while (fibers.size() < block_count * threads) add_fiber();
    if (blocks.size() < block_count) blocks.resize(block_count);
    // Shared memory keeps nothing from one launch to the next.
    for (unsigned i = 0; i < block_count; i++) memset(blocks[i].shared, 0xA5, SHARED_BYTES);
    runnable.reserve(block_count * threads);

    grid.body = body;
    grid.argument = argument;
    grid.threads = threads;
    grid.unfinished_blocks = block_count;
    grid.loyalty = 1u << below(12);
    // Now and then the device is so slow that the kernel's own deadline ends the launch.
    grid.cycles_per_reading = below(8) ? 1 : 1 << 15;

    // Blocks start in any order, and need not all be resident at once.
    unstarted.resize(block_count);
    std::iota(unstarted.begin(), unstarted.end(), 0);
    std::shuffle(unstarted.begin(), unstarted.end(), shuffler);
    for (unsigned n = below(2) ? block_count : 1 + below(block_count); n > 0; n--) start_block();

    __tsan_release(&grid.begun);
    suspend();
    __tsan_acquire(&grid.ended);
    if (!grid.fault && grid.unfinished_blocks) grid.fault = "some threads never reach a barrier";
    return grid.fault;
}

void *shared_memory(size_t bytes) {
    if (bytes > SHARED_BYTES) fault("the kernel needs more than 48 KiB of shared memory");
    return blocks[current->block].shared;
}

int block_barrier(bool predicate, int line) {
    Meeting &barrier = blocks[current->block].barrier;
    char *ordering = &barrier.orderings[barrier.generation % 2];
    __tsan_release(ordering);
    int votes = meet(barrier, grid.threads, predicate, line);
    __tsan_acquire(ordering);
    return votes;
}

// A vote orders no memory.
int warp_vote(unsigned mask, bool predicate, int line) {
    if (mask != 0xFFFFFFFF) fault("only votes of a whole warp are provided");
    return meet(blocks[current->block].warps[current->thread / WARP], WARP, predicate, line);
}

void fence() {
    if (current->last_atomic) __tsan_acquire(current->last_atomic);
    current->fenced = true;
    maybe_yield();
}

long long cycles() { return grid.cycles += grid.cycles_per_reading; }

void before_atomic() { maybe_yield(); }

void after_atomic(void *address) {
    if (current->fenced) __tsan_release(address);
    current->fenced = false;
    current->last_atomic = address;
}

} // namespace shim
