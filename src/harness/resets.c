/* A design that is reset halfway through its work may have done any part of it. A reset therefore waits while
 * that part could be seen afterwards. */
#include "harness/resets.h"

#include "harness/adapters.h"
#include "harness/clocks.h"
#include "harness/memory.h"
#include "harness/memory_bus.h"
#include "harness/observers.h"
#include "harness/offers.h"
#include "harness/requests.h"
#include "harness/scoreboard.h"
#include "harness/tapes.h"

bool task_takes_resets(const Task *task, Artifact golden)
{
    /* A bus must declare a policy. An inferred one does not mean that the model's `reset` spares what the
     * design's does, such as a RAM. */
    VEC_EACH (instance, task->instances)
        if (instance->is_lenient && golden.model)
            return false;
    VEC_EACH (clock, task->clocks)
        if (!clock->reset)
            return false;
    VEC_EACH (endpoint, task->endpoints)
        if (endpoint->is_input && endpoint->reset_policy == RESET_UNDECLARED)
            return false;
    return task->clocks.count;
}

bool resets_must_restore(const Bench *bench)
{
    VEC_EACH (clock, bench->task->clocks)
        if (!clock->reset_restores)
            return false;
    return bench->harness->takes_resets;
}

ResetPolicy resets_policy(const Bench *bench, const Instance *instance)
{
    bool clears = false;
    bool keeps = false;
    VEC_EACH (endpoint, bench->task->endpoints) {
        bool is_own = &bench->task->instances.items[endpoint->instance] == instance;
        if (endpoint->is_input && (is_own || !instance->inputs.count)) {
            clears |= endpoint->reset_policy == RESET_CLEARS;
            keeps |= endpoint->reset_policy == RESET_KEEPS;
        }
    }
    if (clears == keeps)
        return RESET_UNDECLARED;
    return clears ? RESET_CLEARS : RESET_KEEPS;
}

Resets *resets_create(Bench *bench)
{
    Resets *resets = NEW(bench->arena, Resets);
    resets->wanted = bench_choice(bench, "reset", "wanted", 1);
    resets->began = bench_observed(bench, "reset", "began", 1);
    resets->pulses = bench_local(bench, "reset", "pulses", 1);
    const Party *party = &bench->submission;
    if (!party->design || !resets_must_restore(bench))
        return resets;
    VEC_EACH (signal, party->design->registers) {
        IrVarId var = signal->var + party->link.vars;
        bool fits = ir_var(bench->program, var)->last_index < SNAPSHOT_MOST_CELLS;
        VEC_PUSH(bench->arena, resets->first_state,
                 fits ? snapshot_declare(bench, "first", var) : (Saved){0});
    }
    return resets;
}

void resets_note_first_state(Bench *bench)
{
    VEC_EACH (saved, bench->resets->first_state)
        if (saved->var)
            snapshot_save(bench, *saved);
}

void resets_check_restored(Bench *bench)
{
    const Party *party = &bench->submission;
    bench->resets->first_check = bench->program->goals.count;
    ir_if(bench->b, ir_not(bench->b, clocks_any_reset(bench)));
    for (uint32_t i = 0; i < bench->resets->first_state.count; i++) {
        Saved saved = bench->resets->first_state.items[i];
        if (saved.var)
            ir_fail_if(
                bench->b, snapshot_differs(bench, saved),
                party_goal(bench, party, GOAL_PROTOCOL,
                           "reset-restores: after a reset in traffic, %s is not as it was after the first",
                           party->design->registers.items[i].name));
    }
    ir_end(bench->b);
    bench->resets->end_of_checks = bench->program->goals.count;
}

bool harness_goal_needs_registers(const Harness *harness, GoalId goal)
{
    const Resets *resets = harness->bench->resets;
    return resets && goal >= resets->first_check && goal < resets->end_of_checks;
}

/* An output that the golden has not given may be the answer to an input still on offer, or one that the
 * golden gives later. Without either it is a surplus. */
