/* Within a slot the golden party goes first, and a design's own failure comes before a broken rule, which
 * comes before a mismatch. */
#include "harness/slot.h"

#include "harness/adapters.h"
#include "harness/clocks.h"
#include "harness/memory.h"
#include "harness/memory_bus.h"
#include "harness/models.h"
#include "harness/observers.h"
#include "harness/offers.h"
#include "harness/pins.h"
#include "harness/requests.h"
#include "harness/resets.h"
#include "harness/scoreboard.h"
#include "harness/tapes.h"

static void run_pins(Bench *bench, const Party *party)
{
    clocks_drive(bench, party);
    pins_drive_sides(bench, party);
    adapters_drive(bench, party);
    bus_drive(party->bus);
    pins_run_slot(bench, party);
}

static void hand_over_outputs(Bench *bench, const Party *party)
{
    IrBuilder *b = bench->b;
    VEC_EACH (endpoint, bench->task->endpoints) {
        uint32_t index = endpoint_index(bench, endpoint);
        if (endpoint->is_input)
            continue;
        ir_if(b, ir_load(b, party->channels[index].transferred));
        IrValue record = record_pack(bench, endpoint, party->channels[index].fields);
        if (party->is_golden)
            board_expect(bench->boards[index], record, pins_free_bits(bench, party, endpoint));
        else
            board_deliver(bench->boards[index], record);
        ir_end(b);
    }
}

static void exchange_with_design(Bench *bench, const Party *party)
{
    run_pins(bench, party);
    adapters_observe(bench, party);
    for (uint32_t i = 0; i < bench->task->instances.count; i++)
        if (party->requests[i])
            requests_observe(party->requests[i]);
    bus_serve(party->bus);
    offers_conclude(bench, party);
    hand_over_outputs(bench, party);
}

/* A submitted model accepts whatever it is offered. */
static void exchange_with_model(Bench *bench, const Party *party)
{
    VEC_EACH (group, bench->groups) {
        VEC_EACH (input, group->inputs) {
            const Channel *channel = &party->channels[*input];
            ir_store(bench->b, channel->offering, ir_load(bench->b, channel->holding));
            ir_store(bench->b, channel->transferred, ir_load(bench->b, channel->holding));
        }
    }
    offers_conclude(bench, party);
}

static void reset_models(Bench *bench)
{
    EACH_PARTY (party, bench)
        if (party->model)
            models_reset(bench, party);
}

static void define_open(Bench *bench)
{
    ir_begin_func(bench->b, bench->open);
    if (bench->resets)
        resets_begin(bench);
    offers_begin(bench);
    ir_end_func(bench->b);
}

static void define_exchange(Bench *bench)
{
    ir_begin_func(bench->b, bench->exchange);
    bench_add(bench, bench->harness->slots, 1);
    bench_set(bench, bench->progress, 0);
    EACH_PARTY (party, bench) {
        if (party->design)
            exchange_with_design(bench, party);
        else if (!party->is_golden)
            exchange_with_model(bench, party);
    }
    ir_end_func(bench->b);
}

static void observe_design(Bench *bench, const Party *party)
{
    IrValue *transfers = NEW_ARRAY(bench->arena, IrValue, bench->task->endpoints.count);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        transfers[i] = ir_load(bench->b, party->channels[i].transferred);
    observers_note(party->observers, transfers);
}

static void close_reset_slot(Bench *bench)
{
    IrBuilder *b = bench->b;
    ir_if(b, clocks_any_reset(bench));
    ir_if(b, clocks_all_reset(bench));
    reset_models(bench);
    ir_end(b);
    clocks_end_slot(bench);
    if (bench->resets)
        resets_check_restored(bench);
    /* Time in reset is no stall. */
    bench_set(bench, bench->progress, 1);
    ir_end(b);
}

static void define_close(Bench *bench)
{
    ir_begin_func(bench->b, bench->close);
    EACH_PARTY (party, bench) {
        if (party->design)
            observe_design(bench, party);
        else if (!party->is_golden || !bench->steps_on_offer)
            models_step(bench, party);
        observers_end_slot(party->observers);
    }
    close_reset_slot(bench);
    ir_end_func(bench->b);
}

void slot_define_parts(Bench *bench)
{
    bench->open = ir_add_func(bench->program, "harness.open");
    bench->exchange = ir_add_func(bench->program, "harness.exchange");
    bench->close = ir_add_func(bench->program, "harness.close");
    define_open(bench);
    define_exchange(bench);
    define_close(bench);
}

static void opening_slot(Bench *bench)
{
    bench_add(bench, bench->harness->slots, 1);
    EACH_PARTY (party, bench) {
        if (party->model) {
            models_reset(bench, party);
        } else {
            run_pins(bench, party);
            observers_end_slot(party->observers);
        }
    }
}

void slot_define_start(Bench *bench)
{
    IrBuilder *b = bench->b;
    bench->harness->start = ir_add_func(bench->program, "harness.start");
    ir_begin_func(b, bench->harness->start);
    IrValue as_ones = ir_bool(b, false);
    if (!bench->for_proof) {
        as_ones = ir_nonzero(b, tapes_setting(bench, SETTING_POWER_UP_ONES, 0));
        for (uint32_t i = 0; i < bench->task->memories.count; i++)
            contents_load_image(bench->contents[i]);
    }
    EACH_PARTY (party, bench) {
        if (party->model)
            models_construct(bench, party);
        else
            pins_power_up(bench, party, as_ones);
    }
    clocks_run_opening(bench, opening_slot);
    ir_if(b, ir_is_zero(b, ir_load(b, bench->harness->slots)));
    reset_models(bench);
    ir_end(b);
    if (bench->resets)
        resets_note_first_state(bench);
    if (bench->prepare)
        ir_call(b, bench->prepare);
    ir_end_func(b);
}

bool slot_ends_abruptly(const Bench *bench)
{
    return bench->inputs_are_plain || !bench_feels_time(bench);
}

bool slot_can_stall(const Bench *bench)
{
    return bench_has_design(bench) && !task_is_plain(bench->task);
}

IrValue slot_golden_is_busy(Bench *bench)
{
    const Party *golden = &bench->golden;
    if (!golden->design)
        return ir_bool(bench->b, false);
    IrValue is_busy = offers_pending(bench, golden);
    for (uint32_t i = 0; i < bench->task->instances.count; i++)
        is_busy = ir_or(bench->b, is_busy, requests_are_open(bench, golden->requests[i]));
    return is_busy;
}

IrValue slot_stalled(Bench *bench)
{
    IrBuilder *b = bench->b;
    IrValue waits = boards_are_uneven(bench);
    if (!bench->inputs_are_plain) {
        waits = ir_or(b, waits, offers_pending(bench, &bench->submission));
        waits = ir_or(b, waits, slot_golden_is_busy(bench));
        VEC_EACH (group, bench->groups)
            waits = ir_or(b, waits, ir_load(b, group->wants));
    }
    IrValue cooperates = adapters_cooperate(bench);
    if (bench->memory_ready)
        cooperates = ir_and(b, cooperates, ir_load(b, bench->memory_ready));
    return bench_and_not(bench, ir_and(b, waits, cooperates), ir_load(b, bench->progress));
}
