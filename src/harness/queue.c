/* Queues. In a proof an unused scalar is zero, so that equal contents make equal states. */
#include "harness/queue.h"

enum {
    SEARCHED_SCALARS = 8,
    /* A ring has 2^20 entries, or fewer if they are wide, but at least 2^16. */
    MOST_RING_BITS = 20,
    LEAST_RING_BITS = 16,
    RING_SIZE_BITS = 28,
};

typedef struct {
    IrVarId columns[QUEUE_COLUMNS];
} Row;

struct Queue {
    Bench *bench;
    QueueShape shape;
    uint32_t scalar_count;
    Row *scalars;
    uint32_t ring_bits; /* 0 without a ring */
    Row ring;
    IrVarId count, ring_start;
    IrVarId found, place; /* of a search */
    Row taken;
    GoalId full;
};

static Row create_row(Queue *queue, const char *name,
                      IrVarId create(Bench *, const char *, const char *, uint32_t))
{
    Bench *bench = queue->bench;
    Row row = {0};
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (queue->shape.widths[i])
            row.columns[i] = create(bench, queue->shape.name, arena_printf(bench->arena, "%s.%d", name, i),
                                    queue->shape.widths[i]);
    return row;
}

static void create_ring(Queue *queue)
{
    Bench *bench = queue->bench;
    const QueueShape *shape = &queue->shape;
    int fitting = RING_SIZE_BITS - (int)bits_needed(shape->widths[0]);
    queue->ring_bits = (uint32_t)MIN(MAX(fitting, LEAST_RING_BITS), MOST_RING_BITS);
    queue->ring_start = bench_state(bench, shape->name, "ring_start", 32);
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (shape->widths[i])
            queue->ring.columns[i] = bench_array(bench, shape->name, arena_printf(bench->arena, "ring.%d", i),
                                                 IR_STATE, shape->widths[i], bits_mask(queue->ring_bits));
}

static uint64_t capacity(const Queue *queue)
{
    return queue->scalar_count + (queue->ring_bits ? UINT64_C(1) << queue->ring_bits : 0);
}

Queue *queue_create(Bench *bench, QueueShape shape)
{
    Queue *queue = NEW(bench->arena, Queue);
    *queue =
        (Queue){.bench = bench, .shape = shape, .scalar_count = shape.is_searched ? SEARCHED_SCALARS : 1};
    if (bench->for_proof)
        queue->scalar_count = bench->options.proof_capacity;
    else
        create_ring(queue);
    queue->scalars = NEW_ARRAY(bench->arena, Row, queue->scalar_count);
    for (uint32_t i = 0; i < queue->scalar_count; i++)
        queue->scalars[i] = create_row(queue, arena_printf(bench->arena, "entry%u", i), bench_state);
    queue->count =
        bench_state(bench, shape.name, "count", bench->for_proof ? bits_needed(capacity(queue)) : 32);
    if (shape.is_searched) {
        queue->found = bench_local(bench, shape.name, "found", 1);
        queue->place = bench_local(bench, shape.name, "place", 32);
        queue->taken = create_row(queue, "taken", bench_local);
    }
    queue->full =
        party_goal(bench, &bench->submission, bench->for_proof ? GOAL_TRAP : GOAL_LIMIT,
                   "more than %llu transactions wait in %s", (unsigned long long)capacity(queue), shape.name);
    return queue;
}

static Entry load_row(const Queue *queue, Row row)
{
    Entry entry = {0};
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (row.columns[i])
            entry.columns[i] = ir_load(queue->bench->b, row.columns[i]);
    return entry;
}

static void store_row_if(const Queue *queue, IrValue condition, Row row, Entry entry)
{
    IrBuilder *b = queue->bench->b;
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (row.columns[i])
            ir_store(b, row.columns[i],
                     ir_select(b, condition, entry.columns[i], ir_load(b, row.columns[i])));
}

