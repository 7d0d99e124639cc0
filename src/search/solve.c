/* Which questions to ask with little effort. Each method has a few tactics, each a kind of window. They share
 * the work, grow their windows while the answers are easy, and retire once they stop telling anything
 * new. */
#include "search/solve.h"

#include "base/map.h"
#include "base/rng.h"
#include "search/solve_question.h"
#include "search/solve_window.h"
#include "smt/solver.h"

enum {
    MOST_SEEDS = 192,
    LONGEST_SEED_SLOTS = 20000,
    FIRST_WORK = 60000000, /* for one question about failure; it doubles each time that is too little */
    GOAL_WORK = 8000000,   /* likewise for one goal */
    MOST_DOUBLINGS = 8,
    MOST_ROWS = 16,
    ROWS_AFTER = 2,
};

typedef struct {
    Freedom freedom;
    bool from_power_up; /* or from anywhere in a seed */
    bool pins;          /* keeps one operand of each product */
    uint32_t first_rows;
    uint32_t share;
    uint32_t patience; /* the windows in a row that may tell nothing new */
} TacticKind;

static const TacticKind tactic_kinds[] = {
    {.freedom = FREE_FIELDS, .from_power_up = true, .first_rows = 1, .share = 6, .patience = 12},
    {.freedom = FREE_MEMORY, .from_power_up = true, .first_rows = 1, .share = 8, .patience = 24},
    {.freedom = FREE_FIELDS,
     .from_power_up = true,
     .pins = true,
     .first_rows = 1,
     .share = 8,
     .patience = 48},
    {.freedom = FREE_FIELDS, .first_rows = 1, .share = 2, .patience = 32},
    {.freedom = FREE_ONE_FIELD, .first_rows = 1, .share = 2, .patience = 48},
    {.freedom = FREE_SCHEDULE, .from_power_up = true, .first_rows = 3, .share = 1, .patience = 6},
};
enum { TACTIC_COUNT = COUNT_OF(tactic_kinds) };

typedef struct {
    const TacticKind *kind;
    uint64_t work, windows;
    uint32_t rows, doublings, fruitless;
} Tactic;

typedef enum {
    OUTCOME_FOUND,
    OUTCOME_NOTHING, /* the window has nothing to find */
    OUTCOME_TOO_HARD,
    OUTCOME_TOO_LARGE, /* to execute or to encode */
    OUTCOME_USELESS,   /* no window, or only questions that were asked before */
} Outcome;

typedef struct {
    Stimuli kept;
    uint64_t offered;
} Seeds;

struct SolveSearch {
    Arena *arena;
    Trial *trial;
    Rng rng;
    Seeds seeds[SEED_KIND_COUNT];
    Stimuli fresh; /* found by the solver, and not yet built upon */
    Tactic tactics[METHOD_COUNT][TACTIC_COUNT];
    Map asked; /* by fingerprint: the most work that a question had, UINT64_MAX once it is answered */
    uint8_t *hard_tries; /* by goal */
    bool has_struggled[METHOD_COUNT];
};

/* One window and the questions about it. */
typedef struct {
    SolveSearch *search;
    Method method;
    Tactic *tactic;
    uint64_t work; /* at most */
    Arena *arena;
    uint64_t *wanted;
    Window *window;
    Solver *solver;
    Fingerprints *fingerprints;
    Stimuli found;
    Outcome outcome;
    uint64_t pinning_work;
    bool has_no_product; /* to pin */
} Attempt;

SolveSearch *solve_create(Arena *arena, Trial *trial)
{
    const IrProgram *program = trial->harness->program;
    if (program->hosts.count > 1)
        return NULL;
    SolveSearch *search = NEW(arena, SolveSearch);
    *search = (SolveSearch){.arena = arena,
                            .trial = trial,
                            .rng = rng_seeded(trial->seed, METHOD_MISMATCH),
                            .asked = {.arena = arena}};
    search->hard_tries = NEW_ARRAY(arena, uint8_t, program->goals.count);
    for (Method method = 0; method < METHOD_COUNT; method++)
        for (unsigned i = 0; i < TACTIC_COUNT; i++)
            search->tactics[method][i] =
                (Tactic){.kind = &tactic_kinds[i], .rows = tactic_kinds[i].first_rows};
    return search;
}

