#include "base/parallel.h"

#include "base/diag.h"
#include "base/vec.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

typedef struct {
    void (*work)(void *context, size_t index, unsigned worker);
    void *context;
    size_t count;
    atomic_size_t next;
    pthread_mutex_t lock;
    size_t failed_index; /* `count` while nothing has bailed */
    Diag failure;
} Team;

typedef struct {
    Team *team;
    unsigned number;
    size_t index;
    pthread_t thread;
} Worker;

unsigned parallel_cores(void)
{
    cpu_set_t allowed;
    int count = sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : CPU_COUNT(&allowed);
    return (unsigned)MIN(count, MOST_THREADS);
}

static void take_indices(void *context)
{
    Worker *worker = context;
    Team *team = worker->team;
    while ((worker->index = atomic_fetch_add(&team->next, 1)) < team->count)
        team->work(team->context, worker->index, worker->number);
}

static void *run_worker(void *context)
{
    Worker *worker = context;
    Team *team = worker->team;
    Diag diag;
    if (!guarded(take_indices, worker, &diag)) {
        atomic_store(&team->next, team->count);
        pthread_mutex_lock(&team->lock);
        if (worker->index < team->failed_index) {
            team->failed_index = worker->index;
            team->failure = diag;
        }
        pthread_mutex_unlock(&team->lock);
    }
    return NULL;
}

void parallel_for(unsigned threads, size_t count, void (*work)(void *context, size_t index, unsigned worker),
                  void *context)
{
    Team team = {work, context, count, 0, PTHREAD_MUTEX_INITIALIZER, count, {0}};
    Worker workers[MOST_THREADS];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 16 << 20); /* the front ends recurse */
    unsigned started = 1;
    for (; started < MIN(MIN(threads, count), MOST_THREADS); started++) {
        workers[started] = (Worker){.team = &team, .number = started};
        if (pthread_create(&workers[started].thread, &attributes, run_worker, &workers[started]))
            break; /* fewer threads do the same work */
    }
    pthread_attr_destroy(&attributes);
    workers[0] = (Worker){.team = &team};
    run_worker(&workers[0]);
    for (unsigned i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    if (team.failed_index < count)
        bail_with(&team.failure);
}
