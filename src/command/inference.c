#include "command/inference.h"

static json_t *lines_json(Arena *arena, Strings lines)
{
    json_t *list = json_owned(arena, json_array());
    VEC_EACH (line, lines)
        json_array_append_new(list, json_text(*line));
    return list;
}

/* Why a golden design might not run under the interface that was inferred from it. */
static const char *advice_on_golden(const Task *task)
{
    if (!task_is_plain(task))
        return "if its pins do not follow the inferred handshake, compare them by cycles with --cycle-exact";
    VEC_EACH (pin, task->pins)
        if (pin->is_input)
            return NULL;
    return "it has no clock input, and # delays are ignored";
}

const Inferred *infer_and_report(Call *call, const Elaborated *design, InferOptions options)
{
    Arena *arena = call->arena;
    options.cycle_exact = call_flag(call, "cycle-exact");
    const Inferred *inferred = infer_interface(arena, &call->context, design, options);
    const char *text = inferred_text(arena, inferred);
    text_puts(&call->text, text);
    call_explain_errors(call, text, options.compares_designs ? advice_on_golden(inferred->task) : NULL);
    json_object_set_new(call->report, "inferred",
                        json_pack("{sO sO}", "summary", lines_json(arena, inferred->summary), "ambiguous",
                                  lines_json(arena, inferred->doubts)));
    return inferred;
}

/* --top names the golden design's top module too, if it has a module of that name. */
static void elaborate_golden(Call *call, Submission *golden)
{
    RtlSource *named = arena_copy(call->arena, golden->rtl, 1, sizeof *named);
    named->top = call_value(call, "top");
    Submission attempt = {.rtl = named};
    if (named->top)
        submission_elaborate(call->arena, &call->context, &attempt);
    if (attempt.elaborated)
        *golden = attempt;
    submission_elaborate(call->arena, &call->context, golden);
    if (golden->refusal)
        reference_refuse(&call->context, *golden, golden->refusal);
}

const Task *infer_subject_task(Call *call, Subject *subject, Submission *golden)
{
    Submission *first = &subject->entrants[0].submission;
    if (golden->rtl) {
        elaborate_golden(call, golden);
        const Task *task =
            infer_and_report(call, golden->elaborated, (InferOptions){.compares_designs = first->rtl})->task;
        if (first->rtl) {
            RtlSource *source = arena_copy(call->arena, first->rtl, 1, sizeof *source);
            source->task = task;
            first->rtl = source;
        }
        return task;
    }
    if (!first->rtl)
        bail(DIAG_BAD_CALL, NO_SPAN,
             "two models have no ports to infer an interface from; name a task folder");
    submission_elaborate(call->arena, &call->context, first);
    if (!first->refusal)
        return infer_and_report(call, first->elaborated, (InferOptions){.model = golden->model})->task;
    if (subject->count > 1)
        bail_with(first->refusal); /* the model cannot be judged without the design's ports */
    return NULL;
}
