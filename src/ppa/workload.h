/* The one stimulus on which time and power are measured. */
#pragma once

#include "judge/judge.h"

/* The start of the baseline's first random case, offered without a break, with every output always ready. */
const Stimulus *workload_default(Arena *arena, const Task *task);

typedef struct {
    /* If set, called after each cycle from the first offer on, which is cycle 0, to the end of the run. */
    void (*watch)(void *context, const Replay *replay, uint64_t cycle);
    void *context;
} Watcher;

/* The cycles from the first offer to the last transfer, both included; 0 if the run does not end well. */
uint64_t workload_run(Arena *arena, const Trial *trial, const Stimulus *workload, Watcher watcher);

/* Options under which a check runs the workload too, so that a failure there is part of the verdict. */
CheckOptions workload_checked(CheckOptions options, const Stimulus *workload);
