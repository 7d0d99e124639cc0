/* What every stage of one command shares. It does not change while the command runs. */
#pragma once

#include "base/limit.h"
#include "base/stop.h"
#include "base/vec.h"

typedef struct {
    Limits limits;
    Stop stop;
    unsigned threads;
    bool allow_unsandboxed; /* run submitted code in plain child processes where bubblewrap does not work */
    Strings private_paths;  /* what no child process may see: the task's files and the golden model's */
    /* Reports long work in one short line; may be NULL. Called only on the command's own thread. */
    void (*progress)(void *user, const char *line);
    void *progress_user;
} Context;
