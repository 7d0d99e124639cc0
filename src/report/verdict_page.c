#include "report/verdict_page.h"

#include "report/markup.h"
#include "report/page.h"
#include "report/source_listing.h"
#include "report/timing_diagram.h"

#include <inttypes.h>

static void write_facts(Text *out, const Report *report)
{
    const Verdict *verdict = report->verdict;
    Table facts = {.arena = out->arena};
    table_row(&facts, NULL);
    if (verdict->kind == VERDICT_PASS)
        table_words(&facts, "Evidence", evidence_names[verdict->evidence]);
    else
        table_words(&facts, "Reason", verdict->reason);
    if (verdict->example)
        table_words(&facts, "Found by", verdict->example->finding.method);
    if (verdict->trial)
        table_number(&facts, "Inputs run", "%" PRIu64, verdict->trial->transactions);
    if (verdict->trial && same_text(report->side, "rtl"))
        table_number(&facts, "Cycles run", "%" PRIu64, verdict->trial->cycles);
    table_words(&facts, "Engine", verdict->is_native ? "native" : "reference");
    table_figure(&facts, "Seconds", 2, report->seconds);
    page_facts(out, &facts);
}

static void write_inputs(Text *out, const Counterexample *example, const Task *task, uint32_t index)
{
    const Endpoint *endpoint = &task->endpoints.items[index];
    const InputQueue *queue = &example->finding.stimulus->inputs[index];
    const Explanation *explanation = &example->explanation;
    RowRange shown = inputs_shown(example, index);
    Table table = {.arena = out->arena};
    for (uint64_t row = shown.first; row < shown.end; row++) {
        bool is_answered = explanation->input == (int)index && explanation->input_index == row;
        table_row(&table, is_answered ? "bad" : NULL);
        table_words(&table, "Input", arena_printf(out->arena, "%s[%" PRIu64 "]", endpoint->name, row));
        VEC_EACH (field, endpoint->fields)
            table_number(&table, field->name, "%s",
                         value_text(out->arena, queue->rows + row * endpoint->row_words + field->word,
                                    field->width, field->is_signed));
    }
    table_write_html(out, &table);
}

static void write_outputs(Text *out, const Explanation *explanation)
{
    Table table = {.arena = out->arena};
    VEC_EACH (field, explanation->fields) {
        table_row(&table, "bad");
        table_words(&table, "Output", field->name);
        table_number(&table, "Expected", "%s",
                     value_text(out->arena, field->expected, field->width, field->is_signed));
        table_number(&table, "Got", "%s",
                     value_text(out->arena, field->actual, field->width, field->is_signed));
    }
    table_write_html(out, &table);
}

static void write_run(Text *out, const Counterexample *example)
{
    text_puts(out, "<div class=\"run\">");
    const Task *task = runner_harness(example->finding.runner)->task;
    for (uint32_t index = 0; index < task->endpoints.count; index++)
        write_inputs(out, example, task, index);
    write_outputs(out, &example->explanation);
    text_puts(out, "</div>\n");
    timing_diagram(out, example);
}

static void write_text_report(Text *out, const VerdictSection *section)
{
    Text details = {.arena = out->arena};
    report_text(&details, section->report);
    text_puts(&details, section->addendum);
    text_printf(out, "<h3>The report as text</h3><pre class=\"report\">%s</pre>\n",
                markup(out->arena, text_string(&details)));
}

void verdict_page_section(Text *out, const VerdictSection *section)
{
    const Report *report = section->report;
    const Verdict *verdict = report->verdict;
    const char *kind = verdict_names[verdict->kind];
    text_printf(out, "<section><h2><span class=\"badge %s\">%s</span> %s</h2>\n", kind, kind,
                markup(out->arena, report->title));
    if (verdict->message)
        page_paragraph(out, "lead", verdict->message);
    write_facts(out, report);
    if (verdict->example) {
        page_heading(out, 3,
                     verdict->kind == VERDICT_FAIL ? "The failing run" : "The run that reached the limit");
        write_run(out, verdict->example);
    }
    VEC_EACH (warning, verdict->warnings) {
        text_printf(out, "<h3><span class=\"badge unresolved\">warning</span> %s</h3>\n",
                    hazard_names[warning->hazard]);
        page_paragraph(out, "lead", warning_message(out->arena, warning));
        write_run(out, warning->example);
    }
    write_text_report(out, section);
    source_listings(out, verdict, section->submission, section->golden);
    text_puts(out, "</section>\n");
}
