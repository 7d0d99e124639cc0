/* Within a slot the order is: accept, deadline, note the offer, retire, limit. */
#include "harness/requests.h"

#include "harness/clocks.h"
#include "harness/queue.h"

enum { KEY, ANSWERED };   /* an open request */
enum { ACCEPTED_AT = 1 }; /* with KEY: a request that has had no offer */

struct Requests {
    Bench *bench;
    const Party *party;
    const Endpoint *input, *output;
    uint64_t answers;
    bool by_identifier;

    Queue *open;                     /* by identifier */
    IrVarId count, answered, is_met; /* ordered: the last two are of the oldest request */

    /* With a deadline. The time stands still while nothing is due, and wraps well after the deadline. */
    Queue *unoffered;
    IrVarId now;
};

bool adapter_has_one_request(Adapter adapter)
{
    return adapter == ADAPTER_START_DONE || adapter == ADAPTER_AXI_LITE_WRITE ||
           adapter == ADAPTER_AXI_LITE_READ;
}

const Requests *requests_of(const Party *party, const Endpoint *endpoint)
{
    return party->requests ? party->requests[endpoint->instance] : NULL;
}

static void create_variables(Requests *requests, const char *owner)
{
    Bench *bench = requests->bench;
    const Endpoint *input = requests->input;
    uint32_t key_width = requests->by_identifier ? input->fields.items[input->identifier].width : 0;
    uint32_t answered_width = MAX(bits_needed(requests->answers - 1), 1);
    if (requests->by_identifier) {
        const char *name = arena_printf(bench->arena, "%s.open", owner);
        requests->open = queue_create(bench, (QueueShape){name, {key_width, answered_width}, true});
    } else {
        uint32_t count_width =
            bench->for_proof ? bits_needed((uint64_t)bench->options.proof_capacity + 1) : 32;
        requests->count = bench_register(bench, owner, "open", count_width);
        requests->answered = bench_register(bench, owner, "answered", answered_width);
        requests->is_met = bench_register(bench, owner, "is_met", 1);
    }
    if (input->response_deadline != NONE) {
        uint32_t time_width = bits_needed((uint64_t)input->response_deadline + 1);
        const char *name = arena_printf(bench->arena, "%s.unoffered", owner);
        requests->unoffered =
            queue_create(bench, (QueueShape){name, {key_width, time_width}, requests->by_identifier});
        requests->now = bench_register(bench, owner, "now", time_width);
    }
}

Requests *requests_create(Bench *bench, const Party *party, const Instance *instance)
{
    if (instance->inputs.count != 1 || instance->outputs.count != 1)
        return NULL;
    const Endpoint *input = bench_endpoint(bench, instance->inputs.items[0]);
    const Endpoint *output = bench_endpoint(bench, instance->outputs.items[0]);
    bool is_single = adapter_has_one_request(input->adapter);
    bool by_identifier = !is_single && output->matching == MATCH_IDENTIFIER && input->identifier != NONE;
    bool is_tied =
        output->answers_per_transaction != NONE && (output->matching == MATCH_ORDERED || by_identifier);
    /* Here each slot that accepts also answers, whatever the design does. */
    bool is_trivial = input->adapter == ADAPTER_APB ||
                      (endpoint_is_plain(output) && output->answers_per_transaction == 1 && !by_identifier);
    if (!is_single && (!is_tied || is_trivial))
        return NULL;
    Requests *requests = NEW(bench->arena, Requests);
    *requests = (Requests){.bench = bench,
                           .party = party,
                           .input = input,
                           .output = output,
                           .answers = is_single ? 1 : (uint64_t)output->answers_per_transaction,
                           .by_identifier = by_identifier};
    create_variables(requests, party_owner(bench, party, instance->name));
    return requests;
}

static const Channel *channel_of(const Requests *requests, const Endpoint *endpoint)
{
    return &requests->party->channels[endpoint_index(requests->bench, endpoint)];
}

