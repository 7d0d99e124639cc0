/* An agent's folder, and a sandboxed shell in it. Files persist between commands; processes do not. */
#pragma once

#include "base/context.h"
#include "base/vec.h"

typedef struct {
    const Context *context;
    const char *root;   /* scratch: the folders below, and the command being run */
    const char *folder; /* what the shell sees as /workspace */
} Workspace;

/* The shell sees `spec` as /task/spec.md and our manual in /task/docs, read-only. Removed with the arena. */
Workspace *workspace_create(Arena *arena, const Context *context, const char *spec);

/* Adds a read-only file, /task/NAME. */
void workspace_show(Arena *arena, const Workspace *workspace, const char *name, const char *text);

typedef struct {
    int status;
    const char
        *output; /* its start and its end, if it is long; then the status, or the limit that stopped it */
} CommandResult;

CommandResult workspace_run(Arena *arena, const Workspace *workspace, const char *command);

/* Copies regular files, named as the shell sees them, to the same relative paths under `into`, and returns
 * the copies. Bails with DIAG_BAD_CALL, before it copies any, if a name leads to no file inside the
 * workspace. */
Strings workspace_export(Arena *arena, const Workspace *workspace, Strings names, const char *into);
