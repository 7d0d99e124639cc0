/* The self-improvement loop: train, acquire tasks, train again. Every step leaves a file under `out`, and a
 * second run goes through the same steps, reading those that are there. */
#pragma once

#include "train/role.h"

typedef struct {
    const char *pool, *out, *train;
    const char *page; /* written after each training; may be NULL */
    unsigned rounds, updates, admissions, analysts, proposals_each, parallel;
} Plan;

/* Adds "rounds" to `report`, and a line for each proposal to `text`. */
void improve(Arena *arena, const Context *context, const Studio *studio, const Plan *plan, json_t *report,
             Text *text);
