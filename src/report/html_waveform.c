/* A timing diagram. A register is drawn half a cycle after the pins, as it changes at the edge. */
#include "report/markup.h"

#include "report/waveform.h"

#include <inttypes.h>
#include <string.h>

enum {
    SHOWN_SLOTS = 24,
    SHOWN_TRACES = 64,
    NAMES = 170,
    SLOT = 44,
    ROW = 24,
    HIGH = 4,
    LOW = 20,
    LETTER = 7
};

static void draw_clock(Text *out, const Waveform *waveform, const Trace *trace)
{
    bool falling = waveform->task->clocks.items[trace->clock].falling;
    int idle = falling ? HIGH : LOW, active = falling ? LOW : HIGH;
    text_printf(out, "<path d=\"M%d %d", NAMES, idle);
    for (uint64_t slot = 0; slot < waveform->slot_count; slot++)
        text_printf(out, "h%dV%dh%dV%d", SLOT / 2, trace->levels[slot] ? active : idle, SLOT / 2, idle);
    text_puts(out, "\"/>");
}

static void draw_bit(Text *out, const Waveform *waveform, const Trace *trace, int left)
{
    text_printf(out, "<path d=\"M%d %d", left, trace->levels[0] ? HIGH : LOW);
    for (uint64_t slot = 0; slot < waveform->slot_count; slot++)
        text_printf(out, "V%dh%d", trace->levels[slot] ? HIGH : LOW, SLOT);
    text_puts(out, "\"/>");
}

static void draw_bus(Text *out, const Waveform *waveform, const Trace *trace, int left)
{
    uint32_t words = bits_words(trace->width);
    for (uint64_t slot = 0, end; slot < waveform->slot_count; slot = end) {
        const uint64_t *level = trace->levels + slot * words;
        for (end = slot + 1;
             end < waveform->slot_count && bits_equal(level, trace->levels + end * words, trace->width);)
            end++;
        int x = left + (int)slot * SLOT, width = (int)(end - slot) * SLOT, room = (width - 6) / LETTER;
        const char *digits = bits_hex(out->arena, level, trace->width) + 2;
        int length = (int)strlen(digits);
        text_printf(out,
                    "<g><title>0x%s</title><rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"5\"/>",
                    digits, x, HIGH, width, LOW - HIGH);
        text_printf(out, "<text x=\"%d\" y=\"16\">%s%s</text></g>", x + 4, length > room ? "&#8230;" : "",
                    digits + (length > room ? length - room + 1 : 0));
    }
}

void html_waveform(Text *out, const Finding *finding)
{
    Waveform waveform = waveform_record(out->arena, finding, SHOWN_SLOTS);
    if (!waveform.slot_count)
        return;
    int rows = (int)MIN(waveform.traces.count, SHOWN_TRACES) + 1, slots = (int)waveform.slot_count;
    text_printf(out,
                "<div class=\"wave\"><svg role=\"img\" aria-label=\"waveform\" width=\"%d\" height=\"%d\">",
                NAMES + slots * SLOT + SLOT, rows * ROW);
    text_printf(out, "<rect class=\"last\" x=\"%d\" width=\"%d\" height=\"%d\"/><text y=\"16\">cycle</text>",
                NAMES + (slots - 1) * SLOT, SLOT, rows * ROW);
    for (int slot = 0; slot < slots; slot++)
        text_printf(out, "<text x=\"%d\" y=\"16\">%" PRIu64 "</text>", NAMES + slot * SLOT + 4,
                    waveform.first_slot + (uint64_t)slot);
    for (int row = 1; row < rows; row++) {
        const Trace *trace = &waveform.traces.items[row - 1];
        int left = NAMES + (trace->is_pin ? 0 : SLOT / 2);
        text_printf(out, "<g class=\"%s\" transform=\"translate(0 %d)\"><text y=\"16\">",
                    trace->is_pin ? "pin" : "register", row * ROW);
        size_t length = strlen(trace->name), room = NAMES / LETTER - 1;
        markup_string(out, trace->name + (length > room ? length - room : 0));
        text_puts(out, "</text>");
        if (trace->clock != NONE)
            draw_clock(out, &waveform, trace);
        else
            (trace->width == 1 ? draw_bit : draw_bus)(out, &waveform, trace, left);
        text_puts(out, "</g>\n");
    }
    text_puts(out, "</svg></div>\n");
}
