/* The best pumps of the gauge's trials are run for as long as their counter needs to wrap. Where it turns
 * back sooner, at some limit, they are run once more with the probe at that point. */
#include "search/endure.h"

#include "search/gauge.h"

enum {
    FIRST_TRIALS = 2, /* batches; the later ones wait for fuzzing to find leads */
    MOST_TRIALS = 7,
    DEEP_TRIALS = 40,
    MOST_EXTRA_TRIALS = 8,
    TRIAL_INTERVAL = 80000000, /* work */
    FALSE_STARTS = 2,
    SUM_DELAY_BITS = 9,
    MOST_SHORTFALL = 16,
    MARGIN = 48,
    UNSIZED_REPEATS = 66000, /* past 16 bits, for a counter that is too wide to wrap */
    MOST_ROW_WORDS = 12 << 20,
};

/* For what has no counter that we can see, such as a history or a side on a reference engine. */
static const uint64_t blind_repeats[] = {1100, 4200, 17000, UNSIZED_REPEATS};

struct Endurance {
    Campaign *campaign;
    Gauge *gauge;
    uint32_t trials, blind_runs;
    uint32_t extra_trials; /* each follows one in which a counter set a record */
    bool is_ascending, has_run_sum;
};

Endurance *endurance_create(Campaign *campaign, Corpus *corpus)
{
    Endurance *endurance = NEW(campaign->arena, Endurance);
    *endurance = (Endurance){.campaign = campaign, .gauge = gauge_create(campaign, corpus)};
    return endurance;
}

static const Plan *quickest_plan(const Counter *counter)
{
    const Plan *best = NULL;
    VEC_EACH (plan, counter->plans)
        if (!best || plan_slots(*plan) < plan_slots(*best))
            best = plan;
    return best;
}

/* How many runs like this one the work and the memory allow. */
static uint32_t affordable_lanes(const Campaign *campaign, Plan plan, uint64_t work)
{
    uint64_t words = 1;
    VEC_EACH (endpoint, campaign->task->endpoints)
        words +=
            endpoint->is_input && plan.pump->kind == PUMP_ROWS ? plan.repeats * (endpoint->row_words + 1) : 0;
    uint32_t lanes = campaign_lanes(campaign, plan_slots(plan), work);
    return (uint32_t)MIN(lanes < IR_LANES ? MIN(lanes, 3) : lanes, MOST_ROW_WORDS / words);
}

/* `first`, and others that are not much longer. Half stop just short, so that the probe meets the wrap. */
static Plans choose_plans(Campaign *campaign, Arena *scratch, Plan first, Plans others, uint64_t work)
{
    Rng *rng = &campaign->rng;
    uint32_t lanes = affordable_lanes(campaign, first, work);
    Plans chosen = {0};
    while (chosen.count < MAX(lanes, 1)) {
        Plan plan = first;
        for (int tries = 0; chosen.count && tries < 16; tries++) {
            Plan other = others.items[rng_below(rng, others.count)];
            plan = plan_slots(other) <= plan_slots(first) + plan_slots(first) / 3 ? other : plan;
        }
        if (chosen.count % 4 >= 2)
            plan.pump = pump_with_new_lead(campaign, scratch, plan.pump);
        uint64_t shortfall = random_scale(rng, MOST_SHORTFALL) - 1;
        plan.repeats = chosen.count % 2 ? plan.repeats - MIN(plan.repeats, shortfall) : plan.repeats + MARGIN;
        VEC_PUSH(scratch, chosen, plan);
    }
    return chosen;
}

/* The runs of the last batch in which the counter turned back, each ending within a few repeats of that
 * point. */
static Plans plans_to_limit(Campaign *campaign, Arena *scratch, const Counter *counter, Plans plans)
{
    Plans turned = {0}, chosen = {0};
    for (uint32_t lane = 0; lane < plans.count; lane++) {
        Plan plan = {plans.items[lane].pump, repeats_at(plans.items[lane], counter->peaks[lane])};
        if (plan.repeats > TRIAL_REPEATS / 2 && !(counter->peaks[lane].distance >> counter->width))
            VEC_PUSH(scratch, turned, plan);
    }
    while (turned.count && chosen.count < plans.count) {
        Plan plan = turned.items[rng_below(&campaign->rng, turned.count)];
        plan.repeats -= rng_below(&campaign->rng, plan.pump->kind == PUMP_ROWS ? 4 : MOST_SHORTFALL);
        VEC_PUSH(scratch, chosen, plan);
    }
    return chosen;
}

