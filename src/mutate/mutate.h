/* Mutation analysis: how many small faults in a passing submission the check would have caught. */
#pragma once

#include "judge/judge.h"
#include "mutate/fault.h"

typedef enum { FATE_UNTRIED, FATE_KILLED, FATE_EQUIVALENT, FATE_SURVIVED, FATE_COUNT } Fate;

extern const char *const fate_names[];

typedef struct {
    const Fault *fault;
    Fate fate;
    const char *reason, *method; /* of a kill: the verdict's reason, and what found it */
    bool is_warned;              /* it passes, but with a warning */
} Mutant;

typedef struct {
    uint32_t possible;   /* the faults that fit */
    VEC(Mutant) mutants; /* in the order of the source */
    uint32_t counts[FATE_COUNT];
} Mutation;

/* Judges up to `most` mutants of a native submission, chosen by the options' seed. Those that the time budget
 * leaves no room for stay untried. */
Mutation mutation_run(Arena *arena, const Context *context, const Reference *reference,
                      const Opened *submission, const CheckOptions *options, uint64_t most);
