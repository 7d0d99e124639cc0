#include "eval/evaluate.h"

#include "base/file.h"
#include "base/parallel.h"
#include "report/json_fields.h"
#include "report/report.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>

/* No rollout starts after this many outages in a row, beside one for each that was running. */
enum { MOST_OUTAGES = 4 };

typedef struct {
    Attempt *attempt;
    char error[300];
} Job;

typedef struct {
    Arena *arena;
    const Context *context;
    const Evaluation *evaluation;
    Store *store;
    Cores *cores;
    VEC(Job) jobs;
    unsigned total;
    atomic_uint outages;
    pthread_mutex_t lock; /* for the counts below, and for progress */
    unsigned done, running, failed;
} Campaign;

typedef struct {
    const Campaign *campaign;
    const Attempt *attempt;
    Arena *arena; /* with a budget of its own */
    const char *report;
} Running;

const char *evaluation_database(Arena *arena, const Evaluation *evaluation)
{
    return path_join(arena, evaluation->out, "results.sqlite");
}

static uint64_t count_in(const json_t *object, const char *key)
{
    return (uint64_t)fmin(fmax(number_in(object, key), 0), 0x1p53);
}

/* Returns its score. */
static double read_artifact(Arena *arena, Attempt *attempt, const json_t *report, const char *side)
{
    const json_t *artifact = json_object_get(report, side);
    const char *message = text_in(artifact, "message");
    attempt->unresolved += same_text(text_in(artifact, "verdict"), "unresolved");
    if (message && !attempt->failure)
        attempt->failure = arena_printf(arena, "%s: %s", side, message);
    return number_in(artifact, "score");
}

static void read_report(Arena *arena, Attempt *attempt, const json_t *report)
{
    const json_t *tokens = json_object_get(report, "tokens");
    attempt->is_done = true;
    attempt->rtl = read_artifact(arena, attempt, report, "rtl");
    attempt->model = read_artifact(arena, attempt, report, "model");
    attempt->coverage = number_in(json_object_get(report, "testbench"), "coverage");
    attempt->reward = number_in(report, "reward");
    attempt->tool_seconds = number_in(report, "tool_seconds");
    attempt->usage = (Usage){.requests = count_in(report, "turns"),
                             .input = count_in(tokens, "input"),
                             .output = count_in(tokens, "output"),
                             .cache_read = count_in(tokens, "cache_read"),
                             .cache_write = count_in(tokens, "cache_write"),
                             .reasoning = count_in(tokens, "reasoning")};
}

static void look_up(const Campaign *campaign, Attempt *attempt)
{
    Arena *scratch = arena_child(campaign->arena);
    const char *report = store_find(campaign->store, scratch, attempt->task, attempt->sample);
    if (report) {
        const char *path = evaluation_database(scratch, campaign->evaluation);
        read_report(campaign->arena, attempt,
                    json_parse_source(scratch, source_from_text(scratch, path, report), DIAG_BAD_CALL));
    }
    arena_destroy(scratch);
}

static Context *rollout_context(const Campaign *campaign, Arena *arena)
{
    Context *context = arena_copy(arena, campaign->context, 1, sizeof *context);
    context->threads = MAX(context->threads / campaign->evaluation->jobs, 1);
    context->progress = NULL;
    return context;
}

static void run_rollout(void *subject)
{
    Running *running = subject;
    const Campaign *campaign = running->campaign;
    const Evaluation *evaluation = campaign->evaluation;
    const Attempt *attempt = running->attempt;
    Arena *arena = running->arena, *opening = arena_child(arena);
    const Context *context = rollout_context(campaign, arena);
    cores_take(campaign->cores, opening, &context->stop);
    const Problem *problem = problem_open(arena, context, attempt->task->folder);
    arena_destroy(opening);

    const char *out =
        arena_printf(arena, "%s/rollouts/%s/%u", evaluation->out, attempt->task->name, attempt->sample);
    folder_remove(out); /* what a killed run left */
    Rollout *rollout = arena_copy(arena, &evaluation->rollout, 1, sizeof *rollout);
    rollout->episode = episode_begin(arena, context, problem, evaluation->workflow, &evaluation->check);
    rollout->episode->cores = campaign->cores;
    json_t *report = json_owned(arena, json_pack("{si}", "format", REPORT_FORMAT));
    rollout_run(rollout, out, report, NULL);
    running->report = json_render(arena, report, REPORT_JSON_FLAGS);
}

