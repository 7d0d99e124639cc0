/* bhave.h: a job's life. No bail gets past these functions. */
#include "command/job.h"

#include "base/file.h"
#include "base/parallel.h"
#include "report/report.h"

typedef struct {
    BhaveJob *job;
    const char *option, *value;
    int count;
    const char *const *words;
} Addition;

const char *bhave_version(void)
{
    return BHAVE_VERSION;
}

static void create(void *context)
{
    Addition *addition = context;
    Arena *arena = addition->job->arena;
    BhaveJob *job = addition->job = arena_copy(arena, addition->job, 1, sizeof *job);
    job->call = (Call){.arena = arena, .command = command_named(addition->value), .job = job};
    pthread_mutex_init(&job->listen_lock, NULL);
    if (!job->call.command) {
        job->mistaken = true;
        job->mistake = diag_make(DIAG_BAD_CALL, NO_SPAN, "there is no command '%s'; see `bhave help`",
                                 addition->value ? addition->value : "");
    }
}

BhaveJob *bhave_job_new(const char *command)
{
    BhaveJob draft = {
        .arena = arena_create(SIZE_MAX / 4), .status = BHAVE_ERROR, .json = "{}", .text = "", .error = ""};
    Addition addition = {.job = &draft, .value = command};
    Diag diag;
    if (draft.arena && guarded(create, &addition, &diag))
        return addition.job;
    arena_destroy(draft.arena);
    return NULL;
}

static void add(void *context)
{
    const Addition *addition = context;
    if (addition->words)
        call_add_words(&addition->job->call, addition->count, addition->words);
    else
        call_add(&addition->job->call, addition->option, addition->value);
}

static void add_guarded(Addition addition)
{
    BhaveJob *job = addition.job;
    job->mistaken = job->mistaken || !guarded(add, &addition, &job->mistake);
}

void bhave_job_add(BhaveJob *job, const char *option, const char *value)
{
    job->wants_json |= same_text(option, "json");
    add_guarded((Addition){.job = job, .option = option, .value = value});
}

void bhave_job_add_words(BhaveJob *job, int count, const char *const *words)
{
    for (int i = 0; i < count && !same_text(words[i], "--"); i++)
        job->wants_json |= same_text(words[i], "--json");
    if (count > 0)
        add_guarded((Addition){.job = job, .count = count, .words = words});
}

void bhave_job_listen(BhaveJob *job, void (*listen)(void *user, BhaveEvent event, const char *line),
                      void *user)
{
    job->listen = listen;
    job->listener = user;
}

static void send_event(BhaveJob *job, BhaveEvent event, const char *line)
{
    if (!job->listen)
        return;
    pthread_mutex_lock(&job->listen_lock);
    job->listen(job->listener, event, line);
    pthread_mutex_unlock(&job->listen_lock);
}

void call_output(Call *call, const char *line)
{
    send_event(call->job, BHAVE_OUTPUT, line);
}

static void send_progress(void *job, const char *line)
{
    send_event(job, BHAVE_PROGRESS, line);
}

static Context context_for(BhaveJob *job)
{
    const Call *call = &job->call;
    Context context = {
        .limits = default_limits,
        .stop = {.interrupted = &job->interrupted},
        .threads = call_count_within(call, "threads", 1, MOST_THREADS, MIN(parallel_cores(), MOST_THREADS)),
        .allow_unsandboxed = call_flag(call, "allow-unsandboxed"),
        .progress = job->listen ? send_progress : NULL,
        .progress_user = job};
    Strings limits = call_values(call, "limit");
    VEC_EACH (assignment, limits)
        limits_set(&context.limits, *assignment);
    return context;
}

static void check_operands(const Call *call)
{
    const Command *command = call->command;
    if (call->operands.count < command->least_operands)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s needs %s; see `bhave %s --help`", command->name, command->operands,
             command->name);
    if (call->operands.count <= command->most_operands)
        return;
    const char *surplus = call->operands.items[command->most_operands];
    bool is_source = command_option(command, "rtl") && file_exists(surplus);
    bail(DIAG_BAD_CALL, NO_SPAN, "%s does not expect '%s'%s; see `bhave %s --help`", command->name, surplus,
         is_source ? ": name a design with --rtl, and what it must match with --golden" : "", command->name);
}

