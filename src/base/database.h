/* SQLite files with a version. Every value goes in and comes out as text. Failures bail with DIAG_BAD_CALL
 * and name the file. Threads may share a database, outside a transaction. */
#pragma once

#include "base/vec.h"

typedef struct Database Database;

typedef struct {
    const char *owner; /* for messages, such as "`bhave eval`" */
    int application_id, version;
    const char *const *statements; /* make the tables; ends with NULL */
} DatabaseSchema;

/* Loads SQLite and returns its version. Bails with DIAG_ENVIRONMENT if it is missing. */
const char *database_library(Arena *arena);

/* Creates the file and its folder if need be, and refuses one of another kind or version. It is closed with
 * the arena, which undoes an open transaction. A statement waits up to a minute for another process's lock.
 */
Database *database_open(Arena *arena, const char *path, const DatabaseSchema *schema);

/* Runs one statement, and returns the cells of its rows in one list; a null cell is "". `parameters` is NULL,
 * or ends with NULL. */
Strings database_run(const Database *database, Arena *arena, const char *sql, const char *const *parameters);
#define DATABASE_RUN(database, arena, sql, ...) \
    database_run(database, arena, sql, (const char *const[]){__VA_ARGS__, NULL})

/* The first cell, or NULL. */
const char *database_value(const Database *database, Arena *arena, const char *sql);
