/* What the search can learn from the IR of the two sides before it runs anything. */
#pragma once

#include "harness/harness.h"
#include "search/value.h"

typedef enum {
    METRIC_CIRCULAR, /* the shorter way round */
    METRIC_UNSIGNED,
    METRIC_SIGNED,
    METRIC_BITS, /* how many differ */
} Metric;

/* A wish that, where `node` runs, the low `width` bits of `value` equal `other`, or else `constant`. */
typedef struct {
    IrValue node, value, other;
    const uint64_t *constant;
    uint32_t width;
    Metric metric;
    GoalSide side;
    uint32_t weight; /* how promising this kind of wish is, from 1 up */
} Aim;

typedef VEC(IrVarId) Variables;

/* Indices are those of the harness's program. */
typedef struct {
    Constants constants;
    VEC(Aim) aims;
    Variables registers;         /* scalars that last from step to step */
    Variables counters;          /* the registers and array cells that are stepped from their own value */
    VEC(IrValue) repeated_marks; /* of the golden model's branches that one step may take more than once */
    bool golden_is_stateless, submission_is_stateless;
    bool is_native; /* neither side is on a reference engine */
} Survey;

Survey survey_take(Arena *arena, const Harness *harness);

bool survey_is_counter(const Survey *survey, IrVarId var);
