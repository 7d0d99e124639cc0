/* The workflows that explore area and time. Nothing that the agent hears comes from the golden model. */
#pragma once

#include "agent/rollout.h"
#include "ppa/ppa.h"

extern const Workflow ppa_workflow, ppa_no_compare_workflow;

typedef struct {
    const Conditions *conditions;
    unsigned number;    /* counted from 1 */
    uint64_t lanes;     /* a hint for the first design; 0 for none */
    const char *folder; /* each measured design is kept in a folder below it */
    Candidates kept;    /* in the order of measuring, with only their sources and labels */
} Search;

/* An episode of one of those workflows, which fills `search`. */
Episode *search_begin(Arena *arena, const Context *context, const Problem *problem, const Workflow *workflow,
                      Search *search);
