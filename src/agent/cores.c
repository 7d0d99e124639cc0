#include "agent/cores.h"

#include <malloc.h>
#include <semaphore.h>

struct Cores {
    sem_t free;
};

static void destroy(void *cores)
{
    sem_destroy(&((Cores *)cores)->free);
}

Cores *cores_create(Arena *arena, unsigned count)
{
    Cores *cores = NEW(arena, Cores);
    sem_init(&cores->free, 0, count);
    arena_defer(arena, destroy, cores);
    return cores;
}

static void give_back(void *cores)
{
    malloc_trim(0); /* or each thread's heap would stay as large as its largest check */
    sem_post(&((Cores *)cores)->free);
}

/* A holder obeys the same stop, so the wait needs no clock. */
void cores_take(Cores *cores, Arena *holder, const Stop *stop)
{
    if (!cores)
        return;
    while (sem_wait(&cores->free) != 0)
        continue;
    arena_defer(holder, give_back, cores);
    stop_check(stop);
}
