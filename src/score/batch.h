/* Many jobs, one process for each, with every golden model prepared once. docs/python.md has the format. */
#pragma once

#include "score/grader.h"

typedef struct {
    CheckOptions options;
    double budget;   /* seconds for each job; 0 for none */
    const char *out; /* job N's witnesses go to OUT/N, by line number; NULL to save none */
    void (*report)(void *user, const char *line);
    void *user;
} BatchOptions;

typedef struct {
    uint64_t jobs, errors;
} BatchTotals;

/* Scores the jobs, one JSON object to a line, on `context->threads` processes, and reports each as it ends.
 */
BatchTotals batch_run(Arena *arena, const Context *context, const Source *jobs, const BatchOptions *options);