/* 0 under ordered matching. */
static IrValue key_of(const Requests *requests, const Endpoint *endpoint)
{
    if (!requests->by_identifier)
        return 0;
    IrBuilder *b = requests->bench->b;
    return ir_load(b, channel_of(requests, endpoint)->fields[endpoint->identifier]);
}

/* The two identifier fields may differ in width. */
static IrValue has_key(Bench *bench, Entry entry, const void *context)
{
    IrBuilder *b = bench->b;
    IrValue key = *(const IrValue *)context;
    uint32_t width = MAX(ir_width(b, key), ir_width(b, entry.columns[KEY]));
    key = ir_zext(b, key, width);
    return ir_eq(b, ir_zext(b, entry.columns[KEY], width), key);
}

static IrValue open_count(const Requests *requests)
{
    return requests->open ? queue_count(requests->open) : ir_load(requests->bench->b, requests->count);
}

IrValue requests_are_open(Bench *bench, const Requests *requests)
{
    return requests ? ir_nonzero(bench->b, open_count(requests)) : ir_bool(bench->b, false);
}

IrValue requests_use_identifier(Bench *bench, const Requests *requests, IrValue record)
{
    if (!requests || !requests->by_identifier)
        return ir_bool(bench->b, false);
    IrValue key = record_field(bench, requests->input, record, (uint32_t)requests->input->identifier);
    return queue_has(requests->open, has_key, &key);
}

static void accept(const Requests *requests)
{
    Bench *bench = requests->bench;
    IrBuilder *b = bench->b;
    IrValue key = key_of(requests, requests->input);
    if (requests->by_identifier) {
        GoalId reused = party_goal(bench, &bench->submission, GOAL_ILLEGAL,
                                   "the stimulus reuses an open identifier on \"%s\"", requests->input->name);
        ir_fail_if(b, queue_has(requests->open, has_key, &key), reused);
        IrValue none = ir_const(b, MAX(bits_needed(requests->answers - 1), 1), 0);
        queue_push(requests->open, (Entry){{[KEY] = key, [ANSWERED] = none}});
    } else {
        if (bench->for_proof)
            ir_fail_if(b, bench_exceeds(bench, open_count(requests), bench->options.proof_capacity),
                       party_goal(bench, &bench->submission, GOAL_TRAP, "too many requests are open"));
        bench_add(bench, requests->count, 1);
    }
    if (requests->unoffered)
        queue_push(requests->unoffered, (Entry){{[KEY] = key, [ACCEPTED_AT] = ir_load(b, requests->now)}});
}

static void note_offer(const Requests *requests)
{
    Bench *bench = requests->bench;
    IrBuilder *b = bench->b;
    if (requests->by_identifier) {
        IrValue key = key_of(requests, requests->output);
        queue_take(requests->unoffered, has_key, &key, &(Entry){0});
        return;
    }
    ir_if(b, ir_not(b, ir_load(b, requests->is_met)));
    queue_pop(requests->unoffered);
    bench_set(bench, requests->is_met, 1);
    ir_end(b);
}

/* Slots in reset do not count against a request that outlives the reset. */
static void watch_deadline(const Requests *requests)
{
    Bench *bench = requests->bench;
    IrBuilder *b = bench->b;
    int64_t deadline = requests->input->response_deadline;
    IrValue is_due = queue_is_occupied(requests->unoffered);
    ir_if(b, bench_and_not(bench, is_due, clock_resets(bench, requests->input->clock)));
    IrValue now = ir_load(b, requests->now);
    IrValue age = ir_sub(b, now, queue_head(requests->unoffered).columns[ACCEPTED_AT]);
    ir_fail_if(b, bench_exceeds(bench, age, (uint64_t)deadline),
               party_goal(bench, requests->party, GOAL_PROTOCOL,
                          "response-deadline: a request on \"%s\" has had no answer within %lld cycles",
                          requests->input->name, (long long)deadline));
    ir_if(b, ir_load(b, channel_of(requests, requests->output)->offering));
    note_offer(requests);
    ir_end(b);
    IrValue next = ir_add_const(b, now, 1);
    IrValue zero = ir_const(b, ir_width(b, now), 0);
    ir_store(b, requests->now, ir_select(b, queue_is_occupied(requests->unoffered), next, zero));
    ir_end(b);
}

