/* An agent's folder, and a sandboxed shell in it. Files persist between commands; processes do not. */
#pragma once

#include "base/child.h"

typedef struct {
    const Context *context;
    const char *root;   /* scratch: the folders below, and the command being run */
    const char *folder; /* what the shell sees as /workspace */
    VEC(Mount) mounts;  /* whatever else it sees */
} Workspace;

/* The shell sees `spec` as /task/spec.md and our manual in /task/docs, read-only. Removed with the arena. */
Workspace *workspace_create(Arena *arena, const Context *context, const char *spec);

/* Adds a read-only file, /task/NAME. */
void workspace_show(Arena *arena, const Workspace *workspace, const char *name, const char *text);

/* Writes /workspace/NAME, replacing a link there. `name` has no folder. */
void workspace_put(Arena *arena, const Workspace *workspace, const char *name, const char *text);

/* A word of a command, quoted for the shell. */
const char *shell_word(Arena *arena, const char *text);

typedef struct {
    int status;
    /* Its start and its end, if it is long; then the status, or the limit that stopped it. */
    const char *output;
} CommandResult;

/* A command is stopped if it takes /workspace and /tmp together past `child_output_mb`. Once they hold twice
 * as much, this bails with DIAG_LIMIT. */
CommandResult workspace_run(Arena *arena, const Workspace *workspace, const char *command);

/* Copies regular files, named as the shell sees them, to the same relative paths under `into`, and returns
 * the copies. Bails with DIAG_BAD_CALL, before it copies any, if a name leads to no file inside the
 * workspace. */
Strings workspace_export(Arena *arena, const Workspace *workspace, Strings names, const char *into);

/* The same, but returns the copies relative to `into`. */
Strings workspace_copy(Arena *arena, const Workspace *workspace, Strings names, const char *into);
