#include "base/stop.h"

#include "base/diag.h"

#include <time.h>

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

bool stop_interrupted(const Stop *stop)
{
    return stop && stop->interrupted && atomic_load_explicit(stop->interrupted, memory_order_relaxed);
}

bool stop_due(const Stop *stop)
{
    return stop_interrupted(stop) || (stop && stop->deadline > 0 && seconds_now() >= stop->deadline);
}

void stop_check(const Stop *stop)
{
    if (stop_interrupted(stop))
        bail(DIAG_INTERRUPTED, NO_SPAN, "interrupted");
    if (stop_due(stop))
        bail(DIAG_LIMIT, NO_SPAN, "the time budget ran out; raise it with --budget SECONDS");
}
