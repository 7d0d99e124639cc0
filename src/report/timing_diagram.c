#include "report/timing_diagram.h"

#include "report/markup.h"
#include "report/page.h"
#include "report/waveform.h"

#include <inttypes.h>
#include <string.h>

enum { SHOWN_SLOTS = 24, SHOWN_TRACES = 64, LONGEST_NAME = 24, FEWEST_DIGITS = 4, MOST_DIGITS = 16 };

/* In pixels. page.css gives each name the height of a row. */
enum { ROW = 24, HIGH = 4, LOW = 20, BASELINE = 16, LETTER = 7, PADDING = 5 };

typedef struct {
    Text *out;
    const Counterexample *example;
    Waveform waveform;
    int slots, traces; /* those shown */
    int slot_width;
} Diagram;

static const uint64_t *level_at(const Trace *trace, int slot)
{
    return trace->levels + (size_t)slot * bits_words(trace->width);
}

static const char *digits_at(const Diagram *diagram, const Trace *trace, int slot)
{
    return bits_hex(diagram->out->arena, level_at(trace, slot), trace->width) + strlen("0x");
}

/* Wide enough for the cycles' numbers and, within reason, for the values on the pins. */
static int slot_width_for(const Diagram *diagram)
{
    const Waveform *waveform = &diagram->waveform;
    size_t digits = strlen(arena_printf(diagram->out->arena, "%" PRIu64, waveform->first_slot + SHOWN_SLOTS));
    for (const Trace *trace = waveform->traces.items; trace < waveform->traces.items + diagram->traces;
         trace++)
        for (int slot = 0; slot < diagram->slots && trace->is_pin; slot++) {
            size_t length = strlen(digits_at(diagram, trace, slot));
            digits = MAX(digits, length);
        }
    int letters = (int)MIN(MAX(digits, FEWEST_DIGITS), MOST_DIGITS);
    return (letters + letters % 2) * LETTER + 2 * PADDING; /* even, for the clock's halves */
}

static void draw_clock(const Diagram *diagram, const Trace *trace)
{
    bool falling = diagram->waveform.task->clocks.items[trace->clock].falling;
    int idle = falling ? HIGH : LOW, active = falling ? LOW : HIGH, half = diagram->slot_width / 2;
    text_printf(diagram->out, "<path d=\"M0 %d", idle);
    for (int slot = 0; slot < diagram->slots; slot++)
        text_printf(diagram->out, "h%dV%dh%dV%d", half, trace->levels[slot] ? active : idle, half, idle);
    text_puts(diagram->out, "\"/>");
}

static void draw_bit(const Diagram *diagram, const Trace *trace)
{
    text_printf(diagram->out, "<path d=\"M0 %d", trace->levels[0] ? HIGH : LOW);
    for (int slot = 0; slot < diagram->slots; slot++)
        text_printf(diagram->out, "V%dh%d", trace->levels[slot] ? HIGH : LOW, diagram->slot_width);
    text_puts(diagram->out, "\"/>");
}

/* A value is written at its right end, which is in sight when the failure is. */
static void draw_bus(const Diagram *diagram, const Trace *trace)
{
    for (int slot = 0, end; slot < diagram->slots; slot = end) {
        for (end = slot + 1;
             end < diagram->slots && bits_equal(level_at(trace, slot), level_at(trace, end), trace->width);)
            end++;
        int x = slot * diagram->slot_width, width = (end - slot) * diagram->slot_width;
        const char *digits = digits_at(diagram, trace, slot);
        text_printf(diagram->out,
                    "<g><title>0x%s</title><rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"5\"/>"
                    "<text x=\"%d\" y=\"%d\">%s</text></g>",
                    digits, x, HIGH, width, LOW - HIGH, x + width - PADDING, BASELINE,
                    shortened(diagram->out->arena, digits, (size_t)(width - 2 * PADDING) / LETTER));
    }
}

