/* Links the two artifacts, declares every part of the harness, and builds its functions. */
#include "harness/harness.h"

#include "harness/adapters.h"
#include "harness/advance.h"
#include "harness/clocks.h"
#include "harness/hang.h"
#include "harness/hazards.h"
#include "harness/memory.h"
#include "harness/memory_bus.h"
#include "harness/models.h"
#include "harness/observers.h"
#include "harness/offers.h"
#include "harness/pins.h"
#include "harness/proof.h"
#include "harness/requests.h"
#include "harness/resets.h"
#include "harness/rows.h"
#include "harness/scoreboard.h"
#include "harness/slot.h"
#include "harness/tapes.h"

/* The twin's coverage would repeat the golden design's, so it stays out of the reports. */
static IrLink link_twin(IrProgram *program, const Design *twin)
{
    uint32_t first_goal = program->goals.count;
    IrLink link = ir_link(program, twin->program, SIDE_GOLDEN);
    for (Goal *goal = program->goals.items + first_goal; goal < program->goals.items + program->goals.count;
         goal++) {
        if (!goal_ends_run(goal->kind))
            *goal = (Goal){.kind = GOAL_FEEDBACK, .side = SIDE_GOLDEN, .at = goal->at, .text = goal->text};
    }
    return link;
}

static Party link_party(IrProgram *program, Artifact artifact, bool is_golden)
{
    Party party = {.is_golden = is_golden, .model = artifact.model, .design = artifact.design};
    party.link = ir_link(program, artifact.model ? artifact.model->program : artifact.design->program,
                         is_golden ? SIDE_GOLDEN : SIDE_SUBMISSION);
    if (is_golden && artifact.design && artifact.design_x_ones) {
        party.twin = artifact.design_x_ones;
        party.twin_link = link_twin(program, party.twin);
    }
    return party;
}

static IrVarId *create_fields(Bench *bench, const Endpoint *endpoint, const char *owner,
                              IrVarId create(Bench *, const char *, const char *, uint32_t))
{
    IrVarId *fields = NEW_ARRAY(bench->arena, IrVarId, endpoint->fields.count);
    for (uint32_t i = 0; i < endpoint->fields.count; i++)
        fields[i] = create(bench, owner, endpoint->fields.items[i].name, endpoint->fields.items[i].width);
    return fields;
}

static IrVarId *output_fields(Bench *bench, const Party *party, const Endpoint *output)
{
    IrVarId *fields = NEW_ARRAY(bench->arena, IrVarId, output->fields.count);
    for (uint32_t i = 0; i < output->fields.count; i++)
        fields[i] = party->model
                        ? party->model->endpoints[endpoint_index(bench, output)].fields[i] + party->link.vars
                        : party->levels[task_pin(bench->task, output->fields.items[i].port)];
    return fields;
}

static Channel create_channel(Bench *bench, const Party *party, const Endpoint *endpoint)
{
    if (endpoint->is_input && party->is_golden && party->model)
        return bench->submission.channels[endpoint_index(bench, endpoint)];
    const char *owner = party_owner(bench, party, endpoint->name);
    Channel channel = {0};
    channel.offering = (party->is_golden ? bench_local : bench_observed)(bench, owner, "offering", 1);
    channel.transferred = (party->is_golden ? bench_local : bench_observed)(bench, owner, "transferred", 1);
    if (!endpoint->is_input) {
        channel.fields = output_fields(bench, party, endpoint);
        return channel;
    }
    channel.fields =
        create_fields(bench, endpoint, arena_printf(bench->arena, "%s.offer", owner), bench_state);
    channel.holding = bench_register(bench, owner, "holding", 1);
    if (!party->is_golden)
        channel.framed = rows_create_framing(bench, endpoint);
    return channel;
}

static void create_party(Bench *bench, Party *party)
{
    const Task *task = bench->task;
    if (party->design) {
        pins_create(bench, party);
        party->adapters = adapters_create(bench, party);
        party->bus = bus_create(bench, party);
        party->requests = NEW_ARRAY(bench->arena, Requests *, task->instances.count);
        for (uint32_t i = 0; i < task->instances.count; i++)
            party->requests[i] = requests_create(bench, party, &task->instances.items[i]);
    } else {
        party->is_resetting = bench_local(bench, party_owner(bench, party, "model"), "is_resetting", 1);
    }
    party->channels = NEW_ARRAY(bench->arena, Channel, task->endpoints.count);
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        party->channels[i] = create_channel(bench, party, bench_endpoint(bench, i));
    party->observers = observers_create(bench, party);
}

static IrVarId ready_choice(Bench *bench, const Endpoint *output)
{
    if (!output->ready || !bench_feels_time(bench))
        return 0;
    for (const Endpoint *earlier = bench->task->endpoints.items; earlier < output; earlier++)
        if (!earlier->is_input && same_text(earlier->ready, output->ready))
            return bench->harness->endpoints[endpoint_index(bench, earlier)].wants;
    return bench_choice(bench, output->name, "ready", 1);
}

