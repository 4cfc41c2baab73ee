// The evaluator for NVIDIA's GPUs. `make-ptx` compiles this file to `kernel.ptx`.

#define HVM_DEVICE

#include "../rules/port.h"
#include "../rules/number.h"
#include "../rules/stock.h"
#include "../rules/machine.h"
#include "control.h"
#include "thread.cuh"
#include "bags.cuh"
#include "../rules/rules.h"
#include "launch.cuh"
