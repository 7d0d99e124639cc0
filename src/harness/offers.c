/* A golden design is offered each input in the same slot as the submission if it can be, and otherwise as
 * soon as it can. Two designs that are the same therefore see the same pins. */
#include "harness/offers.h"

#include "harness/clocks.h"
#include "harness/models.h"
#include "harness/queue.h"
#include "harness/requests.h"
#include "harness/rows.h"

static Group *find_or_add_group(Bench *bench, const Endpoint *input)
{
    const Model *golden = bench->golden.model;
    bool joins = bench->inputs_are_plain || (golden && golden->style != MODEL_PER_SLOT);
    VEC_EACH (group, bench->groups)
        if (joins && group->clock == input->clock)
            return group;
    Group group = {.clock = input->clock,
                   .wants = bench_choice(bench, input->name, "wants", 1),
                   .complete = bench_local(bench, input->name, "complete", 1)};
    if (bench->for_proof) {
        group.began = bench_observed(bench, input->name, "began", 1);
        group.paused = bench_observed(bench, input->name, "paused", 1);
    } else {
        group.rows = bench_observed(bench, input->name, "rows", 32);
    }
    /* Only a plain group has several inputs here, and it never lags. */
    if (bench->golden.design && !bench->inputs_are_plain) {
        const char *name = arena_printf(bench->arena, "golden.%s.backlog", input->name);
        group.backlog = queue_create(bench, (QueueShape){name, {record_width(input)}, false});
    }
    VEC_PUSH(bench->arena, bench->groups, group);
    return &VEC_LAST(bench->groups);
}

static bool is_bus(const Bench *bench, const Group *group)
{
    Adapter adapter = bench_endpoint(bench, group->inputs.items[0])->adapter;
    return adapter == ADAPTER_APB || adapter == ADAPTER_AXI_LITE_WRITE || adapter == ADAPTER_AXI_LITE_READ;
}

/* Two designs of different latency would order a bus request and another input differently, so against a
 * golden design those take turns. */
static bool take_turns(const Bench *bench, const Group *group, const Group *other)
{
    return bench->golden.design && group != other && (is_bus(bench, group) || is_bus(bench, other));
}

void offers_create_groups(Bench *bench)
{
    VEC_EACH (endpoint, bench->task->endpoints) {
        if (!endpoint->is_input)
            continue;
        Group *group = find_or_add_group(bench, endpoint);
        VEC_PUSH(bench->arena, group->inputs, endpoint_index(bench, endpoint));
    }
    VEC_EACH (group, bench->groups)
        if (!bench->last_group && take_turns(bench, group, bench->groups.items))
            bench->last_group = bench_state(bench, "offers", "last_group", bits_needed(bench->groups.count));
}

const Group *offers_group(const Bench *bench, uint32_t input)
{
    VEC_EACH (group, bench->groups)
        VEC_EACH (member, group->inputs)
            if (*member == input)
                return group;
    bail(DIAG_INTERNAL, NO_SPAN, "endpoint %u is in no group", input);
}

IrValue offers_held(Bench *bench, const Party *party, const Group *group)
{
    IrValue held = ir_bool(bench->b, false);
    VEC_EACH (input, group->inputs)
        held = ir_or(bench->b, held, bench_nonzero(bench, party->channels[*input].holding));
    return held;
}

IrValue offers_vacant(Bench *bench, const Party *party, const Group *group)
{
    IrValue vacant = ir_not(bench->b, offers_held(bench, party, group));
    VEC_EACH (index, group->inputs) {
        const Endpoint *input = bench_endpoint(bench, *index);
        if (adapter_has_one_request(input->adapter))
            vacant = bench_and_not(bench, vacant, requests_are_open(bench, requests_of(party, input)));
    }
    return vacant;
}

IrValue offers_pending(Bench *bench, const Party *party)
{
    IrBuilder *b = bench->b;
    IrValue pending = ir_bool(b, false);
    VEC_EACH (group, bench->groups) {
        pending = ir_or(b, pending, offers_held(bench, party, group));
        if (party->is_golden && group->backlog)
            pending = ir_or(b, pending, queue_is_occupied(group->backlog));
    }
    return pending;
}

static uint32_t group_index(const Bench *bench, const Group *group)
{
    return (uint32_t)(group - bench->groups.items);
}

static IrValue has_turn(Bench *bench, const Group *group)
{
    IrBuilder *b = bench->b;
    IrValue result = ir_bool(b, true);
    VEC_EACH (other, bench->groups) {
        if (!take_turns(bench, group, other))
            continue;
        EACH_PARTY (party, bench)
            result = ir_and(b, result, offers_vacant(bench, party, other));
        result = bench_and_not(bench, result, queue_is_occupied(other->backlog));
        IrValue went_last = ir_eq_const(b, ir_load(b, bench->last_group), group_index(bench, group));
        result = bench_and_not(bench, result, ir_and(b, went_last, ir_load(b, other->wants)));
    }
    return result;
}

static IrValue waits_for_identifier(Bench *bench, const Party *party, uint32_t input, IrValue record)
{
    IrValue waits = bench_nonzero(bench, bench->waits_for_identifiers);
    const Requests *requests = requests_of(party, bench_endpoint(bench, input));
    return ir_and(bench->b, waits, requests_use_identifier(bench, requests, record));
}

