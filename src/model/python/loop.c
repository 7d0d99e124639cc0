/* A loop is unrolled while that stays cheap, because each round then has its own constants and intervals.
 * Otherwise it is rolled; and if its rounds differ too much for that, it is unrolled after all. */
#include "model/python/python.h"
#include "model/symbolic/carry.h"

/* Costs are the machine's. A loop whose end depends on the inputs often ends early, so it is rolled sooner.
 */
enum {
    MOST_UNROLLED = 16000,
    MOST_UNROLLED_WITH_EXITS = 2500,
    MOST_UNROLLED_WORK = 1000000,
    MOST_UNROLLED_IF_FORCED = 500000,
    MOST_OPEN_ENDED_ROUNDS = 70,
    MOST_SLOWDOWN = 6, /* of a rolled round against an unrolled one */
    SMALL_ROUND = 200,
    UNCOUNTED_ROUNDS = 1 << 30,
};

typedef struct {
    const Loop *loop;
    Frame *frame;
    uint64_t round_cost;
    bool may_unroll;
    Variable *counter;
    Carry carry;
    Machine *m;
} Roller;

/* Returns false if the loop has certainly ended. */
static bool run_round(Machine *m, const Loop *loop, Num round)
{
    machine_spend(m, 1);
    Num goes_on = loop->test(m, loop->context, round);
    GoalId goal = loop->node ? loop->node->notes.goal : 0;
    if (goal && num_least(round) == 0) {
        flow_mark_if(m, num_and(m, num_equal(m, round, num_of(0)), num_not(m, goes_on)), goal);
        flow_mark_if(m, goes_on, goal + 1);
    }
    if (num_is(goes_on, 0))
        return false;
    flow_exit_if(m, num_not(m, goes_on), loop->done, value_of(VALUE_NONE));
    if (round.term && loop->is_bounded)
        flow_trap_if(m, num_equal(m, round, num_constant(loop->bound)), "a list grew while it was iterated");
    loop->body(m, loop->context, round);
    return true;
}

static uint64_t bound_of(const Loop *loop)
{
    return loop->is_bounded ? (uint64_t)big_clamp(loop->bound, 0, UNCOUNTED_ROUNDS) : UNCOUNTED_ROUNDS;
}

static bool is_too_much(const Loop *loop, uint64_t spent, uint64_t rounds, uint64_t budget)
{
    bool will_pass = loop->is_bounded && spent * bound_of(loop) / rounds > budget;
    return spent > budget || (will_pass && spent > budget / 32);
}

/* Returns false, with nothing done, if the loop is too large. */
static bool try_to_unroll(Machine *m, Roller *roller)
{
    const Loop *loop = roller->loop;
    Moment start = machine_checkpoint(m);
    uint64_t work = m->work;
    for (uint64_t rounds = 1; run_round(m, loop, num_of((int64_t)rounds - 1)); rounds++) {
        bool has_exits = flow_has_exits(m, start);
        uint64_t cost = m->cost - start.cost;
        if (loop->is_bounded && rounds == bound_of(loop))
            continue;
        if (is_too_much(loop, cost, rounds, has_exits ? MOST_UNROLLED_WITH_EXITS : MOST_UNROLLED) ||
            (rounds > 1 && is_too_much(loop, m->work - work, rounds, MOST_UNROLLED_WORK)) ||
            (has_exits && rounds > MOST_OPEN_ENDED_ROUNDS && !loop->is_bounded)) {
            roller->round_cost = cost / rounds + 1;
            flow_retract(m, start);
            return false;
        }
    }
    return true;
}

static void unroll_anyway(Machine *m, const Loop *loop, const Diag *why_not_rolled)
{
    uint64_t cost = m->cost;
    for (int64_t round = 0; run_round(m, loop, num_of(round)); round++)
        if (why_not_rolled && m->cost - cost > MOST_UNROLLED_IF_FORCED)
            bail_with(why_not_rolled);
}

static bool is_live(const void *context, const Cell *cell)
{
    const Roller *roller = context;
    const Frame *frame = roller->frame;
    const Node *node = roller->loop->node;
    for (uint32_t slot = 0; node && frame->scope && slot < frame->scope->names.count; slot++)
        if (cell == &frame->cells[slot])
            return node->kind != NODE_FOR_CLAUSE &&
                   scope_is_live(frame->scope, node, frame->scope->names.items[slot]);
    return true;
}

static void spend_fuel(Machine *m)
{
    const Limits *limits = &m->context->limits;
    Num fuel = variable_load(m, m->python->fuel);
    Diag diag = limit_diag(limits, &limits->loop_steps, m->position.at);
    flow_fail_if(m, num_equal(m, fuel, num_of(0)), GOAL_LIMIT, arena_strdup(m->arena, diag.message));
    variable_store(m, m->python->fuel, num_offset(m, fuel, -1));
    m->python->uses_fuel = true;
}

