/* A pump is a run in three parts: a lead that sets up state, something repeated any number of times, and a
 * probe that looks at the lead's state again. Short pumps first show which counter each drives and how fast.
 * The best are then run for as long as that counter needs. */
#include "search/endure.h"

#include "search/image.h"
#include "search/timing.h"
#include "search/vary.h"

enum {
    TRIAL_BATCHES = 2,
    TRIAL_REPEATS = 160,
    MOST_COUNTERS = 48,
    LONGEST_LEAD = 16,
    PROBE_ROWS = 40,
    MARGIN = 48,
    UNSIZED_REPEATS = 66000, /* past 16 bits, for a counter that is too wide to wrap */
    MOST_ROW_WORDS = 12 << 20,
};

/* For what has no counter that we can see, such as a history or a side on a reference engine. */
static const uint64_t blind_repeats[] = {1100, 4200, 17000, UNSIZED_REPEATS};

typedef enum { PUMP_ROWS, PUMP_GAP, PUMP_STALL } PumpKind;

typedef struct {
    PumpKind kind;
    Style style, pumping_style;
    Stimulus *opening; /* the lead, then one motif */
    uint64_t lead, motif;
    bool *frozen;   /* by column: it repeats the motif, and does not follow the pumping style */
    uint64_t slots; /* that the trial took */
} Pump;

typedef struct {
    const Pump *pump;
    uint64_t repeats; /* rows, or slots of a gap or a stall */
} Plan;

typedef struct {
    IrVarId var;
    CounterProbe probe;
    uint64_t distances[IR_LANES], slots[IR_LANES]; /* in the last trial batch */
    VEC(Plan) plans;
    bool is_done;
} Counter;

struct Endurance {
    Campaign *campaign;
    Runner *runner;
    VEC(Counter) counters;
    VEC(Pump *) pumps;
    uint32_t trials, blind_runs;
};

Endurance *endurance_create(Campaign *campaign)
{
    Endurance *endurance = NEW(campaign->arena, Endurance);
    endurance->campaign = campaign;
    endurance->runner = campaign->bare;
    if (!campaign->survey.counters.count)
        return endurance;
    Harness *copy = probe_copy(campaign->arena, campaign->trial->harness);
    VEC_EACH (var, campaign->survey.counters)
        if (ir_var(copy->program, *var)->width > 5 && endurance->counters.count < MOST_COUNTERS)
            VEC_PUSH(campaign->arena, endurance->counters,
                     (Counter){.var = *var, .probe = probe_counter(copy, *var)});
    if (endurance->counters.count)
        endurance->runner = campaign_runner(campaign, campaign->arena, copy, 0);
    return endurance;
}

static Pump *choose_pump(Campaign *campaign)
{
    Rng *rng = &campaign->rng;
    Arena *arena = campaign->arena;
    Pump *pump = NEW(arena, Pump);
    uint64_t draw = rng_below(rng, 8);
    pump->kind = draw == 0 && campaign->can_idle    ? PUMP_GAP
                 : draw == 1 && campaign->can_stall ? PUMP_STALL
                                                    : PUMP_ROWS;
    pump->style = rng_one_in(rng, 4) ? style_uniform(campaign, arena) : style_choose(campaign, arena);
    pump->pumping_style = rng_one_in(rng, 2) ? pump->style : style_vary(campaign, arena, pump->style);
    pump->lead = random_scale(rng, LONGEST_LEAD);
    pump->motif = 1 + random_halving(rng) % 4;
    pump->frozen = NEW_ARRAY(arena, bool, campaign->columns.count);
    uint64_t eighths = 4 * rng_below(rng, 3);
    for (uint32_t i = 0; i < campaign->columns.count; i++) {
        const Column *column = &campaign->columns.items[i];
        pump->frozen[i] =
            column->role != ROLE_CLOCK && rng_below(rng, 8) < eighths + (column->width <= 4 ? 3 : 0);
    }
    pump->opening = rows_create(campaign, arena, pump->lead + pump->motif);
    style_fill(campaign, arena, pump->style, pump->opening, 0, pump->lead);
    style_fill(campaign, arena, pump->pumping_style, pump->opening, pump->lead, pump->motif);
    image_choose(campaign, arena, pump->opening);
    return pump;
}

