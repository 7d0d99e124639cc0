#include "train/improve.h"

#include "base/file.h"
#include "base/lock.h"
#include "base/parallel.h"
#include "train/analyse.h"
#include "train/construct.h"
#include "train/fingerprint.h"
#include "train/page.h"
#include "train/trainer.h"
#include "train/vet.h"

enum { MOST_BATCHES = 2 };

typedef struct {
    Arena *arena;
    const Context *context;
    const Studio *studio;
    const Plan *plan;
    const Pool *pool;
    Text *text;
    const char *experience;
    Text tried; /* a line for each proposal so far, for the Analysts */
} Loop;

typedef struct {
    Arena *arena;
    unsigned number, batch, admitted;
    const char *folder;
    json_t *outcomes;
} Round;

typedef struct {
    const json_t *proposal;
    const char *name, *folder; /* the name is unique in the run */
    json_t *outcome;           /* NULL until it is decided */
    Construction construction;
} Candidate;

/* Candidates that are constructed at the same time. */
typedef struct {
    Arena *arena;
    const Studio *studio;
    Candidate *candidates;
} Cohort;

static void announce(const Loop *loop, const Round *round, const char *work)
{
    if (loop->context->progress)
        loop->context->progress(loop->context->progress_user,
                                arena_printf(round->arena, "round %u: %s", round->number, work));
}

static void train(const Loop *loop, const Round *round)
{
    Arena *arena = round->arena;
    const char *file = path_join(arena, round->folder, "trained.json");
    if (step_read(arena, file))
        return;
    announce(loop, round, "training");
    Strings variables = {0};
    VEC_PUSH(arena, variables, arena_printf(arena, "BHAVE_POOL=%s", path_resolve(arena, loop->plan->pool)));
    VEC_PUSH(arena, variables, arena_printf(arena, "BHAVE_ROUND=%u", round->number));
    VEC_PUSH(arena, variables, arena_printf(arena, "BHAVE_UPDATES=%u", loop->plan->updates));
    folder_create(arena, round->folder);
    uint64_t before = pool_update(loop->pool, arena);
    trainer_run(arena, loop->context, loop->plan->train, variables,
                path_join(arena, round->folder, "train.log"));
    if (!json_array_size(pool_latest_groups(loop->pool, arena)))
        bail(DIAG_BAD_CALL, NO_SPAN,
             "%s has no rollouts to analyse: the training command must record its groups there",
             loop->plan->pool);
    json_int_t updates = (json_int_t)(pool_update(loop->pool, arena) - before);
    step_write(arena, file, json_owned(arena, json_pack("{sI}", "updates", updates)));
}

static void construct_candidate(void *context, size_t index, unsigned worker)
{
    (void)worker;
    const Cohort *cohort = context;
    Candidate *candidate = &cohort->candidates[index];
    if (!candidate->outcome)
        candidate->construction =
            construct(arena_child(cohort->arena), cohort->studio, candidate->proposal, candidate->folder);
}

static json_t *provenance_of(const Loop *loop, const Round *round, const Candidate *candidate)
{
    Arena *arena = round->arena;
    const json_t *names = json_object_get(candidate->proposal, "sources");
    json_t *sources = json_owned(arena, json_object());
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i)),
                   *text = map_get(&loop->studio->library->texts, name);
        json_object_set_new(sources, name, text ? json_text(fingerprint_text(arena, text)) : json_null());
    }
    return json_owned(arena, json_pack("{si si so ss sO si sO}", "round", (int)round->number, "batch",
                                       (int)round->batch, "llm", json_text(loop->studio->llm->name),
                                       "objective", text_in(candidate->proposal, "objective"), "sources",
                                       sources, "reviews", (int)candidate->construction.reviews, "measures",
                                       candidate->construction.measures));
}

/* Returns the task's folder, or NULL for a duplicate. It may be repeated after a kill. */
static const char *admit(const Loop *loop, const Round *round, const Candidate *candidate)
{
    Arena *arena = round->arena;
    const char *folder = arena_printf(arena, "%s/tasks/%s", loop->plan->out, candidate->name);
    draft_write(arena, candidate->construction.draft, folder);
    if (!map_get(&loop->studio->library->excluded_tasks, fingerprint_task(arena, loop->context, folder)) &&
        pool_add(loop->pool, arena, loop->context, folder, provenance_of(loop, round, candidate)) !=
            POOL_DUPLICATE)
        return folder;
    folder_remove(folder);
    return NULL;
}

static const char *outcome_file(Arena *arena, const Candidate *candidate)
{
    return path_join(arena, candidate->folder, "outcome.json");
}

static void conclude(Loop *loop, Round *round, Candidate *candidate)
{
    Arena *arena = round->arena;
    if (!candidate->outcome) {
        const Construction *made = &candidate->construction;
        const char *task = made->draft ? admit(loop, round, candidate) : NULL;
        candidate->outcome = json_owned(arena, json_pack("{ss ss si so*}", "name", candidate->name, "outcome",
                                                         task          ? "admitted"
                                                         : made->draft ? "duplicate"
                                                                       : made->reason,
                                                         "reviews", (int)made->reviews, "task",
                                                         task ? json_text(task) : NULL));
        step_write(arena, outcome_file(arena, candidate), candidate->outcome);
    }
    const char *outcome = text_in(candidate->outcome, "outcome");
    round->admitted += same_text(outcome, "admitted");
    json_object_del(candidate->outcome, "format");
    json_array_append(round->outcomes, candidate->outcome);
    text_printf(loop->text, "  %-12s  %s\n", outcome, candidate->name);
    text_printf(&loop->tried, "- %s (%s): %s\n", candidate->name, outcome,
                text_in(candidate->proposal, "objective"));
}

