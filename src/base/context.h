/* What every stage of one command shares. It does not change while the command runs. */
#pragma once

#include "base/limit.h"
#include "base/stop.h"

typedef struct {
    Limits limits;
    Stop stop;
    unsigned threads;
    bool allow_unsandboxed; /* run submitted code in plain child processes where bubblewrap does not work */
    /* Reports long work in one short line; may be NULL. Called only on the command's own thread. */
    void (*progress)(void *user, const char *line);
    void *progress_user;
} Context;
