/* Ready/valid is the general case: an absent control reads 1, which gives strobes, plain pins, start/done and
 * the AXI4-Lite read. Only APB's two phases and the AXI4-Lite write's two channels need more. */
#include "harness/adapters.h"

#include "harness/clocks.h"
#include "harness/pins.h"
#include "harness/requests.h"
#include "harness/resets.h"

enum { ADDRESS_PART, DATA_PART, PARTS };
enum { AXI_EXCLUSIVE_OKAY = 1 };

typedef struct {
    IrVarId in_access;                         /* APB: the setup slot is over */
    IrVarId is_raised[PARTS], is_taken[PARTS]; /* AXI4-Lite write */
    IrVarId was_stalled, stalled_record;       /* an output with a ready pin */
} PinState;

struct Adapters {
    PinState *states; /* by endpoint */
};

Adapters *adapters_create(Bench *bench, const Party *party)
{
    Adapters *adapters = NEW(bench->arena, Adapters);
    adapters->states = NEW_ARRAY(bench->arena, PinState, bench->task->endpoints.count);
    VEC_EACH (endpoint, bench->task->endpoints) {
        PinState *state = &adapters->states[endpoint_index(bench, endpoint)];
        const char *owner = party_owner(bench, party, endpoint->name);
        if (endpoint->is_input && endpoint->adapter == ADAPTER_APB) {
            state->in_access = bench_register(bench, owner, "in_access", 1);
        } else if (endpoint->is_input && endpoint->adapter == ADAPTER_AXI_LITE_WRITE) {
            state->is_raised[ADDRESS_PART] = bench_register(bench, owner, "address_is_raised", 1);
            state->is_raised[DATA_PART] = bench_register(bench, owner, "data_is_raised", 1);
            state->is_taken[ADDRESS_PART] = bench_register(bench, owner, "address_is_taken", 1);
            state->is_taken[DATA_PART] = bench_register(bench, owner, "data_is_taken", 1);
        } else if (!endpoint->is_input && endpoint->ready) {
            state->was_stalled = bench_register(bench, owner, "was_stalled", 1);
            state->stalled_record = bench_state(bench, owner, "stalled_record", record_width(endpoint));
        }
    }
    return adapters;
}

/* One endpoint of one party. */
typedef struct {
    Bench *bench;
    IrBuilder *b;
    const Party *party;
    uint32_t index;
    const Endpoint *endpoint;
    const Instance *instance;
    const Channel *channel;
    const PinState *state;
} Site;

static Site site_of(Bench *bench, const Party *party, uint32_t index)
{
    const Endpoint *endpoint = bench_endpoint(bench, index);
    return (Site){bench,
                  bench->b,
                  party,
                  index,
                  endpoint,
                  &bench->task->instances.items[endpoint->instance],
                  &party->channels[index],
                  &party->adapters->states[index]};
}

static IrValue is_live(const Site *site)
{
    return clock_is_live(site->bench, site->endpoint->clock);
}

static void drive_field(const Site *site, uint32_t index, IrValue is_shown)
{
    IrBuilder *b = site->b;
    const Field *field = &site->endpoint->fields.items[index];
    IrValue level = ir_const(b, field->width, 0);
    IrValue idle = site->bench->idle ? ir_load(b, site->bench->idle[site->index][index]) : level;
    IrValue shown = ir_select(b, is_shown, ir_load(b, site->channel->fields[index]), idle);
    pins_drive(site->bench, site->party, field->port, ir_select(b, is_live(site), shown, level));
}

static IrValue part_is_valid(const Site *site, int part)
{
    IrValue is_raised = ir_load(site->b, site->state->is_raised[part]);
    return bench_and_not(site->bench, is_raised, ir_load(site->b, site->state->is_taken[part]));
}

/* A valid that has risen stays up until its own handshake. */
static void drive_axi_write(const Site *site, IrValue holding)
{
    Bench *bench = site->bench;
    IrBuilder *b = site->b;
    IrValue lag = ir_load(b, bench->harness->endpoints[site->index].lag);
    IrValue may_rise = ir_and(b, holding, is_live(site));
    bench_raise(bench, site->state->is_raised[ADDRESS_PART],
                bench_and_not(bench, may_rise, ir_eq_const(b, lag, LAG_ADDRESS)));
    bench_raise(bench, site->state->is_raised[DATA_PART],
                bench_and_not(bench, may_rise, ir_eq_const(b, lag, LAG_DATA)));
    pins_drive(bench, site->party, site->endpoint->valid, part_is_valid(site, ADDRESS_PART));
    pins_drive(bench, site->party, site->endpoint->second_valid, part_is_valid(site, DATA_PART));
    for (int i = 0; i < (int)site->endpoint->fields.count; i++) {
        bool is_data = i == site->instance->data || i == site->instance->strobe;
        drive_field(site, (uint32_t)i, part_is_valid(site, is_data ? DATA_PART : ADDRESS_PART));
    }
}

