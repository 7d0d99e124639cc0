/* A first-in first-out queue in IR. The oldest entries are scalars, which shift forward; in a run the rest
 * wait in a ring, which traffic of little depth never touches. */
#pragma once

#include "harness/bench.h"

enum { QUEUE_COLUMNS = 4 };

/* A column of width 0 is absent: its value is ignored, and read as 0. */
typedef struct {
    IrValue columns[QUEUE_COLUMNS];
} Entry;

typedef struct {
    const char *name;
    uint32_t widths[QUEUE_COLUMNS];
    bool is_searched; /* queue_take and queue_has will be used */
} QueueShape;

/* One bit. It may make nodes, but opens no list. */
typedef IrValue EntryTest(Bench *bench, Entry entry, const void *context);

Queue *queue_create(Bench *bench, QueueShape shape);

IrValue queue_count(const Queue *queue);
IrValue queue_is_occupied(const Queue *queue);
IrValue queue_is_full(const Queue *queue);

/* A full queue ends the run, at a limit or in a proof at a trap. */
void queue_push(const Queue *queue, Entry entry);

/* Both need an occupied queue. */
Entry queue_head(const Queue *queue);
void queue_pop(const Queue *queue);

void queue_clear(const Queue *queue);

/* Whether an entry passes the test. */
IrValue queue_has(const Queue *queue, EntryTest *test, const void *context);

/* The same, and removes the oldest such entry, which `taken` receives. */
IrValue queue_take(const Queue *queue, EntryTest *test, const void *context, Entry *taken);