static const char *known_tasks(const Loop *loop, Arena *arena)
{
    const json_t *tasks = pool_tasks(loop->pool, arena);
    Text known = {.arena = arena};
    text_puts(&known, "# In the pool\n");
    for (size_t i = 0; i < json_array_size(tasks); i++)
        text_printf(&known, "- %s\n", path_name(text_in(json_array_get(tasks, i), "task")));
    text_printf(&known, "\n# Proposed before\n%s", text_string(&loop->tried));
    return text_string(&known);
}

/* Saved whole, as the groups that the Analysts shared are gone once training goes on. */
static const json_t *propose(Loop *loop, const Round *round, const char *folder)
{
    Arena *arena = round->arena;
    const Plan *plan = loop->plan;
    const char *file = path_join(arena, folder, "proposals.json");
    json_t *step = step_read(arena, file);
    if (!step) {
        announce(loop, round, "analysing");
        Analysis analysis = {folder,
                             pool_latest_groups(loop->pool, arena),
                             known_tasks(loop, arena),
                             plan->analysts,
                             plan->proposals_each,
                             plan->parallel};
        const char *experience = loop->experience;
        json_t *proposals = analyse(arena, loop->studio, &analysis, &experience);
        step = json_owned(arena,
                          json_pack("{sO so}", "proposals", proposals, "experience", json_text(experience)));
        step_write(arena, file, step);
    }
    loop->experience = arena_strdup(loop->arena, required_text(step, "experience"));
    file_write_text(arena, path_join(arena, plan->out, "experience.md"), loop->experience);
    return json_object_get(step, "proposals");
}

/* A cohort is no larger than the admissions still wanted, so the outcome does not depend on who ends first.
 */
static void run_batch(Loop *loop, Round *round)
{
    Arena *arena = round->arena;
    const char *folder = arena_printf(arena, "%s/batch-%u", round->folder, round->batch);
    const json_t *proposals = propose(loop, round, folder);
    for (size_t next = 0; next < json_array_size(proposals) && round->admitted < loop->plan->admissions;) {
        size_t count = MIN(json_array_size(proposals) - next, loop->plan->admissions - round->admitted);
        Cohort cohort = {arena, loop->studio, NEW_ARRAY(arena, Candidate, count)};
        for (Candidate *candidate = cohort.candidates; candidate < cohort.candidates + count; candidate++) {
            candidate->proposal = json_array_get(proposals, next++);
            candidate->name = arena_printf(arena, "%s_%u_%u_%zu", text_in(candidate->proposal, "name"),
                                           round->number, round->batch, next);
            candidate->folder = path_join(arena, folder, candidate->name);
            candidate->outcome = step_read(arena, outcome_file(arena, candidate));
        }
        announce(loop, round, arena_printf(arena, "%u admitted, constructing %zu", round->admitted, count));
        parallel_for(loop->plan->parallel, count, construct_candidate, &cohort);
        for (size_t i = 0; i < count; i++)
            conclude(loop, round, &cohort.candidates[i]);
    }
}

void improve(Arena *arena, const Context *context, const Studio *studio, const Plan *plan, json_t *report,
             Text *text)
{
    Loop loop = {.arena = arena,
                 .context = context,
                 .studio = studio,
                 .plan = plan,
                 .pool = pool_open(arena, plan->pool, false),
                 .text = text,
                 .experience = "Nothing has been noted yet.\n",
                 .tried.arena = arena};
    if (!folder_lock(arena, plan->out))
        bail(DIAG_BAD_CALL, NO_SPAN, "another loop is running in %s", plan->out);
    json_t *rounds = json_owned(arena, json_array());
    for (unsigned number = 0; number <= plan->rounds; number++) {
        Round round = {.arena = arena_child(arena),
                       .number = number,
                       .folder = arena_printf(arena, "%s/round-%u", plan->out, number),
                       .outcomes = json_owned(arena, json_array())};
        if (number) {
            text_printf(text, "round %u\n", number);
            for (round.batch = 1; round.batch <= MOST_BATCHES && round.admitted < plan->admissions;
                 round.batch++)
                run_batch(&loop, &round);
            json_array_append_new(
                rounds, json_pack("{si sO}", "admitted", (int)round.admitted, "proposals", round.outcomes));
        }
        train(&loop, &round);
        if (plan->page)
            training_save_page(round.arena, loop.pool, plan->pool, rounds, plan->page);
        arena_destroy(round.arena);
    }
    size_t tasks = json_array_size(pool_tasks(loop.pool, arena));
    json_object_set(report, "rounds", rounds);
    json_object_set_new(report, "tasks", json_integer((json_int_t)tasks));
    text_printf(text, "the pool has %zu tasks\n", tasks);
}