/* A plan for a wrap, cut to where the counter has gone as far as `limit`. */
static Plan plan_to(const Counter *counter, Plan plan, uint64_t limit)
{
    plan.repeats = (uint64_t)((unsigned __int128)plan.repeats * limit >> counter->width);
    return plan;
}

/* A batch takes as long as its longest run, so other counters ride along in a third of the lanes. Half a wrap
 * is enough to take a signed sum past its end. */
static void add_riders(Endurance *endurance, Arena *scratch, const Counter *own, Plans plans)
{
    Rng *rng = &endurance->campaign->rng;
    uint64_t slots = plan_slots(plans.items[0]);
    VEC(Plans) riders = {0};
    VEC_EACH (counter, endurance->gauge->counters) {
        Plans fitting = {0};
        VEC_EACH (plan, counter->plans)
            if (counter != own && plan_slots(*plan) <= 2 * slots)
                VEC_PUSH(scratch, fitting, *plan);
        if (fitting.count)
            VEC_PUSH(scratch, riders, fitting);
    }
    for (uint32_t lane = 2; riders.count && plans.count == IR_LANES && lane < IR_LANES; lane += 3) {
        Plans fitting = riders.items[rng_below(rng, riders.count)];
        Plan plan = fitting.items[rng_below(rng, fitting.count)];
        plan.repeats = plan.repeats * MIN(slots, plan_slots(plan)) / plan_slots(plan);
        plans.items[lane] = plan;
    }
}

static void run_counter(Endurance *endurance, Counter *counter, uint64_t limit, uint64_t work)
{
    Campaign *campaign = endurance->campaign;
    Arena *scratch = arena_child(campaign->arena);
    Plans plans = {0};
    VEC_EACH (plan, counter->plans)
        VEC_PUSH(scratch, plans, plan_to(counter, *plan, limit));
    Plan first = plan_to(counter, *quickest_plan(counter), limit);
    plans = choose_plans(campaign, scratch, first, plans, work);
    add_riders(endurance, scratch, counter, plans);
    uint64_t max_slots = campaign_patience(plan_slots(first));
    gauge_run(endurance->gauge, scratch, plans, max_slots, true);
    for (uint32_t lane = 0; lane < plans.count; lane++)
        counter->farthest = MAX(counter->farthest, counter->peaks[lane].distance);
    if (plans.count == IR_LANES && !trial_is_decided(campaign->trial)) {
        plans = plans_to_limit(campaign, scratch, counter, plans);
        if (plans.count)
            gauge_run(endurance->gauge, scratch, plans, max_slots, false);
    }
    arena_destroy(scratch);
}

/* A counter that is too wide to wrap may still be compared with a limit, or be used only in part. Returns the
 * highest such value that `lanes` runs can reach. */
static uint64_t limit_in_reach(const Campaign *campaign, const Counter *counter, uint32_t lanes,
                               uint64_t work)
{
    const Constants *constants = &campaign->survey.constants;
    uint64_t reach = 0;
    for (uint32_t i = 0; i < constants->count + COUNT_OF(blind_repeats); i++) {
        uint64_t limit = i < constants->count
                             ? bits_saturated(constants->items[i].words, constants->items[i].width)
                             : blind_repeats[i - constants->count];
        if (limit > reach && !(limit >> counter->width) &&
            affordable_lanes(campaign, plan_to(counter, *quickest_plan(counter), limit), work) >= lanes)
            reach = limit;
    }
    return reach;
}

/* Many runs to a near limit, and a few to a far one. */
static void run_to_limits(Endurance *endurance, Counter *counter, uint64_t most_work)
{
    const Campaign *campaign = endurance->campaign;
    uint64_t near = limit_in_reach(campaign, counter, IR_LANES, most_work / 10);
    uint64_t far = limit_in_reach(campaign, counter, 1, most_work / 6);
    if (near > TRIAL_REPEATS)
        run_counter(endurance, counter, near, most_work / 10);
    if (far > MAX(near, TRIAL_REPEATS) && far > 2 * counter->farthest && !trial_is_decided(campaign->trial))
        run_counter(endurance, counter, far, most_work / 6);
}

/* Whether it wraps within few repeats for its width, as a sum of data does. */
static bool is_sum(const Counter *counter)
{
    return quickest_plan(counter)->repeats * LONGEST_STEP < UINT64_C(1) << counter->width;
}

/* The quickest go first. But a design may have many sums, which other runs wrap too, and they must not keep a
 * true counter waiting. */
static uint64_t place_in_line(const Endurance *endurance, const Counter *counter)
{
    return plan_slots(*quickest_plan(counter))
           << (endurance->has_run_sum && is_sum(counter) ? SUM_DELAY_BITS : 0);
}

