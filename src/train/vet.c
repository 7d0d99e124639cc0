#include "train/vet.h"

#include "base/file.h"
#include "ir/build.h"
#include "mutate/mutate.h"
#include "report/report.h"

enum { MOST_MUTANTS = 24, LEAST_LINE_PERCENT = 75, LEAST_KILLED_PERCENT = 50 };

const char *const draft_files[3] = {"spec.md", "interface.json", "behavior.py"};

typedef struct {
    Arena *arena;
    const Context *context;
    const json_t *draft;
    const Reference *reference;
    Opened first; /* the golden model again, held to the rules for a submission */

    CheckOptions options;
    const char *second;
    Text report;
    json_t *measures;
    const char *objection;
} Vetting;

void draft_write(Arena *arena, const json_t *draft, const char *folder)
{
    for (size_t i = 0; i < COUNT_OF(draft_files); i++)
        file_write_text(arena, path_join(arena, folder, draft_files[i]),
                        json_string_value(json_object_get(draft, draft_files[i])));
}

static const Source *draft_source(const Vetting *vetting, const char *name)
{
    return source_from_text(vetting->arena, name, json_string_value(json_object_get(vetting->draft, name)));
}

static Submission model_of(Arena *arena, const Source *source, bool is_golden)
{
    ModelSource *model = NEW(arena, ModelSource);
    VEC_PUSH(arena, model->files, source);
    model->is_golden = is_golden;
    return (Submission){.model = model};
}

static void open_draft(void *context)
{
    Vetting *vetting = context;
    Arena *arena = vetting->arena;
    const Task *task = task_parse(arena, vetting->context, "draft", draft_source(vetting, "interface.json"));
    const Source *model = draft_source(vetting, "behavior.py");
    vetting->first = artifact_open(arena, vetting->context, task, model_of(arena, model, false), false);
    if (!vetting->first.is_native)
        bail(DIAG_BAD_TASK, NO_SPAN, "the model cannot be mutated: it %s", vetting->first.note);
    vetting->reference = reference_open(arena, vetting->context, task, model_of(arena, model, true), false);
}

/* Runs `work`. If it bails through a fault of the draft's, adds that to the report and returns false. */
static bool survives(void (*work)(void *), Vetting *vetting)
{
    Diag diag;
    if (guarded(work, vetting, &diag))
        return true;
    if (diag.kind == DIAG_ENVIRONMENT || diag.kind == DIAG_INTERRUPTED)
        bail_with(&diag);
    diag_render(&vetting->report, &diag, true);
    return false;
}

const char *draft_problem(Arena *arena, const Context *context, const json_t *draft)
{
    Vetting vetting = {.arena = arena_independent(arena, context->limits.memory_mb << 20),
                       .context = context,
                       .draft = draft,
                       .report.arena = arena};
    return survives(open_draft, &vetting) ? NULL : text_string(&vetting.report);
}

static const Verdict *judge_model(Vetting *vetting, const char *title, const Verdict *verdict)
{
    if (verdict->kind != VERDICT_PASS)
        report_text(&vetting->report, &(Report){.side = "model", .title = title, .verdict = verdict});
    return verdict->kind == VERDICT_PASS ? verdict : NULL;
}

static bool is_measured_enough(Vetting *vetting, const char *key, const char *what, Tally tally,
                               unsigned percent)
{
    json_object_set_new(vetting->measures, key, json_pack("[ii]", (int)tally.hit, (int)tally.total));
    text_printf(&vetting->report, "%s: %u of %u; the least allowed is %u%%, and not none.\n", what, tally.hit,
                tally.total, percent);
    return tally.hit && tally.hit * 100 >= tally.total * percent;
}

/* A model whose code the stimuli cannot reach checks less than it seems to. */
static bool is_covered(Vetting *vetting, const Verdict *verdict)
{
    Coverage coverage = coverage_of(vetting->arena, verdict, SIDE_GOLDEN);
    Tally lines = {0};
    VEC_EACH (file, coverage.files) {
        if (!same_text(file->source->path, "behavior.py"))
            continue;
        for (uint32_t line = 0; line < file->lines.count; line++) {
            lines.total += file->lines.items[line] != LINE_NO_CODE;
            lines.hit += file->lines.items[line] == LINE_HIT;
            if (file->lines.items[line] == LINE_MISSED)
                text_printf(&vetting->report, "behavior.py:%u was never reached.\n", line);
        }
    }
    return is_measured_enough(vetting, "lines", "Lines reached", lines, LEAST_LINE_PERCENT);
}

