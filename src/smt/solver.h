/* Questions about terms, answered through gates and the SAT solver. Questions to one solver share their gates
 * and what was learnt. */
#pragma once

#include "smt/sat.h"
#include "smt/valuation.h"

typedef struct Solver Solver;

Solver *solver_create(Arena *arena, const Context *context, const Terms *terms);

/* Can the bit be 1? Spends about `work` at most; with enough of it, equal internal points are merged on the
 * way. `values`, which may be NULL, suggests where to start, and after a yes holds the unknowns of all
 * questions so far. Bails as sat_solve does. */
Answer solver_ask(Solver *solver, Term question, uint64_t work, Valuation *values);

/* In the engine's units. */
uint64_t solver_work(const Solver *solver);
