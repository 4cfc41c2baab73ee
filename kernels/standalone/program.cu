// An HVM2 program and its evaluator, written by `hvmls gen-cu`.
//
//     nvcc -O2 program.cu -o program
//     ./program [--memory SIZE]

#include <cuda_runtime.h>

#include "system.h"
#include "../device/kernel.cu"
#include "book.h"
#include "host.h"
#include "gpu.cuh"
#include "trees.h"
#include "print.h"
#include "values.h"
#include "effects.h"
#include "main.h"
