/* The tail runs once every input is accepted and nothing is owed. If the whole state repeats in it, the rest
 * of it can show nothing new and is only counted. */
#include "harness/ending.h"

#include "harness/adapters.h"
#include "harness/clocks.h"
#include "harness/cost.h"
#include "harness/memory.h"
#include "harness/scoreboard.h"
#include "harness/slot.h"
#include "harness/tapes.h"

/* Nothing says when a golden design has finished. Unless its state repeats, it gets this many slots more than
 * twice the longest wait of the run; the second figure while it has given no output at all. A run that
 * lingers adds a share of the limit `hang-cycles`. */
enum { GOLDEN_TAIL_SLOTS = 1024, SILENT_GOLDEN_TAIL_SLOTS = 16384, HANG_CYCLES_PER_LINGERING_SLOT = 10 };

/* So that a state with any short period is seen to repeat, every slot up to here gets a look. */
enum { CLOSELY_WATCHED_SLOTS = 2 * GOLDEN_TAIL_SLOTS };

struct Ending {
    Bench *bench;
    const Player *player;
    const Watch *watch;        /* NULL if the tail is never cut short */
    uint32_t first_look;       /* after so many calm slots; a power of two */
    IrVarId rested;            /* slots of the tail so far */
    IrVarId calm;              /* of those, the latest in a row without a transfer */
    IrVarId drained;           /* cooperative slots since the last input */
    IrVarId differed;          /* cells of memory, when this tail began */
    IrVarId is_overtime, debt; /* plain inputs: the last row is repeated until so many outputs have come */
};

static bool pays_to_watch(const Bench *bench, const Watch *watch)
{
    enum { COST_PER_WORD = 16 };
    uint64_t slots = bench->golden.design ? GOLDEN_TAIL_SLOTS : TAIL_SLOTS;
    return watch_array_words(watch) * COST_PER_WORD <= cost_of_design_slot(bench) * slots;
}

/* Only the designs may be able to change in an idle slot. */
static bool can_cut_tail(const Bench *bench)
{
    VEC_EACH (monitor, bench->task->declared.monitors)
        if (monitor->sampling == SAMPLE_SCHEDULE_ENTRY)
            return false;
    return !bench_has_model_of_slots(bench);
}

Ending *ending_create(Bench *bench, const Player *player, const Watch *watch)
{
    Ending *ending = NEW(bench->arena, Ending);
    ending->bench = bench;
    ending->player = player;
    bool pays = watch && pays_to_watch(bench, watch);
    ending->watch = can_cut_tail(bench) && (pays || bench->golden.design) ? watch : NULL;
    ending->first_look = pays ? 2 : GOLDEN_TAIL_SLOTS;
    ending->rested = bench_state(bench, "tail", "rested", 32);
    ending->calm = bench_state(bench, "tail", "calm", 32);
    ending->drained = bench_state(bench, "tail", "drained", 64);
    ending->differed = bench_state(bench, "tail", "differed", 32);
    ending->is_overtime = bench_state(bench, "tail", "is_overtime", 1);
    ending->debt = bench_state(bench, "tail", "debt", 32);
    return ending;
}

static uint32_t lingering_slots(const Bench *bench)
{
    return (uint32_t)MIN(bench->context->limits.hang_cycles / HANG_CYCLES_PER_LINGERING_SLOT, INT32_MAX);
}

void ending_load(const Ending *ending)
{
    bench_set(ending->bench, ending->bench->harness->lingers, lingering_slots(ending->bench));
}

static void finish(Bench *bench)
{
    memories_fail_differing(bench);
    bench_set(bench, bench->harness->done, 1);
}

static void finish_if_even(Bench *bench)
{
    IrValue always = ir_bool(bench->b, true);
    boards_fail_surplus(bench, always);
    if (bench->submission.design)
        ir_fail_if(bench->b, boards_owe(bench),
                   party_goal(bench, &bench->golden, GOAL_MODEL_ERROR,
                              "the model gives more outputs than plain pins have cycles for"));
    else
        boards_fail_missing(bench, always);
    finish(bench);
}

static IrValue total_unpaired(Bench *bench)
{
    IrValue total = ir_const(bench->b, 32, 0);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        if (bench->boards[i])
            total = ir_add(bench->b, total, board_unpaired(bench->boards[i]));
    return total;
}

/* A plain input cannot idle while an output with a valid pin is still owed, so its last row stays on the
 * pins. */
