/* The tasks to train on, and the paper's rules for choosing among them. A group is the rollouts of one task
 * in one update. Each call is one transaction, so processes may share a pool; one thread at a time may use a
 * handle, and none may after a bail. */
#pragma once

#include "base/context.h"
#include "base/json.h"

typedef struct Pool Pool;

/* Bails with DIAG_BAD_CALL if the file is no pool, or is missing and not to be created. */
Pool *pool_open(Arena *arena, const char *path, bool creates);

typedef enum { POOL_ADDED, POOL_PRESENT, POOL_DUPLICATE } Addition;

/* A duplicate has the fingerprint of a task in another folder. `provenance` may be NULL. Bails with
 * DIAG_BAD_CALL or DIAG_BAD_TASK if the folder is no task with a specification and a golden model. */
Addition pool_add(const Pool *pool, Arena *arena, const Context *context, const char *folder,
                  const json_t *provenance);

typedef struct {
    uint64_t update; /* from 1 */
    bool is_kept;    /* the group that was recorded */
    bool is_full;
    Strings start; /* the folders of the tasks to start now */
} Draw;

/* Begins an update that will keep `groups`, with at most `oversample` running or kept. What the last update
 * left running is forgotten. */
Draw pool_begin(const Pool *pool, Arena *arena, uint64_t groups, uint64_t oversample);

/* Completes a running group. `rollouts` is a list of objects with a "reward"; an empty one drops the group,
 * which then says nothing about its task. Bails with DIAG_BAD_CALL. */
Draw pool_record(const Pool *pool, Arena *arena, const char *folder, const json_t *rollouts);

/* The number of the latest update; 0 before the first. */
uint64_t pool_update(const Pool *pool, Arena *arena);

/* Each task as {"task", "groups", "rests_through", "provenance"}, in the order of addition. */
json_t *pool_tasks(const Pool *pool, Arena *arena);

typedef enum { GROUP_KEPT, GROUP_DISCARDED, GROUP_DROPPED, GROUP_STATE_COUNT } GroupState;

typedef struct {
    uint64_t update;
    const char *folder; /* as pool_tasks spells it */
    GroupState state;
    double reward; /* the mean of its rollouts'; NAN if it has none, or the pool no longer knows them */
} PastGroup;

typedef VEC(PastGroup) PastGroups;

/* Every group that has ended, by update. */
PastGroups pool_history(const Pool *pool, Arena *arena);

/* The complete groups of the latest update that has any, each as {"task", "rollouts"}. */
json_t *pool_latest_groups(const Pool *pool, Arena *arena);
