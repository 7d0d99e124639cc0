/* Values for the unknowns, and from them the value of any term. An unknown that was given none is 0. */
#pragma once

#include "smt/term.h"

typedef struct Valuation Valuation;

Valuation *valuation_create(Arena *arena, const Terms *terms);

/* `unknown` is a TERM_INPUT or a TERM_CELL. Cells at equal indices are not kept equal. */
void valuation_set(Valuation *valuation, Term unknown, const uint64_t *words);

/* Good until the next call with this valuation. Not for arrays. */
const uint64_t *valuation_get(Valuation *valuation, Term term);

static inline bool valuation_holds(Valuation *valuation, Term bit)
{
    return *valuation_get(valuation, bit) & 1;
}

/* The term's value as a constant. */
Term valuation_const(Valuation *valuation, Terms *terms, Term term);