static IrValue early_output_is_in_doubt(Bench *bench)
{
    if (bench->golden.design || party_steps_every_slot(&bench->golden))
        return ir_bool(bench->b, true);
    return offers_pending(bench, &bench->submission);
}

static IrValue outputs_allow_reset(Bench *bench, const Instance *instance)
{
    IrBuilder *b = bench->b;
    /* A golden design may have yet to offer what the submission already has. */
    bool may_owe = resets_policy(bench, instance) != RESET_UNDECLARED && bench->golden.model;
    IrValue allows = ir_bool(b, true);
    VEC_EACH (output, instance->outputs) {
        const Scoreboard *board = bench->boards[*output];
        IrValue is_ahead = board_is_ahead(board);
        allows = bench_and_not(bench, allows, ir_and(b, is_ahead, early_output_is_in_doubt(bench)));
        if (!may_owe)
            allows = bench_and_not(bench, allows, board_owes(board));
    }
    return allows;
}

static IrValue may_begin(Bench *bench)
{
    IrBuilder *b = bench->b;
    /* While the copies differ, either a write is still to come or one was made ahead of its input. */
    IrValue allows = ir_is_zero(b, memories_differing(bench));
    allows = bench_and_not(bench, allows, clocks_any_reset(bench));
    VEC_EACH (instance, bench->task->instances)
        allows = ir_and(b, allows, outputs_allow_reset(bench, instance));
    /* An offer is withdrawn only if no party, and no other input of its group, has it already. */
    bool may_withdraw = bench->golden.model;
    VEC_EACH (group, bench->groups)
        may_withdraw &= group->inputs.count == 1;
    EACH_PARTY (party, bench) {
        if (!may_withdraw)
            allows = bench_and_not(bench, allows, offers_pending(bench, party));
        if (party->design)
            allows = ir_and(b, allows, adapters_allow_reset(bench, party));
    }
    return allows;
}

static void cancel_answers(Bench *bench, uint32_t index)
{
    VEC_EACH (output, bench->task->instances.items[index].outputs)
        board_clear(bench->boards[*output]);
    EACH_PARTY (party, bench)
        if (party->design)
            requests_clear(party->requests[index]);
}

static IrValue are_pulses(Bench *bench)
{
    if (!bench->harness->takes_reset_pulses || bench->for_proof)
        return ir_bool(bench->b, bench->harness->takes_reset_pulses);
    return ir_nonzero(bench->b, tapes_setting(bench, SETTING_RESETS_ARE_PULSES, 0));
}

IrValue resets_pulse_now(Bench *bench)
{
    if (!bench->harness->takes_reset_pulses || clocks_build_opening(bench))
        return ir_bool(bench->b, false);
    return ir_load(bench->b, bench->resets->pulses);
}

static void begin_reset(Bench *bench)
{
    bench_set(bench, bench->resets->began, 1);
    boards_fail_surplus(bench, ir_bool(bench->b, true));
    for (uint32_t i = 0; i < bench->task->instances.count; i++)
        if (resets_policy(bench, &bench->task->instances.items[i]) != RESET_KEEPS)
            cancel_answers(bench, i);
    offers_withdraw(bench);
    EACH_PARTY (party, bench) {
        observers_reset(party->observers);
        if (party->design) {
            adapters_reset(bench, party);
            bus_reset(party->bus);
        }
    }
    clocks_begin_reset(bench);
}

void resets_begin(Bench *bench)
{
    IrBuilder *b = bench->b;
    bench_set(bench, bench->resets->began, 0);
    bench_set(bench, bench->resets->pulses, 0);
    ir_if(b, ir_load(b, bench->resets->wanted));
    ir_if(b, are_pulses(bench));
    bench_set(bench, bench->resets->began, 1);
    bench_set(bench, bench->resets->pulses, 1);
    ir_else(b);
    ir_if(b, may_begin(bench));
    begin_reset(bench);
    ir_end(b);
    ir_end(b);
    ir_end(b);
}
