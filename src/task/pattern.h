/* The values in the rows of the published baseline, before framing. */
#pragma once

#include "task/stimulus.h"

enum { BASELINE_CASES = 50, BASELINE_ROWS = 100 };

typedef struct Patterns Patterns;

Patterns *patterns_create(Arena *arena, const Task *task);

/* Fills the first BASELINE_ROWS rows, which must be zero, of every input with case `number`. */
void patterns_fill(Patterns *patterns, unsigned number, InputQueue *queues);