static IrValue is_holding(const Site *site)
{
    return site->bench->inputs_are_plain ? is_live(site) : ir_load(site->b, site->channel->holding);
}

static void drive_input(const Site *site)
{
    IrValue holding = is_holding(site);
    if (site->endpoint->adapter == ADAPTER_AXI_LITE_WRITE) {
        drive_axi_write(site, holding);
        return;
    }
    pins_drive(site->bench, site->party, site->endpoint->valid, holding);
    if (site->state->in_access)
        pins_drive(site->bench, site->party, site->endpoint->second_valid,
                   ir_load(site->b, site->state->in_access));
    for (uint32_t i = 0; i < site->endpoint->fields.count; i++)
        drive_field(site, i, holding);
}

static IrValue chosen_ready(Bench *bench, uint32_t output)
{
    IrVarId wants = bench->harness->endpoints[output].wants;
    return wants ? ir_load(bench->b, wants) : ir_bool(bench->b, true);
}

/* Outputs are ignored in reset, so a design whose answers outlive the reset must not see them taken. */
static void drive_output(const Site *site)
{
    IrBuilder *b = site->b;
    bool keeps = site->bench->resets && resets_policy(site->bench, site->instance) == RESET_KEEPS;
    IrValue in_reset = ir_bool(b, !keeps || clocks_build_opening(site->bench));
    IrValue ready = chosen_ready(site->bench, site->index);
    ready = ir_select(b, clock_resets(site->bench, site->endpoint->clock), in_reset, ready);
    pins_drive(site->bench, site->party, site->endpoint->ready, ready);
}

void adapters_drive(Bench *bench, const Party *party)
{
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        Site site = site_of(bench, party, i);
        (site.endpoint->is_input ? drive_input : drive_output)(&site);
    }
}

static IrValue handshake(const Site *site, IrValue valid, const char *ready_pin)
{
    IrValue is_open = ir_and(site->b, valid, is_live(site));
    return ir_and(site->b, is_open, pins_level(site->bench, site->party, ready_pin));
}

/* `is_presented` is whether the environment has done all that it must for the design to accept. */
static void limit_wait(const Site *site, IrValue is_presented, IrValue accepted)
{
    Bench *bench = site->bench;
    int64_t most = site->instance->max_wait_cycles;
    if (most == NONE)
        return;
    GoalId goal = party_goal(bench, site->party, GOAL_PROTOCOL,
                             "wait-limit: a request on \"%s\" has waited more than %lld cycles",
                             site->endpoint->name, (long long)most);
    ir_if(site->b, clock_ticks(bench, site->endpoint->clock));
    bench_bound_streak(bench, party_owner(bench, site->party, site->endpoint->name),
                       bench_and_not(bench, is_presented, accepted), (uint64_t)most, goal);
    ir_end(site->b);
}

static IrValue accept_apb(const Site *site, IrValue holding)
{
    IrBuilder *b = site->b;
    IrValue in_access = ir_load(b, site->state->in_access);
    IrValue accepted = handshake(site, in_access, site->endpoint->ready);
    limit_wait(site, in_access, accepted);
    IrValue goes_on = bench_and_not(site->bench, holding, accepted);
    ir_store(b, site->state->in_access, ir_select(b, is_live(site), goes_on, in_access));
    return accepted;
}

static IrValue both_parts(const Site *site, const IrVarId flags[PARTS])
{
    IrValue address = ir_load(site->b, flags[ADDRESS_PART]);
    return ir_and(site->b, address, ir_load(site->b, flags[DATA_PART]));
}

static void clear_parts(const Site *site)
{
    for (int part = 0; part < PARTS; part++) {
        bench_set(site->bench, site->state->is_raised[part], 0);
        bench_set(site->bench, site->state->is_taken[part], 0);
    }
}

static IrValue accept_axi_write(const Site *site)
{
    const PinState *state = site->state;
    const char *ready_pins[PARTS] = {site->endpoint->ready, site->endpoint->second_ready};
    for (int part = 0; part < PARTS; part++)
        bench_raise(site->bench, state->is_taken[part],
                    handshake(site, part_is_valid(site, part), ready_pins[part]));
    IrValue accepted = both_parts(site, state->is_taken);
    limit_wait(site, both_parts(site, state->is_raised), accepted);
    ir_if(site->b, accepted);
    clear_parts(site);
    ir_end(site->b);
    return accepted;
}

static void observe_input(const Site *site)
{
    IrValue holding = is_holding(site);
    IrValue accepted;
    if (site->endpoint->adapter == ADAPTER_APB) {
        accepted = accept_apb(site, holding);
    } else if (site->endpoint->adapter == ADAPTER_AXI_LITE_WRITE) {
        accepted = accept_axi_write(site);
    } else {
        accepted = handshake(site, holding, site->endpoint->ready);
        limit_wait(site, holding, accepted);
    }
    ir_store(site->b, site->channel->offering, holding);
    ir_store(site->b, site->channel->transferred, accepted);
}

