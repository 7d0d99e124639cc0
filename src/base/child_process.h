/* The operating system's side of a child: starting, measuring and killing a tree of processes. */
#pragma once

#include "base/arena.h"

#include <linux/filter.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum { PROCESS_DESCRIPTORS = 5 };

typedef struct {
    const char *const *arguments, *const *environment; /* both end with NULL */
    const char *folder;
    int descriptors[PROCESS_DESCRIPTORS]; /* what the process gets under each number, or -1; it inherits no
                                             other */
    uint64_t memory_bytes, file_bytes;
    uint64_t cpu_seconds;            /* 0 for no bound */
    const struct sock_fprog *filter; /* of system calls; may be NULL */
    bool is_wrapper;                 /* it starts one child and ends when that does */
} ProcessPlan;

typedef struct {
    pid_t pid; /* 0 unless it has started and is not yet reaped */
    int ended; /* a descriptor that becomes readable when the process ends */
    bool is_wrapper;
    /* The kernel sends the parent-death signal when the starting thread ends, so each process has a thread of
     * its own that starts it and waits for it. */
    pthread_t keeper;
    sem_t started;
    const ProcessPlan *plan;
    int start_error;
} Process;

/* Of a process and all its descendants. */
typedef struct {
    double cpu_seconds;
    uint64_t resident_bytes, threads;
} ProcessUsage;

/* Returns 0 or an errno value. `process` must not move until it is reaped. */
int process_start(Process *process, const ProcessPlan *plan);

/* Stops counting soon after `max_threads`. */
ProcessUsage process_usage(const Process *process, uint64_t max_threads);

/* Kills what is left of the tree. Returns the exit status, 128 plus a signal, or -1 if the status was lost.
 */
int process_reap(Process *process);
