/* A counter that only a rare input steps is first moved by chance. The run that moved it farthest then gives
 * the next trials their motifs. */
#include "search/gauge.h"

enum { NARROWEST_COUNTER = 6, MOST_COUNTERS = 48, LONGEST_ASCENT = 64 /* rows */, DISTURBED_EVERY = 5 };

Gauge *gauge_create(Campaign *campaign, Corpus *corpus)
{
    Gauge *gauge = NEW(campaign->arena, Gauge);
    *gauge = (Gauge){.campaign = campaign, .corpus = corpus, .runner = campaign->bare};
    if (!campaign->survey.counters.count || !campaign->survey.is_native)
        return gauge;
    Harness *copy = probe_copy(campaign->arena, campaign->trial->harness);
    VEC_EACH (var, campaign->survey.counters) {
        uint32_t width = MIN(ir_var(copy->program, *var)->width, WIDEST_COUNTER);
        if (width >= NARROWEST_COUNTER && gauge->counters.count < MOST_COUNTERS)
            VEC_PUSH(campaign->arena, gauge->counters,
                     (Counter){.width = width, .probe = probe_counter(copy, *var, campaign->main_input)});
    }
    if (gauge->counters.count)
        gauge->runner = campaign_runner(campaign, campaign->arena, copy, PATH_GOAL_KINDS);
    return gauge;
}

static void read_peaks(void *context, size_t lane, RunView view)
{
    Gauge *gauge = context;
    VEC_EACH (counter, gauge->counters) {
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

static const RunResult *run_pumped(Gauge *gauge, Arena *scratch, Stimuli stimuli, uint64_t max_slots,
                                   bool watches)
{
    Campaign *campaign = gauge->campaign;
    RunOptions options = {.max_slots = max_slots, .inspect = watches ? read_peaks : NULL, .context = gauge};
    return campaign_run(campaign, scratch, METHOD_LONG, watches ? gauge->runner : campaign->bare, stimuli,
                        &options);
}

void gauge_run(Gauge *gauge, Arena *scratch, Plans plans, uint64_t max_slots, bool watches)
{
    Campaign *campaign = gauge->campaign;
    Stimuli stimuli = write_out(campaign, scratch, plans, PROBE_ROWS);
    for (uint32_t lane = DISTURBED_EVERY - 1; lane < plans.count; lane += DISTURBED_EVERY)
        plan_disturb(campaign, scratch, plans.items[lane], stimuli.items[lane]);
    run_pumped(gauge, scratch, stimuli, max_slots, watches);
}

uint64_t repeats_at(Plan plan, Peak peak)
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
    if (!counter->is_done)
        VEC_PUSH(campaign->arena, counter->plans, trial);
}

static bool wants_pump(const Counter *counter)
{
    return counter->ascent.stimulus && !counter->is_done;
}

static bool note_records(Gauge *gauge, Plans plans, Stimuli stimuli)
{
    Campaign *campaign = gauge->campaign;
    bool is_ascending = false;
    VEC_EACH (counter, gauge->counters) {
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
        counter->ascent =
            (Specimen){.stimulus = rows_excerpt(campaign, campaign->arena, stimuli.items[best], 0, rows),
                       .style = plans.items[best].pump->style};
        is_ascending |= wants_pump(counter);
    }
    return is_ascending;
}

static Pump *follow_lead(Gauge *gauge, uint32_t lane)
{
    Campaign *campaign = gauge->campaign;
    uint32_t count = gauge->counters.count, first = random_below(&campaign->rng, count);
    for (uint32_t i = 0; lane % 2 && i < count; i++)
        if (wants_pump(&gauge->counters.items[(first + i) % count]))
            return pump_at_peak(campaign, &gauge->counters.items[(first + i) % count].ascent);
    const Specimen *lead = corpus_pick(gauge->corpus);
    return lead ? pump_after(campaign, lead) : pump_choose(campaign);
}

bool gauge_try(Gauge *gauge, uint64_t work, bool follows_leads)
{
    Campaign *campaign = gauge->campaign;
    uint64_t slots = campaign_slots(campaign, TRIAL_REPEATS * campaign->row_slots, work);
    Arena *scratch = arena_child(campaign->arena);
    Pump *pumps[IR_LANES];
    Plans plans = {0};
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        pumps[lane] = follows_leads && lane % 4 ? follow_lead(gauge, lane) : pump_choose(campaign);
        VEC_PUSH(scratch, plans,
                 (Plan){pumps[lane], pumps[lane]->kind == PUMP_ROWS ? slots / campaign->row_slots : slots});
    }
    Stimuli stimuli = write_out(campaign, scratch, plans, 1);
    const RunResult *results = run_pumped(gauge, scratch, stimuli, 2 * slots, true);
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        Plan plan = plans.items[lane];
        uint64_t rows = results[lane].accepted / campaign->inputs + 1;
        if (plan.pump->kind == PUMP_ROWS && results[lane].status == RUN_CUT && rows < plan.repeats) {
            pumps[lane]->row_slots = results[lane].slots / rows + 1;
            plan.repeats = rows > plan.pump->lead ? rows - plan.pump->lead : 1;
        }
        VEC_EACH (counter, gauge->counters) {
            Peak peak = counter->peaks[lane];
            extrapolate(campaign, counter, peak, plan);
            pumps[lane]->vigour +=
                MIN(peak.distance, 2 * peak.slot) * MIN(peak.distance, slots) / (peak.slot + 1);
        }
        VEC_PUSH(campaign->arena, gauge->trial_plans, plan);
    }
    bool is_ascending = note_records(gauge, plans, stimuli);
    arena_destroy(scratch);
    return is_ascending;
}
