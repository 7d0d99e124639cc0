#include "eval/store.h"

#include "base/database.h"
#include "base/file.h"
#include "base/lock.h"

static const char *const tables[] = {
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE rollouts (task TEXT NOT NULL, sample INTEGER NOT NULL, benchmark TEXT NOT NULL, "
    "domain TEXT NOT NULL, digest TEXT NOT NULL, report TEXT NOT NULL, PRIMARY KEY (task, sample))",
    NULL};

static const DatabaseSchema schema = {
    .owner = "`bhave eval`", .application_id = 0x62687665 /* "bhve" */, .version = 1, .statements = tables};

struct Store {
    const char *path;
    Database *database;
};

static const char *setting_named(Settings settings, const char *name)
{
    VEC_EACH (setting, settings)
        if (same_text(setting->name, name))
            return setting->value;
    return "unset";
}

/* Compares those that are among `names`. */
static void require_same(const Store *store, Settings stored, Settings wanted, Settings names)
{
    VEC_EACH (setting, names) {
        const char *was = setting_named(stored, setting->name), *is = setting_named(wanted, setting->name);
        if (!same_text(was, is))
            bail(DIAG_BAD_CALL, NO_SPAN,
                 "%s has results with other settings: --%s was %.300s, and is now %.300s; name another --out",
                 store->path, setting->name, was, is);
    }
}

/* Settings are fixed by the first result, so a run that failed on a mistyped name can be repeated. */
static void settle(const Store *store, Arena *arena, Settings wanted)
{
    if (!database_value(store->database, arena, "SELECT 1 FROM rollouts LIMIT 1")) {
        database_run(store->database, arena, "DELETE FROM settings", NULL);
        VEC_EACH (setting, wanted)
            DATABASE_RUN(store->database, arena, "INSERT INTO settings VALUES (?, ?)", setting->name,
                         setting->value);
    }
    Strings cells = database_run(store->database, arena, "SELECT name, value FROM settings", NULL);
    Settings stored = {0};
    for (uint32_t i = 0; i < cells.count; i += 2)
        VEC_PUSH(arena, stored, (Setting){cells.items[i], cells.items[i + 1]});
    require_same(store, stored, wanted, wanted);
    require_same(store, stored, wanted, stored);
}

Store *store_open(Arena *arena, const char *path, Settings settings)
{
    const char *folder = path_folder(arena, path);
    if (!folder_lock(arena, folder))
        bail(DIAG_BAD_CALL, NO_SPAN, "another evaluation is running in %s", folder);
    Store *store = NEW(arena, Store);
    *store = (Store){path, database_open(arena, path, &schema)};
    database_run(store->database, arena, "BEGIN IMMEDIATE", NULL);
    settle(store, arena, settings);
    database_run(store->database, arena, "COMMIT", NULL);
    return store;
}

const char *store_find(const Store *store, Arena *arena, const SuiteTask *task, unsigned sample)
{
    Strings row = DATABASE_RUN(store->database, arena,
                               "SELECT digest, report FROM rollouts WHERE task = ? AND sample = ?",
                               task->name, arena_printf(arena, "%u", sample));
    if (row.count && !same_text(row.items[0], task->digest))
        bail(DIAG_BAD_CALL, NO_SPAN,
             "the task %s has changed since its results went to %s; name another --out", task->name,
             store->path);
    return row.count ? row.items[1] : NULL;
}

void store_add(const Store *store, Arena *arena, const SuiteTask *task, unsigned sample, const char *report)
{
    DATABASE_RUN(store->database, arena, "INSERT INTO rollouts VALUES (?, ?, ?, ?, ?, ?)", task->name,
                 arena_printf(arena, "%u", sample), task->benchmark, task->domain, task->digest, report);
}
