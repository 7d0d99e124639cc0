#include "report/scorecard.h"

typedef struct {
    const Scorecard *card;
    Report *report;
} Saving;

static void put_reward(Scorecard *card)
{
    json_object_set_new(card->json, "reward", json_real((double)card->counts[VERDICT_PASS] / card->owed));
}

void scorecard_begin(Scorecard *card, const char *task_name)
{
    json_object_set_new(card->json, "task", json_text(task_name));
    put_reward(card);
}

const Context *scorecard_context(const Scorecard *card, const Context *whole, double began)
{
    Context *context = arena_copy(card->arena, whole, 1, sizeof *whole);
    unsigned left = card->owed;
    for (size_t kind = 0; kind < COUNT_OF(card->counts); kind++)
        left -= card->counts[kind];
    if (context->stop.deadline > 0)
        context->stop.deadline = began + (context->stop.deadline - began) / left;
    return context;
}

static void save(void *context)
{
    const Saving *saving = context;
    report_save(saving->card->arena, saving->report, saving->card->folder, saving->card->saves_coverage);
}

/* A verdict is not lost because its files cannot be written. */
static void save_or_note(const Scorecard *card, Report *report, Verdict *verdict)
{
    Diag diag;
    if (!card->folder || guarded(save, &(Saving){card, report}, &diag))
        return;
    if (diag.kind == DIAG_INTERRUPTED)
        bail_with(&diag);
    VEC_PUSH(card->arena, verdict->notes,
             arena_printf(card->arena, "the files of this report were not saved: %s", diag.message));
}

json_t *scorecard_add(Scorecard *card, const char *side, const char *title, Verdict *verdict, double began)
{
    Report report = {.side = side, .title = title, .verdict = verdict, .lists_unhit = card->lists_unhit};
    save_or_note(card, &report, verdict);
    report.seconds = seconds_now() - began;
    json_t *object = report_json(card->arena, &report);
    json_object_set(card->json, side, object);
    if (card->text)
        report_text(card->text, &report);
    card->latest = report;
    card->counts[verdict->kind]++;
    put_reward(card);
    return object;
}