static void fill_pumping(Campaign *campaign, Arena *scratch, const Pump *pump, Stimulus *stimulus,
                         uint64_t rows)
{
    style_fill(campaign, scratch, pump->pumping_style, stimulus, pump->lead, rows);
    for (uint32_t i = 0; i < campaign->columns.count; i++) {
        const Column *column = &campaign->columns.items[i];
        for (uint64_t row = 0; pump->frozen[i] && row < rows; row++) {
            cell_read(campaign, pump->opening, column, pump->lead + row % pump->motif, campaign->spare[0]);
            cell_write(campaign, stimulus, column, pump->lead + row, campaign->spare[0]);
        }
    }
}

/* The lead's rows again, many with another operation; between them more of the motif, in case the wrap is
 * near. */
static void fill_probe(Campaign *campaign, const Pump *pump, Stimulus *stimulus, uint64_t first,
                       uint64_t rows)
{
    Rng *rng = &campaign->rng;
    bool keeps_pumping = rng_one_in(rng, 2);
    for (uint64_t step = 0; step < rows; step++) {
        bool pumps = keeps_pumping && step % 2;
        uint64_t source = pumps ? pump->lead + step / 2 % pump->motif : rng_below(rng, pump->lead);
        rows_copy(campaign, stimulus, first + step, pump->opening, source, 1);
        VEC_EACH (column, campaign->columns) {
            uint64_t value = column->role == ROLE_CLOCK ? step : rng_next(rng);
            bool changes = column->role == ROLE_DATA && column->width <= 4 && !pumps && rng_one_in(rng, 2);
            if (changes || column->role == ROLE_CLOCK)
                cell_write(campaign, stimulus, column, first + step,
                           &(uint64_t){value & bits_mask(column->width)});
        }
    }
}

static Stimulus *build_run(Campaign *campaign, Arena *scratch, Plan plan, uint64_t probe_rows)
{
    const Pump *pump = plan.pump;
    uint64_t pumped = pump->kind == PUMP_ROWS ? plan.repeats : 0;
    Stimulus *stimulus = rows_create(campaign, scratch, pump->lead + pumped + probe_rows);
    stimulus->memories = pump->opening->memories;
    rows_copy(campaign, stimulus, 0, pump->opening, 0, pump->lead);
    fill_pumping(campaign, scratch, pump, stimulus, pumped);
    fill_probe(campaign, pump, stimulus, pump->lead + pumped, probe_rows);
    if (pump->kind == PUMP_GAP)
        timing_add_gap(campaign, scratch, stimulus, pump->lead, plan.repeats);
    if (pump->kind == PUMP_STALL)
        timing_set_stall(campaign, scratch, stimulus, pump->lead - 1, plan.repeats);
    return stimulus;
}

static uint64_t plan_slots(const Campaign *campaign, Plan plan)
{
    uint64_t waits = plan.pump->kind == PUMP_ROWS ? 0 : plan.repeats;
    return (plan.repeats - waits + LONGEST_LEAD + PROBE_ROWS) * campaign->row_slots + waits;
}

static void read_counters(void *context, size_t lane, RunView view)
{
    Endurance *endurance = context;
    VEC_EACH (counter, endurance->counters) {
        view.read(view.run, counter->probe.distance, 0, &counter->distances[lane]);
        view.read(view.run, counter->probe.slot, 0, &counter->slots[lane]);
    }
}

/* Plans a longer run of a trial in which the counter was still on its way when the pumping ended. */
static void extrapolate(Endurance *endurance, Counter *counter, uint32_t lane, Plan trial, uint64_t slots)
{
    const Campaign *campaign = endurance->campaign;
    uint64_t distance = counter->distances[lane];
    uint32_t width = MIN(ir_var(campaign->trial->harness->program, counter->var)->width, WIDEST_COUNTER);
    if (distance < 4 || distance >> width || counter->slots[lane] * 4 < slots * 3)
        return;
    /* The lead and the probe add a little, which would make a counter that steps with each repeat seem
     * faster. */
    if (distance > trial.repeats * 7 / 8 && distance < trial.repeats * 3 / 2)
        distance = trial.repeats;
    unsigned __int128 repeats = ((unsigned __int128)trial.repeats << width) / distance;
    if (distance != trial.repeats)
        repeats += repeats / 5;
    trial.repeats = (uint64_t)MIN(repeats, UINT32_MAX);
    VEC_PUSH(campaign->arena, counter->plans, trial);
}

