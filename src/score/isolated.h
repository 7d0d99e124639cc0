/* Work in a forked process, so that a crash or a hang costs nothing else. The fork sees all that was prepared
 * before it but no open file, and hands back one text. The caller must be the only thread that uses its
 * arenas. */
#pragma once

#include "base/stop.h"
#include "base/text.h"

#include <sys/types.h>

typedef struct {
    pid_t process; /* 0 once it has ended */
    int channel;
    double deadline;
    Text reply;
    bool replied, timed_out; /* once it has ended */
    int signal;              /* that killed it, or 0 */
} Isolated;

/* Starts `work`, which must not bail. Destroying `arena` kills the process and removes its scratch folders.
 */
Isolated *isolated_start(Arena *arena, const char *(*work)(void *context), void *context, double seconds);

/* Waits until one of them ends, and returns its index. Bails if `stop` is interrupted. */
size_t isolated_wait(Isolated *const *running, size_t count, const Stop *stop);
