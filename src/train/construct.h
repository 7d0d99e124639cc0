/* From a proposal to a task: the Builder, the Implementer and the Reviewer, in at most three rounds. */
#pragma once

#include "train/role.h"

typedef struct {
    const json_t *draft; /* as train/vet.h has it; NULL if the task was not accepted */
    const char *reason;  /* why not: "unfinished", "reviewer", "disagreement" or "vacuous" */
    json_t *measures;    /* of an accepted draft */
    unsigned reviews;    /* the rounds that it took */
} Construction;

/* The roles' steps are kept in `folder`. */
Construction construct(Arena *arena, const Studio *studio, const json_t *proposal, const char *folder);
