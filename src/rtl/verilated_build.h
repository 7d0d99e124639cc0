/* Compiles a design and the driver into one program. */
#pragma once

#include "rtl/design.h"

/* The index of the clock whose pin this is, or NONE. */
int clock_of_pin(const Task *task, const Pin *pin);

/* Returns the program's path, in a scratch folder of the arena. Bails with DIAG_COMPILE, DIAG_INTERFACE or
 * DIAG_LIMIT, and with DIAG_UNSUPPORTED if the C++ that Verilator wrote does not compile. */
const char *verilated_build(Arena *arena, const Context *context, const Task *task,
                            const Elaborated *elaborated, LowerOptions options);
