/* The verdicts of a command's entrants, as its report. */
#include "command/subject.h"

#include "base/file.h"
#include "report/junit.h"
#include "report/page.h"
#include "report/scorecard.h"
#include "report/verdict_page.h"

Verdict *examine_by_check(Call *call, const Context *context, const Subject *subject, const Entrant *entrant,
                          json_t *extra, Text *text, const void *options)
{
    (void)extra;
    (void)text;
    return judge(call->arena, context, subject->reference, entrant->submission, options);
}

BhaveStatus subject_report(Call *call, const Subject *subject, Examiner *examine, const void *user)
{
    const char *out = call_value(call, "out");
    const char *html = call_value(call, "html"), *junit = call_value(call, "junit");
    Text sections = {.arena = call->arena}, cases = {.arena = call->arena};
    Scorecard card = {.arena = call->arena,
                      .json = call->report,
                      .text = &call->text,
                      .folder = out ? out : USUAL_OUT,
                      .saves_coverage = out || call_flag(call, "coverage"),
                      .lists_unhit = call_flag(call, "coverage"),
                      .owed = subject->count};
    Submission golden = subject->reference ? subject->reference->golden.source : (Submission){0};
    scorecard_begin(&card, subject->name);
    for (unsigned i = 0; i < subject->count; i++) {
        const Entrant *entrant = &subject->entrants[i];
        double began = i ? seconds_now() : subject->began;
        const Context *context = scorecard_context(&card, &call->context, began);
        json_t *extra = json_owned(call->arena, json_object());
        Text text = {.arena = call->arena};
        Verdict *verdict = subject->reference ? examine(call, context, subject, entrant, extra, &text, user)
                                              : judge_refusal(call->arena, entrant->submission.refusal);
        if (entrant->submission.rtl && same_text(verdict->reason, "compile") &&
            path_has_extension(entrant->title, ".py"))
            VEC_PUSH(call->arena, verdict->notes,
                     "--rtl takes SystemVerilog; name a Python model with --golden or --model");
        json_object_update(scorecard_add(&card, entrant->side, entrant->title, verdict, began), extra);
        text_puts(&call->text, text_string(&text));
        if (html)
            verdict_page_section(
                &sections, &(VerdictSection){&card.latest, text_string(&text), entrant->submission, golden});
        if (junit)
            junit_case(&cases, subject->name, &card.latest);
    }
    if (html)
        page_save(html, call->command->name, subject->name, &sections);
    if (junit)
        file_write_text(call->arena, junit,
                        junit_file(call->arena, subject->name, card.counts, text_string(&cases)));
    return card.counts[VERDICT_FAIL]         ? BHAVE_FAIL
           : card.counts[VERDICT_UNRESOLVED] ? BHAVE_UNRESOLVED
                                             : BHAVE_PASS;
}
