// A stand-in for NVIDIA's driver library, for tests only. It runs the kernel's source on the shim,
// and refuses calls that the driver's documentation forbids.
//
//   HVMLS_STAND_IN_BLOCKS   how many blocks the device holds (3)
//   HVMLS_STAND_IN_MEMORY   its memory in MiB (256)
//   HVMLS_STAND_IN_FAULT    what goes wrong; see the uses of `has_fault`
//   HVMLS_STAND_IN_HEALTHY  how many sets of allocations pass before it does (0)

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <string>
#include <sys/mman.h>
#include <unistd.h>

#include "shim.h"

#include "../../../kernels/device/kernel.cu"

namespace {

enum Result {
    SUCCESS = 0,
    INVALID_VALUE = 1,
    NO_MEMORY = 2,
    NOT_INITIALIZED = 3,
    NO_DEVICE = 100,
    INVALID_CONTEXT = 201,
    INVALID_PTX = 218,
    NOT_FOUND = 500,
    NOT_READY = 600,
    ILLEGAL_ADDRESS = 700,
    LAUNCH_OUT_OF_RESOURCES = 701,
    LAUNCH_FAILED = 719,
    NEWER_THAN_ANY_BINDINGS = 12345,
};

typedef void (*Kernel)(Arena);

bool initialised;
char context;
thread_local void *current_context;
std::string module;
std::map<u64, size_t> allocations;
size_t allocated;
long allocation_sets;
Result sticky;    // A failed kernel spoils its context.
bool may_be_busy; // The host has not been told that the last launch is over.

long setting(const char *name, long otherwise) {
    return getenv(name) ? atol(getenv(name)) : otherwise;
}

bool has_fault(const char *name) {
    const char *fault = getenv("HVMLS_STAND_IN_FAULT");
    long healthy = setting("HVMLS_STAND_IN_HEALTHY", 0);
    return fault && strcmp(fault, name) == 0 && (healthy == 0 || allocation_sets > healthy);
}

size_t total_memory() { return (size_t)setting("HVMLS_STAND_IN_MEMORY", 256) << 20; }
size_t page() { return (size_t)sysconf(_SC_PAGESIZE); }
size_t whole_pages(size_t bytes) { return (bytes + page() - 1) / page() * page(); }

Result state() {
    return !initialised ? NOT_INITIALIZED : !current_context ? INVALID_CONTEXT : sticky;
}

// For the calls that wait for the device.
Result synchronise() {
    while (sticky == NOT_READY) pause();
    return state();
}

Result check_range(u64 address, size_t bytes) {
    if (Result failure = synchronise()) return failure;
    auto after = allocations.upper_bound(address);
    if (after == allocations.begin()) return INVALID_VALUE;
    --after;
    return address + bytes <= after->first + after->second ? SUCCESS : INVALID_VALUE;
}

// What a faulty device does to a finished result.
void damage(const Arena &arena) {
    if (arena.control->status != FINISHED) return;
    if (has_fault("wrong-count")) arena.control->interactions--;
    if (has_fault("wild-port")) arena.heap[1] = pair_of(port_to(CONSTRUCTOR, 1 << 28), WIRE_MARK);
    if (!has_fault("wrong-bit")) return;
    for (u32 address = 1; address < arena.control->fresh; address++) {
        Pair cell = arena.heap[address];
        if (tag_of(left_of(cell)) == NUMBER && kind_of(left_of(cell)) == F24)
            arena.heap[address] = cell ^ 1 << 8;
    }
}

} // namespace

extern "C" {

Result cuDriverGetVersion(int *version) {
    *version = has_fault("old-driver") ? 11040 : 12000;
    return SUCCESS;
}

Result cuGetErrorString(Result code, const char **text) {
    switch (code) {
    case INVALID_PTX: *text = "a PTX JIT compilation failed"; break;
    case ILLEGAL_ADDRESS: *text = "an illegal memory access was encountered"; break;
    case LAUNCH_OUT_OF_RESOURCES: *text = "too many resources requested for launch"; break;
    default: *text = nullptr;
    }
    return *text ? SUCCESS : INVALID_VALUE;
}

Result cuInit(unsigned flags) {
    if (has_fault("no-device")) return NO_DEVICE;
    if (has_fault("unknown-code")) return NEWER_THAN_ANY_BINDINGS;
    initialised = flags == 0;
    return initialised ? SUCCESS : INVALID_VALUE;
}

Result cuDeviceGetCount(int *count) {
    *count = 1;
    return initialised ? SUCCESS : NOT_INITIALIZED;
}

Result cuDeviceGet(int *device, int ordinal) {
    *device = 0;
    return ordinal == 0 ? SUCCESS : INVALID_VALUE;
}

Result cuDeviceGetName(char *name, int length, int) {
    snprintf(name, (size_t)length, "stand-in for tests");
    return SUCCESS;
}

Result cuDeviceGetAttribute(int *value, int attribute, int) {
    enum { MULTIPROCESSORS = 16, CAPABILITY_MAJOR = 75, CAPABILITY_MINOR = 76 };
    switch (attribute) {
    case MULTIPROCESSORS: *value = (int)setting("HVMLS_STAND_IN_BLOCKS", 3); return SUCCESS;
    case CAPABILITY_MAJOR: *value = has_fault("old-device") ? 5 : 6; return SUCCESS;
    case CAPABILITY_MINOR: *value = 1; return SUCCESS;
    default: return INVALID_VALUE;
    }
}

Result cuDevicePrimaryCtxRetain(void **retained, int) {
    *retained = &context;
    return has_fault("no-room-for-context") ? NO_MEMORY : SUCCESS;
}

Result cuCtxSetCurrent(void *chosen) {
    current_context = chosen;
    return chosen == &context ? SUCCESS : INVALID_CONTEXT;
}

Result cuModuleLoadData(void **loaded, const char *image) {
    module = image;
    *loaded = &module;
    return has_fault("bad-ptx") ? INVALID_PTX : state();
}

Result cuModuleGetFunction(Kernel *function, void *, const char *name) {
    *function = strcmp(name, "hvm_reduce") == 0 ? hvm_reduce : hvm_settle;
    return module.find(std::string(".entry ") + name + "(") == std::string::npos ? NOT_FOUND
                                                                                 : state();
}

Result cuOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, Kernel, int, size_t) {
    *blocks = 1;
    return state();
}

