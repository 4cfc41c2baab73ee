// An HVM2 program and its evaluator, written by `hvmls gen-c`.
//
//     cc -O2 -pthread program.c -o program -lm
//     ./program [--threads N] [--memory SIZE]

#include "system.h"
#include "../rules/port.h"
#include "../rules/number.h"
#include "../rules/stock.h"
#include "../rules/machine.h"
#include "book.h"
#include "host.h"
#include "cpu_thread.h"
#include "../rules/rules.h"
#include "cpu.h"
#include "trees.h"
#include "print.h"
#include "values.h"
#include "effects.h"
#include "main.h"
