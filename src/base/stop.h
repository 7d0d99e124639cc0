/* Reasons to stop early: the user's interrupt, and the `--budget` cap. Neither sets how much work is done. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    const atomic_bool *interrupted; /* may be NULL */
    double deadline;                /* on the clock of seconds_now; 0 for none */
} Stop;

double seconds_now(void);

/* All three accept NULL, which never stops. */
bool stop_interrupted(const Stop *stop);
bool stop_due(const Stop *stop);

/* Bails with DIAG_INTERRUPTED, or with DIAG_LIMIT past the deadline. */
void stop_check(const Stop *stop);
