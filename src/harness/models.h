/* Calls a party's model, and defines what the model imports. */
#pragma once

#include "harness/bench.h"

/* Builds functions of its own, so no other may be under construction. */
void models_define_imports(Bench *bench, const Party *party);

void models_construct(Bench *bench, const Party *party);
void models_reset(Bench *bench, const Party *party);

/* The golden model takes the inputs whose offer has just begun. */
void models_step_on_offer(Bench *bench);

/* The model takes this slot, if its style calls for a step. */
void models_step(Bench *bench, const Party *party);

/* Whether the golden model has an `allows`. */
bool models_exclude_inputs(const Bench *bench);

/* Whether it allows these inputs next. `records` is by endpoint, with 0 for one that carries nothing. */
IrValue models_allow(Bench *bench, const IrValue *records);

/* Ends the run as illegal unless `allowed`. */
void models_fail_excluded(Bench *bench, IrValue allowed);
