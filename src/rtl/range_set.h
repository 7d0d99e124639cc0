/* Verilator turns `x inside {[a:b]}` into comparisons, and gives them their sign only if the whole is sized
 * once more, as an operand of a comparison is. Under `if`, `!`, `&&` or `?:`, [-5:5] would hold nothing. */
#pragma once

#include "rtl/lexeme.h"

/* It binds as `inside` does, and leaves the value as it is. */
#define RANGE_SET_SUFFIX ">0 "

/* The braces that are open. Zero before a file's first token. */
typedef struct {
    uint32_t depth;
    uint64_t sets, with_range; /* a bit for each depth */
    Lexeme previous;
} RangeSets;

/* Takes each token in turn. True at a brace that closes a set with a range, and needs the suffix. */
bool range_set_ends(RangeSets *sets, Lexeme token);
