/* The scheduler. Each method has a share of the effort, which grows while it makes progress. The next turn
 * goes to the one that is furthest behind its share. Only counted work decides anything, so a search repeats
 * exactly. */
#include "search/search.h"

#include "search/climb.h"
#include "search/endure.h"
#include "search/fuzz.h"
#include "search/scout.h"
#include "search/solve.h"
#include "search/stress.h"

#include <stdio.h>

#define AS_NAME(id, name) [METHOD_##id] = name,
const char *const method_names[] = {SEARCH_METHODS(AS_NAME) NULL};
#undef AS_NAME

#define MILLISECOND UINT64_C(1000000) /* about, in units of work */
#define NORMAL_WORK (900 * MILLISECOND)
#define DEEP_WORK (24000 * MILLISECOND)

/* Each of these is a divisor of the whole effort. */
enum {
    TURN_PART = 128,
    HEAD_START_PART = 32,
    STRESS_PART = 20,
    GOAL_TURN_PART = 30,
    MISMATCH_TURN_PART = 12,
    HAZARD_PART = 48,
    PROOF_PART = 7
};

/* Nothing dear starts until the cheap methods have had this long. */
#define HEAD_START (90 * MILLISECOND)

#define WAITING_DEBT (2 * MILLISECOND)

enum { PROGRESS_DISCOUNT = 2, REFERENCE_FACTOR = 2, REFERENCE_DEEP_PART = 3, SEED_ROWS = 48 };

static const uint32_t shares[METHOD_COUNT] = {
    [METHOD_STRESS] = 6,       [METHOD_LONG] = 10,     [METHOD_RANDOM] = 12,
    [METHOD_FUZZ] = 14,        [METHOD_CLIMB] = 14,    [METHOD_SCOUT] = 14,
    [METHOD_GOLDEN_GOALS] = 2, [METHOD_OWN_GOALS] = 2, [METHOD_MISMATCH] = 10,
};

typedef struct {
    uint64_t debt; /* the work so far, over the share */
    uint32_t turns;
    bool is_over;
} Account;

typedef struct {
    Campaign *campaign;
    const SearchOptions *options;
    Stimuli baseline;
    const RunResult *results;
    uint64_t effort;
    Account accounts[METHOD_COUNT];
    bool has_solver; /* its methods take turns only after the head start */
    bool is_settled; /* by a proof, or by trying every input */

    Corpus *corpus;
    Fuzzer *fuzzer;
    Climb *climb;
    Scout *scout;
    Endurance *endurance;
    SolveSearch *solver;
    bool solver_was_sought;
    uint64_t enumerated;
} Scheduler;

static bool is_enabled(const SearchOptions *options, Method method)
{
    return !(options->without >> method & 1);
}

static bool is_solver(Method method)
{
    return method == METHOD_GOLDEN_GOALS || method == METHOD_OWN_GOALS || method == METHOD_MISMATCH;
}

static Turn volume_turn(Scheduler *s, uint64_t work)
{
    Campaign *campaign = s->campaign;
    uint64_t space = random_space(campaign);
    bool is_in_reach = space * campaign->row_slots / IR_LANES * campaign->slot_work < s->effort / 2;
    if (s->enumerated == space || !is_in_reach)
        return random_turn(campaign, work);
    s->enumerated = random_enumerate(campaign, s->enumerated, 4 * work);
    /* Only without a clock is a design that has no state also free of timing. */
    s->is_settled = s->enumerated == space && campaign->survey.submission_is_stateless &&
                    (campaign->trial->harness->submission.model || !campaign->task->clocks.count);
    return TURN_PROGRESS;
}

static void offer_seeds(Scheduler *s, SeedKind kind, Stimuli seeds, const RunResult *results)
{
    for (uint32_t i = 0; i < seeds.count; i++)
        if (results[i].status == RUN_COMPLETE)
            solve_add_seed(s->solver, kind, seeds.items[i], &results[i]);
}

