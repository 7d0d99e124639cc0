/* The paper's algorithms Explore and GenerateAndEvaluate, on Z3. As there, only field values are unknown, and
 * a question asks for any one of the goals that are still unhit. */
#include "search/solve.h"

#include "base/map.h"
#include "search/solve_question.h"
#include "search/solve_window.h"
#include "smt/z3_query.h"

#include <inttypes.h>

enum { SEARCH_SECONDS = 600, WINDOW_ROWS = 2, QUESTION_SECONDS = 2, FEWEST_QUESTIONS = 16 };
#define WORK_PER_SECOND UINT64_C(1000000000)

/* One direction of the search. */
typedef struct {
    Arena *arena;
    Trial *trial;
    Z3Session *z3;
    const char *method;
    GoalSide side;
    uint64_t last_work, question_work;
    double deadline;
    Stimuli worklist;
    Stimuli *retained;
    Map asked;         /* by fingerprint */
    uint64_t *targets; /* the unhit goals */
} Exploration;

/* One request: a window, and the targets that it can hit. */
typedef struct {
    Exploration *exploration;
    Arena *arena;
    WindowPlan plan;
    Window *window;
} Request;

static bool is_continuous(const Stimulus *stimulus)
{
    return starts_with(stimulus->name, "continuous");
}

static bool goes_on(const Exploration *exploration)
{
    const Trial *trial = exploration->trial;
    return !trial_is_decided(trial) && trial->work < exploration->last_work &&
           seconds_now() < exploration->deadline &&
           unhit_goals(trial, exploration->side, exploration->targets);
}

static void observe(Exploration *exploration, Arena *scratch, Stimulus *candidate)
{
    Stimuli one = {.items = &candidate, .count = 1};
    if (trial_run(exploration->trial, scratch, exploration->method, one, NULL)->status != RUN_COMPLETE)
        return;
    VEC_PUSH(exploration->arena, exploration->worklist, candidate);
    VEC_PUSH(exploration->arena, *exploration->retained, candidate);
}

/* Restricts the request to the unhit targets and probes it. A question of the same shape is asked only once.
 */
static bool probe(Request *request, Fingerprints *fingerprints)
{
    Exploration *exploration = request->exploration;
    Trial *trial = exploration->trial;
    Window *window = request->window;
    Term any = TERM_FALSE;
    for (GoalId goal = 1; goal < trial->harness->program->goals.count; goal++)
        if (bits_get(exploration->targets, goal))
            any = term_or(window->terms, any, executor_hit(window->executor, goal));
    uint64_t key = fingerprint(fingerprints, any);
    if ((*map_slot(&exploration->asked, &key, sizeof key))++)
        return false;
    uint64_t before = z3_work(exploration->z3);
    window_rewind(window);
    Answer answer = z3_ask(exploration->z3, window->terms, any, exploration->question_work, window->values);
    trial->work += z3_work(exploration->z3) - before;
    if (answer == ANSWER_YES)
        observe(exploration, request->arena,
                window_stimulus(exploration->arena, window, exploration->method));
    return answer == ANSWER_YES;
}

static void serve_request(void *context)
{
    Request *request = context;
    request->window = window_open(request->arena, request->exploration->trial, &request->plan);
    if (!request->window)
        return;
    Fingerprints *fingerprints = fingerprints_create(request->arena, request->window->terms);
    while (probe(request, fingerprints) && goes_on(request->exploration))
        continue;
}

static void explore_seed(Exploration *exploration, const Stimulus *seed)
{
    const Trial *trial = exploration->trial;
    uint64_t rows = stimulus_rows(trial->task, seed);
    for (uint64_t position = 0; position < rows && goes_on(exploration); position += WINDOW_ROWS) {
        WindowPlan plan = {.seed = seed,
                           .position = position,
                           .rows = WINDOW_ROWS,
                           .rows_after = 1,
                           .freedom = FREE_FIELDS,
                           .wanted = exploration->targets,
                           .work = exploration->question_work};
        Request request = {exploration, arena_child(exploration->arena), plan, NULL};
        Diag diag;
        if (!guarded(serve_request, &request, &diag))
            window_give_up(exploration->trial, &diag);
        arena_destroy(request.arena);
    }
}