static void finish_after_overtime(const Ending *ending)
{
    Bench *bench = ending->bench;
    IrBuilder *b = bench->b;
    ir_if(b, ir_not(b, ir_load(b, ending->is_overtime)));
    if (bench->golden.model)
        boards_fail_surplus(bench, ir_bool(b, true));
    ir_store(b, ending->debt, total_unpaired(bench));
    bench_set(bench, ending->is_overtime, 1);
    ir_end(b);
    ir_if(b, ir_is_zero(b, ir_load(b, ending->debt)));
    finish(bench);
    ir_end(b);
}

void ending_check_dry(const Ending *ending, bool is_final)
{
    Bench *bench = ending->bench;
    IrBuilder *b = bench->b;
    if (!slot_ends_abruptly(bench) || (!is_final && bench->task->clocks.count > 1))
        return;
    IrValue is_dry = ir_bool(b, false);
    VEC_EACH (group, bench->groups) {
        IrValue is_spent = player_group_is_spent(ending->player, group);
        is_dry = ir_or(b, is_dry, ir_and(b, is_spent, clock_ticks(bench, group->clock)));
    }
    ir_if(b, is_dry);
    if (slot_can_stall(bench))
        finish_after_overtime(ending);
    else
        finish_if_even(bench);
    ir_end(b);
}

IrValue ending_is_in_overtime(const Ending *ending)
{
    return ir_load(ending->bench->b, ending->is_overtime);
}

Phase ending_phase(const Ending *ending)
{
    Bench *bench = ending->bench;
    IrValue never = ir_bool(bench->b, false);
    if (slot_ends_abruptly(bench))
        return (Phase){never, never};
    IrValue is_spent = player_is_spent(ending->player);
    /* What a golden design owes is not known beforehand, so its last outputs must meet stalls too. */
    if (bench->golden.design)
        return (Phase){is_spent, never};
    return (Phase){is_spent,
                   bench_has_design(bench) ? bench_and_not(bench, is_spent, boards_owe(bench)) : is_spent};
}

static IrValue has_matched_an_output(Bench *bench)
{
    IrValue any = ir_bool(bench->b, false);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        if (bench->boards[i])
            any = ir_or(bench->b, any, bench_nonzero(bench, bench->harness->endpoints[i].transfers));
    return any;
}

/* A slower memory or clock stretches it. */
static IrValue tail_length(Bench *bench)
{
    IrBuilder *b = bench->b;
    IrValue length = ir_const(b, 32, TAIL_SLOTS);
    if (bench->golden.design) {
        IrValue silent = ir_const(b, 32, SILENT_GOLDEN_TAIL_SLOTS);
        IrValue has_spoken = has_matched_an_output(bench);
        length = ir_select(b, has_spoken, ir_const(b, 32, GOLDEN_TAIL_SLOTS), silent);
    }
    if (bench->extra_latency || bench->task->clocks.count > 1)
        length = ir_binary(b, IR_MUL, length, tapes_setting(bench, SETTING_SLOWDOWN, 0));
    if (!bench->golden.design)
        return length;
    IrValue longest = ir_load(b, bench->longest_wait);
    length = ir_add(b, length, ir_load(b, bench->harness->lingers));
    return ir_add(b, length, ir_add(b, longest, longest));
}

/* Saves the state after 2, 4, 8, ... calm slots, and looks at least then. */
static void cut_tail_if_repeated(const Ending *ending, IrValue length)
{
    Bench *bench = ending->bench;
    IrBuilder *b = bench->b;
    const Harness *harness = bench->harness;
    IrValue calm = ir_load(b, ending->calm);
    IrValue is_power = ir_is_zero(b, ir_and(b, calm, ir_add_const(b, calm, -1)));
    IrValue is_due = is_power;
    if (bench->golden.design)
        is_due = ir_or(b, is_due, ir_not(b, bench_exceeds(bench, calm, CLOSELY_WATCHED_SLOTS)));
    ir_if(b, ir_and(b, is_due, bench_exceeds(bench, calm, ending->first_look - 1)));
    IrValue may_look =
        bench_and_not(bench, ir_load(b, harness->watches), player_has_resets_left(ending->player));
    /* A replay shows every slot of a tail whose length is published. */
    if (!bench->golden.design)
        may_look = ir_and(b, may_look, bench_exceeds(bench, ir_load(b, harness->burst), 1));
    ir_if(b, may_look);
    ir_if(b, watch_look(ending->watch, ir_eq_const(b, calm, ending->first_look), is_power));
    if (!bench->golden.design) {
        IrValue skipped = ir_zext(b, ir_sub(b, length, ir_load(b, ending->rested)), 64);
        ir_store(b, harness->slots, ir_add(b, ir_load(b, harness->slots), skipped));
    }
    ir_store(b, ending->rested, length);
    bench_set(bench, harness->unsettled, 0);
    ir_end(b);
    ir_end(b);
    ir_end(b);
}

