/* Questions to Z3, through its C API. The library is loaded on first use. Z3 counts its own steps, so the
 * answers do not depend on the machine. */
#pragma once

#include "smt/sat.h"
#include "smt/valuation.h"

typedef struct Z3Session Z3Session;

/* Bails with DIAG_ENVIRONMENT if Z3 cannot be loaded. */
Z3Session *z3_open(Arena *arena, const Context *context);

/* Can the bit be 1? If so, sets the unknowns under it in `values`. Spends about `work` at most, which for a
 * question too large to be encoded within it means not trying. Bails when the context's `stop` is due. */
Answer z3_ask(Z3Session *session, const Terms *terms, Term root, uint64_t work, Valuation *values);

/* In the engine's units. */
uint64_t z3_work(const Z3Session *session);