static void run_trials(Endurance *endurance, uint64_t work)
{
    Campaign *campaign = endurance->campaign;
    uint64_t slots = campaign_slots(campaign, TRIAL_REPEATS * campaign->row_slots, work);
    Arena *scratch = arena_child(campaign->arena);
    Plan plans[IR_LANES];
    Stimuli stimuli = {0};
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        Pump *pump = choose_pump(campaign);
        VEC_PUSH(campaign->arena, endurance->pumps, pump);
        plans[lane] = (Plan){pump, pump->kind == PUMP_ROWS ? slots / campaign->row_slots : slots};
        VEC_PUSH(scratch, stimuli, build_run(campaign, scratch, plans[lane], 1));
    }
    RunOptions options = {.max_slots = slots + LONGEST_LEAD, .inspect = read_counters, .context = endurance};
    const RunResult *results =
        campaign_run(campaign, scratch, METHOD_LONG, endurance->runner, stimuli, &options);
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        const Pump *pump = plans[lane].pump;
        if (pump->kind == PUMP_ROWS)
            plans[lane].repeats = MIN(plans[lane].repeats, results[lane].accepted / campaign->inputs + 1);
        uint64_t pumping =
            pump->kind == PUMP_ROWS ? MIN(slots, plans[lane].repeats * campaign->row_slots) : slots;
        VEC_EACH (counter, endurance->counters)
            extrapolate(endurance, counter, lane, plans[lane], pumping);
    }
    arena_destroy(scratch);
}

static const Plan *quickest_plan(const Campaign *campaign, const Counter *counter)
{
    const Plan *best = NULL;
    VEC_EACH (plan, counter->plans)
        if (!best || plan_slots(campaign, *plan) < plan_slots(campaign, *best))
            best = plan;
    return best;
}

static bool is_affordable(const Campaign *campaign, Plan plan, uint64_t work)
{
    uint64_t words = 0;
    VEC_EACH (endpoint, campaign->task->endpoints)
        words += endpoint->is_input && plan.pump->kind == PUMP_ROWS ? plan.repeats * endpoint->row_words : 0;
    return words <= MOST_ROW_WORDS && campaign_lanes(campaign, plan_slots(campaign, plan), work) > 0;
}

/* Runs some of the plans, none much longer than the first. A few stop just short, so the probe meets the
 * wrap. */
static void run_plans(Campaign *campaign, const Plan *first, const Plan *plans, uint32_t count, uint64_t work)
{
    Rng *rng = &campaign->rng;
    uint64_t slots = plan_slots(campaign, *first);
    uint64_t row_words = campaign->task->endpoints.items[campaign->main_input].row_words + 1;
    uint32_t lanes = campaign_lanes(campaign, slots, work);
    lanes = (uint32_t)MIN(lanes < IR_LANES ? MIN(lanes, 3) : lanes,
                          MOST_ROW_WORDS / (first->repeats * row_words + 1));
    Arena *scratch = arena_child(campaign->arena);
    Stimuli stimuli = {0};
    while (stimuli.count < MAX(lanes, 1)) {
        Plan plan = *first;
        for (int tries = 0; stimuli.count && tries < 16; tries++) {
            const Plan *other = &plans[rng_below(rng, count)];
            if (plan_slots(campaign, *other) <= slots + slots / 3)
                plan = *other;
        }
        uint64_t shortfall = random_scale(rng, LONGEST_LEAD) - 1;
        if (stimuli.count % 2)
            plan.repeats -= MIN(plan.repeats, shortfall);
        else
            plan.repeats += MARGIN;
        VEC_PUSH(scratch, stimuli, build_run(campaign, scratch, plan, PROBE_ROWS));
    }
    campaign_run(campaign, scratch, METHOD_LONG, campaign->bare, stimuli,
                 &(RunOptions){.max_slots = 2 * slots + 4 * TAIL_SLOTS});
    arena_destroy(scratch);
}

