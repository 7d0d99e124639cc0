#include "train/pool.h"

#include "base/database.h"
#include "base/file.h"
#include "judge/task_folder.h"
#include "report/json_fields.h"
#include "train/fingerprint.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { REST_AFTER_ALL_ONES = 10, REST_AFTER_ALL_ZEROS = 2 };

/* `seen` orders the tasks by their last complete group, and is 0 before the first. A group's state is
 * 'running', 'kept', 'discarded' or 'dropped'. Its rollouts are whole until a later update has some, and are
 * then cut down to their rewards; the first release set them to NULL. */
static const char *const tables[] = {
    "CREATE TABLE tasks (id INTEGER PRIMARY KEY, folder TEXT NOT NULL UNIQUE, fingerprint TEXT NOT NULL "
    "UNIQUE, "
    "provenance TEXT NOT NULL, seen INTEGER NOT NULL DEFAULT 0, rests_through INTEGER NOT NULL DEFAULT 0)",
    "CREATE TABLE updates (number INTEGER PRIMARY KEY, wanted INTEGER NOT NULL, oversample INTEGER NOT NULL)",
    "CREATE TABLE groups (update_number INTEGER NOT NULL, task INTEGER NOT NULL, state TEXT NOT NULL, "
    "rollouts TEXT, PRIMARY KEY (update_number, task))",
    NULL};

static const DatabaseSchema schema = {
    .owner = "`bhave pool`", .application_id = 0x62687670 /* "bhvp" */, .version = 1, .statements = tables};

#define LATEST_WITH_ROLLOUTS "(SELECT max(update_number) FROM groups WHERE rollouts IS NOT NULL)"

struct Pool {
    const Database *database;
};

static const char *decimal(Arena *arena, uint64_t number)
{
    return arena_printf(arena, "%" PRIu64, number);
}

static uint64_t count_in(const char *cell)
{
    return strtoull(cell, NULL, 10);
}

static json_t *json_in(Arena *arena, const char *cell)
{
    return json_parse_source(arena, source_from_text(arena, "the pool", cell), DIAG_BAD_CALL);
}

static void run(const Pool *pool, Arena *arena, const char *sql)
{
    database_run(pool->database, arena, sql, NULL);
}

/* Of the group in a row; NULL if it has none. */
static const json_t *rollouts_of(const Pool *pool, Arena *arena, const char *row)
{
    Strings cells = DATABASE_RUN(pool->database, arena,
                                 "SELECT rollouts FROM groups WHERE rowid = ? AND rollouts IS NOT NULL", row);
    return cells.count ? json_in(arena, cells.items[0]) : NULL;
}

Pool *pool_open(Arena *arena, const char *path, bool creates)
{
    if (!creates && !file_exists(path))
        bail(DIAG_BAD_CALL, NO_SPAN, "there is no pool %s; `bhave pool POOL add TASK...` makes one", path);
    Pool *pool = NEW(arena, Pool);
    pool->database = database_open(arena, path, &schema);
    return pool;
}

Addition pool_add(const Pool *pool, Arena *arena, const Context *context, const char *folder,
                  const json_t *provenance)
{
    task_folder_read(arena, context, folder);
    if (!file_exists(path_join(arena, folder, "spec.md")))
        bail(DIAG_BAD_TASK, NO_SPAN, "the task %s has no spec.md", folder);
    const char *fingerprint = fingerprint_task(arena, context, folder), *path = path_resolve(arena, folder);
    Strings added = DATABASE_RUN(
        pool->database, arena,
        "INSERT OR IGNORE INTO tasks (folder, fingerprint, provenance) VALUES (?, ?, ?) RETURNING id", path,
        fingerprint, provenance ? json_render(arena, provenance, JSON_COMPACT) : "{}");
    if (added.count)
        return POOL_ADDED;
    Strings present = DATABASE_RUN(pool->database, arena, "SELECT id FROM tasks WHERE folder = ?", path);
    return present.count ? POOL_PRESENT : POOL_DUPLICATE;
}

uint64_t pool_update(const Pool *pool, Arena *arena)
{
    return count_in(database_value(pool->database, arena, "SELECT max(number) FROM updates"));
}

