// A stand-in for as much of the CUDA runtime as the output of `hvmls gen-cu` uses, so that a C++
// compiler can build that output over the shim.

#include <stdlib.h>
#include <string.h>

#include "shim.h"

// GCC 12 takes a pointer that came back through `void **` for the address of its variable.
#if __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Wdangling-pointer"
#endif

enum cudaError_t {
    cudaSuccess,
    cudaErrorMemoryAllocation,
    cudaErrorInsufficientDriver,
    cudaErrorNoDevice,
    cudaErrorLaunchFailure,
};

enum cudaDeviceAttr { cudaDevAttrMultiProcessorCount };

static const char *stand_in_fault = "out of memory";

inline const char *cudaGetErrorString(cudaError_t) { return stand_in_fault; }
inline cudaError_t cudaDeviceSynchronize() { return cudaSuccess; }

inline cudaError_t cudaDriverGetVersion(int *version) {
    *version = 12000;
    return cudaSuccess;
}

inline cudaError_t cudaMemGetInfo(size_t *free, size_t *total) {
    *free = *total = 256 << 20;
    return cudaSuccess;
}

inline cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr, int) {
    *value = 3;
    return cudaSuccess;
}

template <typename Kernel>
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, Kernel, int, size_t) {
    *blocks = 1;
    return cudaSuccess;
}

inline cudaError_t cudaMallocManaged(void **memory, size_t bytes) {
    void *block = malloc(bytes);
    if (!block) return cudaErrorMemoryAllocation;
    *memory = memset(block, 0xA5, bytes < 1 << 19 ? bytes : 1 << 19);
    return cudaSuccess;
}

template <typename Kernel>
cudaError_t cudaLaunchKernel(Kernel kernel, dim3 blocks, dim3 threads, void **arguments) {
    const char *fault = shim::launch(kernel, arguments, blocks.x, threads.x);
    if (fault) stand_in_fault = fault;
    return fault ? cudaErrorLaunchFailure : cudaSuccess;
}