static void store_fields(Bench *bench, const IrVarId *fields, uint32_t input, IrValue record)
{
    const Endpoint *endpoint = bench_endpoint(bench, input);
    for (uint32_t i = 0; i < endpoint->fields.count; i++)
        ir_store(bench->b, fields[i], record_field(bench, endpoint, record, i));
}

static void hold(Bench *bench, const Party *party, uint32_t input, IrValue record)
{
    store_fields(bench, party->channels[input].fields, input, record);
    bench_set(bench, party->channels[input].holding, 1);
}

IrValue offers_next_is_allowed(Bench *bench, const Group *group)
{
    IrValue *records = NEW_ARRAY(bench->arena, IrValue, bench->task->endpoints.count);
    VEC_EACH (input, group->inputs)
        records[*input] = rows_next_record(bench, *input);
    return models_allow(bench, records);
}

/* `advance` reads only allowed rows, but the model may move on before the offer begins, and a plain input may
 * repeat its last row. */
static bool must_ask_again(const Bench *bench)
{
    bool repeats_rows = bench->inputs_are_plain && !task_is_plain(bench->task);
    return bench->for_proof || bench->resets || repeats_rows || party_steps_every_slot(&bench->golden);
}

static void begin_offer(Bench *bench, const Group *group)
{
    if (models_exclude_inputs(bench) && must_ask_again(bench))
        models_fail_excluded(bench, offers_next_is_allowed(bench, group));
    VEC_EACH (input, group->inputs) {
        IrValue record = rows_next_record(bench, *input);
        hold(bench, &bench->submission, *input, record);
        rows_count_framed(bench, *input, record);
        if (group->backlog)
            queue_push(group->backlog, (Entry){{record}});
        else if (bench->golden.design)
            hold(bench, &bench->golden, *input, record);
    }
    if (group->began)
        bench_set(bench, group->began, 1);
    if (bench->last_group)
        bench_set(bench, bench->last_group, group_index(bench, group));
    if (bench->steps_on_offer)
        models_step_on_offer(bench);
}

static void offer_to_submission(Bench *bench, const Group *group)
{
    IrBuilder *b = bench->b;
    IrValue begins = clock_is_live(bench, group->clock);
    if (!bench->inputs_are_plain) {
        begins = ir_and(b, begins, ir_load(b, group->wants));
        begins = ir_and(b, begins, offers_vacant(bench, &bench->submission, group));
        begins = ir_and(b, begins, has_turn(bench, group));
    }
    ir_if(b, begins);
    IrValue waits = ir_bool(b, false);
    VEC_EACH (input, group->inputs)
        waits =
            ir_or(b, waits,
                  waits_for_identifier(bench, &bench->submission, *input, rows_next_record(bench, *input)));
    ir_if(b, ir_not(b, waits));
    begin_offer(bench, group);
    ir_end(b);
    ir_end(b);
}

static void offer_to_golden(Bench *bench, const Group *group)
{
    IrBuilder *b = bench->b;
    uint32_t input = group->inputs.items[0];
    IrValue begins = clock_is_live(bench, group->clock);
    begins = ir_and(b, begins, queue_is_occupied(group->backlog));
    ir_if(b, ir_and(b, begins, offers_vacant(bench, &bench->golden, group)));
    IrValue record = queue_head(group->backlog).columns[0];
    ir_if(b, ir_not(b, waits_for_identifier(bench, &bench->golden, input, record)));
    hold(bench, &bench->golden, input, record);
    queue_pop(group->backlog);
    ir_end(b);
    ir_end(b);
}

void offers_begin(Bench *bench)
{
    VEC_EACH (group, bench->groups) {
        offer_to_submission(bench, group);
        if (group->backlog)
            offer_to_golden(bench, group);
        if (group->paused) {
            IrValue is_live = clock_is_live(bench, group->clock);
            ir_store(bench->b, group->paused,
                     ir_and(bench->b, is_live, offers_vacant(bench, &bench->submission, group)));
        }
    }
}

static void count_transfer(Bench *bench, uint32_t input, IrValue accepted)
{
    IrBuilder *b = bench->b;
    ir_if(b, accepted);
    bench_add(bench, bench->harness->accepted, 1);
    bench_add(bench, bench->harness->endpoints[input].transfers, 1);
    ir_end(b);
}

void offers_conclude(Bench *bench, const Party *party)
{
    IrBuilder *b = bench->b;
    VEC_EACH (group, bench->groups) {
        IrValue any_accepted = ir_bool(b, false);
        VEC_EACH (input, group->inputs) {
            const Channel *channel = &party->channels[*input];
            IrValue accepted = ir_load(b, channel->transferred);
            IrValue remains = bench_and_not(bench, ir_load(b, channel->offering), accepted);
            ir_store(b, channel->holding, remains);
            any_accepted = ir_or(b, any_accepted, accepted);
            if (!party->is_golden && !bench->for_proof)
                count_transfer(bench, *input, accepted);
        }
        if (!bench->inputs_are_plain)
            bench_raise(bench, bench->progress, any_accepted);
        if (!party->is_golden)
            ir_store(b, group->complete,
                     bench_and_not(bench, any_accepted, offers_held(bench, party, group)));
    }
}

void offers_withdraw(Bench *bench)
{
    VEC_EACH (group, bench->groups) {
        VEC_EACH (input, group->inputs) {
            bench_set(bench, bench->submission.channels[*input].holding, 0);
            rows_abandon_frames(bench, *input);
        }
    }
}