static void keep_results(BhaveJob *job, const json_t *report, const char *text, bool streams)
{
    job->json = json_render(job->arena, report, REPORT_JSON_FLAGS);
    job->text = streams           ? ""
                : job->wants_json ? arena_printf(job->arena, "%s\n", job->json)
                                  : arena_strdup(job->arena, text);
}

typedef struct {
    BhaveJob *job;
    const char *action;
    Diag failure;
} Running;

static void begin_report(Call *call)
{
    call->text = (Text){.arena = call->arena};
    call->report = json_owned(call->arena, json_pack("{si}", "format", REPORT_FORMAT));
}

static void step(void *context)
{
    const Running *running = context;
    Call *call = &running->job->call;
    if (!running->job->work)
        bail(DIAG_BAD_CALL, NO_SPAN, "only an episode that has begun takes steps");
    begin_report(call);
    const Source *action =
        source_from_text(call->arena, "the action", running->action ? running->action : "");
    call->command->step(call, json_parse_source(call->arena, action, DIAG_BAD_CALL));
    keep_results(running->job, call->report, text_string(&call->text), false);
    running->job->status = BHAVE_PASS;
}

static void run(void *context)
{
    Running *running = context;
    BhaveJob *job = running->job;
    Call *call = &job->call;
    if (job->mistaken)
        bail_with(&job->mistake);
    call->context = context_for(job);
    job->work = arena_child(job->arena);
    call->arena = arena_independent(job->work, call->context.limits.memory_mb << 20);
    begin_report(call);
    BhaveStatus status = BHAVE_PASS;
    if (call_flag(call, "help")) {
        job->wants_json = false;
        help_write(&call->text, call->command);
    } else {
        check_operands(call);
        status = call->command->run(call);
    }
    keep_results(job, call->report, text_string(&call->text), call->streams);
    job->status = status;
}

void call_explain_errors(Call *call, const char *preface, const char *advice)
{
    call->job->error_preface = arena_strdup(call->job->arena, preface);
    call->job->error_advice = advice ? arena_strdup(call->job->arena, advice) : NULL;
}

static void report_error(void *context)
{
    Running *running = context;
    BhaveJob *job = running->job;
    Text line = {.arena = job->arena}, full = {.arena = job->arena};
    text_puts(&line, running->failure.kind == DIAG_INTERNAL ? "a fault in bhave: " : "");
    diag_render(&line, &running->failure, false);
    if (job->error_advice && running->failure.kind == DIAG_BAD_TASK)
        text_printf(&line, " (%s)", job->error_advice);
    text_printf(&full, "%sbhave: %s", job->error_preface ? job->error_preface : "", text_string(&line));
    diag_render_excerpt(&full, &running->failure);
    text_puts(&full, "\n");
    job->error = text_string(&full);
    keep_results(job,
                 json_owned(job->arena, json_pack("{siso}", "format", REPORT_FORMAT, "error",
                                                  json_text(text_string(&line)))),
                 "", false);
}

static BhaveStatus perform(void (*work)(void *), Running running)
{
    BhaveJob *job = running.job;
    job->status = BHAVE_ERROR;
    job->error = "";
    bool succeeded = guarded(work, &running, &running.failure);
    if (!job->call.state) {
        arena_destroy(job->work);
        job->work = NULL;
        job->call.arena = job->arena;
    }
    Diag ignored;
    if (!succeeded && !guarded(report_error, &running, &ignored)) {
        job->json = "{\"format\": 1, \"error\": \"out of memory\"}";
        job->error = "bhave: out of memory\n";
    }
    return job->status;
}

BhaveStatus bhave_job_run(BhaveJob *job)
{
    if (job->has_run)
        return job->status;
    job->has_run = true;
    return perform(run, (Running){.job = job});
}

BhaveStatus bhave_job_step(BhaveJob *job, const char *action)
{
    return perform(step, (Running){.job = job, .action = action});
}

void bhave_job_interrupt(BhaveJob *job)
{
    atomic_store(&job->interrupted, true);
}

const char *bhave_job_json(const BhaveJob *job)
{
    return job->json;
}

const char *bhave_job_text(const BhaveJob *job)
{
    return job->text;
}

const char *bhave_job_error(const BhaveJob *job)
{
    return job->error;
}

void bhave_job_free(BhaveJob *job)
{
    if (job) {
        pthread_mutex_destroy(&job->listen_lock);
        arena_destroy(job->arena);
    }
}
