/* A proof has no tail and no end. Whatever a run would find there, if its stimulus stopped after this slot,
 * must fail here: at once where that is certain, and otherwise at a trap once the patience is spent. */
#include "harness/proof.h"

#include "harness/adapters.h"
#include "harness/clocks.h"
#include "harness/memory.h"
#include "harness/offers.h"
#include "harness/rows.h"
#include "harness/scoreboard.h"
#include "harness/slot.h"

static void check_as_if_ending(Bench *bench, IrValue may_end)
{
    if (!slot_ends_abruptly(bench))
        return;
    if (bench->golden.model || task_is_plain(bench->task))
        boards_fail_surplus(bench, may_end);
    if (!bench->submission.design)
        boards_fail_missing(bench, may_end);
    ir_if(bench->b, may_end);
    memories_fail_differing(bench);
    ir_end(bench->b);
}

/* The count stops at the bound, so that the check holds for any longer wait too. */
static void check_memory_at_rest(Bench *bench, IrValue may_end)
{
    IrBuilder *b = bench->b;
    if (slot_ends_abruptly(bench) || !memories_are_writable(bench))
        return;
    uint32_t bound = MIN(bench->options.proof_patience, TAIL_SLOTS - 1);
    IrVarId rested = bench_state(bench, "proof", "rested", MAX(bits_needed(bound), 1));
    IrValue rests = ir_and(b, may_end, adapters_cooperate(bench));
    rests = bench_and_not(bench, rests, boards_are_uneven(bench));
    rests = bench_and_not(bench, rests, offers_pending(bench, &bench->submission));
    rests = bench_and_not(bench, rests, slot_golden_is_busy(bench));
    ir_if(b, bench_and_not(bench, rests, ir_load(b, bench->progress)));
    ir_if(b, ir_eq_const(b, ir_load(b, rested), bound));
    memories_fail_differing(bench);
    ir_else(b);
    bench_add(bench, rested, 1);
    ir_end(b);
    ir_else(b);
    bench_set(bench, rested, 0);
    ir_end(b);
}

/* The environment may idle within a frame, but not for ever. */
static IrValue leaves_frame_open(Bench *bench)
{
    IrBuilder *b = bench->b;
    IrValue result = ir_bool(b, false);
    VEC_EACH (group, bench->groups) {
        IrValue idles = bench_and_not(bench, ir_load(b, group->paused), ir_load(b, group->wants));
        VEC_EACH (input, group->inputs)
            result = ir_or(b, result, ir_and(b, idles, rows_frame_is_open(bench, *input)));
    }
    return result;
}

static void check_progress(Bench *bench)
{
    if (!slot_can_stall(bench) && slot_ends_abruptly(bench))
        return;
    IrValue stalled = slot_stalled(bench);
    GoalId goal = party_goal(bench, &bench->submission, GOAL_TRAP, "no progress for more than %u cycles",
                             bench->options.proof_patience);
    bench->harness->impatience = goal;
    uint64_t bound = MIN(bench->options.proof_patience, bench->context->limits.hang_cycles - 1);
    /* A model that gives an output late has only the tail for it. */
    if (!bench_has_design(bench) || bench_has_model_of_slots(bench))
        bound = MIN(bound, TAIL_SLOTS - 1);
    bench_bound_streak(bench, "proof", bench_and_not(bench, stalled, leaves_frame_open(bench)), bound, goal);
}

static void forget_accepted_rows(Bench *bench, const Party *party)
{
    IrBuilder *b = bench->b;
    VEC_EACH (group, bench->groups) {
        ir_if(b, ir_not(b, offers_held(bench, party, group)));
        VEC_EACH (input, group->inputs)
            for (uint32_t i = 0; i < bench_endpoint(bench, *input)->fields.count; i++)
                bench_set(bench, party->channels[*input].fields[i], 0);
        ir_end(b);
    }
}

void proof_define_slot(Bench *bench)
{
    IrBuilder *b = bench->b;
    bench->harness->slot = ir_add_func(bench->program, "harness.slot");
    ir_begin_func(b, bench->harness->slot);
    VEC_EACH (group, bench->groups) {
        bench_set(bench, group->began, 0);
        bench_set(bench, group->paused, 0);
    }
    ir_fail_if(b, ir_is_zero(b, clocks_ticking(bench)),
               party_goal(bench, &bench->submission, GOAL_ILLEGAL, "a slot needs an edge"));
    ir_call(b, bench->open);
    ir_call(b, bench->exchange);
    ir_call(b, bench->close);
    IrValue may_end = ir_not(b, rows_any_frame_is_open(bench));
    check_as_if_ending(bench, may_end);
    check_memory_at_rest(bench, may_end);
    check_progress(bench);
    EACH_PARTY (party, bench)
        if (party->design || !party->is_golden)
            forget_accepted_rows(bench, party);
    ir_end_func(b);
}