/* Every seed that was offered has the same chance to be among those kept. */
void solve_add_seed(SolveSearch *search, SeedKind kind, const Stimulus *stimulus, const RunResult *result)
{
    const Task *task = search->trial->task;
    if (result->slots > LONGEST_SEED_SLOTS || stimulus_has_hazard(stimulus) || !stimulus_rows(task, stimulus))
        return;
    Seeds *seeds = &search->seeds[kind];
    uint64_t place = rng_below(&search->rng, ++seeds->offered);
    if (seeds->kept.count < MOST_SEEDS)
        VEC_PUSH(search->arena, seeds->kept, stimulus_clone(search->arena, task, stimulus));
    else if (place < MOST_SEEDS)
        seeds->kept.items[place] = stimulus_clone(search->arena, task, stimulus);
}

/* The seed without its first rows. */
static const Stimulus *from_row(Arena *arena, const Task *task, const Stimulus *seed, uint64_t row)
{
    Stimulus *rest = arena_copy(arena, seed, 1, sizeof *seed);
    rest->inputs = arena_copy(arena, seed->inputs, task->endpoints.count, sizeof *seed->inputs);
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        const Endpoint *endpoint = &task->endpoints.items[e];
        if (endpoint->is_input && endpoint->row_words)
            rest->inputs[e] = (InputQueue){.count = seed->inputs[e].count - row,
                                           .rows = seed->inputs[e].rows + row * endpoint->row_words};
    }
    return rest;
}

static WindowPlan plan_window(Attempt *attempt)
{
    SolveSearch *search = attempt->search;
    const Task *task = search->trial->task;
    const Tactic *tactic = attempt->tactic;
    bool is_rare = search->seeds[SEED_RARE].kept.count && !rng_one_in(&search->rng, 4);
    Stimuli seeds = search->seeds[is_rare ? SEED_RARE : SEED_COMMON].kept;
    WindowPlan plan = {
        .seed = seeds.items[rng_below(&search->rng, seeds.count)],
        .rows = tactic->rows,
        .freedom = tactic->kind->freedom,
        .variation = rng_next(&search->rng),
        .wanted = attempt->wanted,
        .work = MIN(attempt->work, (uint64_t)FIRST_WORK << tactic->doublings) / 2,
    };
    uint64_t rows = stimulus_rows(task, plan.seed);
    plan.position = rng_below(&search->rng, rows);
    if (is_rare && rng_one_in(&search->rng, 2))
        plan.position = rows - MIN(rows, plan.rows + rng_below(&search->rng, 2));
    if (tactic->kind->from_power_up) {
        plan.seed = from_row(attempt->arena, task, plan.seed, plan.position);
        plan.position = 0;
        /* Many seeds are all zeros or all alike, which reads no memory, and hides a wrong product or a lost
         * transaction. */
        plan.draws_rows = (tactic->kind->pins || plan.freedom != FREE_FIELDS) && tactic->windows % 4 != 3;
    } else if (plan.freedom == FREE_FIELDS && search->fresh.count) {
        plan.seed = search->fresh.items[--search->fresh.count];
        plan.position = stimulus_rows(task, plan.seed);
    }
    /* A plain design shows a row's effect only with the next one. */
    plan.rows_after = plan.position && tactic->windows % 2 ? ROWS_AFTER : task_is_plain(task);
    return plan;
}

static uint64_t work_spent(const Attempt *attempt)
{
    return attempt->pinning_work + (attempt->solver ? solver_work(attempt->solver) : 0);
}

/* ANSWER_NO also for a question that was answered before, or had as much work in vain. */
static Answer ask(Attempt *attempt, Term question, uint64_t work)
{
    Window *window = attempt->window;
    window_rewind(window);
    if (attempt->tactic->kind->pins) {
        Pinned pinned =
            pin_operands(attempt->arena, window->terms, window->values, question, &attempt->search->rng);
        attempt->pinning_work += pinned.work;
        attempt->has_no_product |= pinned.question == question && question != TERM_FALSE;
        question = pinned.question == question ? TERM_FALSE : pinned.question;
    }
    if (question == TERM_FALSE)
        return ANSWER_NO;
    work = MIN(work, attempt->work - MIN(attempt->work, work_spent(attempt)));
    uint64_t key = fingerprint(attempt->fingerprints, question);
    uint64_t *asked = map_slot(&attempt->search->asked, &key, sizeof key);
    if (*asked >= work)
        return *asked == UINT64_MAX ? ANSWER_NO : ANSWER_UNKNOWN;
    Answer answer = solver_ask(attempt->solver, question, work, window->values);
    *asked = answer == ANSWER_UNKNOWN ? work : UINT64_MAX;
    attempt->outcome = MIN(attempt->outcome, OUTCOME_TOO_HARD - (answer != ANSWER_UNKNOWN));
    if (answer == ANSWER_YES)
        VEC_PUSH(attempt->search->arena, attempt->found,
                 window_stimulus(attempt->search->arena, window, method_names[attempt->method]));
    return answer;
}