/* Fuzzing's specimens reach states that the baseline does not. */
static void offer_specimens(Scheduler *s, Method method)
{
    Campaign *campaign = s->campaign;
    Arena *scratch = arena_child(campaign->arena);
    Stimuli seeds = {0};
    uint64_t slots = SEED_ROWS * campaign->row_slots;
    uint32_t lanes = campaign_lanes(campaign, slots, NORMAL_WORK / TURN_PART);
    for (const Specimen *specimen; seeds.count < lanes && (specimen = corpus_pick(s->corpus));)
        VEC_PUSH(scratch, seeds,
                 rows_excerpt(campaign, scratch, specimen->stimulus, 0,
                              MIN(rows_count(campaign, specimen->stimulus), SEED_ROWS)));
    if (seeds.count)
        offer_seeds(s, SEED_RARE, seeds,
                    campaign_run(campaign, scratch, method, campaign->bare, seeds,
                                 &(RunOptions){.max_slots = campaign_patience(slots)}));
    arena_destroy(scratch);
}

static Turn solver_turn(Scheduler *s, Method method, uint64_t work)
{
    if (!s->solver_was_sought) {
        s->solver_was_sought = true;
        s->solver = solve_create(s->campaign->arena, s->campaign->trial);
        if (s->solver)
            offer_seeds(s, SEED_COMMON, s->baseline, s->results);
    }
    if (!s->solver)
        return TURN_EXHAUSTED;
    if (method == METHOD_MISMATCH)
        offer_specimens(s, method);
    SolveRound round = solve_round(s->solver, method, work);
    VEC_EACH (found, round.found)
        corpus_keep(s->corpus, *found);
    return round.exhausted ? TURN_EXHAUSTED : round.found.count ? TURN_PROGRESS : TURN_IDLE;
}

static bool is_open(const Scheduler *s, Method method)
{
    return shares[method] && is_enabled(s->options, method) && !s->accounts[method].is_over &&
           (s->has_solver || !is_solver(method));
}

static bool has_company(const Scheduler *s, Method method)
{
    for (Method other = 0; other < METHOD_COUNT; other++)
        if (other != method && is_open(s, other))
            return true;
    return false;
}

static Turn take_turn(Scheduler *s, Method method)
{
    Campaign *campaign = s->campaign;
    uint64_t left = s->effort - campaign_spent(campaign);
    /* Turns start short, because most bugs fall to the first of some method. */
    uint64_t work = MIN(s->effort, NORMAL_WORK + campaign_spent(campaign)) / TURN_PART;
    bool varies_data = method >= METHOD_RANDOM && method <= METHOD_SCOUT;
    if (varies_data && !campaign->columns.count && !campaign->task->memories.count)
        return TURN_EXHAUSTED;
    switch (method) {
    case METHOD_STRESS: return stress_turn(campaign, s->accounts[method].turns, s->effort / STRESS_PART);
    case METHOD_LONG:
        s->endurance = s->endurance ? s->endurance : endurance_create(campaign, s->corpus);
        return endurance_turn(s->endurance, left * 2 / 3, has_company(s, method));
    case METHOD_RANDOM: return volume_turn(s, work);
    case METHOD_FUZZ:
        s->fuzzer = s->fuzzer ? s->fuzzer : fuzzer_create(campaign, s->corpus);
        return fuzzer_turn(s->fuzzer, work);
    case METHOD_CLIMB: return climb_turn(s->climb, work);
    case METHOD_SCOUT:
        s->scout = s->scout ? s->scout : scout_create(campaign, s->corpus);
        return s->scout ? scout_turn(s->scout, work) : TURN_EXHAUSTED;
    case METHOD_GOLDEN_GOALS:
    case METHOD_OWN_GOALS: return solver_turn(s, method, MIN(left, work * TURN_PART / GOAL_TURN_PART));
    case METHOD_MISMATCH: return solver_turn(s, method, MIN(left, work * TURN_PART / MISMATCH_TURN_PART));
    case METHOD_CONTINUOUS:
    case METHOD_PROOF:
    case METHOD_COUNT: break;
    }
    return TURN_EXHAUSTED;
}

