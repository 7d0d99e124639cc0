/* The parent reads each job, prepares its task and forks. Only the fork touches what was submitted. */
#include "score/batch.h"

#include "base/file.h"
#include "base/parallel.h"
#include "report/report.h"
#include "score/isolated.h"

#include <string.h>

/* Prepared tasks kept for later jobs; the seconds after which a job without a budget counts as stuck, and
 * those that one with a budget gets to wind up. */
enum { GRADERS_KEPT = 32, STUCK_SECONDS = 1200, GRACE_SECONDS = 30 };

typedef struct {
    Arena *arena; /* NULL in a free entry */
    const char *folder;
    const Grader *grader;
    const Diag *refusal; /* in place of the grader: a bad task may take long to fail, so it does so once */
    uint64_t last_used;
    unsigned users;
} KeptGrader;

typedef struct Batch Batch;

typedef struct {
    Batch *batch;
    Arena *arena;
    Span at;
    const char *line;
    size_t length;
    json_t *id, *report; /* the report lacks the id */
    Grading grading;
    KeptGrader *kept;
    Isolated *process;
} Job;

struct Batch {
    Arena *arena;
    const Context *context;
    const BatchOptions *options;
    KeptGrader graders[GRADERS_KEPT + MOST_THREADS];
    Job *jobs[MOST_THREADS];
    size_t running;
    BatchTotals totals;
};

static KeptGrader *entry_for(Batch *batch, const char *folder)
{
    KeptGrader *oldest = NULL;
    for (size_t i = 0; i < GRADERS_KEPT + batch->context->threads; i++) {
        KeptGrader *kept = &batch->graders[i];
        if (kept->folder && same_text(kept->folder, folder))
            return kept;
        if (!kept->users && (!oldest || kept->last_used < oldest->last_used))
            oldest = kept;
    }
    ENSURE(oldest);
    arena_destroy(oldest->arena);
    *oldest = (KeptGrader){0};
    return oldest;
}

/* With a budget of its own, so that what a job may use does not depend on the jobs before it. */
static Arena *own_budget(Arena *owner, const Context *context)
{
    return arena_independent(owner, context->limits.memory_mb << 20);
}

typedef struct {
    const Batch *batch;
    const char *folder;
    KeptGrader *kept;
} Preparation;

static void prepare(void *context)
{
    const Preparation *preparation = context;
    const Batch *batch = preparation->batch;
    KeptGrader *kept = preparation->kept;
    kept->grader = grader_open(own_budget(kept->arena, batch->context), batch->context, preparation->folder,
                               batch->options->options.on_reference);
}

static KeptGrader *find_grader(Job *job, const char *folder)
{
    Batch *batch = job->batch;
    const char *resolved = path_resolve(job->arena, folder);
    KeptGrader *kept = entry_for(batch, resolved);
    if (!kept->folder) {
        kept->arena = arena_child(batch->arena);
        Diag diag;
        if (!guarded(prepare, &(Preparation){batch, folder, kept}, &diag)) {
            if (diag.kind != DIAG_BAD_TASK || !resolved)
                bail_with(&diag);
            kept->refusal = arena_copy(kept->arena, &diag, 1, sizeof diag);
        }
        kept->folder = arena_strdup(kept->arena, resolved);
    }
    kept->last_used = batch->totals.jobs;
    if (kept->refusal)
        bail_with(kept->refusal);
    return kept;
}

static Delivery read_delivery(const Job *job, const json_t *request, const char *key)
{
    const json_t *list = json_object_get(request, key);
    Delivery delivery = {.asked = list};
    for (size_t i = 0; json_is_string(json_array_get(list, i)); i++)
        VEC_PUSH(job->arena, delivery.files, json_string_value(json_array_get(list, i)));
    if (list && (!json_is_array(list) || delivery.files.count != json_array_size(list)))
        bail(DIAG_BAD_CALL, job->at, "\"%s\" must be a list of paths", key);
    return delivery;
}

static json_t *parse_request(const Job *job)
{
    json_error_t error;
    json_t *request = json_loadb(job->line, job->length, JSON_REJECT_DUPLICATES, &error);
    if (!request)
        bail(DIAG_BAD_CALL, (Span){job->at.source, job->at.line, (uint32_t)MAX(error.column, 1)},
             "broken JSON: %s", error.text);
    json_owned(job->arena, request);
    if (!json_is_object(request))
        bail(DIAG_BAD_CALL, job->at, "a job must be a JSON object");
    return request;
}

static void read_job(Job *job)
{
    json_t *request = parse_request(job), *value;
    job->id = json_object_get(request, "id");
    const char *key, *folder = json_string_value(json_object_get(request, "task"));
    json_object_foreach (request, key, value)
        if (!same_text(key, "id") && !same_text(key, "task") && !same_text(key, "rtl") &&
            !same_text(key, "model"))
            bail(DIAG_BAD_CALL, job->at, "a job has the keys id, task, rtl and model, and not \"%s\"", key);
    if (!folder)
        bail(DIAG_BAD_CALL, job->at, "\"task\" must be the path of a task folder");
    const BatchOptions *options = job->batch->options;
    job->grading = (Grading){read_delivery(job, request, "rtl"), read_delivery(job, request, "model"),
                             options->options, NULL, NULL};
    if (!job->grading.rtl.asked && !job->grading.model.asked)
        bail(DIAG_BAD_CALL, job->at, "the job asks for neither \"rtl\" nor \"model\"");
    if (options->out)
        job->grading.out = path_join(job->arena, options->out, arena_printf(job->arena, "%u", job->at.line));
    job->kept = find_grader(job, folder);
}

