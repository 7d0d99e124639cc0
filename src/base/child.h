/* Child processes, confined by bubblewrap: no network, a clean environment, and no view of any file but the
 * system's and the listed mounts. A child and its descendants die with their arena, and with this process. */
#pragma once

#include "base/context.h"
#include "base/vec.h"

typedef struct {
    const char *path;   /* on this machine */
    const char *inside; /* where the child sees it; NULL for the same path */
    bool writable;
} Mount;

typedef struct {
    Strings arguments;   /* the program's absolute path first; never given to a shell */
    Strings environment; /* NAME=VALUE, beside a plain PATH */
    VEC(Mount) mounts;
    const char *folder; /* the working folder, as the child sees it */
    /* The child only reads submitted text, so it may run unconfined where bubblewrap does not work. Any other
     * child then needs `allow_unsandboxed`, or the start bails with DIAG_ENVIRONMENT. */
    bool only_reads;
} ChildSpec;

typedef struct {
    int status;         /* the exit status, or 128 plus a signal */
    const char *output; /* standard output and standard error together; NUL-terminated */
    size_t output_size;
} ChildResult;

/* Runs a child to its end. Bails with DIAG_LIMIT past `child_seconds` or `child_output_mb`. */
ChildResult child_run(Arena *arena, const Context *context, const ChildSpec *spec);
