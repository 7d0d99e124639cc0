/* Talks to one worker process: sends a call for all lanes at once, checks the reply, and deals it out to the
 * IR event by event. The worker serves the lanes in order, so while one waits for memory cells the later ones
 * wait. */
#include "model/cpython_worker.h"

#include <string.h>

enum { MAX_STRIKES = 8 };

typedef struct {
    uint32_t next, end; /* its undelivered events, in `events` */
    RemarkRecord failure;
} Lane;

typedef struct {
    WorkerPlan *plan;
    Arena *arena;
    Arena *child_arena;
    Context context;  /* the child's */
    Child *child;     /* NULL until it is needed, and after its end */
    uint64_t alive;   /* the lanes whose model this child holds */
    uint64_t unheard; /* the lanes whose reply has not ended */
    uint64_t reading; /* the lane for which the worker awaits cells, as a mask */
    uint64_t reply_events;
    VEC(uint64_t) request, events;
    Lane lanes[IR_LANES];
} Worker;

static unsigned first_lane(uint64_t lanes)
{
    return (unsigned)__builtin_ctzll(lanes);
}

void *worker_open(void *plan, Arena *arena)
{
    Worker *worker = NEW(arena, Worker);
    worker->plan = plan;
    worker->arena = arena;
    worker->context = *worker->plan->context;
    return worker;
}

static void add_strike(Worker *worker)
{
    if (!worker->plan->source->is_golden && atomic_load(&worker->plan->strikes) < MAX_STRIKES)
        atomic_fetch_add(&worker->plan->strikes, 1);
}

/* Ends the child. Every run in it fails at its next event. */
static void abandon(Worker *worker, WireFailure kind, const char *text)
{
    RemarkRecord failure = remark_record(kind, text);
    for (uint64_t rest = worker->alive; rest; rest &= rest - 1)
        worker->lanes[first_lane(rest)].failure = failure;
    if (failure.kind == FAILURE_LIMIT)
        add_strike(worker);
    arena_destroy(worker->child_arena);
    worker->child_arena = NULL;
    worker->child = NULL;
    worker->alive = worker->unheard = worker->reading = 0;
}

static void abandon_at_limit(Worker *worker, const uint64_t *field)
{
    Diag diag = limit_diag(&worker->context.limits, field, NO_SPAN);
    abandon(worker, FAILURE_LIMIT, diag.message);
}

static void abandon_forger(Worker *worker)
{
    abandon(worker, FAILURE_FORBIDDEN, "the model wrote to the channel of its Python process");
}

static void abandon_ended_child(Worker *worker)
{
    enum { KILLED_BY_SIGNAL = 128 };
    ChildResult result = child_finish(worker->child);
    worker->context.limits = worker->plan->context->limits;
    if (result.limit) {
        abandon_at_limit(worker, result.limit);
        return;
    }
    /* A signal is what a lack of memory or stack looks like, and that is not shown to be the model's fault.
     */
    abandon(worker, result.status > KILLED_BY_SIGNAL ? FAILURE_LIMIT : FAILURE_ERROR,
            arena_printf(worker->child_arena, "the model ended the Python process, with status %d",
                         result.status));
}

static void push_words(Worker *worker, const void *data, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, (const char *)data + i * sizeof word, sizeof word);
        VEC_PUSH(worker->arena, worker->request, word);
    }
}

static void send_request(Worker *worker, WireCommand command, uint64_t lanes, const uint64_t *in,
                         uint32_t row_words)
{
    WireRequest head = {
        .command = command,
        .strikes = (uint16_t)atomic_load(&worker->plan->strikes),
        .size = (uint32_t)__builtin_popcountll(lanes) * row_words * (uint32_t)sizeof(uint64_t),
        .lanes = lanes,
    };
    worker->request.count = 0;
    push_words(worker, &head, sizeof head / sizeof(uint64_t));
    for (uint64_t rest = lanes; rest && row_words; rest &= rest - 1)
        push_words(worker, in + (size_t)first_lane(rest) * row_words, row_words);
    /* The worker stops a slow call itself, which spares the other lanes. Killing it is the last resort. */
    worker->context.limits.call_seconds = (head.strikes ? 0 : worker->plan->context->limits.call_seconds) + 1;
    if (!child_send(worker->child, worker->request.items, worker->request.count * sizeof(uint64_t)))
        abandon_ended_child(worker);
}

/* The words that follow an event, or -1 if the task has no place for it. */
static int64_t payload_words(const Task *task, WireEvent event)
{
    bool names_memory = event.index < task->memories.count;
    switch (event.kind) {
    case EVENT_DONE: return 0;
    case EVENT_EMIT:
        if (event.index >= task->endpoints.count || task->endpoints.items[event.index].is_input)
            return -1;
        return task->endpoints.items[event.index].row_words;
    case EVENT_WRITE:
        return names_memory ? 1 + (int64_t)bits_words(task->memories.items[event.index].data_width) : -1;
    case EVENT_READ: return names_memory && !event.is_last ? 1 : -1;
    default: return -1;
    }
}

static bool receive(Worker *worker, void *data, size_t size)
{
    if (child_receive(worker->child, data, size))
        return true;
    abandon_ended_child(worker);
    return false;
}

static void receive_failure(Worker *worker, unsigned lane)
{
    RemarkRecord sent;
    if (!receive(worker, &sent, sizeof sent))
        return;
    sent.text[sizeof sent.text - 1] = '\0';
    RemarkRecord *failure = &worker->lanes[lane].failure;
    *failure = remark_record(sent.kind, sent.text);
    failure->source = sent.source;
    failure->line = sent.line;
    failure->column = sent.column;
    if (failure->kind == FAILURE_LIMIT)
        add_strike(worker);
    worker->alive &= ~(UINT64_C(1) << lane);
}