/* The groups that may still be started in an update; NONE once it is full. */
static int64_t vacancies(const Pool *pool, Arena *arena, const char *update)
{
    Strings cells = DATABASE_RUN(pool->database, arena,
                                 "SELECT wanted, oversample, count(CASE state WHEN 'kept' THEN 1 END), "
                                 "count(CASE WHEN state IN ('kept', 'running') THEN 1 END) "
                                 "FROM updates LEFT JOIN groups ON update_number = number WHERE number = ?",
                                 update);
    if (count_in(cells.items[2]) >= count_in(cells.items[0]))
        return NONE;
    return (int64_t)(count_in(cells.items[1]) - count_in(cells.items[3]));
}

/* Unseen tasks go in the order of their fingerprints, which mixes the domains of a sorted data set. */
static Draw draw_tasks(const Pool *pool, Arena *arena, const char *update)
{
    int64_t room = vacancies(pool, arena, update);
    Draw draw = {.update = count_in(update), .is_full = room == NONE};
    if (draw.is_full)
        return draw;
    draw.start = DATABASE_RUN(pool->database, arena,
                              "SELECT folder FROM tasks WHERE rests_through < ?1 AND id NOT IN "
                              "(SELECT task FROM groups WHERE update_number = ?1) "
                              "ORDER BY seen, fingerprint LIMIT ?2",
                              update, decimal(arena, (uint64_t)room));
    VEC_EACH (folder, draw.start)
        DATABASE_RUN(pool->database, arena,
                     "INSERT INTO groups SELECT ?, id, 'running', NULL FROM tasks WHERE folder = ?", update,
                     *folder);
    return draw;
}

/* Only the Analysts need whole conversations, and only the latest. Each update begins with this, so no more
 * than one update has any to lose. */
static void forget_conversations(const Pool *pool, Arena *arena)
{
    Strings groups = database_run(pool->database, arena,
                                  "SELECT rowid FROM groups WHERE rollouts IS NOT NULL AND update_number = "
                                  "(SELECT max(update_number) FROM groups WHERE rollouts IS NOT NULL AND "
                                  "update_number < " LATEST_WITH_ROLLOUTS ")",
                                  NULL);
    VEC_EACH (group, groups) {
        Arena *scratch = arena_child(arena);
        const json_t *rollouts = rollouts_of(pool, scratch, *group);
        json_t *rewards = json_owned(scratch, json_array());
        for (size_t i = 0; i < json_array_size(rollouts); i++)
            json_array_append_new(
                rewards, json_pack("{sf}", "reward", number_in(json_array_get(rollouts, i), "reward")));
        DATABASE_RUN(pool->database, scratch, "UPDATE groups SET rollouts = ? WHERE rowid = ?",
                     json_render(scratch, rewards, JSON_COMPACT), *group);
        arena_destroy(scratch);
    }
}

Draw pool_begin(const Pool *pool, Arena *arena, uint64_t groups, uint64_t oversample)
{
    run(pool, arena, "BEGIN IMMEDIATE");
    run(pool, arena, "DELETE FROM groups WHERE state = 'running'");
    forget_conversations(pool, arena);
    const char *update = decimal(arena, pool_update(pool, arena) + 1);
    DATABASE_RUN(pool->database, arena, "INSERT INTO updates VALUES (?, ?, ?)", update,
                 decimal(arena, groups), decimal(arena, oversample));
    Draw draw = draw_tasks(pool, arena, update);
    run(pool, arena, "COMMIT");
    return draw;
}

typedef struct {
    double least, most;
} Rewards;

static Rewards rewards_of(const json_t *rollouts)
{
    if (!json_is_array(rollouts))
        bail(DIAG_BAD_CALL, NO_SPAN, "a group needs \"rollouts\", a list");
    Rewards rewards = {1, 0};
    for (size_t i = 0; i < json_array_size(rollouts); i++) {
        const json_t *given = json_object_get(json_array_get(rollouts, i), "reward");
        double reward = json_number_value(given);
        if (!json_is_number(given) || reward < 0 || reward > 1)
            bail(DIAG_BAD_CALL, NO_SPAN, "rollouts[%zu] needs a \"reward\" from 0 to 1", i);
        rewards = (Rewards){MIN(rewards.least, reward), MAX(rewards.most, reward)};
    }
    return rewards;
}

static void observe(const Pool *pool, Arena *arena, const char *task, uint64_t update, Rewards rewards)
{
    uint64_t rest = rewards.least == 1 ? REST_AFTER_ALL_ONES : rewards.most == 0 ? REST_AFTER_ALL_ZEROS : 0;
    DATABASE_RUN(pool->database, arena,
                 "UPDATE tasks SET seen = (SELECT max(seen) + 1 FROM tasks), rests_through = ? WHERE id = ?",
                 decimal(arena, rest ? update + rest : 0), task);
}

