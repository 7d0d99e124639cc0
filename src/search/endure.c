/* Short pumps first show which counter each drives, and how fast. The best are then run for as long as that
 * counter needs to wrap. Where it turns back sooner, at some limit, they are run once more with the probe at
 * that point. */
#include "search/endure.h"

#include "search/probe.h"
#include "search/pump.h"

enum {
    FIRST_TRIALS = 2, /* batches; the later ones wait for fuzzing to find leads */
    MOST_TRIALS = 7,
    DEEP_TRIALS = 40,
    MOST_EXTRA_TRIALS = 8,
    LONGEST_ASCENT = 64, /* rows */
    LONGEST_STEP = 16,   /* for each slot; what moves faster is a sum, and needs no help to wrap */
    FALSE_STARTS = 2,
    SUM_DELAY_BITS = 9,
    TRIAL_INTERVAL = 80000000, /* work */
    TRIAL_REPEATS = 160,
    NARROWEST_COUNTER = 6,
    MOST_COUNTERS = 48,
    MOST_SHORTFALL = 16,
    MARGIN = 48,
    UNSIZED_REPEATS = 66000, /* past 16 bits, for a counter that is too wide to wrap */
    MOST_ROW_WORDS = 12 << 20,
};

/* For what has no counter that we can see, such as a history or a side on a reference engine. */
static const uint64_t blind_repeats[] = {1100, 4200, 17000, UNSIZED_REPEATS};

typedef VEC(Plan) Plans;

typedef struct {
    uint64_t distance, slot, accepted;
} Peak;

typedef struct {
    uint32_t width;
    CounterProbe probe;
    Peak peaks[IR_LANES]; /* in the last batch */
    Plans plans;          /* yet to run */
    bool is_pumped, is_done;
    uint64_t record;       /* its longest travel in a trial */
    Specimen ascent;       /* the rows that led there, unless they were too many */
    uint64_t farthest;     /* its longest travel in a planned run */
    uint32_t false_starts; /* planned runs that took it no farther than a trial */
} Counter;

struct Endurance {
    Campaign *campaign;
    Corpus *corpus;
    Runner *runner;
    VEC(Counter) counters;
    Plans trial_plans;
    uint32_t trials, blind_runs;
    uint32_t extra_trials; /* each follows one that set a record for a counter without a plan */
    bool is_ascending, has_run_sum;
};

Endurance *endurance_create(Campaign *campaign, Corpus *corpus)
{
    Endurance *endurance = NEW(campaign->arena, Endurance);
    *endurance = (Endurance){.campaign = campaign, .corpus = corpus, .runner = campaign->bare};
    if (!campaign->survey.counters.count || !campaign->survey.is_native)
        return endurance;
    Harness *copy = probe_copy(campaign->arena, campaign->trial->harness);
    VEC_EACH (var, campaign->survey.counters) {
        uint32_t width = MIN(ir_var(copy->program, *var)->width, WIDEST_COUNTER);
        if (width >= NARROWEST_COUNTER && endurance->counters.count < MOST_COUNTERS)
            VEC_PUSH(campaign->arena, endurance->counters,
                     (Counter){.width = width, .probe = probe_counter(copy, *var, campaign->main_input)});
    }
    if (endurance->counters.count)
        endurance->runner = campaign_runner(campaign, campaign->arena, copy, 0);
    return endurance;
}

static void read_peaks(void *context, size_t lane, RunView view)
{
    Endurance *endurance = context;
    VEC_EACH (counter, endurance->counters) {
        view.read(view.run, counter->probe.distance, 0, &counter->peaks[lane].distance);
        view.read(view.run, counter->probe.slot, 0, &counter->peaks[lane].slot);
        view.read(view.run, counter->probe.accepted, 0, &counter->peaks[lane].accepted);
    }
}

static Stimuli write_out(Campaign *campaign, Arena *scratch, Plans plans, uint64_t probe_rows)
{
    Stimuli stimuli = {0};
    VEC_EACH (plan, plans)
        VEC_PUSH(scratch, stimuli, plan_stimulus(campaign, scratch, *plan, probe_rows));
    return stimuli;
}

