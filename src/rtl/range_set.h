/* Verilator turns `x inside {[a:b]}` into comparisons, and gives them their sign only if the whole is sized
 * once more, as an operand of a comparison is. Under `if`, `!`, `&&` or `?:`, [-5:5] would hold nothing. */
#pragma once

#include "base/text.h"
#include "base/vec.h"
#include "rtl/lexeme.h"

/* Where each suffix ends in a file's copy, in order: the line above 32 bits, and the column below. */
typedef VEC(uint64_t) Suffixes;

/* The braces that are open. Zero before a file's first token. */
typedef struct {
    uint32_t depth;
    uint64_t sets, with_range; /* a bit for each depth */
    Lexeme previous;
    Suffixes suffixes;
    /* The copy's first `counted` bytes hold `lines` line ends, the last just before `line_start`. */
    size_t counted, line_start;
    uint32_t lines;
} RangeSets;

/* Takes each token in turn. True at a brace that closes a set with a range, and needs a suffix. */
bool range_set_ends(RangeSets *sets, Lexeme token);

/* Appends the suffix to the copy, which ends with that brace. */
void range_set_add_suffix(RangeSets *sets, Text *copy);

/* The column in the file of a position in its copy. */
uint32_t range_set_own_column(Suffixes suffixes, uint32_t line, uint32_t column);