static void seek_failure(Attempt *attempt)
{
    Term failure = window_failure(attempt->window);
    Answer answer = ask(attempt, failure, (uint64_t)FIRST_WORK << attempt->tactic->doublings);
    /* The solver gives up at once on what it could not even encode. */
    if (answer == ANSWER_UNKNOWN)
        attempt->outcome =
            solver_work(attempt->solver) < FIRST_WORK / 4 ? OUTCOME_TOO_LARGE : OUTCOME_TOO_HARD;
    else if (failure == TERM_FALSE && !attempt->tactic->kind->pins)
        attempt->outcome = OUTCOME_NOTHING;
}

/* Takes out of `wanted` the goals that the last answer hits, and returns the condition for hitting any other.
 */
static Term remaining_goals(Attempt *attempt, bool was_answered)
{
    const Window *window = attempt->window;
    Term any = TERM_FALSE;
    for (GoalId goal = 1; goal < window->trial->harness->program->goals.count; goal++) {
        Term hit = executor_hit(window->executor, goal);
        if (!bits_get(attempt->wanted, goal))
            continue;
        if (hit == TERM_FALSE || (was_answered && valuation_holds(window->values, hit)))
            bits_set(attempt->wanted, goal, false);
        else
            any = term_or(window->terms, any, hit);
    }
    return any;
}

/* Rare code goes before rare values, which mostly lie behind it. */
static void prefer_paths(Attempt *attempt)
{
    const IrProgram *program = attempt->search->trial->harness->program;
    uint64_t *paths = bits_new(attempt->arena, program->goals.count);
    for (GoalId goal = 1; goal < program->goals.count; goal++)
        bits_set(paths, goal,
                 bits_get(attempt->wanted, goal) && goal_is_path(program->goals.items[goal].kind) &&
                     !attempt->search->hard_tries[goal]);
    if (!bits_is_zero(paths, program->goals.count) && attempt->tactic->windows % 2 == 0)
        attempt->wanted = paths;
}

/* All the goals at once while that is easy, then one by one, those that were least often too hard first. */
static void seek_goals(Attempt *attempt)
{
    uint8_t *hard_tries = attempt->search->hard_tries;
    uint32_t goals = attempt->search->trial->harness->program->goals.count;
    attempt->work = MIN(attempt->work, (uint64_t)FIRST_WORK << attempt->tactic->doublings);
    Answer answer = ask(attempt, remaining_goals(attempt, false), attempt->work / 3);
    while (answer == ANSWER_YES)
        answer = ask(attempt, remaining_goals(attempt, true), attempt->work / 3);
    for (unsigned tries = 0; answer == ANSWER_UNKNOWN && tries < MOST_DOUBLINGS; tries++) {
        for (GoalId goal = 1; goal < goals && work_spent(attempt) < attempt->work; goal++) {
            if (!bits_get(attempt->wanted, goal) || hard_tries[goal] != tries)
                continue;
            bits_set(attempt->wanted, goal, false);
            Answer own =
                ask(attempt, executor_hit(attempt->window->executor, goal), (uint64_t)GOAL_WORK << tries);
            hard_tries[goal] += own == ANSWER_UNKNOWN;
            if (own == ANSWER_YES)
                remaining_goals(attempt, true);
        }
    }
    if (answer == ANSWER_UNKNOWN)
        attempt->outcome = OUTCOME_TOO_HARD;
}

static void make_attempt(void *context)
{
    Attempt *attempt = context;
    Trial *trial = attempt->search->trial;
    WindowPlan plan = plan_window(attempt);
    attempt->window = window_open(attempt->arena, trial, &plan);
    if (!attempt->window)
        return;
    attempt->solver = solver_create(attempt->arena, trial->context, attempt->window->terms);
    attempt->fingerprints = fingerprints_create(attempt->arena, attempt->window->terms);
    if (attempt->wanted)
        seek_goals(attempt);
    else
        seek_failure(attempt);
    if (!attempt->window->is_whole)
        attempt->outcome = OUTCOME_TOO_LARGE;
}

