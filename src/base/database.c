/* SQLite is loaded on first use: linking it would add to the start of every `bhave check`. */
#include "base/database.h"

#include "base/diag.h"
#include "base/file.h"

#include <dlfcn.h>
#include <sqlite3.h>

enum { BUSY_MILLISECONDS = 60000 };

// clang-format off
#define SQLITE_FUNCTIONS(X) \
    X(libversion) X(open_v2) X(close_v2) X(busy_timeout) X(errstr) \
    X(prepare_v2) X(bind_text) X(step) X(column_count) X(column_text) X(finalize)
// clang-format on

typedef struct {
#define AS_POINTER(name) __typeof__(sqlite3_##name) *name; // NOLINT(bugprone-macro-parentheses)
    SQLITE_FUNCTIONS(AS_POINTER)
} Sqlite;

struct Database {
    const Sqlite *sqlite;
    const char *path;
    sqlite3 *handle;
};

typedef struct {
    const Sqlite *sqlite;
    sqlite3_stmt *handle;
} Statement;

static const Sqlite *load_sqlite(Arena *arena)
{
    Sqlite *sqlite = NEW(arena, Sqlite);
    void *library = dlopen("libsqlite3.so.0", RTLD_NOW | RTLD_LOCAL);
#define AS_LOOKUP(name) &&(sqlite->name = (__typeof__(sqlite->name))dlsym(library, "sqlite3_" #name))
    if (!(library SQLITE_FUNCTIONS(AS_LOOKUP)))
        bail(DIAG_ENVIRONMENT, NO_SPAN, "SQLite is missing; install Debian's libsqlite3-0");
    return sqlite;
}

const char *database_library(Arena *arena)
{
    return load_sqlite(arena)->libversion();
}

static void require(const Database *database, int code)
{
    if (code != SQLITE_OK && code != SQLITE_DONE)
        bail(DIAG_BAD_CALL, NO_SPAN, "cannot use %s: %s", database->path, database->sqlite->errstr(code));
}

static void finalize(void *context)
{
    const Statement *statement = context;
    statement->sqlite->finalize(statement->handle);
}

Strings database_run(const Database *database, Arena *arena, const char *sql, const char *const *parameters)
{
    const Sqlite *sqlite = database->sqlite;
    Arena *scratch = arena_child(arena);
    Statement *statement = NEW(scratch, Statement);
    statement->sqlite = sqlite;
    arena_defer(scratch, finalize, statement);
    require(database, sqlite->prepare_v2(database->handle, sql, -1, &statement->handle, NULL));
    for (int i = 0; parameters && parameters[i]; i++)
        require(database, sqlite->bind_text(statement->handle, i + 1, parameters[i], -1, SQLITE_STATIC));
    Strings cells = {0};
    int code;
    while ((code = sqlite->step(statement->handle)) == SQLITE_ROW)
        for (int i = 0; i < sqlite->column_count(statement->handle); i++) {
            const char *cell = (const char *)sqlite->column_text(statement->handle, i);
            VEC_PUSH(arena, cells, arena_strdup(arena, cell ? cell : ""));
        }
    arena_destroy(scratch);
    require(database, code);
    return cells;
}

const char *database_value(const Database *database, Arena *arena, const char *sql)
{
    Strings cells = database_run(database, arena, sql, NULL);
    return cells.count ? cells.items[0] : NULL;
}

static void prepare_schema(const Database *database, Arena *arena, const DatabaseSchema *schema)
{
    const char *id = arena_printf(arena, "%d", schema->application_id),
               *version = arena_printf(arena, "%d", schema->version);
    database_run(database, arena, "BEGIN IMMEDIATE", NULL);
    if (!database_value(database, arena, "SELECT name FROM sqlite_master")) {
        for (const char *const *statement = schema->statements; *statement; statement++)
            database_run(database, arena, *statement, NULL);
        database_run(database, arena, arena_printf(arena, "PRAGMA application_id = %s", id), NULL);
        database_run(database, arena, arena_printf(arena, "PRAGMA user_version = %s", version), NULL);
    }
    database_run(database, arena, "COMMIT", NULL);
    if (!same_text(database_value(database, arena, "PRAGMA application_id"), id))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s is not a database of %s", database->path, schema->owner);
    const char *found = database_value(database, arena, "PRAGMA user_version");
    if (!same_text(found, version))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s has format %s, and this bhave reads format %s", database->path,
             found, version);
}

static void close_database(void *context)
{
    const Database *database = context;
    database->sqlite->close_v2(database->handle);
}

Database *database_open(Arena *arena, const char *path, const DatabaseSchema *schema)
{
    Database *database = NEW(arena, Database);
    *database = (Database){.sqlite = load_sqlite(arena), .path = path};
    arena_defer(arena, close_database, database);
    folder_create(arena, path_folder(arena, path));
    /* SQLite would take a name that starts with "file:" for a URI. */
    const char *name = path[0] == '/' ? path : arena_printf(arena, "./%s", path);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_FULLMUTEX;
    require(database, database->sqlite->open_v2(name, &database->handle, flags, NULL));
    database->sqlite->busy_timeout(database->handle, BUSY_MILLISECONDS);
    prepare_schema(database, arena, schema);
    return database;
}