/* With `watches`, the counters' peaks are read. */
static const RunResult *run_pumped(Endurance *endurance, Arena *scratch, Stimuli stimuli, uint64_t max_slots,
                                   bool watches)
{
    Campaign *campaign = endurance->campaign;
    RunOptions options = {
        .max_slots = max_slots, .inspect = watches ? read_peaks : NULL, .context = endurance};
    return campaign_run(campaign, scratch, METHOD_LONG, watches ? endurance->runner : campaign->bare, stimuli,
                        &options);
}

static void run_plans(Endurance *endurance, Arena *scratch, Plans plans, uint64_t max_slots, bool watches)
{
    run_pumped(endurance, scratch, write_out(endurance->campaign, scratch, plans, PROBE_ROWS), max_slots,
               watches);
}

/* The repeats after which the counter peaked. */
static uint64_t repeats_at(Plan plan, Peak peak)
{
    const Pump *pump = plan.pump;
    uint64_t elapsed = pump->kind == PUMP_ROWS ? peak.accepted : peak.slot;
    uint64_t lead = pump->kind == PUMP_ROWS ? pump->lead : pump->lead * pump->row_slots;
    return elapsed > lead ? elapsed - lead : 0;
}

/* Plans a longer run of a trial in which the counter was still on its way when the pumping ended. */
static void extrapolate(const Campaign *campaign, Counter *counter, Peak peak, Plan trial)
{
    uint64_t distance = peak.distance;
    if (distance < 4 || distance >> counter->width || repeats_at(trial, peak) * 4 < trial.repeats * 3)
        return;
    /* The lead adds a little, which would make a counter that steps with each repeat seem faster. */
    if (distance > trial.repeats * 7 / 8 && distance < trial.repeats * 5 / 4)
        distance = trial.repeats;
    unsigned __int128 repeats = ((unsigned __int128)trial.repeats << counter->width) / distance;
    if (distance != trial.repeats)
        repeats += repeats / 5;
    trial.repeats = (uint64_t)MIN(repeats, UINT64_C(1) << WIDEST_COUNTER);
    counter->is_pumped |= peak.distance > trial.repeats * 3 / 4;
    if (!counter->is_done)
        VEC_PUSH(campaign->arena, counter->plans, trial);
}

/* Whether it has moved, but no pump has yet stepped it with most repeats. */
static bool wants_pump(const Counter *counter)
{
    return counter->ascent.stimulus && !counter->is_pumped && !counter->is_done;
}

static void note_records(Endurance *endurance, Plans plans, Stimuli stimuli)
{
    Campaign *campaign = endurance->campaign;
    endurance->is_ascending = false;
    VEC_EACH (counter, endurance->counters) {
        uint32_t best = IR_LANES;
        for (uint32_t lane = 0; lane < IR_LANES; lane++) {
            Peak peak = counter->peaks[lane];
            if (peak.distance > counter->record && peak.distance <= peak.slot * LONGEST_STEP &&
                peak.accepted && peak.accepted <= LONGEST_ASCENT) {
                counter->record = peak.distance;
                best = lane;
            }
        }
        if (best == IR_LANES)
            continue;
        uint64_t rows = MIN(counter->peaks[best].accepted, rows_count(campaign, stimuli.items[best]));
        counter->ascent = (Specimen){rows_excerpt(campaign, campaign->arena, stimuli.items[best], 0, rows),
                                     plans.items[best].pump->style};
        endurance->is_ascending |= wants_pump(counter);
    }
}

static Pump *choose_trial_pump(Endurance *endurance, uint32_t lane)
{
    Campaign *campaign = endurance->campaign;
    if (endurance->trials < FIRST_TRIALS || lane % 4 == 0)
        return pump_choose(campaign);
    uint32_t count = endurance->counters.count, first = random_below(&campaign->rng, count);
    for (uint32_t i = 0; lane % 2 && i < count; i++)
        if (wants_pump(&endurance->counters.items[(first + i) % count]))
            return pump_at_peak(campaign, &endurance->counters.items[(first + i) % count].ascent);
    const Specimen *lead = corpus_pick(endurance->corpus);
    return lead ? pump_after(campaign, lead) : pump_choose(campaign);
}