/* The mutant that reads every input field as 0 passes only if no output depends on one. */
static bool heeds_inputs(Vetting *vetting)
{
    const Task *task = vetting->reference->task;
    Opened deaf = vetting->first;
    Model *model = arena_copy(vetting->arena, deaf.artifact.model, 1, sizeof *model);
    model->program = ir_program_clone(vetting->arena, model->program);
    model->step = ir_add_func(model->program, "deaf step");
    IrBuilder *b = ir_builder_create(model->program);
    ir_begin_func(b, model->step);
    bool has_fields = false;
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        const Endpoint *endpoint = &task->endpoints.items[e];
        for (uint32_t f = 0; endpoint->is_input && f < endpoint->fields.count; f++) {
            ir_store(b, model->endpoints[e].fields[f], ir_const(b, endpoint->fields.items[f].width, 0));
            has_fields = true;
        }
    }
    ir_call(b, deaf.artifact.model->step);
    ir_end_func(b);
    deaf.artifact.model = model;
    CheckOptions options = vetting->options;
    options.verdict_only = true;
    if (!has_fields ||
        judge_opened(vetting->arena, vetting->context, vetting->reference, &deaf, &options)->kind !=
            VERDICT_PASS)
        return true;
    text_puts(&vetting->report, "No output depends on any input field.\n");
    return false;
}

/* An equivalent mutant counts against the model, for it marks code that does nothing. */
static bool kills_mutants(Vetting *vetting)
{
    Mutation mutation = mutation_run(vetting->arena, vetting->context, vetting->reference, &vetting->first,
                                     &vetting->options, MOST_MUTANTS);
    stop_check(&vetting->context->stop);
    VEC_EACH (mutant, mutation.mutants)
        if (mutant->fate != FATE_KILLED)
            text_printf(&vetting->report, "%s:%u: nothing changes if %s.\n", mutant->fault->at.source->path,
                        mutant->fault->at.line, mutant->fault->description);
    Tally killed = {mutation.counts[FATE_KILLED], mutation.mutants.count};
    /* A model that only moves data, as a queue does, may have nothing to mutate. */
    return !killed.total ||
           is_measured_enough(vetting, "mutants", "Mutants killed", killed, LEAST_KILLED_PERCENT);
}

static void examine(void *context)
{
    Vetting *vetting = context;
    Arena *arena = vetting->arena;
    vetting->objection = "disagreement";
    open_draft(vetting);
    Submission second = model_of(arena, source_from_text(arena, "model.py", vetting->second), false);
    const Verdict *verdict =
        judge_model(vetting, "model.py against behavior.py",
                    judge(arena, vetting->context, vetting->reference, second, &vetting->options));
    /* Otherwise a right answer might earn no reward, and every mutant would seem killed. */
    if (!verdict || !judge_model(vetting, "behavior.py as a submission",
                                 judge_opened(arena, vetting->context, vetting->reference, &vetting->first,
                                              &vetting->options)))
        return;
    text_puts(&vetting->report, "The two models agree.\n");
    vetting->objection = "vacuous";
    if (heeds_inputs(vetting) && is_covered(vetting, verdict) && kills_mutants(vetting))
        vetting->objection = NULL;
}

json_t *draft_vet(Arena *arena, const Context *context, const CheckOptions *options, const json_t *draft,
                  const char *second)
{
    Arena *owner = arena_child(arena);
    Vetting vetting = {.arena = arena_independent(owner, context->limits.memory_mb << 20),
                       .context = context,
                       .draft = draft,
                       .options = *options,
                       .second = second,
                       .report.arena = arena,
                       .measures = json_owned(arena, json_object())};
    vetting.options.all_goals = true;
    survives(examine, &vetting);
    arena_destroy(owner);
    return json_owned(arena, json_pack("{so sO ss*}", "report", json_text(text_string(&vetting.report)),
                                       "measures", vetting.measures, "objection", vetting.objection));
}
