#include "agent/feedback.h"

#include "report/report.h"

#include <string.h>

typedef struct {
    const Inquest *inquest;
    Verdict *verdict;
    Text text;
} Hearing;

static void hear(void *context)
{
    Hearing *hearing = context;
    const Inquest *inquest = hearing->inquest;
    double began = seconds_now();
    Verdict *verdict = inquest->judge(hearing->text.arena, inquest->subject, &hearing->text);
    if (!verdict)
        return;
    if (inquest->uses_golden) /* a note may quote the golden model */
        verdict->notes = (Strings){0};
    Report report = {
        .side = inquest->side, .title = inquest->title, .verdict = verdict, .seconds = seconds_now() - began};
    report_text(&hearing->text, &report);
    hearing->verdict = verdict;
}

static const char *replaced(Arena *arena, const char *text, const char *old, const char *new)
{
    Text result = {.arena = arena};
    for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
        text_printf(&result, "%.*s%s", (int)(found - text), text, new);
    text_puts(&result, text);
    return text_string(&result);
}

Feedback feedback_on(Episode *episode, Arena *scratch, const Inquest *inquest)
{
    episode_take_core(episode, scratch);
    Hearing hearing = {.inquest = inquest, .text = {.arena = scratch}};
    Diag diag;
    if (!guarded(hear, &hearing, &diag)) {
        if (diag.kind == DIAG_INTERRUPTED || diag.kind == DIAG_ENVIRONMENT ||
            (diag.kind == DIAG_BAD_TASK && inquest->uses_golden))
            bail_with(&diag);
        diag_render(&hearing.text, &diag, true);
    }
    const char *text =
        replaced(scratch, text_string(&hearing.text), arena_printf(scratch, "%s/", inquest->folder), "");
    if (!inquest->uses_golden)
        text =
            replaced(scratch, replaced(scratch, text, "the golden model", "your model"), "golden ", "model ");
    return (Feedback){hearing.verdict, text};
}
