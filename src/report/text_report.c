/* A verdict for a person. */
#include "report/report.h"

#include <inttypes.h>

enum { FIELDS_SHOWN = 16 };

static void put_row(Text *out, const Endpoint *endpoint, const InputQueue *queue, uint64_t index)
{
    text_printf(out, "    %s[%" PRIu64 "]", endpoint->name, index);
    for (uint32_t i = 0; i < MIN(endpoint->fields.count, FIELDS_SHOWN); i++) {
        const Field *field = &endpoint->fields.items[i];
        text_printf(out, "  %s=%s", field->name,
                    value_text(out->arena, queue->rows + index * endpoint->row_words + field->word,
                               field->width, field->is_signed));
    }
    if (endpoint->fields.count > FIELDS_SHOWN)
        text_printf(out, "  and %u more fields", endpoint->fields.count - FIELDS_SHOWN);
    if (queue->gaps && queue->gaps[index])
        text_printf(out, "  (after %" PRIu64 " idle cycles)", queue->gaps[index]);
    text_puts(out, "\n");
}

static void put_inputs(Text *out, const Task *task, const Counterexample *example)
{
    text_puts(out, "  inputs:\n");
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        const InputQueue *queue = &example->finding.stimulus->inputs[e];
        RowRange shown = inputs_shown(example, e);
        if (shown.first)
            text_printf(out, "    (%" PRIu64 " earlier ones are in the witness)\n", shown.first);
        for (uint64_t index = shown.first; index < shown.end; index++)
            put_row(out, &task->endpoints.items[e], queue, index);
    }
}

static void put_conditions(Text *out, const Task *task, const Stimulus *stimulus)
{
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        uint64_t longest = 0;
        for (uint64_t i = 1; task->endpoints.items[e].ready && i < stimulus->ready[e].count; i += 2)
            longest = MAX(longest, stimulus->ready[e].runs[i]);
        if (longest)
            text_printf(out, "    %s stalls for up to %" PRIu64 " cycle%s\n", task->endpoints.items[e].ready,
                        longest, longest == 1 ? "" : "s");
    }
    if (stimulus->reset_count)
        text_puts(out, "    with a reset in traffic\n");
    for (uint32_t m = 0; m < task->memories.count; m++)
        if (stimulus->memories[m].count || stimulus->memories[m].fill)
            text_printf(out, "    with chosen contents in memory %s\n", task->memories.items[m].name);
}

static void put_run(Text *out, const Counterexample *example, SavedRun saved)
{
    const Finding *finding = &example->finding;
    const Harness *harness = runner_harness(finding->runner);
    put_inputs(out, harness->task, example);
    put_conditions(out, harness->task, finding->stimulus);
    if (example->explanation.fields.count)
        text_puts(out, "  outputs:\n");
    VEC_EACH (field, example->explanation.fields)
        text_printf(out, "    %s  expected %s, got %s\n", field->name,
                    value_text(out->arena, field->expected, field->width, field->is_signed),
                    value_text(out->arena, field->actual, field->width, field->is_signed));
    /* A hang's message has the cycle that matters. */
    if (harness->submission.design && finding->result.slots && finding_goal(finding)->kind != GOAL_HANG)
        text_printf(out, "  cycle:    %" PRIu64 "\n", finding->result.slots - 1);
    if (saved.witness)
        text_printf(out, "  witness:  %s\n", saved.witness);
    if (saved.waveform)
        text_printf(out, "  waveform: %s\n", saved.waveform);
}

static void put_coverage(Text *out, const Report *report, GoalSide side)
{
    Coverage coverage = coverage_of(out->arena, report->verdict, side);
    if (!coverage.goals.count)
        return;
    text_puts(out, side == SIDE_GOLDEN ? "  golden coverage: " : "  coverage: ");
    coverage_summarize(out, &coverage);
    text_puts(out, "\n");
    if (report->lists_unhit)
        coverage_list_unhit(out, &coverage);
}

static void put_pass(Text *out, const Report *report)
{
    const Verdict *verdict = report->verdict;
    text_printf(out, "PASS %s (%s): %" PRIu64 " transactions", report->title,
                evidence_names[verdict->evidence], verdict->trial ? verdict->trial->transactions : 0);
    if (verdict->trial && same_text(report->side, "rtl"))
        text_printf(out, " over %" PRIu64 " cycles", verdict->trial->cycles);
    text_printf(out, " in %.2f s\n", report->seconds);
}

void report_text(Text *out, const Report *report)
{
    const Verdict *verdict = report->verdict;
    if (verdict->kind == VERDICT_PASS) {
        put_pass(out, report);
    } else {
        text_printf(out, "%s %s (%s) in %.2f s\n  %s", verdict->kind == VERDICT_FAIL ? "FAIL" : "UNRESOLVED",
                    report->title, verdict->reason, report->seconds, verdict->message);
        if (verdict->diag)
            diag_render_excerpt(out, verdict->diag);
        text_puts(out, "\n");
    }
    if (verdict->example)
        put_run(out, verdict->example, report->failure);
    if (verdict->trial && (verdict->kind == VERDICT_PASS || report->lists_unhit))
        put_coverage(out, report, SIDE_SUBMISSION);
    if (verdict->trial && report->lists_unhit)
        put_coverage(out, report, SIDE_GOLDEN);
    if (report->lcov)
        text_printf(out, "  lcov:     %s\n", report->lcov);
    VEC_EACH (note, verdict->notes)
        text_printf(out, "  note: %s\n", *note);
    VEC_EACH (warning, verdict->warnings) {
        text_printf(out, "WARNING %s\n", warning_message(out->arena, warning));
        put_run(out, warning->example, report->warnings[warning->hazard]);
    }
}