static void run_trials(Endurance *endurance, uint64_t work)
{
    Campaign *campaign = endurance->campaign;
    uint64_t slots = campaign_slots(campaign, TRIAL_REPEATS * campaign->row_slots, work);
    Arena *scratch = arena_child(campaign->arena);
    Pump *pumps[IR_LANES];
    Plans plans = {0};
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        pumps[lane] = choose_trial_pump(endurance, lane);
        VEC_PUSH(scratch, plans,
                 (Plan){pumps[lane], pumps[lane]->kind == PUMP_ROWS ? slots / campaign->row_slots : slots});
    }
    Stimuli stimuli = write_out(campaign, scratch, plans, 1);
    const RunResult *results = run_pumped(endurance, scratch, stimuli, 2 * slots, true);
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        Plan plan = plans.items[lane];
        uint64_t rows = results[lane].accepted / campaign->inputs + 1;
        if (plan.pump->kind == PUMP_ROWS && results[lane].status == RUN_CUT && rows < plan.repeats) {
            pumps[lane]->row_slots = results[lane].slots / rows + 1;
            plan.repeats = rows > plan.pump->lead ? rows - plan.pump->lead : 1;
        }
        VEC_EACH (counter, endurance->counters) {
            Peak peak = counter->peaks[lane];
            extrapolate(campaign, counter, peak, plan);
            pumps[lane]->vigour +=
                MIN(peak.distance, 2 * peak.slot) * MIN(peak.distance, slots) / (peak.slot + 1);
        }
        VEC_PUSH(campaign->arena, endurance->trial_plans, plan);
    }
    note_records(endurance, plans, stimuli);
    arena_destroy(scratch);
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

static void run_counter(Endurance *endurance, Counter *counter, uint64_t limit, uint64_t work)
{
    Campaign *campaign = endurance->campaign;
    Arena *scratch = arena_child(campaign->arena);
    Plans plans = {0};
    VEC_EACH (plan, counter->plans)
        VEC_PUSH(scratch, plans, plan_to(counter, *plan, limit));
    Plan first = plan_to(counter, *quickest_plan(counter), limit);
    plans = choose_plans(campaign, scratch, first, plans, work);
    uint64_t max_slots = campaign_patience(plan_slots(first));
    run_plans(endurance, scratch, plans, max_slots, true);
    for (uint32_t lane = 0; lane < plans.count; lane++)
        counter->farthest = MAX(counter->farthest, counter->peaks[lane].distance);
    if (plans.count == IR_LANES && !trial_is_decided(campaign->trial)) {
        plans = plans_to_limit(campaign, scratch, counter, plans);
        if (plans.count)
            run_plans(endurance, scratch, plans, max_slots, false);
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
    VEC_EACH (counter, endurance->counters)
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
    VEC_EACH (counter, endurance->counters) {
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
    VEC_EACH (plan, endurance->trial_plans) {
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
    run_plans(endurance, scratch, choose_plans(campaign, scratch, first, endurance->trial_plans, work),
              campaign_patience(plan_slots(first)), false);
    arena_destroy(scratch);
    return true;
}

static bool has_open_counter(const Endurance *endurance)
{
    VEC_EACH (counter, endurance->counters)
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
            run_trials(endurance, most_work / 64);
            return TURN_PROGRESS;
        }
        if (!has_open_counter(endurance) ||
            endurance->trials == (campaign->is_deep ? DEEP_TRIALS : MOST_TRIALS))
            return TURN_EXHAUSTED;
        if (may_wait && campaign_spent(campaign) < (uint64_t)endurance->trials * TRIAL_INTERVAL)
            return TURN_WAITING;
    }
    run_trials(endurance, most_work / 64);
    endurance->trials++;
    return TURN_IDLE;
}