static void retire_by_identifier(const Requests *requests, GoalId unasked)
{
    IrBuilder *b = requests->bench->b;
    IrValue key = key_of(requests, requests->output);
    Entry request;
    ir_fail_if(b, ir_not(b, queue_take(requests->open, has_key, &key, &request)), unasked);
    if (requests->answers == 1)
        return;
    ir_if(b, ir_not(b, ir_eq_const(b, request.columns[ANSWERED], requests->answers - 1)));
    request.columns[ANSWERED] = ir_add_const(b, request.columns[ANSWERED], 1);
    queue_push(requests->open, request);
    ir_end(b);
}

static void retire_oldest(const Requests *requests, GoalId unasked)
{
    Bench *bench = requests->bench;
    IrBuilder *b = bench->b;
    ir_fail_if(b, ir_is_zero(b, open_count(requests)), unasked);
    ir_if(b, requests->answers == 1 ? ir_bool(b, true)
                                    : ir_eq_const(b, ir_load(b, requests->answered), requests->answers - 1));
    bench_add(bench, requests->count, -1);
    bench_set(bench, requests->answered, 0);
    bench_set(bench, requests->is_met, 0);
    ir_else(b);
    bench_add(bench, requests->answered, 1);
    ir_end(b);
}

void requests_observe(const Requests *requests)
{
    Bench *bench = requests->bench;
    IrBuilder *b = bench->b;
    const Endpoint *input = requests->input;
    const Channel *answer = channel_of(requests, requests->output);
    bool is_single = adapter_has_one_request(input->adapter);
    bool needs_earlier = is_single && !bench->task->instances.items[input->instance].is_lenient;
    GoalId unasked = party_goal(bench, requests->party, GOAL_PROTOCOL,
                                "output-without-transaction: \"%s\" answers although no request%s is open",
                                requests->output->name,
                                needs_earlier             ? " from an earlier cycle"
                                : requests->by_identifier ? " with that identifier"
                                                          : "");
    if (is_single) {
        IrValue is_asked = requests_are_open(bench, requests);
        if (!needs_earlier)
            is_asked = ir_or(b, is_asked, ir_load(b, channel_of(requests, input)->transferred));
        ir_fail_if(b, bench_and_not(bench, ir_load(b, answer->offering), is_asked), unasked);
    }
    ir_if(b, ir_load(b, channel_of(requests, input)->transferred));
    accept(requests);
    ir_end(b);
    if (requests->unoffered)
        watch_deadline(requests);
    ir_if(b, ir_load(b, answer->transferred));
    (requests->by_identifier ? retire_by_identifier : retire_oldest)(requests, unasked);
    ir_end(b);
    if (input->max_outstanding != NONE && !is_single)
        ir_fail_if(b, bench_exceeds(bench, open_count(requests), (uint64_t)input->max_outstanding),
                   party_goal(bench, requests->party, GOAL_PROTOCOL,
                              "outstanding-exceeded: the open requests on \"%s\" exceed the limit of %lld",
                              input->name, (long long)input->max_outstanding));
}

void requests_clear(const Requests *requests)
{
    if (!requests)
        return;
    Bench *bench = requests->bench;
    if (requests->open) {
        queue_clear(requests->open);
    } else {
        bench_set(bench, requests->count, 0);
        bench_set(bench, requests->answered, 0);
        bench_set(bench, requests->is_met, 0);
    }
    if (requests->unoffered) {
        queue_clear(requests->unoffered);
        bench_set(bench, requests->now, 0);
    }
}
