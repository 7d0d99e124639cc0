/* Seeded random SystemVerilog that has no races, so that every correct simulator agrees on it. */
#pragma once

#include "base/text.h"

#include <stdint.h>

typedef enum {
    CLOCKING_PLAIN,   /* one edge of one clock */
    CLOCKING_EDGES,   /* both edges, two clocks and asynchronous resets */
    CLOCKING_RIPPLED, /* also clocks and resets that come from registers */
    CLOCKING_GATED,   /* also clocks that pass through logic */
    CLOCKING_COUNT,
} Clocking;

/* The inputs of every random design. Its output is `y`. */
#define RANDOM_DESIGN_INPUTS                                                                              \
    "input clk, clk2, rst, input [7:0] a, input signed [12:0] b, input [31:0] c, input signed [63:0] d, " \
    "input [69:0] e, input [2:0] f"

/* Declarations that all random designs share. */
extern const char random_design_library[];

/* Appends the module "dSEED". */
void random_design(Text *out, uint64_t seed, Clocking clocking);
