/* A round of `advance` opens a slot and runs it. Where the model is much dearer than a slot of the design,
 * the round goes on with further slots until the lane needs the model again, so that one call of the model
 * serves most lanes. A run is the same however its slots fall into rounds. */
#include "harness/advance.h"

#include "harness/clocks.h"
#include "harness/cost.h"
#include "harness/ending.h"
#include "harness/hang.h"
#include "harness/hazards.h"
#include "harness/observers.h"
#include "harness/slot.h"
#include "harness/tapes.h"

enum { DEFAULT_BURST = 128, FEWEST_ROUND_SLOTS = 4, MOST_ROUND_SLOTS = 64 };

typedef struct {
    Bench *bench;
    const Player *player;
    const Watch *watch;
    const Ending *ending;
} Run;

/* The most slots in a round: about as many as cost one step of the model. */
static uint32_t round_slots(const Bench *bench)
{
    const Party *golden = &bench->golden;
    bool model_can_wait = golden->model && !party_steps_every_slot(golden) && bench->submission.design &&
                          !bench->inputs_are_plain && bench->task->clocks.count == 1 && !golden->observers &&
                          !bench->submission.observers;
    if (!model_can_wait)
        return 1;
    uint64_t ratio = cost_of_model_step(bench, golden) / cost_of_design_slot(bench);
    return ratio < FEWEST_ROUND_SLOTS ? 1 : (uint32_t)MIN(ratio, MOST_ROUND_SLOTS);
}

static void run_slot(const Run *run, bool closes)
{
    Bench *bench = run->bench;
    Phase phase = ending_phase(run->ending);
    IrValue holds_back = player_pass_slot(run->player, phase.rests);
    hazards_stir(bench);
    ir_call(bench->b, bench->exchange);
    if (closes)
        ir_call(bench->b, bench->close);
    if (slot_can_stall(bench)) {
        /* While plain inputs go on, they may be what the design is waiting for. */
        if (bench->inputs_are_plain)
            holds_back = ir_not(bench->b, ending_is_in_overtime(run->ending));
        hang_follow(bench, run->player, run->watch, holds_back);
    }
    ending_follow(run->ending, phase);
}

/* Whether `close` has anything to do for the slot just run. */
static IrValue needs_close(Bench *bench)
{
    IrValue needs = clocks_any_reset(bench);
    if (!bench->steps_on_offer)
        needs = ir_or(bench->b, needs, ir_load(bench->b, bench->groups.items[0].complete));
    return needs;
}

static void run_slots_until_model(const Run *run, uint32_t most)
{
    Bench *bench = run->bench;
    IrBuilder *b = bench->b;
    IrVarId left = bench_local(bench, "advance", "slots_left", 32);
    IrValue burst = ir_load(b, bench->harness->burst);
    ir_store(b, left, ir_select(b, bench_exceeds(bench, burst, most), ir_const(b, 32, most), burst));
    IrValue loop = ir_loop(b);
    run_slot(run, false);
    bench_add(bench, left, -1);
    IrValue stops = ir_is_zero(b, ir_load(b, left));
    stops = ir_or(b, stops, ir_load(b, bench->harness->done));
    stops = ir_or(b, stops, needs_close(bench));
    ir_exit_if(b, ir_or(b, stops, player_needs_open(run->player)), loop);
    ir_end(b);
    ir_call(b, bench->close);
}

static void define_advance(const Run *run)
{
    Bench *bench = run->bench;
    IrBuilder *b = bench->b;
    Harness *harness = bench->harness;
    IrVarId left = bench_local(bench, "advance", "rounds_left", 32);
    harness->advance = ir_add_func(bench->program, "harness.advance");
    ir_begin_func(b, harness->advance);
    ir_store(b, left, ir_load(b, harness->burst));
    IrValue loop = ir_loop(b);
    clocks_choose(bench);
    player_before_open(run->player);
    ending_check_dry(run->ending, true);
    ir_exit_if(b, ir_load(b, harness->done), loop);
    ir_call(b, bench->open);
    player_after_open(run->player);
    uint32_t most = round_slots(bench);
    if (most > 1)
        run_slots_until_model(run, most);
    else
        run_slot(run, true);
    ending_check_dry(run->ending, false);
    bench_add(bench, left, -1);
    IrValue is_last = ir_is_zero(b, ir_load(b, left));
    ir_exit_if(b, ir_or(b, is_last, ir_load(b, harness->done)), loop);
    ir_end(b);
    ir_end_func(b);
}

static void define_prepare(const Run *run)
{
    Bench *bench = run->bench;
    IrBuilder *b = bench->b;
    bench->prepare = ir_add_func(bench->program, "harness.prepare");
    ir_begin_func(b, bench->prepare);
    bench_set(bench, bench->harness->burst, DEFAULT_BURST);
    bench_set(bench, bench->harness->watches, 1);
    IrValue waits = tapes_setting(bench, SETTING_WAITS_FOR_IDENTIFIERS, 0);
    ir_store(b, bench->waits_for_identifiers, ir_nonzero(b, waits));
    hazards_load(bench);
    clocks_load_timing(bench);
    player_load(run->player);
    ending_load(run->ending);
    ir_end_func(b);
}

void advance_define(Bench *bench)
{
    Run run = {.bench = bench, .player = player_create(bench)};
    if (slot_can_stall(bench))
        run.watch = watch_create(bench);
    run.ending = ending_create(bench, run.player, run.watch);
    define_prepare(&run);
    define_advance(&run);
}
