/* A verdict as JSON. Keys may be added, and never changed. */
#include "report/report.h"

#include "report/json_fields.h"

static void put_count(json_t *object, const char *key, uint64_t count)
{
    json_object_set_new(object, key, json_integer((json_int_t)count));
}

/* A new, attached child, which its parent owns. */
static json_t *attach(json_t *parent, const char *key, json_t *child)
{
    if (key ? json_object_set_new(parent, key, child) : json_array_append_new(parent, child))
        bail(DIAG_LIMIT, NO_SPAN, "out of memory");
    return child;
}

/* As in a witness: a number up to 2^53, and a hex string past it. */
static void put_bits(Arena *arena, json_t *object, const char *key, const uint64_t *bits, uint32_t width)
{
    if (bits && bits_saturated(bits, width) <= UINT64_C(1) << 53)
        put_count(object, key, bits[0]);
    else if (bits)
        put_text(object, key, bits_hex(arena, bits, width));
}

static void put_run(Arena *arena, json_t *object, const Counterexample *example, SavedRun saved)
{
    const Finding *finding = &example->finding;
    const Explanation *explanation = &example->explanation;
    put_text(object, "witness", saved.witness);
    put_text(object, "vcd", saved.waveform);
    put_text(object, "found_by", finding->method);
    put_count(object, "cycle", finding->result.slots - (finding->result.slots > 0));
    if (explanation->input != NONE &&
        explanation->input_index < finding->stimulus->inputs[explanation->input].count) {
        const Endpoint *endpoint =
            &runner_harness(finding->runner)->task->endpoints.items[explanation->input];
        const uint64_t *row = finding->stimulus->inputs[explanation->input].rows +
                              explanation->input_index * endpoint->row_words;
        json_t *input = attach(object, "input", json_object());
        VEC_EACH (field, endpoint->fields)
            put_bits(arena, input, field->name, row + field->word, field->width);
    }
    json_t *fields = explanation->fields.count ? attach(object, "fields", json_array()) : NULL;
    VEC_EACH (field, explanation->fields) {
        json_t *entry = attach(fields, NULL, json_object());
        put_text(entry, "name", field->name);
        put_bits(arena, entry, "expected", field->expected, field->width);
        put_bits(arena, entry, "actual", field->actual, field->width);
    }
}

static void put_warnings(Arena *arena, json_t *object, const Report *report)
{
    json_t *warnings = attach(object, "warnings", json_array());
    VEC_EACH (warning, report->verdict->warnings) {
        json_t *entry = attach(warnings, NULL, json_object());
        put_text(entry, "hazard", hazard_names[warning->hazard]);
        put_text(entry, "reason", warning->example->reason);
        put_text(entry, "message", warning_message(arena, warning));
        put_run(arena, entry, warning->example, report->warnings[warning->hazard]);
    }
}

json_t *report_json(Arena *arena, const Report *report)
{
    const Verdict *verdict = report->verdict;
    const Trial *trial = verdict->trial;
    json_t *object = json_owned(arena, json_object());
    put_text(object, "verdict", verdict_names[verdict->kind]);
    put_count(object, "score", verdict->kind == VERDICT_PASS);
    put_text(object, "evidence", verdict->kind == VERDICT_PASS ? evidence_names[verdict->evidence] : NULL);
    put_text(object, "reason", verdict->reason);
    put_text(object, "message", verdict->message);
    if (verdict->is_our_fault)
        attach(object, "internal_error", json_true());
    if (verdict->diag && verdict->diag->line) {
        put_text(object, "file", verdict->diag->path);
        put_count(object, "line", verdict->diag->line);
        put_text(object, "source", verdict->diag->excerpt);
    }
    if (verdict->example)
        put_run(arena, object, verdict->example, report->failure);
    put_warnings(arena, object, report);
    json_t *notes = attach(object, "notes", json_array());
    VEC_EACH (note, verdict->notes)
        attach(notes, NULL, json_text(*note));
    put_text(object, "engine", verdict->is_native ? "native" : "reference");
    put_text(object, "golden_engine", verdict->golden_is_native ? "native" : "reference");
    put_count(object, "transactions", trial ? trial->transactions : 0);
    if (same_text(report->side, "rtl"))
        put_count(object, "cycles", trial ? trial->cycles : 0);
    if (trial) {
        Coverage own = coverage_of(arena, verdict, SIDE_SUBMISSION),
                 golden = coverage_of(arena, verdict, SIDE_GOLDEN);
        attach(object, "coverage", coverage_json(&own, report->lists_unhit));
        attach(object, "golden_coverage", coverage_json(&golden, report->lists_unhit));
    }
    put_text(object, "lcov", report->lcov);
    attach(object, "seconds", json_real(report->seconds));
    return object;
}
