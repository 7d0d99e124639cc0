/* Symbolic execution of IR. Both arms of an undecided branch run, and their states are merged, so one pass
 * covers every path. What is constant is decided on the spot and costs about as much as in an interpreter. */
#pragma once

#include "base/stop.h"
#include "smt/term.h"

typedef struct Executor Executor;

typedef struct {
    /* A bit for each coverage goal whose hits are wanted; NULL for none. Goals that end a run always are. */
    const uint64_t *wanted;
    /* The rounds of one loop that may depend on unknowns. Runs that need more end in executor_exceeded. */
    uint64_t most_rounds;
    uint64_t most_work; /* past this, a call bails with DIAG_LIMIT */
    const Stop *stop;

    /* If set, gives a variable's value when it is first needed, or 0 to leave it at its `initial`. */
    Term (*first_value)(void *context, IrVarId var);
    /* If set, is asked now and then whether any run goes round a loop again. False must be certain. */
    bool (*may_hold)(void *context, Term condition);
    void *context;
} ExecutorOptions;

/* The program must have no host calls. */
Executor *executor_create(Arena *arena, Terms *terms, const IrProgram *program,
                          const ExecutorOptions *options);

/* An array's value is as in array.h. A value means something only for runs that are alive. */
Term executor_get(Executor *executor, IrVarId id);
void executor_set(Executor *executor, IrVarId var, Term value);

void executor_call(Executor *executor, IrFuncId func);

/* The condition under which the run has neither failed, nor exceeded a loop bound, nor broken an assumption.
 */
Term executor_alive(const Executor *executor);
void executor_assume(Executor *executor, Term condition);

/* The condition under which the run has hit the goal, and under which it has exceeded a loop bound. */
Term executor_hit(const Executor *executor, GoalId goal);
Term executor_exceeded(const Executor *executor);

/* Forgets what was hit or exceeded, and takes the run to be alive. */
void executor_restart(Executor *executor);

/* In the engine's units. */
uint64_t executor_work(const Executor *executor);

/* The constant contents of a variable: `count` cells that lie `stride` words apart, then zeros. */
Term constant_contents(Terms *terms, const IrVar *var, const uint64_t *words, size_t stride, uint64_t count);
