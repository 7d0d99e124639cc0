/* SAT sweeping: rebuilds logic from its inputs up, and merges each gate with an earlier one that simulation
 * suggests, and the solver shows, to be equal. Two descriptions of one datapath then meet in many small
 * steps. */
#pragma once

#include "smt/sat.h"

typedef struct Sweeper Sweeper;

/* `sat` is on `circuit`. Merges are kept from call to call. */
Sweeper *sweeper_create(Arena *arena, const Context *context, Circuit *circuit, Sat *sat);

/* As sat_solve for one wire, which is swept if a short try does not settle it and the work allows. */
Answer sweeper_solve(Sweeper *sweeper, Wire wire, uint64_t work);

/* In the engine's units, without the solver's. */
uint64_t sweeper_work(const Sweeper *sweeper);