static void show_endpoint(Bench *bench, const Endpoint *endpoint)
{
    uint32_t index = endpoint_index(bench, endpoint);
    HarnessEndpoint *shown = &bench->harness->endpoints[index];
    shown->offering = bench->submission.channels[index].offering;
    shown->transferred = bench->submission.channels[index].transferred;
    if (!bench->for_proof)
        shown->transfers = bench_observed(bench, endpoint->name, "transfers", 64);
    if (!endpoint->is_input) {
        shown->wants = ready_choice(bench, endpoint);
        return;
    }
    const Group *group = offers_group(bench, index);
    shown->wants = group->wants;
    shown->rows_read = group->rows;
    const char *owner = arena_printf(bench->arena, "%s.next", endpoint->name);
    shown->next_row = create_fields(bench, endpoint, owner, bench->for_proof ? bench_choice : bench_state);
    if (endpoint->adapter == ADAPTER_AXI_LITE_WRITE && bench->submission.design)
        shown->lag = bench_choice(bench, endpoint->name, "lag", 2);
    else if (endpoint->adapter == ADAPTER_AXI_LITE_WRITE && bench->golden.design)
        shown->lag = bench_state(bench, endpoint->name, "lag", 2);
}

/* A reset withdraws an offer, which is then never accepted. */
static bool offers_are_sure(const Bench *bench)
{
    VEC_EACH (endpoint, bench->task->endpoints)
        if (endpoint->is_input && endpoint->ready && bench->resets && bench->submission.design)
            return false;
    return true;
}

static void create_run_variables(Bench *bench)
{
    Harness *harness = bench->harness;
    harness->burst = bench_observed(bench, "run", "burst", 32);
    harness->watches = bench_observed(bench, "run", "watches", 1);
    harness->lingers = bench_observed(bench, "run", "lingers", 32);
    harness->unsettled = bench_observed(bench, "run", "unsettled", 32);
    harness->done = bench_observed(bench, "run", "done", 1);
    harness->accepted = bench_observed(bench, "run", "accepted", 64);
    bench->waits_for_identifiers = bench_state(bench, "run", "waits_for_identifiers", 1);
    bench->junk = hazards_create(bench);
    hang_create(bench);
}

static void create_parts(Bench *bench)
{
    const Task *task = bench->task;
    Harness *harness = bench->harness;
    harness->slots = bench_observed(bench, "run", "slots", 64);
    bench->progress = bench_local(bench, "slot", "progress", 1);
    if (!bench->for_proof)
        create_run_variables(bench);
    bench->clocks = clocks_create(bench);
    if (harness->takes_resets)
        bench->resets = resets_create(bench);
    offers_create_groups(bench);
    bench->steps_on_offer = bench->golden.model && !party_steps_every_slot(&bench->golden) &&
                            bench->groups.count == 1 && offers_are_sure(bench);

    bench->contents = NEW_ARRAY(bench->arena, Contents *, task->memories.count);
    for (uint32_t i = 0; i < task->memories.count; i++)
        bench->contents[i] = contents_create(bench, i);
    create_party(bench, &bench->submission);
    create_party(bench, &bench->golden);
    bench->boards = NEW_ARRAY(bench->arena, Scoreboard *, task->endpoints.count);
    VEC_EACH (endpoint, task->endpoints) {
        show_endpoint(bench, endpoint);
        if (!endpoint->is_input)
            bench->boards[endpoint_index(bench, endpoint)] =
                board_create(bench, endpoint_index(bench, endpoint));
    }
    if (!bench->for_proof)
        bench->tapes = tapes_create(bench);
}

static bool has_plain_inputs(const Task *task)
{
    VEC_EACH (endpoint, task->endpoints)
        if (endpoint->is_input)
            return endpoint_is_plain(endpoint);
    return false;
}

const Harness *harness_build(Arena *arena, const Context *context, const Task *task, Artifact golden,
                             Artifact submission, HarnessOptions options)
{
    IrProgram *program = ir_program_create(arena);
    Harness *harness = NEW(arena, Harness);
    Bench *bench = NEW(arena, Bench);
    *bench = (Bench){.arena = arena,
                     .context = context,
                     .task = task,
                     .harness = harness,
                     .program = program,
                     .options = options,
                     .for_proof = options.proof_capacity,
                     .inputs_are_plain = has_plain_inputs(task)};
    bench->golden = link_party(program, golden, true);
    bench->submission = link_party(program, submission, false);
    bench->b = ir_builder_create(program);
    *harness = (Harness){.program = program,
                         .task = task,
                         .golden = golden,
                         .submission = submission,
                         .golden_link = bench->golden.link,
                         .submission_link = bench->submission.link,
                         .endpoints = NEW_ARRAY(arena, HarnessEndpoint, task->endpoints.count),
                         .memories = NEW_ARRAY(arena, HarnessMemory, task->memories.count),
                         .takes_resets = task_takes_resets(task, golden),
                         .bench = bench};
    harness->takes_reset_pulses =
        harness->takes_resets && task->resets_are_inputs && golden.design && submission.design;
    create_parts(bench);
    EACH_PARTY (party, bench)
        if (party->model)
            models_define_imports(bench, party);
    slot_define_parts(bench);
    (bench->for_proof ? proof_define_slot : advance_define)(bench);
    slot_define_start(bench);
    return harness;
}
