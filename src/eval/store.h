/* An evaluation's results in SQLite. A rollout is one row, written in one transaction once it is scored, so
 * however a run ends, each rollout is there whole or not at all. docs/eval.md has the schema. */
#pragma once

#include "eval/suite.h"

typedef struct Store Store;

typedef struct {
    const char *name, *value;
} Setting;
typedef VEC(Setting) Settings;

/* Opens or creates the database, and holds its folder against other runs until the arena is destroyed. Bails
 * with DIAG_BAD_CALL if it has results under other settings. */
Store *store_open(Arena *arena, const char *path, Settings settings);

/* The report of a rollout, or NULL. Bails with DIAG_BAD_CALL if the task has changed since. */
const char *store_find(const Store *store, Arena *arena, const SuiteTask *task, unsigned sample);

/* Any thread may call this. */
void store_add(const Store *store, Arena *arena, const SuiteTask *task, unsigned sample, const char *report);