static void queue_event(Worker *worker, unsigned lane, WireEvent event)
{
    const Limits *limits = &worker->context.limits;
    int64_t words = payload_words(worker->plan->task, event);
    if (words < 0) {
        abandon_forger(worker);
        return;
    }
    if (++worker->reply_events > limits->loop_steps) {
        abandon_at_limit(worker, &limits->loop_steps);
        return;
    }
    uint32_t start = worker->events.count;
    for (int64_t i = 0; i <= words; i++)
        VEC_PUSH(worker->arena, worker->events, 0);
    memcpy(&worker->events.items[start], &event, sizeof event);
    if (!receive(worker, worker->events.items + start + 1, (size_t)words * sizeof(uint64_t)))
        return;
    Lane *queue = &worker->lanes[lane];
    if (queue->next == queue->end)
        queue->next = start;
    queue->end = worker->events.count;
    if (event.kind == EVENT_READ)
        worker->reading = UINT64_C(1) << lane;
}

/* Reads events until every lane is heard or one needs cells. */
static void receive_events(Worker *worker)
{
    WireEvent event;
    while (worker->unheard && !worker->reading && receive(worker, &event, sizeof event)) {
        unsigned lane = first_lane(worker->unheard);
        if (event.kind == EVENT_FAIL)
            receive_failure(worker, lane);
        else
            queue_event(worker, lane, event);
        if (worker->child && (event.is_last || event.kind == EVENT_FAIL)) {
            worker->unheard &= worker->unheard - 1;
            worker->reply_events = 0;
            child_renew(worker->child);
        }
    }
}

static void deliver(Worker *worker, uint64_t lanes, uint64_t *out)
{
    for (; lanes; lanes &= lanes - 1) {
        unsigned lane = first_lane(lanes);
        Lane *queue = &worker->lanes[lane];
        uint64_t *row = out + (size_t)lane * (1 + worker->plan->payload_words);
        WireEvent event = {.kind = worker->unheard >> lane & 1 ? EVENT_WAIT : EVENT_FAIL};
        if (queue->next == queue->end) {
            memcpy(row, &event, sizeof event);
            continue;
        }
        const uint64_t *words = &worker->events.items[queue->next];
        memcpy(&event, words, sizeof event);
        uint32_t count = 1 + (uint32_t)payload_words(worker->plan->task, event);
        memcpy(row, words, count * sizeof *words);
        queue->next += count;
    }
}

static void begin_call(Worker *worker, WireCommand command, uint64_t lanes, const uint64_t *in,
                       uint32_t row_words)
{
    /* A read import cannot fail, so no lane leaves a call while the worker waits for it. */
    ENSURE(!worker->unheard);
    worker->events.count = 0;
    for (uint64_t rest = lanes; rest; rest &= rest - 1)
        worker->lanes[first_lane(rest)].next = worker->lanes[first_lane(rest)].end = 0;
    worker->unheard = lanes & worker->alive;
    if (worker->unheard)
        send_request(worker, command, worker->unheard, in, row_words);
    receive_events(worker);
}

static void begin_runs(Worker *worker, WireCommand command, uint64_t lanes)
{
    if (!worker->child) {
        worker->child_arena = arena_child(worker->arena);
        worker->child = child_start(worker->child_arena, &worker->context, &worker->plan->spec);
    }
    worker->alive |= lanes;
    begin_call(worker, command, lanes, NULL, 0);
}

bool worker_describe(Arena *arena, WorkerPlan *plan, uint32_t *answer, RemarkRecord *failure)
{
    Worker *worker = worker_open(plan, arena);
    begin_runs(worker, WIRE_DESCRIBE, 1);
    if (worker->alive && worker->events.count != 1)
        abandon_forger(worker);
    *failure = worker->lanes[0].failure;
    if (!worker->alive)
        return false;
    WireEvent event;
    memcpy(&event, worker->events.items, sizeof event);
    *answer = event.index;
    return true;
}

void worker_construct(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    (void)in;
    begin_runs(instance, WIRE_CONSTRUCT, lanes);
    deliver(instance, lanes, out);
}

void worker_reset(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    begin_call(instance, WIRE_RESET, lanes, in, 0);
    deliver(instance, lanes, out);
}

void worker_step(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Worker *worker = instance;
    begin_call(worker, WIRE_STEP, lanes, in, worker->plan->step_words);
    deliver(worker, lanes, out);
}

void worker_allows(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Worker *worker = instance;
    begin_call(worker, WIRE_ALLOWS, lanes, in, worker->plan->field_words);
    deliver(worker, lanes, out);
}

void worker_continue(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Worker *worker = instance;
    uint64_t reading = worker->reading;
    ENSURE(!reading || (reading & lanes));
    if (reading && worker->lanes[first_lane(reading)].next == worker->lanes[first_lane(reading)].end) {
        worker->reading = 0;
        send_request(worker, WIRE_CELLS, reading, in, worker->plan->block_words);
        receive_events(worker);
    }
    deliver(worker, lanes, out);
}

void worker_remark(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    (void)in;
    const Worker *worker = instance;
    for (; lanes; lanes &= lanes - 1) {
        RemarkRecord record = worker->lanes[first_lane(lanes)].failure;
        if (record.kind == FAILURE_LIMIT)
            record.kind = GOAL_LIMIT;
        else
            record.kind = record.kind == FAILURE_FORBIDDEN ? GOAL_FORBIDDEN : GOAL_MODEL_ERROR;
        memcpy((char *)out + first_lane(lanes) * sizeof record, &record, sizeof record);
    }
}