/* A design that was still mending memory in this tail gets another. */
static void end_tail(const Ending *ending)
{
    Bench *bench = ending->bench;
    IrBuilder *b = bench->b;
    IrValue differing = memories_differing(bench);
    IrValue is_mending =
        ir_and(b, ir_nonzero(b, differing), ir_ult(b, differing, ir_load(b, ending->differed)));
    ir_if(b, is_mending);
    bench_set(bench, ending->rested, 0);
    bench_set(bench, ending->calm, 0);
    ir_else(b);
    boards_fail_surplus(bench, ir_bool(b, true));
    boards_fail_missing(bench, ir_bool(b, true));
    finish(bench);
    ir_end(b);
}

static void rest(const Ending *ending)
{
    Bench *bench = ending->bench;
    IrBuilder *b = bench->b;
    IrValue length = tail_length(bench);
    IrValue is_first = ir_is_zero(b, ir_load(b, ending->rested));
    IrValue differing = memories_differing(bench);
    if (memories_are_writable(bench))
        ir_store(b, ending->differed, ir_select(b, is_first, differing, ir_load(b, ending->differed)));
    bench_add(bench, ending->rested, 1);
    if (bench->golden.design)
        ir_store(b, bench->harness->unsettled, ir_load(b, ending->rested));
    if (ending->watch) {
        IrValue calm = ir_add_const(b, ir_load(b, ending->calm), 1);
        ir_store(b, ending->calm, ir_select(b, ir_load(b, bench->progress), ir_const(b, 32, 0), calm));
        cut_tail_if_repeated(ending, length);
    }
    ir_if(b, ir_ule(b, length, ir_load(b, ending->rested)));
    end_tail(ending);
    ir_end(b);
}

/* Where the golden can give outputs without inputs, it might never stop. */
static void bound_drain(const Ending *ending)
{
    Bench *bench = ending->bench;
    IrBuilder *b = bench->b;
    uint64_t most = MIN(bench->context->limits.hang_cycles, UINT64_MAX / 4) * 2 + SILENT_GOLDEN_TAIL_SLOTS +
                    lingering_slots(bench);
    IrValue drained = ir_load(b, ending->drained);
    ir_store(b, ending->drained, ir_add(b, drained, ir_zext(b, adapters_cooperate(bench), 64)));
    ir_fail_if(
        b, bench_exceeds(bench, drained, most),
        party_goal(bench, &bench->golden, GOAL_LIMIT, "outputs go on without end after the last input"));
}

static IrValue slot_counts_as_rest(Bench *bench, Phase phase)
{
    IrValue rests = phase.rests;
    if (bench->golden.design) {
        rests = bench_and_not(bench, adapters_cooperate(bench), slot_golden_is_busy(bench));
        if (bench->memory_ready)
            rests = ir_and(bench->b, rests, ir_load(bench->b, bench->memory_ready));
        rests = bench_and_not(bench, rests, boards_are_uneven(bench));
    } else if (bench->submission.design && party_steps_every_slot(&bench->golden)) {
        rests = bench_and_not(bench, rests, boards_owe(bench));
    }
    return rests;
}

static void pay_debt(const Ending *ending)
{
    IrBuilder *b = ending->bench->b;
    IrValue debt = ir_load(b, ending->debt);
    IrValue pays = ir_and(b, ir_load(b, ending->bench->progress), ir_nonzero(b, debt));
    ir_store(b, ending->debt, ir_sub(b, debt, ir_zext(b, pays, 32)));
}

void ending_follow(const Ending *ending, Phase phase)
{
    Bench *bench = ending->bench;
    IrBuilder *b = bench->b;
    if (slot_ends_abruptly(bench)) {
        if (slot_can_stall(bench))
            pay_debt(ending);
        return;
    }
    ir_if(b, phase.is_spent);
    if (bench->golden.design || party_steps_every_slot(&bench->golden))
        bound_drain(ending);
    else
        boards_fail_surplus(bench, ir_bool(b, true));
    ir_if(b, slot_counts_as_rest(bench, phase));
    rest(ending);
    ir_else(b);
    if (ending->watch)
        bench_set(bench, ending->calm, 0);
    ir_end(b);
    ir_end(b);
}