static void check_stability(const Site *site, IrValue offered, IrValue stalls)
{
    Bench *bench = site->bench;
    IrBuilder *b = site->b;
    const Endpoint *endpoint = site->endpoint;
    ir_if(b, is_live(site));
    ir_if(b, ir_load(b, site->state->was_stalled));
    ir_fail_if(b, ir_not(b, offered),
               party_goal(bench, site->party, GOAL_PROTOCOL,
                          "sink-stability: %s fell before the output on \"%s\" was taken", endpoint->valid,
                          endpoint->name));
    IrValue record = record_pack(bench, endpoint, site->channel->fields);
    ir_fail_if(b, ir_ne(b, record, ir_load(b, site->state->stalled_record)),
               party_goal(bench, site->party, GOAL_PROTOCOL,
                          "sink-stability: the output on \"%s\" changed before it was taken",
                          endpoint->name));
    ir_end(b);
    ir_store(b, site->state->was_stalled, stalls);
    if (bench->for_proof)
        bench_set(bench, site->state->stalled_record, 0);
    ir_if(b, stalls);
    ir_store(b, site->state->stalled_record, record_pack(bench, endpoint, site->channel->fields));
    ir_end(b);
    ir_end(b);
}

static void check_response_code(const Site *site, IrValue offered)
{
    IrBuilder *b = site->b;
    uint32_t field = (uint32_t)site->instance->response;
    IrValue is_exclusive = ir_eq_const(b, ir_load(b, site->channel->fields[field]), AXI_EXCLUSIVE_OKAY);
    ir_fail_if(b, ir_and(b, offered, is_exclusive),
               party_goal(site->bench, site->party, GOAL_PROTOCOL,
                          "response-code: %s is 1, which AXI4-Lite does not have",
                          site->endpoint->fields.items[field].port));
}

static void observe_output(const Site *site)
{
    IrBuilder *b = site->b;
    const Endpoint *endpoint = site->endpoint;
    IrValue offered = endpoint->adapter == ADAPTER_APB
                          ? ir_load(b, site->party->channels[site->instance->inputs.items[0]].transferred)
                          : handshake(site, ir_bool(b, true), endpoint->valid);
    IrValue ready = chosen_ready(site->bench, site->index);
    ir_store(b, site->channel->offering, offered);
    ir_store(b, site->channel->transferred, ir_and(b, offered, ready));
    if (site->state->was_stalled)
        check_stability(site, offered, bench_and_not(site->bench, offered, ready));
    if (endpoint->adapter == ADAPTER_AXI_LITE_WRITE || endpoint->adapter == ADAPTER_AXI_LITE_READ)
        check_response_code(site, offered);
}

void adapters_observe(Bench *bench, const Party *party)
{
    VEC_EACH (instance, bench->task->instances) {
        VEC_EACH (input, instance->inputs) {
            Site site = site_of(bench, party, *input);
            observe_input(&site);
        }
        VEC_EACH (output, instance->outputs) {
            Site site = site_of(bench, party, *output);
            observe_output(&site);
        }
    }
}

IrValue adapters_cooperate(Bench *bench)
{
    IrBuilder *b = bench->b;
    IrValue cooperates = ir_bool(b, true);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        IrVarId lag = bench->harness->endpoints[i].lag;
        if (lag)
            cooperates = bench_and_not(bench, cooperates, bench_nonzero(bench, lag));
        if (!bench_endpoint(bench, i)->is_input)
            cooperates = ir_and(b, cooperates, chosen_ready(bench, i));
    }
    return cooperates;
}

/* A write may take effect at any time from being presented in full until its response is offered. */
static IrValue write_is_in_doubt(const Site *site)
{
    Bench *bench = site->bench;
    const PinState *response = &site->party->adapters->states[site->instance->outputs.items[0]];
    IrValue is_open = requests_are_open(bench, requests_of(site->party, site->endpoint));
    IrValue is_unanswered = bench_and_not(bench, is_open, ir_load(site->b, response->was_stalled));
    return ir_or(site->b, both_parts(site, site->state->is_raised), is_unanswered);
}

IrValue adapters_allow_reset(Bench *bench, const Party *party)
{
    IrValue allows = ir_bool(bench->b, true);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        Site site = site_of(bench, party, i);
        if (site.state->in_access)
            allows = bench_and_not(bench, allows, is_holding(&site));
        if (site.state->is_raised[ADDRESS_PART])
            allows = bench_and_not(bench, allows, write_is_in_doubt(&site));
    }
    return allows;
}

void adapters_reset(Bench *bench, const Party *party)
{
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        Site site = site_of(bench, party, i);
        if (site.state->is_raised[ADDRESS_PART])
            clear_parts(&site);
        if (site.state->was_stalled) {
            bench_set(bench, site.state->was_stalled, 0);
            bench_set(bench, site.state->stalled_record, 0);
        }
    }
}