static void report_progress(Campaign *campaign, int running, unsigned done, unsigned failed)
{
    const Context *context = campaign->context;
    char line[128];
    pthread_mutex_lock(&campaign->lock);
    campaign->running += (unsigned)running;
    campaign->done += done;
    campaign->failed += failed;
    snprintf(line, sizeof line, "%u of %u rollouts done, %u running, %u without a result", campaign->done,
             campaign->total, campaign->running, campaign->failed);
    if (context->progress)
        context->progress(context->progress_user, line);
    pthread_mutex_unlock(&campaign->lock);
}

/* A rollout's own error stays with it. An interrupt, or a database that fails, ends the evaluation. */
static void run_job(void *subject, size_t index, unsigned worker)
{
    (void)worker;
    Campaign *campaign = subject;
    Job *job = &campaign->jobs.items[index];
    if (atomic_load(&campaign->outages) >= campaign->evaluation->jobs + MOST_OUTAGES)
        return;
    Arena *owner = arena_child(campaign->arena);
    Running running = {.campaign = campaign,
                       .attempt = job->attempt,
                       .arena = arena_independent(owner, campaign->context->limits.memory_mb << 20)};
    report_progress(campaign, 1, 0, 0);
    Diag diag;
    bool is_scored = guarded(run_rollout, &running, &diag);
    if (is_scored) {
        store_add(campaign->store, owner, job->attempt->task, job->attempt->sample, running.report);
        atomic_store(&campaign->outages, 0);
    } else {
        Text cause = {.arena = owner};
        diag_render(&cause, &diag, false);
        snprintf(job->error, sizeof job->error, "%s", text_string(&cause));
        atomic_fetch_add(&campaign->outages, diag.kind == DIAG_ENVIRONMENT);
    }
    arena_destroy(owner); /* gives back a core that a failed rollout still holds */
    report_progress(campaign, -1, is_scored, !is_scored);
    stop_check(&campaign->context->stop);
}

/* Each task gets its first sample before any gets its second, so that a run that is cut short is still even.
 */
static Attempts plan(Campaign *campaign)
{
    const Evaluation *evaluation = campaign->evaluation;
    Attempts attempts = {0};
    VEC_EACH (task, evaluation->suite)
        for (unsigned sample = 1; sample <= evaluation->samples; sample++) {
            VEC_PUSH(campaign->arena, attempts, (Attempt){.task = task, .sample = sample});
            look_up(campaign, &VEC_LAST(attempts));
        }
    for (unsigned first = 0; first < evaluation->samples; first++)
        for (uint32_t i = first; i < attempts.count; i += evaluation->samples)
            if (!attempts.items[i].is_done)
                VEC_PUSH(campaign->arena, campaign->jobs, (Job){.attempt = &attempts.items[i]});
    campaign->total = attempts.count;
    campaign->done = attempts.count - campaign->jobs.count;
    return attempts;
}

Attempts evaluate(Arena *arena, const Context *context, const Evaluation *evaluation, Settings settings)
{
    Campaign *campaign = NEW(arena, Campaign);
    *campaign = (Campaign){.arena = arena,
                           .context = context,
                           .evaluation = evaluation,
                           .store = store_open(arena, evaluation_database(arena, evaluation), settings),
                           .cores = cores_create(arena, context->threads),
                           .lock = PTHREAD_MUTEX_INITIALIZER};
    Attempts attempts = plan(campaign);
    parallel_for(evaluation->jobs, campaign->jobs.count, run_job, campaign);
    if (!campaign->done)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "no rollout has a result; the first, on %s: %s",
             campaign->jobs.items[0].attempt->task->name, campaign->jobs.items[0].error);
    VEC_EACH (job, campaign->jobs) {
        job->attempt->error = job->error[0] ? job->error : NULL;
        look_up(campaign, job->attempt);
    }
    return attempts;
}
