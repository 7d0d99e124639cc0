/* The Analysts: from rollouts to proposals for tasks, and to experience that no other role sees. */
#pragma once

#include "train/role.h"

typedef struct {
    const char *folder;   /* for the Analysts' steps */
    const json_t *groups; /* as pool_latest_groups gives them */
    const char *known;    /* lists the tasks that exist or were tried */
    unsigned analysts, proposals_each, parallel;
} Analysis;

/* Runs one batch, and replaces `experience`. Returns the proposals, each as {"name", "objective", "sources"},
 * taking the Analysts in turn. */
json_t *analyse(Arena *arena, const Studio *studio, const Analysis *analysis, const char **experience);