/* Runs what was found. It is news only if the concrete run says so. */
static void confirm(Attempt *attempt, SolveRound *round)
{
    SolveSearch *search = attempt->search;
    Trial *trial = search->trial;
    if (!attempt->found.count)
        return;
    uint32_t goals = trial->harness->program->goals.count;
    uint64_t *before = arena_copy(attempt->arena, trial->hits, bits_words(goals), sizeof *before);
    const RunResult *results =
        trial_run(trial, attempt->arena, method_names[attempt->method], attempt->found, NULL);
    if (!bits_equal(before, trial->hits, goals))
        attempt->outcome = OUTCOME_FOUND;
    for (uint32_t i = 0; i < attempt->found.count; i++) {
        if (results[i].status != RUN_COMPLETE)
            continue;
        VEC_PUSH(search->arena, round->found, attempt->found.items[i]);
        solve_add_seed(search, SEED_RARE, attempt->found.items[i], &results[i]);
        if (attempt->outcome == OUTCOME_FOUND)
            VEC_PUSH(search->arena, search->fresh, attempt->found.items[i]);
    }
}

static void adapt(Tactic *tactic, Outcome outcome)
{
    enum { WINDOWS_PER_SIZE = 8, USELESS_COST = 4 };
    const TacticKind *kind = tactic->kind;
    /* Only with every field unknown, and from power-up, does a window not depend on its seed. */
    bool is_only_one = kind->from_power_up && kind->freedom != FREE_MEMORY && !kind->pins;
    tactic->windows++;
    tactic->fruitless =
        outcome == OUTCOME_FOUND ? 0 : tactic->fruitless + (outcome >= OUTCOME_TOO_LARGE ? USELESS_COST : 1);
    if (!is_only_one && tactic->windows % WINDOWS_PER_SIZE)
        return;
    if (outcome == OUTCOME_TOO_HARD || outcome == OUTCOME_TOO_LARGE)
        tactic->doublings = MIN(tactic->doublings + 1, MOST_DOUBLINGS);
    else
        tactic->rows = MIN(tactic->rows + 1 + tactic->rows / 3, MOST_ROWS);
}

/* With the next window counted in, so that a small share does not go first. */
static uint64_t debt(const Tactic *tactic)
{
    return (tactic->work + FIRST_WORK) / tactic->kind->share;
}

/* Products are pinned only once some question has been too much for the solver as it stood. */
static bool applies(const SolveSearch *search, Method method, const TacticKind *kind)
{
    if (kind->pins)
        return search->has_struggled[method];
    return kind->freedom != FREE_MEMORY || search->trial->task->memories.count;
}

static Tactic *next_tactic(SolveSearch *search, Method method)
{
    Tactic *best = NULL;
    for (Tactic *tactic = search->tactics[method]; tactic < search->tactics[method] + TACTIC_COUNT;
         tactic++) {
        if (applies(search, method, tactic->kind) && tactic->fruitless < tactic->kind->patience &&
            (!best || debt(tactic) < debt(best)))
            best = tactic;
    }
    return best;
}

/* False if there is nothing to try. */
static bool try_next(SolveSearch *search, Method method, uint64_t work, SolveRound *round)
{
    Trial *trial = search->trial;
    Attempt attempt = {.search = search,
                       .method = method,
                       .tactic = next_tactic(search, method),
                       .work = work,
                       .outcome = OUTCOME_USELESS};
    if (!attempt.tactic || !search->seeds[SEED_COMMON].kept.count)
        return false;
    attempt.arena = arena_child(search->arena);
    if (method != METHOD_MISMATCH) {
        attempt.wanted = bits_new(attempt.arena, trial->harness->program->goals.count);
        if (!unhit_goals(trial, method == METHOD_GOLDEN_GOALS ? SIDE_GOLDEN : SIDE_SUBMISSION,
                         attempt.wanted)) {
            arena_destroy(attempt.arena);
            return false;
        }
        prefer_paths(&attempt);
    }
    uint64_t before = trial->work;
    Diag diag;
    if (!guarded(make_attempt, &attempt, &diag))
        window_give_up(trial, &diag);
    trial->work += work_spent(&attempt);
    confirm(&attempt, round);
    attempt.tactic->work += trial->work - before;
    adapt(attempt.tactic, attempt.outcome);
    search->has_struggled[method] |=
        attempt.outcome == OUTCOME_TOO_HARD || attempt.outcome == OUTCOME_TOO_LARGE;
    if (attempt.has_no_product)
        attempt.tactic->fruitless += attempt.tactic->kind->patience / 3;
    arena_destroy(attempt.arena);
    return true;
}

SolveRound solve_round(SolveSearch *search, Method method, uint64_t work)
{
    Trial *trial = search->trial;
    SolveRound round = {0};
    uint64_t end = trial->work + work;
    while (!round.exhausted && !trial_is_decided(trial) && trial->work < end)
        round.exhausted = !try_next(search, method, work, &round);
    return round;
}
