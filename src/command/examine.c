/* The verdicts of a command's entrants, as its report. */
#include "command/subject.h"

typedef struct {
    Call *call;
    Report *report;
} Saving;

Verdict *examine_by_check(Call *call, const Context *context, const Subject *subject, const Entrant *entrant,
                          json_t *extra, Text *text, const void *options)
{
    (void)extra;
    (void)text;
    return judge(call->arena, context, subject->reference, entrant->submission, options);
}

static void save(void *context)
{
    const Saving *saving = context;
    const char *folder = call_value(saving->call, "out");
    report_save(saving->call->arena, saving->report, folder ? folder : "bhave-out",
                folder || saving->report->lists_unhit);
}

/* A verdict is not lost because its files cannot be written. */
static void save_or_note(Call *call, Report *report, Verdict *verdict)
{
    Diag diag;
    if (guarded(save, &(Saving){call, report}, &diag))
        return;
    if (diag.kind == DIAG_INTERRUPTED)
        bail_with(&diag);
    VEC_PUSH(call->arena, verdict->notes,
             arena_printf(call->arena, "the files of this report were not saved: %s", diag.message));
}

static VerdictKind report_entrant(Call *call, const Subject *subject, unsigned index, Examiner *examine,
                                  const void *user)
{
    const Entrant *entrant = &subject->entrants[index];
    double began = index ? seconds_now() : subject->began;
    Context *context = arena_copy(call->arena, &call->context, 1, sizeof *context);
    if (context->stop.deadline > 0) /* the entrants share the budget */
        context->stop.deadline = began + (context->stop.deadline - began) / (subject->count - index);
    json_t *extra = json_owned(call->arena, json_object());
    Text text = {.arena = call->arena};
    Verdict *verdict = subject->reference ? examine(call, context, subject, entrant, extra, &text, user)
                                          : judge_refusal(call->arena, entrant->submission.refusal);
    Report report = {.side = entrant->side,
                     .title = entrant->title,
                     .verdict = verdict,
                     .lists_unhit = call_flag(call, "coverage")};
    save_or_note(call, &report, verdict);
    report.seconds = seconds_now() - began;
    json_t *object = report_json(call->arena, &report);
    json_object_update(object, extra);
    json_object_set(call->report, entrant->side, object);
    report_text(&call->text, &report);
    text_puts(&call->text, text_string(&text));
    return verdict->kind;
}

BhaveStatus subject_report(Call *call, const Subject *subject, Examiner *examine, const void *user)
{
    json_object_set_new(call->report, "task", json_text(subject->name));
    json_object_set_new(call->report, "reward", json_real(0));
    unsigned counts[VERDICT_UNRESOLVED + 1] = {0};
    for (unsigned i = 0; i < subject->count; i++)
        counts[report_entrant(call, subject, i, examine, user)]++;
    json_object_set_new(call->report, "reward", json_real((double)counts[VERDICT_PASS] / subject->count));
    return counts[VERDICT_FAIL] ? BHAVE_FAIL : counts[VERDICT_UNRESOLVED] ? BHAVE_UNRESOLVED : BHAVE_PASS;
}
