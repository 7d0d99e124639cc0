/* Trials of the example tasks' files, for tests of what comes after the baseline. */
#pragma once

#include "judge/judge.h"
#include "support/tasks.h"

/* The task in tasks/NAME with its golden model. */
const Reference *test_reference(const char *name);

/* A design or a model in the task's folder, such as "rtl.sv". */
Opened test_submission(const Reference *reference, const char *file);

/* A trial that records every kind of goal, and in which nothing has run. */
Trial *test_trial(Arena *arena, const Reference *reference, Artifact submission);
