/* Brent's method: the state is saved whenever the count of stalled slots has doubled, and compared with that
 * at every stride. A stall that is shorter than a stride costs only the count. */
#include "harness/hang.h"

#include "harness/offers.h"
#include "harness/rows.h"
#include "harness/scoreboard.h"
#include "harness/slot.h"

enum { STRIDE_BITS = 8 };

void hang_create(Bench *bench)
{
    uint32_t width = bench->context->limits.hang_cycles < UINT32_MAX ? 32 : 64;
    bench->harness->quiet = bench->quiet = bench_observed(bench, "hang", "quiet", width);
    bench->has_repeated = bench_observed(bench, "hang", "has_repeated", 1);
    bench->longest_wait = bench_state(bench, "hang", "longest_wait", 32);
}

static IrValue transfers_of(Bench *bench, const Group *group)
{
    return ir_load(bench->b, bench->harness->endpoints[group->inputs.items[0]].transfers);
}

static bool is_stream(const Bench *bench, const Group *group)
{
    return bench_endpoint(bench, group->inputs.items[0])->adapter == ADAPTER_READY_VALID;
}

/* A design that pairs two streams rightly refuses the one that is ahead when the other has ended. */
static IrValue is_starved(Bench *bench, const Player *player)
{
    IrBuilder *b = bench->b;
    IrValue starved = ir_not(b, boards_are_uneven(bench));
    IrValue any_held = ir_bool(b, false);
    VEC_EACH (group, bench->groups) {
        IrValue is_excused = ir_bool(b, false);
        VEC_EACH (other, bench->groups) {
            if (other == group || !is_stream(bench, group) || !is_stream(bench, other))
                continue;
            IrValue own = transfers_of(bench, group);
            IrValue is_ahead = ir_ule(b, transfers_of(bench, other), own);
            is_excused = ir_or(b, is_excused, ir_and(b, is_ahead, player_group_is_spent(player, other)));
        }
        IrValue held = offers_held(bench, &bench->submission, group);
        starved = bench_and_not(bench, starved, bench_and_not(bench, held, is_excused));
        any_held = ir_or(b, any_held, ir_and(b, held, is_excused));
    }
    return ir_and(b, starved, any_held);
}

static IrValue ends_within_frame(Bench *bench, const Player *player)
{
    IrBuilder *b = bench->b;
    IrValue result = ir_bool(b, false);
    VEC_EACH (group, bench->groups) {
        IrValue is_spent = player_group_is_spent(player, group);
        VEC_EACH (input, group->inputs)
            result = ir_or(b, result, ir_and(b, is_spent, rows_frame_is_open(bench, *input)));
    }
    return result;
}

static void blame(Bench *bench, const Player *player)
{
    IrBuilder *b = bench->b;
    const Party *submission = &bench->submission;
    ir_fail_if(b, ends_within_frame(bench, player),
               party_goal(bench, submission, GOAL_ILLEGAL, "the stimulus ends within a frame"));
    ir_fail_if(
        b, is_starved(bench, player),
        party_goal(bench, submission, GOAL_ILLEGAL, "one input ended while the design needed more of it"));
    if (bench->golden.design)
        ir_fail_if(b, slot_golden_is_busy(bench),
                   party_goal(bench, &bench->golden, GOAL_HANG, "the golden design makes no progress"));
    boards_fail_surplus(bench, ir_bool(b, true));
    if (!submission->design)
        boards_fail_missing(bench, ir_bool(b, true));
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        const Scoreboard *board = bench->boards[i];
        if (board)
            board_note_owed(board);
    }
    ir_fail(b, party_cause(bench, submission, (Cause){.kind = CAUSE_HANG}, "the design makes no progress"));
}

static void look_for_repeat(Bench *bench, const Watch *watch, IrValue quiet)
{
    IrBuilder *b = bench->b;
    IrValue strides = ir_slice(b, quiet, STRIDE_BITS, ir_width(b, quiet) - STRIDE_BITS);
    ir_if(b, ir_and(b, ir_load(b, bench->harness->watches), ir_nonzero(b, strides)));
    IrValue has_doubled = ir_is_zero(b, ir_and(b, strides, ir_add_const(b, strides, -1)));
    ir_store(b, bench->has_repeated, watch_look(watch, ir_eq_const(b, strides, 1), has_doubled));
    ir_end(b);
}

void hang_follow(Bench *bench, const Player *player, const Watch *watch, IrValue holds_back)
{
    IrBuilder *b = bench->b;
    uint64_t limit = MAX(bench->context->limits.hang_cycles, 1);
    IrValue stalled = bench_and_not(bench, slot_stalled(bench), holds_back);
    IrValue quiet = ir_add_const(b, ir_load(b, bench->quiet), 1);
    ir_store(b, bench->quiet, ir_select(b, stalled, quiet, ir_const(b, ir_width(b, quiet), 0)));
    /* The strides are placed so that one of them falls on the limit. */
    IrValue is_stride = ir_eq_const(b, ir_slice(b, quiet, 0, STRIDE_BITS), limit & bits_mask(STRIDE_BITS));
    ir_if(b, ir_and(b, stalled, is_stride));
    IrValue longest = ir_load(b, bench->longest_wait);
    IrValue wait = ir_slice(b, quiet, 0, 32);
    ir_store(b, bench->longest_wait, ir_select(b, ir_ult(b, longest, wait), wait, longest));
    if (watch)
        look_for_repeat(bench, watch, quiet);
    ir_if(b, ir_or(b, ir_load(b, bench->has_repeated), ir_eq_const(b, quiet, limit)));
    blame(bench, player);
    ir_end(b);
    ir_end(b);
}
