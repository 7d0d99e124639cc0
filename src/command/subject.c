#include "command/subject.h"

#include "base/file.h"
#include "base/parallel.h"
#include "command/inference.h"
#include "judge/task_folder.h"
#include "score/grader.h"

// clang-format off
#define DESIGN_OPTIONS \
    SOURCE_OPTIONS, \
    {"f", "FILE", "a list of the design's files and options", true}, \
    {"cycle-exact", NULL, "with no task: take handshakes as plain pins, and compare every cycle", false}
// clang-format on

const Option design_options[] = {DESIGN_OPTIONS, {0}};

const Option subject_options[] = {
    {"rtl", "FILE", "a source file of the design", true},
    {"model", "FILE", "a source file of a submitted behavior model", true},
    {"golden", "FILE", "the golden model (.py) or design, in place of the task's behavior.py", true},
    DESIGN_OPTIONS,
    ENGINE_OPTION,
    {0}};

const Option verdict_options[] = {
    STRICT_OPTION,
    {"confirm", NULL, "replay a failure on Verilator and CPython", false},
    {"out", "DIR", "where witnesses, waveforms and lcov go (default: bhave-out, on a failure or a warning)",
     false},
    {"coverage", NULL, "list each goal that was not hit, and write lcov", false},
    {"html", "FILE", "write the report as one page, with a waveform and the sources' coverage", false},
    {"junit", "FILE", "write the report as JUnit XML", false},
    {0}};

#define HOW_TO_CALL "name a task folder, or a design with --rtl and what it must match with --golden"

static RtlSource *design_source(const Call *call, Strings files)
{
    RtlSource *source = NEW(call->arena, RtlSource);
    source->files = files;
    source->include_folders = call_values(call, "I");
    source->defines = call_values(call, "D");
    source->parameters = call_values(call, "G");
    return source;
}

/* Keeps the task and the golden files from every submission and every child process. */
static Strings hide_golden(Call *call, const char *folder)
{
    Strings hidden = call_values(call, "golden");
    if (folder)
        task_folder_hide(call->arena, folder, &hidden);
    call->context = context_hiding(call->arena, &call->context, hidden);
    return hidden;
}

RtlSource *design_from_options(const Call *call, Strings files)
{
    VEC_EACH (argument, call->arguments) {
        if (same_text(argument->option, "f") && !path_has_extension(argument->value, ".f"))
            bail(DIAG_BAD_CALL, NO_SPAN, "-f takes a list whose name ends in .f, not '%s'", argument->value);
        if (same_text(argument->option, "rtl") || same_text(argument->option, "f"))
            VEC_PUSH(call->arena, files, argument->value);
    }
    if (!files.count)
        return NULL;
    RtlSource *source = design_source(call, files);
    source->top = call_value(call, "top");
    return source;
}

static void add_design(Call *call, Subject *subject, const Task *task, const char *folder, bool falls_back)
{
    Strings files = {0}, hidden = hide_golden(call, folder);
    if (!call_flag(call, "rtl") && !call_flag(call, "f") && !call_flag(call, "model")) {
        const char *own = folder && falls_back ? task_folder_design(call->arena, folder) : NULL;
        if (!own)
            bail(DIAG_BAD_CALL, NO_SPAN, "%sname a design with --rtl or a model with --model",
                 folder && falls_back ? "the task has no rtl.sv: " : "");
        VEC_PUSH(call->arena, files, own);
    }
    RtlSource *source = design_from_options(call, files);
    if (!source)
        return;
    source->task = task;
    source->hidden_files = hidden;
    subject->entrants[subject->count++] = (Entrant){"rtl", source->files.items[0], {.rtl = source}};
}

static Submission golden_from(Call *call, const Task *task, const char *folder)
{
    Strings files = call_values(call, "golden");
    if (!files.count && !folder)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s%s", HOW_TO_CALL,
             call_flag(call, "model") ? "; --model names a model to be judged, not the one to match" : "");
    if (!files.count)
        return task_folder_golden(call->arena, &call->context, folder);
    if (path_has_extension(files.items[0], ".py"))
        return (Submission){.model = model_source_read(call->arena, &call->context, files, true)};
    RtlSource *source = design_source(call, files);
    source->is_golden = true;
    source->task = task;
    return (Submission){.rtl = source};
}

typedef struct {
    Call *call;
    Subject *subject;
    const Task *task;
    Submission golden;
    Arena *arenas[2];
} Preparation;

/* Verilator reads the design while the golden model is lowered. */
static void prepare(void *context, size_t index, unsigned worker)
{
    (void)worker;
    Preparation *preparation = context;
    const Call *call = preparation->call;
    Subject *subject = preparation->subject;
    if (index)
        subject->reference = reference_open(preparation->arenas[1], &call->context, preparation->task,
                                            preparation->golden, check_options_from(call).on_reference);
    else
        submission_elaborate(preparation->arenas[0], &call->context, &subject->entrants[0].submission);
}

static void prepare_both(void *context)
{
    Preparation *preparation = context;
    parallel_for(preparation->call->context.threads, 2, prepare, preparation);
}

Subject subject_open(Call *call, const char *folder, bool falls_back)
{
    Arena *arena = call->arena;
    Subject subject = {.began = seconds_now()};
    if (call_flag(call, "budget"))
        call->context.stop.deadline = subject.began + call_positive(call, "budget", 0);
    Preparation preparation = {
        .call = call, .subject = &subject, .arenas = {arena_child(arena), arena_child(arena)}};
    if (folder && file_exists(folder))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s is not a task folder but a file: %s", folder, HOW_TO_CALL);
    if (folder)
        preparation.task = task_folder_read(arena, &call->context, folder);
    preparation.golden = golden_from(call, preparation.task, folder);
    add_design(call, &subject, preparation.task, folder, falls_back);
    Strings models = call_values(call, "model");
    if (models.count)
        subject.entrants[subject.count++] =
            (Entrant){"model", models.items[0], submission_of_model(arena, &call->context, models)};
    if (folder && call_flag(call, "cycle-exact"))
        bail(DIAG_BAD_CALL, NO_SPAN,
             "--cycle-exact is for a check without a task: here interface.json decides");
    if (!folder)
        preparation.task = infer_subject_task(call, &subject, &preparation.golden);
    subject.name = preparation.task ? preparation.task->name : path_name(subject.entrants[0].title);
    if (!preparation.task)
        return subject;
    Diag diag;
    if (!guarded(prepare_both, &preparation, &diag)) {
        if (diag.kind != DIAG_LIMIT)
            bail_with(&diag);
        for (unsigned i = 0; i < subject.count; i++)
            subject.entrants[i].submission.refusal = arena_copy(arena, &diag, 1, sizeof diag);
    }
    return subject;
}
