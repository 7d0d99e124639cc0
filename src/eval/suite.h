/* The tasks of an evaluation, from task folders, folders of tasks and split files. */
#pragma once

#include "base/context.h"

typedef struct {
    const char *name, *folder;
    const char *benchmark, *domain;
    const char *digest; /* of the files that decide a rollout */
} SuiteTask;

/* Sorted by name, which no two share. */
typedef VEC(SuiteTask) Suite;

/* `with_programs`: each task needs a source.* too. Bails with DIAG_BAD_CALL or DIAG_BAD_TASK. */
Suite suite_open(Arena *arena, const Context *context, Strings operands, bool with_programs);