static bool carries_wrong_field(const Diagram *diagram, const Trace *trace)
{
    const Explanation *explanation = &diagram->example->explanation;
    if (explanation->output == NONE)
        return false;
    VEC_EACH (field, diagram->waveform.task->endpoints.items[explanation->output].fields)
        VEC_EACH (difference, explanation->fields)
            if (same_text(field->port, trace->name) && same_text(field->name, difference->name))
                return true;
    return false;
}

static const char *style_of(const Diagram *diagram, const Trace *trace)
{
    return !trace->is_pin ? "register" : carries_wrong_field(diagram, trace) ? "wrong" : "pin";
}

static void write_names(const Diagram *diagram)
{
    Arena *arena = diagram->out->arena;
    text_puts(diagram->out, "<ul><li>cycle</li>");
    for (int i = 0; i < diagram->traces; i++) {
        const Trace *trace = &diagram->waveform.traces.items[i];
        text_printf(diagram->out, "<li class=\"%s\" title=\"%s\">%s</li>", style_of(diagram, trace),
                    markup(arena, trace->name), markup(arena, shortened(arena, trace->name, LONGEST_NAME)));
    }
    text_puts(diagram->out, "</ul>\n");
}

/* A register is drawn half a cycle after the pins, as it changes at the edge. */
static void draw_traces(const Diagram *diagram)
{
    Text *out = diagram->out;
    int slot_width = diagram->slot_width, width = diagram->slots * slot_width;
    int height = (diagram->traces + 1) * ROW;
    text_printf(out, "<svg role=\"img\" aria-label=\"waveform\" width=\"%d\" height=\"%d\">",
                width + slot_width / 2 + 2, height);
    text_printf(out, "<rect class=\"last\" x=\"%d\" width=\"%d\" height=\"%d\"/>", width - slot_width,
                slot_width, height);
    for (int slot = 0; slot < diagram->slots; slot++)
        text_printf(out, "<text class=\"cycle\" x=\"%d\" y=\"%d\">%" PRIu64 "</text>",
                    slot * slot_width + slot_width / 2, BASELINE,
                    diagram->waveform.first_slot + (uint64_t)slot);
    for (int i = 0; i < diagram->traces; i++) {
        const Trace *trace = &diagram->waveform.traces.items[i];
        text_printf(out, "\n<g class=\"%s\" transform=\"translate(%d %d)\">", style_of(diagram, trace),
                    trace->is_pin ? 0 : slot_width / 2, (i + 1) * ROW);
        if (trace->clock != NONE)
            draw_clock(diagram, trace);
        else if (trace->width == 1)
            draw_bit(diagram, trace);
        else
            draw_bus(diagram, trace);
        text_puts(out, "</g>");
    }
    text_puts(out, "</svg>");
}

void timing_diagram(Text *out, const Counterexample *example)
{
    if (!waveform_exists(&example->finding))
        return;
    Diagram diagram = {.out = out,
                       .example = example,
                       .waveform = waveform_record(out->arena, &example->finding, SHOWN_SLOTS)};
    diagram.slots = (int)diagram.waveform.slot_count;
    diagram.traces = (int)MIN(diagram.waveform.traces.count, SHOWN_TRACES);
    if (!diagram.slots)
        return;
    diagram.slot_width = slot_width_for(&diagram);
    text_puts(out, "<div class=\"wave\">");
    write_names(&diagram);
    text_puts(out, "<div>");
    draw_traces(&diagram);
    text_puts(out, "</div></div>\n");
    uint32_t hidden = diagram.waveform.traces.count - (uint32_t)diagram.traces;
    page_paragraph(
        out, "note",
        arena_printf(out->arena,
                     "The run ends in the shaded cycle. Values are hexadecimal, and registers are purple.%s",
                     hidden ? arena_printf(out->arena, " The VCD file has %u more signals.", hidden) : ""));
}