static Value run_rolled_round(Machine *m, void *context)
{
    Roller *roller = context;
    const Loop *loop = roller->loop;
    Span at = m->position.at;
    m->position.rounds = MIN(m->position.rounds * bound_of(loop), UNCOUNTED_ROUNDS);
    carry_load(m, &roller->carry);
    Num round = variable_load(m, roller->counter);
    if (!run_round(m, loop, round))
        flow_exit(m, loop->done, value_of(VALUE_NONE));
    m->position.at = at;
    if (!loop->is_bounded || m->position.rounds > m->context->limits.loop_steps)
        spend_fuel(m);
    variable_store(m, roller->counter, loop->is_bounded ? num_offset(m, round, 1) : num_of(1));
    carry_store(m, &roller->carry);
    return value_of(VALUE_NONE);
}

static void check_worth_rolling(Machine *m, const Roller *roller, uint64_t cost)
{
    if (!roller->may_unroll || !roller->loop->is_bounded)
        return;
    if (roller->carry.found_doubling || cost > MOST_SLOWDOWN * roller->round_cost + SMALL_ROUND)
        machine_refuse(m, "a long loop whose rounds differ this much");
}

static Value enter_loop(Machine *m, void *carry)
{
    carry_enter(m, carry);
    return value_of(VALUE_NONE);
}

/* Runs under `guarded`, so no path may end, and jump out, from here. */
static void roll(void *context)
{
    Roller *roller = context;
    Machine *m = roller->m;
    const Loop *loop = roller->loop;
    Carry *carry = &roller->carry;
    *carry = (Carry){IR_LOCAL, big((int64_t)bound_of(loop)), m->python->widest_field, .is_live = is_live,
                     .context = roller};
    carry_begin(m, carry);
    /* An unbounded loop only needs to know whether the round is its first. */
    roller->counter =
        variable_create(m, "round", (Range){big(0), loop->is_bounded ? loop->bound : big(1)}, IR_LOCAL);
    for (;;) {
        Moment start = machine_checkpoint(m);
        if (!flow_attempt(m, enter_loop, carry))
            return;
        variable_store(m, roller->counter, num_of(0));
        machine_add_step(m, (Step){.kind = STEP_LOOP});
        uint64_t cost = m->cost;
        flow_attempt(m, run_rolled_round, roller);
        machine_add_step(m, (Step){.kind = STEP_END});
        cost = m->cost - cost;
        if (!carry_settle(m, carry)) {
            check_worth_rolling(m, roller, cost);
            return;
        }
        flow_retract(m, start);
        check_worth_rolling(m, roller, 0);
        carry_observe(m, carry);
        carry_settle(m, carry);
    }
}

/* Returns false, with nothing done and the reason in `diag`, if the loop is better unrolled. */
static bool try_to_roll(Machine *m, Roller *roller, Diag *diag)
{
    Position position = m->position;
    Moment start = machine_checkpoint(m);
    if (guarded(roll, roller, diag))
        return true;
    if (diag->kind != DIAG_UNSUPPORTED || !roller->may_unroll)
        bail_with(diag);
    m->position = position;
    flow_retract(m, start);
    return false;
}

static void run_large_loop(Machine *m, Roller *roller, NodeNotes *notes)
{
    const Loop *loop = roller->loop;
    Diag *diag = MAKE(m, Diag);
    roller->may_unroll = !loop->is_bounded || roller->round_cost * bound_of(loop) <= MOST_UNROLLED_IF_FORCED;
    notes->rounds = bound_of(loop);
    notes->round_cost = roller->round_cost;
    if (try_to_roll(m, roller, diag))
        flow_end_path(m);
    notes->must_unroll = loop->is_bounded;
    unroll_anyway(m, loop, diag);
}

void py_run_loop(Machine *m, const Loop *loop)
{
    Frame *frame = m->position.frame;
    NodeNotes unshared = {0};
    NodeNotes *notes = loop->node && !frame->module->is_library ? &loop->node->notes : &unshared;
    bool is_known = loop->is_bounded && notes->round_cost > 0 && notes->rounds == bound_of(loop);
    if (!m->is_residual || (is_known && notes->must_unroll)) {
        unroll_anyway(m, loop, NULL);
        return;
    }
    Roller roller = {loop, frame, notes->round_cost, .m = m};
    if (is_known || !try_to_unroll(m, &roller))
        run_large_loop(m, &roller, notes);
}