Draw pool_record(const Pool *pool, Arena *arena, const char *folder, const json_t *rollouts)
{
    Rewards rewards = rewards_of(rollouts);
    run(pool, arena, "BEGIN IMMEDIATE");
    Strings running = DATABASE_RUN(pool->database, arena,
                                   "SELECT update_number, task FROM groups JOIN tasks ON id = task WHERE "
                                   "state = 'running' AND folder = ?",
                                   folder);
    if (!running.count)
        bail(DIAG_BAD_CALL, NO_SPAN, "no group of %s is running", folder);
    const char *update = running.items[0], *task = running.items[1];
    bool is_complete = json_array_size(rollouts) > 0;
    bool is_kept = rewards.least < rewards.most && vacancies(pool, arena, update) != NONE;
    DATABASE_RUN(
        pool->database, arena,
        "UPDATE groups SET state = ?, rollouts = nullif(?, '[]') WHERE update_number = ? AND task = ?",
        is_kept       ? "kept"
        : is_complete ? "discarded"
                      : "dropped",
        json_render(arena, rollouts, JSON_COMPACT), update, task);
    if (is_complete)
        observe(pool, arena, task, count_in(update), rewards);
    Draw draw = draw_tasks(pool, arena, update);
    draw.is_kept = is_kept;
    run(pool, arena, "COMMIT");
    return draw;
}

json_t *pool_tasks(const Pool *pool, Arena *arena)
{
    Strings cells =
        database_run(pool->database, arena,
                     "SELECT folder, count(task), rests_through, provenance FROM tasks LEFT JOIN groups "
                     "ON task = id AND state IN ('kept', 'discarded') GROUP BY id ORDER BY id",
                     NULL);
    json_t *tasks = json_owned(arena, json_array());
    for (uint32_t i = 0; i < cells.count; i += 4) {
        const char **row = &cells.items[i];
        json_t *provenance = json_in(arena, row[3]);
        json_array_append_new(tasks, json_pack("{so sI sI sO}", "task", json_text(row[0]), "groups",
                                               (json_int_t)count_in(row[1]), "rests_through",
                                               (json_int_t)count_in(row[2]), "provenance", provenance));
    }
    return tasks;
}

static double mean_reward(const Pool *pool, Arena *arena, const char *row)
{
    Arena *scratch = arena_child(arena);
    const json_t *rollouts = rollouts_of(pool, scratch, row);
    size_t count = json_array_size(rollouts);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += number_in(json_array_get(rollouts, i), "reward");
    arena_destroy(scratch);
    return count ? sum / (double)count : NAN;
}

PastGroups pool_history(const Pool *pool, Arena *arena)
{
    Strings cells = database_run(pool->database, arena,
                                 "SELECT update_number, folder, state, groups.rowid FROM groups JOIN tasks "
                                 "ON id = task WHERE state != 'running' ORDER BY update_number, id",
                                 NULL);
    PastGroups groups = {0};
    for (uint32_t i = 0; i < cells.count; i += 4) {
        const char **row = &cells.items[i];
        GroupState state = same_text(row[2], "kept")        ? GROUP_KEPT
                           : same_text(row[2], "discarded") ? GROUP_DISCARDED
                                                            : GROUP_DROPPED;
        const char *folder = json_string_value(json_owned(arena, json_text(row[1])));
        VEC_PUSH(arena, groups,
                 (PastGroup){count_in(row[0]), folder, state, mean_reward(pool, arena, row[3])});
    }
    return groups;
}

json_t *pool_latest_groups(const Pool *pool, Arena *arena)
{
    Strings cells =
        database_run(pool->database, arena,
                     "SELECT folder, rollouts FROM groups JOIN tasks ON id = task WHERE rollouts IS NOT "
                     "NULL AND update_number = " LATEST_WITH_ROLLOUTS " ORDER BY id",
                     NULL);
    json_t *groups = json_owned(arena, json_array());
    for (uint32_t i = 0; i < cells.count; i += 2) {
        json_t *rollouts = json_in(arena, cells.items[i + 1]);
        json_array_append_new(groups,
                              json_pack("{so sO}", "task", json_text(cells.items[i]), "rollouts", rollouts));
    }
    return groups;
}
