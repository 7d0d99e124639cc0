/* Child processes, confined by bubblewrap: no network, a clean environment, and no view of any file but the
 * system's programs, libraries and headers and the listed mounts. There is no /tmp unless one is mounted. The
 * context's `private_paths` are hidden wherever they lie.
 *
 * A child and its descendants die with their arena, and with this process; they outlive the thread that
 * started them. Every wait obeys the context's `stop`. */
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
    bool only_computes; /* the kernel refuses it new processes, threads, sockets and shared memory */
    bool needs_sandbox; /* its mounts are its meaning, so it never runs unconfined */
    bool needs_proc;    /* it gets a /proc of its own, which some containers do not allow */
    size_t kept_output; /* if set, only this many bytes are kept of each end of a long output */
    /* If set, asked now and then while the child runs. True kills it at the limit `child_output_mb`. */
    bool (*has_written_too_much)(void *context);
    void *watch_context;
} ChildSpec;

typedef struct {
    int status;         /* the exit status, or 128 plus a signal */
    const char *output; /* standard output and standard error together; NUL-terminated */
    size_t output_size;
    const uint64_t *limit; /* the field of the context's limits at which the child was killed, or NULL */
    uint64_t left_out;     /* bytes dropped after the first `kept_output` */
} ChildResult;

/* Makes `path` visible at the same place, read-only, unless it is among the system's folders. */
void child_show(Arena *arena, ChildSpec *spec, const char *path);

/* Runs a child to its end. Bails with DIAG_LIMIT past `child_seconds`, `child_output_mb`, `child_processes`,
 * or `memory_mb` in all its processes together. One process that asks for more memory is refused it. */
ChildResult child_run(Arena *arena, const Context *context, const ChildSpec *spec);

/* The same, but a limit is reported in the result, with the output so far. */
ChildResult child_run_to_limit(Arena *arena, const Context *context, const ChildSpec *spec);

/* NULL if the sandbox works here, and otherwise why not. */
const char *child_sandbox_problem(Arena *arena, const Context *context);

/* A long-lived child that answers requests on the stream socket CHILD_CHANNEL. One thread at a time may use
 * it. */
typedef struct Child Child;
enum { CHILD_CHANNEL = 3 };

/* The child must write one byte to the channel when it is ready; if it ends first, this bails with
 * DIAG_ENVIRONMENT. The context must outlive the child. */
Child *child_start(Arena *arena, const Context *context, const ChildSpec *spec);

/* Sending begins a request, for which the child has `call_seconds`. Both return false if the child has ended
 * or was killed at a limit, then and ever after. */
bool child_send(Child *child, const void *data, size_t size);
bool child_receive(Child *child, void *data, size_t size);

/* Gives the child `call_seconds` anew, for a request that holds several steps. */
void child_renew(Child *child);

/* Ends the child, if it still runs, and says how it ended. Only the start of its output is kept. */
ChildResult child_finish(Child *child);
