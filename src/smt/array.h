/* Arrays of terms. An array never changes: a write gives a new one that shares the rest.
 *
 * Any term that is not an array stands for the array with that value in every cell. Cells with known indices
 * form a tree over the index's bits. Reading gives plain bit-vector terms, so a solver meets no array but
 * through TERM_CELL. An index is exactly as wide as array_index_width says. */
#pragma once

#include "smt/term.h"

static inline uint32_t array_index_width(uint64_t last_index)
{
    return MAX(bits_needed(last_index), 1);
}

Term array_unknown(Terms *terms, uint32_t index_width, uint32_t width);

/* The array that starts with `count` cells and has `rest` in the others. */
Term array_of(Terms *terms, uint32_t index_width, const Term *cells, uint64_t count, Term rest);

Term array_read(Terms *terms, Term array, Term index);

/* Bails with DIAG_LIMIT when too many writes at unknown indices lie on one another. */
Term array_write(Terms *terms, Term array, Term index, Term value);

/* Also for terms that are no arrays. Bails as array_write does. */
Term array_select(Terms *terms, Term condition, Term if_true, Term if_false);