Result cuMemGetInfo_v2(size_t *free, size_t *total) {
    *total = total_memory();
    *free = has_fault("little-free") ? 100000 : *total - allocated;
    return state();
}

// An allocation ends at a page that cannot be touched, and does not begin as zeros.
Result cuMemAlloc_v2(u64 *address, size_t bytes) {
    if (Result failure = state()) return failure;
    if (bytes == 0) return INVALID_VALUE;
    size_t largest = has_fault("fragmented") ? 8 << 20 : total_memory() - allocated;
    if (bytes > largest) return NO_MEMORY;
    size_t span = whole_pages(bytes);
    void *pages = mmap(nullptr, span + page(), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED) return NO_MEMORY;
    char *end = (char *)pages + span;
    mprotect(end, page(), PROT_NONE);
    memset(end - bytes, 0xA5, bytes < 1 << 19 ? bytes : 1 << 19);
    *address = (u64)(end - bytes);
    allocation_sets += allocations.empty();
    allocations[*address] = bytes;
    allocated += bytes;
    return SUCCESS;
}

Result cuMemFree_v2(u64 address) {
    if (Result failure = synchronise()) return failure;
    auto found = allocations.find(address);
    // The documentation says only that this call "may" wait for a kernel.
    if (found == allocations.end() || may_be_busy) abort();
    size_t bytes = found->second, span = whole_pages(bytes);
    munmap((char *)address + bytes - span, span + page());
    allocated -= bytes;
    allocations.erase(found);
    return SUCCESS;
}

Result cuMemsetD8_v2(u64 address, unsigned char value, size_t bytes) {
    if (Result failure = check_range(address, bytes)) return failure;
    memset((void *)address, value, bytes);
    return SUCCESS;
}

Result cuMemcpyHtoD_v2(u64 address, const void *source, size_t bytes) {
    if (Result failure = check_range(address, bytes)) return failure;
    memcpy((void *)address, source, bytes);
    return SUCCESS;
}

Result cuMemcpyDtoH_v2(void *target, u64 address, size_t bytes) {
    if (Result failure = check_range(address, bytes)) return failure;
    memcpy(target, (void *)address, bytes);
    return SUCCESS;
}

Result cuLaunchKernel(Kernel kernel, unsigned blocks, unsigned, unsigned, unsigned threads,
                      unsigned, unsigned, unsigned, void *, void **arguments, void **) {
    if (!initialised || !current_context) return state();
    if (has_fault("launch-refused")) return LAUNCH_OUT_OF_RESOURCES;
    if (has_fault("second-refused") && kernel == hvm_settle) return LAUNCH_OUT_OF_RESOURCES;
    may_be_busy = true;
    // What goes wrong inside a kernel is only reported by a later call.
    if (has_fault("kernel-crashes")) sticky = ILLEGAL_ADDRESS;
    if (has_fault("stall")) sticky = NOT_READY;
    if (sticky || has_fault("launch-ignored")) return SUCCESS;

    if (const char *fault = shim::launch(kernel, arguments, blocks, threads)) {
        fprintf(stderr, "stand-in: %s\n", fault);
        sticky = LAUNCH_FAILED;
    } else if (kernel == hvm_settle) {
        damage(*(Arena *)arguments[0]);
    }
    return SUCCESS;
}

Result cuStreamQuery(void *) {
    // Every other answer is that the launch is still running.
    static bool is_ready;
    is_ready = !is_ready;
    may_be_busy = !is_ready;
    return is_ready ? state() : NOT_READY;
}

} // extern "C"