/* Returns false if no counter has a plan that is yet to run. */
static bool run_next_counter(Endurance *endurance, uint64_t most_work)
{
    Counter *next = NULL;
    VEC_EACH (counter, endurance->gauge->counters)
        if (counter->plans.count &&
            (!next || place_in_line(endurance, counter) < place_in_line(endurance, next)))
            next = counter;
    if (!next)
        return false;
    endurance->has_run_sum |= is_sum(next);
    Plan whole = *quickest_plan(next);
    bool wraps = affordable_lanes(endurance->campaign, whole, most_work);
    if (wraps)
        run_counter(endurance, next, UINT64_C(1) << next->width, most_work / 5);
    else
        run_to_limits(endurance, next, most_work);
    /* A trial may seem to pump a counter that only the last rows happened to move. */
    bool was_false_start = next->farthest < 2 * TRIAL_REPEATS && !(next->farthest >> next->width);
    next->false_starts += was_false_start;
    bool is_done = was_false_start ? next->false_starts > FALSE_STARTS : wraps;
    /* The two sides' copies of one counter need only one run. */
    VEC_EACH (counter, endurance->gauge->counters) {
        const Plan *plan = quickest_plan(counter);
        if (counter == next || (plan && plan->pump == whole.pump && plan->repeats == whole.repeats)) {
            counter->plans.count = 0;
            counter->is_done = is_done;
        }
    }
    return true;
}

/* Goes on after a cheap run, since the next turn may come too late for a dear one. */
static bool run_counters(Endurance *endurance, uint64_t most_work)
{
    const Trial *trial = endurance->campaign->trial;
    uint64_t before = trial->work;
    while (trial->work - before < most_work / 16 && !trial_is_decided(trial) &&
           run_next_counter(endurance, most_work))
        continue;
    return trial->work > before;
}

static bool run_blind(Endurance *endurance, uint64_t work)
{
    Campaign *campaign = endurance->campaign;
    if (endurance->blind_runs == COUNT_OF(blind_repeats))
        return false;
    Plan first = {0};
    uint64_t most_vigour = 0;
    VEC_EACH (plan, endurance->gauge->trial_plans) {
        plan->repeats = blind_repeats[endurance->blind_runs];
        bool keeps_pace = plan->pump->kind == PUMP_ROWS && plan->pump->row_slots == campaign->row_slots;
        if (!first.pump || (keeps_pace && plan->pump->vigour >= most_vigour)) {
            most_vigour = keeps_pace ? plan->pump->vigour : 0;
            first = *plan;
        }
    }
    endurance->blind_runs++;
    if (!first.pump || !affordable_lanes(campaign, first, work))
        return true;
    Arena *scratch = arena_child(campaign->arena);
    gauge_run(endurance->gauge, scratch,
              choose_plans(campaign, scratch, first, endurance->gauge->trial_plans, work),
              campaign_patience(plan_slots(first)), false);
    arena_destroy(scratch);
    return true;
}

static bool has_open_counter(const Endurance *endurance)
{
    VEC_EACH (counter, endurance->gauge->counters)
        if (!counter->is_done)
            return true;
    return false;
}

Turn endurance_turn(Endurance *endurance, uint64_t most_work, bool may_wait)
{
    const Campaign *campaign = endurance->campaign;
    if (campaign->survey.golden_is_stateless && campaign->survey.submission_is_stateless)
        return TURN_EXHAUSTED;
    if (endurance->trials >= FIRST_TRIALS) {
        uint64_t blind_work = campaign->survey.is_native ? most_work / 24 : most_work / 2;
        if (run_counters(endurance, most_work) || run_blind(endurance, blind_work))
            return TURN_IDLE;
        if (endurance->is_ascending && endurance->extra_trials < MOST_EXTRA_TRIALS) {
            endurance->extra_trials++;
            endurance->is_ascending = gauge_try(endurance->gauge, most_work / 64, true);
            return TURN_PROGRESS;
        }
        if (!has_open_counter(endurance) ||
            endurance->trials == (campaign->is_deep ? DEEP_TRIALS : MOST_TRIALS))
            return TURN_EXHAUSTED;
        if (may_wait && campaign_spent(campaign) < (uint64_t)endurance->trials * TRIAL_INTERVAL)
            return TURN_WAITING;
    }
    endurance->is_ascending =
        gauge_try(endurance->gauge, most_work / 64, endurance->trials++ >= FIRST_TRIALS);
    return TURN_IDLE;
}
