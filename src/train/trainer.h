/* The user's training command. It is trusted, so it runs outside the sandbox and without limits. */
#pragma once

#include "base/context.h"

/* Runs `command` in /bin/sh, with `variables` (NAME=VALUE) added to the environment and its output appended
 * to `log`. Its process group gets SIGTERM on an interrupt, and the shell does if this process dies. Bails
 * with DIAG_ENVIRONMENT unless it exits with 0. */
void trainer_run(Arena *arena, const Context *context, const char *command, Strings variables,
                 const char *log);