/* METHOD_COUNT if none is left. */
static Method next_method(const Scheduler *s)
{
    Method next = METHOD_COUNT;
    for (Method method = 0; method < METHOD_COUNT; method++)
        if (is_open(s, method) && (next == METHOD_COUNT || s->accounts[method].debt < s->accounts[next].debt))
            next = method;
    return next;
}

static void report_progress(const Scheduler *s, Method method)
{
    const Context *context = s->campaign->trial->context;
    if (!context->progress)
        return;
    char line[96];
    snprintf(line, sizeof line, "searching: %u%% (%s), %llu transactions",
             (unsigned)(100 * campaign_spent(s->campaign) / s->effort), method_names[method],
             (unsigned long long)s->campaign->trial->transactions);
    context->progress(context->progress_user, line);
}

/* Beside a reference engine, the golden model alone is all that runs fast. */
static uint64_t share_of(const Scheduler *s, Method method)
{
    return method == METHOD_SCOUT && !s->campaign->survey.is_native ? 2 * shares[method] : shares[method];
}

static void take_turns(Scheduler *s, uint64_t until)
{
    Trial *trial = s->campaign->trial;
    while (campaign_spent(s->campaign) < until && !trial_is_decided(trial) && !s->is_settled) {
        Method method = next_method(s);
        if (method == METHOD_COUNT)
            return;
        stop_check(&trial->context->stop);
        report_progress(s, method);
        uint64_t before = trial->work;
        Turn turn = take_turn(s, method);
        Account *account = &s->accounts[method];
        account->debt += 1 + (trial->work - before) / share_of(s, method) /
                                 (turn == TURN_PROGRESS ? PROGRESS_DISCOUNT : 1);
        account->debt += turn == TURN_WAITING ? WAITING_DEBT : 0;
        account->turns++;
        account->is_over = turn == TURN_EXHAUSTED;
    }
}

static void search_by_turns(Scheduler *s)
{
    Trial *trial = s->campaign->trial;
    const SearchOptions *options = s->options;
    take_turns(s, MAX(HEAD_START, s->effort / HEAD_START_PART));
    stress_hazards(s->campaign, s->effort / HAZARD_PART);
    if (options->try_proof && is_enabled(options, METHOD_PROOF) && !trial_is_decided(trial) && !s->is_settled)
        s->is_settled = options->try_proof(options->proof_context, trial, s->effort / PROOF_PART);
    s->has_solver = true;
    take_turns(s, s->effort);
}

void search_run(Trial *trial, Stimuli baseline, const RunResult *results, const SearchOptions *options)
{
    if (options->effort == EFFORT_BASELINE || trial_is_decided(trial))
        return;
    Arena *arena = arena_child(trial->arena);
    Campaign *campaign = campaign_create(arena, trial, baseline, results);
    campaign->is_deep = options->effort == EFFORT_DEEP;
    Scheduler scheduler = {
        .campaign = campaign, .options = options, .baseline = baseline, .results = results};
    /* Where the baseline alone is dear, a fixed effort would buy next to nothing. */
    scheduler.effort = MAX(campaign->is_deep ? DEEP_WORK : NORMAL_WORK, campaign->first_work / 2);
    /* A reference engine needs more to find anything, and takes several times as long for each unit. */
    if (!campaign->survey.is_native)
        scheduler.effort =
            campaign->is_deep ? scheduler.effort / REFERENCE_DEEP_PART : scheduler.effort * REFERENCE_FACTOR;
    if (options->effort == EFFORT_PAPER) {
        solve_as_paper(trial, baseline, results, options->without);
        stress_hazards(campaign, scheduler.effort / HAZARD_PART);
    } else {
        scheduler.corpus = corpus_create(campaign);
        scheduler.climb = climb_create(campaign, scheduler.corpus);
        search_by_turns(&scheduler);
    }
    arena_destroy(arena);
}
