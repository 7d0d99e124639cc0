/* Sets of combinational components, and the code that evaluates one such set. */
#pragma once

#include "rtl/plan.h"

/* One flag for each component of the plan. */
typedef bool *Cone;

Cone cone_create(Lowering *lowering, const Plan *plan, bool is_full);

/* Adds the components that `usage` reads, or those with effects. Neither adds what these read in turn. */
void cone_add_reads(Lowering *lowering, const Plan *plan, Cone cone, const Usage *usage);
void cone_add_effects(const Plan *plan, Cone cone);

/* Adds everything that the cone's components depend on. */
void cone_close(const Plan *plan, Cone cone);

/* Whether `usage` reads a net whose flag is set; `nets` has one for each. */
bool usage_reads_any(const Usage *usage, const bool *nets);

/* The components whose results may change with the flagged nets. */
Cone cone_affected(Lowering *lowering, const Plan *plan, const bool *nets);

/* Evaluates the cone in order, and each loop in it until it is at rest. */
void cone_evaluate(Lowering *lowering, const Plan *plan, const bool *cone);

/* Lowers one process, knowing nothing of the others. */
void evaluate_process(Lowering *lowering, uint32_t process);

/* A loop that fails the `settle-rounds` limit when it has gone round `extra` times more than that. */
typedef struct {
    IrValue loop;
    IrVarId left;
} Rounds;

Rounds rounds_begin(Lowering *lowering, uint64_t extra);
void rounds_end(Lowering *lowering, Rounds rounds, Span at);