static void explore(Exploration *exploration, Stimuli baseline, const RunResult *results)
{
    const Context *context = exploration->trial->context;
    exploration->worklist = (Stimuli){0};
    exploration->asked = (Map){.arena = exploration->arena};
    /* The continuous runs of the baseline are no isolated tests, and so no seeds. */
    for (uint32_t i = 0; i < baseline.count; i++)
        if (results[i].status == RUN_COMPLETE && !is_continuous(baseline.items[i]))
            VEC_PUSH(exploration->arena, exploration->worklist, baseline.items[i]);
    for (uint32_t i = 0; i < exploration->worklist.count && goes_on(exploration); i++) {
        if (context->progress)
            context->progress(context->progress_user,
                              arena_printf(exploration->arena, "%s: seed %" PRIu32 " of %" PRIu32,
                                           exploration->method, i + 1, exploration->worklist.count));
        explore_seed(exploration, exploration->worklist.items[i]);
    }
}

static void search_both_sides(Arena *arena, Trial *trial, Stimuli baseline, const RunResult *results,
                              uint32_t without, Stimuli *retained)
{
    bool on_golden = !(without >> METHOD_GOLDEN_GOALS & 1);
    bool on_own = !(without >> METHOD_OWN_GOALS & 1);
    if (!on_golden && !on_own)
        return;
    if (trial->harness->program->hosts.count > 1) {
        trial_note(trial, "the solver was not used: it cannot see into a reference engine");
        return;
    }
    Exploration exploration = {.arena = arena,
                               .trial = trial,
                               .z3 = z3_open(arena, trial->context),
                               .retained = retained,
                               .targets = bits_new(arena, trial->harness->program->goals.count)};
    uint64_t first_work = trial->work;
    double began = seconds_now(), deadline = trial->context->stop.deadline;
    /* Under --budget, the last third is left for the continuous workloads. */
    double total = deadline > 0 ? MIN(MAX(deadline - began, 0) * 2 / 3, SEARCH_SECONDS) : SEARCH_SECONDS;
    exploration.question_work =
        1 + (uint64_t)(MIN(total / FEWEST_QUESTIONS, QUESTION_SECONDS) * WORK_PER_SECOND);
    for (unsigned half = !on_golden; half < 1U + on_own; half++) {
        double seconds = !half && on_own ? total / 2 : total;
        exploration.method = method_names[half ? METHOD_OWN_GOALS : METHOD_GOLDEN_GOALS];
        exploration.side = half ? SIDE_SUBMISSION : SIDE_GOLDEN;
        exploration.last_work = first_work + (uint64_t)(seconds * WORK_PER_SECOND);
        exploration.deadline = began + seconds;
        explore(&exploration, baseline, results);
    }
}

void solve_as_paper(Trial *trial, Stimuli baseline, const RunResult *results, uint32_t without)
{
    Arena *arena = arena_child(trial->arena);
    Stimuli found = {0};
    search_both_sides(arena, trial, baseline, results, without, &found);
    /* With nothing found, the workloads are the baseline's own, which have run. */
    if (found.count && !trial_is_decided(trial) && !(without >> METHOD_CONTINUOUS & 1)) {
        Stimuli isolated = {0};
        VEC_EACH (stimulus, baseline)
            if (!is_continuous(*stimulus))
                VEC_PUSH(arena, isolated, *stimulus);
        VEC_EACH (stimulus, found)
            VEC_PUSH(arena, isolated, *stimulus);
        trial_run(trial, arena, method_names[METHOD_CONTINUOUS],
                  continuous_stimuli(arena, trial->task, isolated), NULL);
    }
    arena_destroy(arena);
}
