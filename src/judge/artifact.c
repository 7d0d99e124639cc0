#include "judge/artifact.h"

typedef struct {
    Arena *arena;
    const Context *context;
    const Task *task;
    Opened opened;
} Opening;

const ModelSource *model_source_read(Arena *arena, const Context *context, Strings paths, bool is_golden)
{
    const Limits *limits = &context->limits;
    if (paths.count > limits->source_files)
        limit_reached(limits, &limits->source_files, NO_SPAN);
    ModelSource *source = NEW(arena, ModelSource);
    source->is_golden = is_golden;
    uint64_t bytes = 0;
    VEC_EACH (path, paths) {
        VEC_PUSH(arena, source->files, source_read(arena, *path, limits->source_bytes));
        bytes += VEC_LAST(source->files)->size;
        if (bytes > limits->source_bytes)
            limit_reached(limits, &limits->source_bytes, NO_SPAN);
    }
    return source;
}

typedef struct {
    Arena *arena;
    const Context *context;
    Strings paths;
    Submission submission;
} Reading;

static void read_model(void *context)
{
    Reading *reading = context;
    reading->submission.model = model_source_read(reading->arena, reading->context, reading->paths, false);
}

Submission submission_of_model(Arena *arena, const Context *context, Strings paths)
{
    Reading reading = {arena, context, paths, {0}};
    Diag diag;
    if (guarded(read_model, &reading, &diag))
        return reading.submission;
    if (diag.kind != DIAG_LIMIT)
        bail_with(&diag);
    return (Submission){.refusal = arena_copy(arena, &diag, 1, sizeof diag)};
}

static void elaborate(void *context)
{
    Opening *opening = context;
    Submission *source = &opening->opened.source;
    source->elaborated = rtl_elaborate(opening->arena, opening->context, source->rtl);
}

void submission_elaborate(Arena *arena, const Context *context, Submission *submission)
{
    if (!submission->rtl || submission->elaborated || submission->refusal)
        return;
    Opening opening = {arena, context, NULL, {.source = *submission}};
    Diag diag;
    if (guarded(elaborate, &opening, &diag))
        submission->elaborated = opening.opened.source.elaborated;
    else
        submission->refusal = arena_copy(arena, &diag, 1, sizeof diag);
}

static void build(void *context)
{
    Opening *opening = context;
    Opened *opened = &opening->opened;
    const Submission *source = &opened->source;
    opened->artifact = (Artifact){0};
    if (source->model) {
        opened->artifact.model = (opened->is_native ? model_lower : model_on_cpython)(
            opening->arena, opening->context, opening->task, source->model);
        return;
    }
    __typeof__(rtl_lower) *engine = opened->is_native ? rtl_lower : rtl_on_verilator;
    opened->artifact.design =
        engine(opening->arena, opening->context, opening->task, source->elaborated, (LowerOptions){0});
    if (source->rtl->is_golden && opened->artifact.design->has_x)
        opened->artifact.design_x_ones = engine(opening->arena, opening->context, opening->task,
                                                source->elaborated, (LowerOptions){.x_is_one = true});
}

static void build_native(void *context)
{
    build(context);
    const Artifact *artifact = &((Opening *)context)->opened.artifact;
    ir_validate(artifact->model ? artifact->model->program : artifact->design->program);
}

/* True if it lowered. A front end's own fault is survived like an unsupported construct. */
static bool try_native(Opening *opening)
{
    Arena *arena = opening->arena;
    opening->arena = arena_child(arena);
    Diag diag;
    if (guarded(build_native, opening, &diag))
        return true;
    arena_destroy(opening->arena);
    opening->arena = arena;
    if (diag.kind != DIAG_UNSUPPORTED && diag.kind != DIAG_INTERNAL)
        bail_with(&diag);
    Text note = {.arena = arena};
    text_printf(&note, "runs on %s, which is slower and searched less: %s",
                opening->opened.source.model ? "CPython" : "compiled Verilator",
                diag.kind == DIAG_INTERNAL ? "a fault in bhave's front end: " : "");
    diag_render(&note, &diag, false);
    if (diag.kind == DIAG_UNSUPPORTED)
        text_puts(&note, " (the native engine lacks this)");
    opening->opened.note = text_string(&note);
    return false;
}

Opened artifact_open(Arena *arena, const Context *context, const Task *task, Submission source,
                     bool on_reference)
{
    submission_elaborate(arena, context, &source);
    if (source.refusal)
        bail_with(source.refusal);
    if (source.rtl)
        rtl_check_ports(source.elaborated, task);
    Opening opening = {arena, context, task, {.source = source, .is_native = !on_reference}};
    if (on_reference || !try_native(&opening)) {
        opening.opened.is_native = false;
        build(&opening);
    }
    return opening.opened;
}
