// As much of CUDA C++ as the kernel uses, for a CPU. Include this, then the kernel's source.
// docs/cuda.md says what it can and cannot show.

#pragma once

#include <math.h>
#include <stddef.h>

#define __host__
#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(threads)
// The C++ library uses this name in attributes, where an empty one is allowed.
#define __noinline__

#define HVM_SHARED(Type, name) Type &name = *(Type *)shim::shared_memory(sizeof(Type))

struct dim3 {
    unsigned x;
    dim3(unsigned x = 1) : x(x) {}
};

// The scheduler sets these whenever it resumes a thread.
extern dim3 threadIdx, blockIdx;

namespace shim {

// Runs a grid to its end, and gives null, or what the kernel did wrong.
const char *run_grid(void (*body)(void *), void *argument, unsigned blocks, unsigned threads);

template <typename Argument>
const char *launch(void (*kernel)(Argument), void **arguments, unsigned blocks, unsigned threads) {
    auto call = [=] { kernel(*(Argument *)arguments[0]); };
    return run_grid([](void *it) { (*(decltype(call) *)it)(); }, &call, blocks, threads);
}

void *shared_memory(size_t bytes);
// These give the number of threads whose predicate holds. All must come from the same line.
int block_barrier(bool predicate, int line);
int warp_vote(unsigned mask, bool predicate, int line);
void fence();
long long cycles();
// May let other threads run.
void before_atomic();
void after_atomic(void *address);

// Atomic, and relaxed as on a GPU: only fences order it.
template <typename T, typename Update> T atomically(T *address, Update update) {
    before_atomic();
    T old = __atomic_load_n(address, __ATOMIC_RELAXED);
    __atomic_store_n(address, (T)update(old), __ATOMIC_RELAXED);
    after_atomic(address);
    return old;
}

} // namespace shim

#define __syncthreads() ((void)shim::block_barrier(false, __LINE__))
#define __syncthreads_count(predicate) shim::block_barrier(predicate, __LINE__)
#define __syncthreads_or(predicate) (shim::block_barrier(predicate, __LINE__) != 0)
#define __any_sync(mask, predicate) (shim::warp_vote(mask, predicate, __LINE__) != 0)

inline void __threadfence() { shim::fence(); }
inline long long clock64() { return shim::cycles(); }
inline int __ffsll(long long bits) { return __builtin_ffsll(bits); }
inline int __popcll(unsigned long long bits) { return __builtin_popcountll(bits); }

template <typename T> T atomicAdd(T *address, T value) {
    return shim::atomically(address, [=](T old) { return old + value; });
}

template <typename T> T atomicOr(T *address, T value) {
    return shim::atomically(address, [=](T old) { return old | value; });
}

template <typename T> T atomicMax(T *address, T value) {
    return shim::atomically(address, [=](T old) { return old > value ? old : value; });
}

template <typename T> T atomicExch(T *address, T value) {
    return shim::atomically(address, [=](T) { return value; });
}