static void put_error(const Job *job, const Diag *diag)
{
    json_object_clear(job->report);
    json_object_set_new(job->report, "format", json_integer(REPORT_FORMAT));
    Text message = {.arena = job->arena};
    diag_render(&message, diag, false);
    json_object_set_new(job->report, "error", json_text(text_string(&message)));
    if (diag->kind == DIAG_INTERNAL || diag->kind == DIAG_ENVIRONMENT || diag->kind == DIAG_INTERRUPTED)
        json_object_set_new(job->report, "internal_error", json_true());
}

static void score(void *context)
{
    Job *job = context;
    Context *alone = arena_copy(job->arena, job->batch->context, 1, sizeof *alone);
    alone->threads = 1;
    alone->progress = NULL;
    if (job->batch->options->budget > 0)
        alone->stop.deadline = seconds_now() + job->batch->options->budget;
    grader_score(own_budget(job->arena, alone), alone, job->kept->grader, &job->grading, job->report);
}

/* In the job's own process, which ends without freeing anything. */
static const char *score_to_line(void *context)
{
    Job *job = context;
    Diag diag;
    if (!guarded(score, job, &diag))
        put_error(job, &diag);
    const char *line = json_dumps(job->report, REPORT_JSON_FLAGS);
    return line ? line : "";
}

static void start_job(void *context)
{
    Job *job = context;
    read_job(job);
    double budget = job->batch->options->budget;
    job->process =
        isolated_start(job->arena, score_to_line, job, budget > 0 ? budget + GRACE_SECONDS : STUCK_SECONDS);
}

/* The id is rendered apart, because a report's numbers are rounded. */
static const char *render_line(const Job *job)
{
    const char *id = job->id ? json_render(job->arena, job->id, JSON_ENCODE_ANY) : "null";
    const char *members = json_render(job->arena, job->report, REPORT_JSON_FLAGS) + strlen("{");
    return arena_printf(job->arena, "{\"id\": %s, %s", id, members);
}

static void report_job(Job *job)
{
    Batch *batch = job->batch;
    static const char *const sides[] = {"rtl", "model"};
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        if (json_object_get(json_object_get(job->report, sides[i]), "internal_error"))
            json_object_set_new(job->report, "internal_error", json_true());
    batch->totals.errors += json_object_get(job->report, "error") != NULL;
    batch->options->report(batch->options->user, render_line(job));
    arena_destroy(job->arena);
}

static void finish_one(Batch *batch)
{
    Isolated *processes[MOST_THREADS];
    for (size_t i = 0; i < batch->running; i++)
        processes[i] = batch->jobs[i]->process;
    size_t ended = isolated_wait(processes, batch->running, &batch->context->stop);
    Job *job = batch->jobs[ended];
    batch->jobs[ended] = batch->jobs[--batch->running];
    const Isolated *process = job->process;
    json_t *reply = process->replied ? json_loads(text_string(&process->reply), JSON_ALLOW_NUL, NULL) : NULL;
    if (reply) {
        job->report = json_owned(job->arena, reply);
    } else {
        Diag cause =
            process->timed_out
                ? diag_make(DIAG_LIMIT, NO_SPAN,
                            "the job was stopped for taking too long; raise the cap with --budget SECONDS")
                : diag_make(DIAG_INTERNAL, NO_SPAN, "the job's process ended without a report (signal %d)",
                            process->signal);
        grader_score_as(job->arena, job->kept->grader, &job->grading, &cause, job->report);
    }
    job->kept->users--;
    report_job(job);
}

static void submit(Batch *batch, Span at, const char *line, size_t length)
{
    while (batch->running >= batch->context->threads)
        finish_one(batch);
    Arena *arena = arena_child(batch->arena);
    Job *job = NEW(arena, Job);
    *job = (Job){.batch = batch, .arena = arena, .at = at, .line = line, .length = length};
    job->report = json_owned(arena, json_pack("{si}", "format", REPORT_FORMAT));
    batch->totals.jobs++;
    Diag diag;
    if (guarded(start_job, job, &diag)) {
        job->kept->users++;
        batch->jobs[batch->running++] = job;
    } else if (diag.kind == DIAG_INTERRUPTED) {
        bail_with(&diag);
    } else {
        put_error(job, &diag);
        report_job(job);
    }
}

BatchTotals batch_run(Arena *arena, const Context *context, const Source *jobs, const BatchOptions *options)
{
    Batch *batch = NEW(arena, Batch);
    *batch = (Batch){.arena = arena_child(arena), .context = context, .options = options};
    const char *line = jobs->text, *end = line + jobs->size;
    for (uint32_t number = 1; line < end; number++) {
        const char *stop = memchr(line, '\n', (size_t)(end - line));
        size_t length = (size_t)((stop ? stop : end) - line);
        if (strspn(line, " \t") < length)
            submit(batch, (Span){jobs, number, 0}, line, length);
        line += length + 1;
    }
    while (batch->running)
        finish_one(batch);
    arena_destroy(batch->arena);
    return batch->totals;
}