static void store_row(const Queue *queue, Row row, Entry entry)
{
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (row.columns[i])
            ir_store(queue->bench->b, row.columns[i], entry.columns[i]);
}

static Entry zero_entry(const Queue *queue)
{
    Entry entry = {0};
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (queue->shape.widths[i])
            entry.columns[i] = ir_const(queue->bench->b, queue->shape.widths[i], 0);
    return entry;
}

/* `place` counts from the ring's oldest entry. */
static IrValue ring_index(const Queue *queue, IrValue place)
{
    IrBuilder *b = queue->bench->b;
    return ir_slice(b, ir_add(b, ir_load(b, queue->ring_start), place), 0, queue->ring_bits);
}

static Entry ring_read(const Queue *queue, IrValue place)
{
    Entry entry = {0};
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (queue->ring.columns[i])
            entry.columns[i] = ir_read(queue->bench->b, queue->ring.columns[i], ring_index(queue, place));
    return entry;
}

static void ring_write(const Queue *queue, IrValue place, Entry entry)
{
    for (int i = 0; i < QUEUE_COLUMNS; i++)
        if (queue->ring.columns[i])
            ir_write(queue->bench->b, queue->ring.columns[i], ring_index(queue, place), entry.columns[i]);
}

static IrValue ring_count(const Queue *queue)
{
    return ir_add_const(queue->bench->b, queue_count(queue), -(int64_t)queue->scalar_count);
}

static IrValue holds_more_than(const Queue *queue, uint32_t count)
{
    return bench_exceeds(queue->bench, queue_count(queue), count);
}

/* An emptied ring starts over, so that it uses few pages. */
static void ring_drop_oldest(const Queue *queue)
{
    IrBuilder *b = queue->bench->b;
    IrValue next = ir_add_const(b, ir_load(b, queue->ring_start), 1);
    IrValue has_more = holds_more_than(queue, queue->scalar_count + 1);
    ir_store(b, queue->ring_start, ir_select(b, has_more, next, ir_const(b, 32, 0)));
}

IrValue queue_count(const Queue *queue)
{
    return ir_load(queue->bench->b, queue->count);
}

IrValue queue_is_occupied(const Queue *queue)
{
    return bench_nonzero(queue->bench, queue->count);
}

IrValue queue_is_full(const Queue *queue)
{
    return ir_eq_const(queue->bench->b, queue_count(queue), capacity(queue));
}

void queue_push(const Queue *queue, Entry entry)
{
    IrBuilder *b = queue->bench->b;
    IrValue count = queue_count(queue);
    ir_if(b, holds_more_than(queue, queue->scalar_count - 1));
    ir_fail_if(b, queue->ring_bits ? queue_is_full(queue) : ir_bool(b, true), queue->full);
    if (queue->ring_bits)
        ring_write(queue, ring_count(queue), entry);
    ir_else(b);
    for (uint32_t i = 0; i < queue->scalar_count; i++) {
        IrValue is_next = queue->scalar_count == 1 ? ir_bool(b, true) : ir_eq_const(b, count, i);
        store_row_if(queue, is_next, queue->scalars[i], entry);
    }
    ir_end(b);
    ir_store(b, queue->count, ir_add_const(b, count, 1));
}

Entry queue_head(const Queue *queue)
{
    return load_row(queue, queue->scalars[0]);
}

/* Once the other scalars have moved forward. */
static void refill_last_scalar(const Queue *queue)
{
    IrBuilder *b = queue->bench->b;
    Row last = queue->scalars[queue->scalar_count - 1];
    if (queue->ring_bits) {
        ir_if(b, holds_more_than(queue, queue->scalar_count));
        store_row(queue, last, ring_read(queue, ir_const(b, 32, 0)));
        ring_drop_oldest(queue);
        ir_end(b);
    } else {
        store_row(queue, last, zero_entry(queue));
    }
    bench_add(queue->bench, queue->count, -1);
}