/* A counter that is too wide to wrap may still be compared with a limit, or be used only in part. */
static void shorten_plans(const Campaign *campaign, Counter *counter, uint64_t work)
{
    uint32_t width = MIN(ir_var(campaign->trial->harness->program, counter->var)->width, WIDEST_COUNTER);
    const Plan *quickest = quickest_plan(campaign, counter);
    uint64_t reach = 0, whole = quickest->repeats;
    for (uint32_t i = 0; i <= campaign->survey.constants.count; i++) {
        const Constant *constant = i ? &campaign->survey.constants.items[i - 1] : NULL;
        uint64_t limit = constant ? bits_saturated(constant->words, constant->width) : UNSIZED_REPEATS;
        uint64_t repeats =
            whole == UINT32_MAX ? limit : (uint64_t)((unsigned __int128)whole * limit >> width);
        if (repeats < whole && repeats > reach &&
            is_affordable(campaign, (Plan){quickest->pump, repeats}, work))
            reach = repeats;
    }
    VEC_EACH (plan, counter->plans)
        plan->repeats = (uint64_t)((unsigned __int128)plan->repeats * reach / whole);
    counter->is_done = reach <= TRIAL_REPEATS;
}

/* Returns false if no counter is left. */
static bool run_next_counter(Endurance *endurance, uint64_t most_work)
{
    Campaign *campaign = endurance->campaign;
    Counter *next = NULL;
    const Plan *first = NULL;
    VEC_EACH (counter, endurance->counters) {
        const Plan *plan = counter->is_done ? NULL : quickest_plan(campaign, counter);
        if (plan && !is_affordable(campaign, *plan, most_work))
            shorten_plans(campaign, counter, most_work / 4);
        if (plan && !counter->is_done &&
            (!first || plan_slots(campaign, *plan) < plan_slots(campaign, *first))) {
            next = counter;
            first = plan;
        }
    }
    if (!next)
        return false;
    run_plans(campaign, first, next->plans.items, next->plans.count, most_work / 6);
    /* The two sides' copies of one counter need only one run. */
    VEC_EACH (counter, endurance->counters)
        VEC_EACH (plan, counter->plans)
            counter->is_done |= plan->pump == first->pump && plan->repeats <= first->repeats;
    return true;
}

static bool run_blind(Endurance *endurance, uint64_t work)
{
    Campaign *campaign = endurance->campaign;
    if (endurance->blind_runs == COUNT_OF(blind_repeats))
        return false;
    Plan *plans = NEW_ARRAY(campaign->arena, Plan, endurance->pumps.count);
    const Plan *first = &plans[0];
    for (uint32_t i = 0; i < endurance->pumps.count; i++) {
        plans[i] = (Plan){endurance->pumps.items[i], blind_repeats[endurance->blind_runs]};
        if (plans[i].pump->kind == PUMP_ROWS && !campaign->survey.golden_is_stateless)
            first = &plans[i];
    }
    endurance->blind_runs++;
    if (!is_affordable(campaign, *first, work))
        return false;
    run_plans(campaign, first, plans, endurance->pumps.count, work);
    return true;
}

Turn endurance_turn(Endurance *endurance, uint64_t most_work)
{
    const Campaign *campaign = endurance->campaign;
    if (campaign->survey.golden_is_stateless && campaign->survey.submission_is_stateless)
        return TURN_EXHAUSTED;
    if (endurance->trials < (campaign->is_deep ? 4 * TRIAL_BATCHES : TRIAL_BATCHES)) {
        endurance->trials++;
        run_trials(endurance, most_work / 32);
        return TURN_IDLE;
    }
    uint64_t blind_work = campaign->survey.is_native ? most_work / 16 : most_work / 2;
    return run_next_counter(endurance, most_work) || run_blind(endurance, blind_work) ? TURN_IDLE
                                                                                      : TURN_EXHAUSTED;
}