void queue_pop(const Queue *queue)
{
    for (uint32_t i = 0; i + 1 < queue->scalar_count; i++)
        store_row(queue, queue->scalars[i], load_row(queue, queue->scalars[i + 1]));
    refill_last_scalar(queue);
}

void queue_clear(const Queue *queue)
{
    bench_set(queue->bench, queue->count, 0);
    for (uint32_t i = 0; i < queue->scalar_count; i++)
        store_row(queue, queue->scalars[i], zero_entry(queue));
}

static IrValue scalar_passes(const Queue *queue, uint32_t index, EntryTest *test, const void *context)
{
    IrValue passes = test(queue->bench, load_row(queue, queue->scalars[index]), context);
    return ir_and(queue->bench->b, passes, holds_more_than(queue, index));
}

/* Sets `found`, and `place` with it. The ring is occupied. */
static void search_ring(const Queue *queue, EntryTest *test, const void *context)
{
    Bench *bench = queue->bench;
    IrBuilder *b = bench->b;
    bench_set(bench, queue->place, 0);
    IrValue loop = ir_loop(b);
    IrValue passes = test(bench, ring_read(queue, ir_load(b, queue->place)), context);
    ir_store(b, queue->found, passes);
    ir_exit_if(b, passes, loop);
    bench_add(bench, queue->place, 1);
    IrValue place = ir_load(b, queue->place);
    ir_exit_if(b, ir_eq(b, place, ring_count(queue)), loop);
    ir_end(b);
}

IrValue queue_has(const Queue *queue, EntryTest *test, const void *context)
{
    IrBuilder *b = queue->bench->b;
    IrValue found = ir_bool(b, false);
    for (uint32_t i = 0; i < queue->scalar_count; i++)
        found = ir_or(b, found, scalar_passes(queue, i, test, context));
    if (!queue->ring_bits)
        return found;
    ir_store(b, queue->found, found);
    ir_if(b, bench_and_not(queue->bench, holds_more_than(queue, queue->scalar_count), found));
    search_ring(queue, test, context);
    ir_end(b);
    return ir_load(b, queue->found);
}

/* The older entries move back over the one taken, so the cost is no more than that of finding it. */
static void take_from_ring(const Queue *queue, EntryTest *test, const void *context)
{
    Bench *bench = queue->bench;
    IrBuilder *b = bench->b;
    search_ring(queue, test, context);
    ir_if(b, ir_load(b, queue->found));
    store_row(queue, queue->taken, ring_read(queue, ir_load(b, queue->place)));
    IrValue loop = ir_loop(b);
    IrValue place = ir_load(b, queue->place);
    ir_exit_if(b, ir_is_zero(b, place), loop);
    IrValue older = ir_add_const(b, place, -1);
    ring_write(queue, place, ring_read(queue, older));
    ir_store(b, queue->place, older);
    ir_end(b);
    ring_drop_oldest(queue);
    bench_add(bench, queue->count, -1);
    ir_end(b);
}

IrValue queue_take(const Queue *queue, EntryTest *test, const void *context, Entry *taken)
{
    IrBuilder *b = queue->bench->b;
    IrValue found = ir_bool(b, false);
    store_row(queue, queue->taken, zero_entry(queue));
    for (uint32_t i = 0; i < queue->scalar_count; i++) {
        store_row_if(queue, ir_not(b, found), queue->taken, load_row(queue, queue->scalars[i]));
        found = ir_or(b, found, scalar_passes(queue, i, test, context));
        if (i + 1 < queue->scalar_count)
            store_row_if(queue, found, queue->scalars[i], load_row(queue, queue->scalars[i + 1]));
    }
    ir_store(b, queue->found, found);
    ir_if(b, found);
    refill_last_scalar(queue);
    if (queue->ring_bits) {
        ir_else(b);
        ir_if(b, holds_more_than(queue, queue->scalar_count));
        take_from_ring(queue, test, context);
        ir_end(b);
    }
    ir_end(b);
    *taken = load_row(queue, queue->taken);
    return ir_load(b, queue->found);
}
