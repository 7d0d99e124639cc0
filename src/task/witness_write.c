/* Writes a witness, one transaction to a line. A key that would change nothing is left out, so that a simple
 * witness has only the basic keys, which other tools read too. */
#include "base/bits.h"
#include "base/json.h"
#include "base/map.h"
#include "task/witness.h"

#include <inttypes.h>
#include <string.h>

/* Past this, a reader that holds numbers as doubles would round. */
#define MOST_EXACT (UINT64_C(1) << 53)

typedef struct {
    Arena *arena;
    const Task *task;
    const Stimulus *stimulus;
    uint64_t slots;
    Text out;
    bool is_extended; /* something goes beyond the basic keys */
} WitnessWriter;

typedef enum { BASIC, EXTENDED } KeyKind;

/* Opens `list` or goes on with it. */
static void next_item(Text *list, const char *opening, const char *separator)
{
    text_puts(list, list->size ? separator : opening);
}

/* NULL if nothing was put in it. */
static const char *close_list(Text *list, const char *closing)
{
    if (!list->size)
        return NULL;
    text_puts(list, closing);
    return text_string(list);
}

static const char *quoted(Arena *arena, const char *name)
{
    return json_render(arena, json_owned(arena, json_text(name)), JSON_ENCODE_ANY);
}

/* Skips a NULL value. */
static void write_key(WitnessWriter *writer, KeyKind kind, const char *key, const char *value)
{
    if (!value)
        return;
    next_item(&writer->out, "", ",\n");
    text_printf(&writer->out, "  \"%s\": ", key);
    text_puts(&writer->out, value);
    writer->is_extended = writer->is_extended || kind == EXTENDED;
}

static bool is_small_negative(const uint64_t *bits, uint32_t width)
{
    for (uint32_t bit = MIN(width - 1, 53); bit < width; bit++)
        if (!bits_get(bits, bit))
            return false;
    return true;
}

static void write_value(Text *out, const uint64_t *bits, uint32_t width, bool is_signed)
{
    if (is_signed && is_small_negative(bits, width))
        text_printf(out, "%" PRId64, (int64_t)(bits[0] | ~bits_mask(width)));
    else if (bits_saturated(bits, width) <= MOST_EXACT)
        text_printf(out, "%" PRIu64, bits[0]);
    else
        text_printf(out, "\"%s\"", bits_hex(out->arena, bits, width));
}

static void write_row(Text *out, const Endpoint *endpoint, const char *const *keys, const uint64_t *row)
{
    text_puts(out, "{");
    for (uint32_t i = 0; i < endpoint->fields.count; i++) {
        const Field *field = &endpoint->fields.items[i];
        text_printf(out, "%s%s: ", i ? ", " : "", keys[i]);
        write_value(out, row + field->word, field->width, field->is_signed);
    }
    text_puts(out, "}");
}

/* How many rows from `first` on are equal. */
static uint64_t equal_rows(const InputQueue *queue, uint32_t words, uint64_t first)
{
    if (words == 0)
        return queue->count - first;
    const uint64_t *row = queue->rows + first * words;
    uint64_t count = 1;
    while (first + count < queue->count && memcmp(row, row + count * words, words * sizeof *row) == 0)
        count++;
    return count;
}

static const char *queue_text(const WitnessWriter *writer, uint32_t index)
{
    const Endpoint *endpoint = &writer->task->endpoints.items[index];
    const InputQueue *queue = &writer->stimulus->inputs[index];
    if (!queue->count)
        return "[]";
    const char **keys = NEW_ARRAY(writer->arena, const char *, endpoint->fields.count);
    for (uint32_t i = 0; i < endpoint->fields.count; i++)
        keys[i] = quoted(writer->arena, endpoint->fields.items[i].name);
    Text list = {.arena = writer->arena};
    for (uint64_t i = 0, repeat = 0; i < queue->count; i += repeat) {
        repeat = equal_rows(queue, endpoint->row_words, i);
        next_item(&list, "[\n    ", ",\n    ");
        if (repeat > 1)
            text_printf(&list, "{\"repeat\": %" PRIu64 ", \"fields\": ", repeat);
        write_row(&list, endpoint, keys, endpoint->row_words ? queue->rows + i * endpoint->row_words : NULL);
        if (repeat > 1)
            text_puts(&list, "}");
    }
    return close_list(&list, "\n  ]");
}

static const char *numbers_text(Arena *arena, const int64_t *numbers, uint64_t count)
{
    Text list = {.arena = arena};
    for (uint64_t i = 0; i < count; i++) {
        next_item(&list, "[", ", ");
        text_printf(&list, "%" PRId64, numbers[i]);
    }
    return close_list(&list, "]");
}

static const char *timing_text(Arena *arena, const int64_t *numbers, uint64_t count)
{
    while (count && (!numbers || numbers[count - 1] == 0))
        count--;
    return numbers_text(arena, numbers, count);
}

static const char *gaps_text(const WitnessWriter *writer, uint32_t index)
{
    const InputQueue *queue = &writer->stimulus->inputs[index];
    bool applies = writer->task->endpoints.items[index].valid;
    return applies ? timing_text(writer->arena, (const int64_t *)queue->gaps, queue->count) : NULL;
}

static const char *skews_text(const WitnessWriter *writer, uint32_t index)
{
    const InputQueue *queue = &writer->stimulus->inputs[index];
    bool applies = writer->task->endpoints.items[index].adapter == ADAPTER_AXI_LITE_WRITE;
    return applies ? timing_text(writer->arena, queue->skews, queue->count) : NULL;
}

/* The levels up to the last low one. */
static const char *wave_text(const WitnessWriter *writer, const Wave *wave)
{
    if (!wave_stalls(wave))
        return NULL;
    Text list = {.arena = writer->arena};
    uint64_t slot = 0, written = 0;
    do {
        for (uint64_t i = 0; i < wave->count; i++) {
            uint64_t start = slot;
            slot += MIN(wave->runs[i], writer->slots - slot);
            for (; i % 2 && slot > start && written < slot; written++) {
                next_item(&list, "[", ",");
                text_puts(&list, written < start ? "1" : "0");
            }
        }
    } while (slot < MIN(wave->repeat_until, writer->slots));
    return close_list(&list, "]");
}

static const char *ready_text(const WitnessWriter *writer, uint32_t index)
{
    return writer->task->endpoints.items[index].ready ? wave_text(writer, &writer->stimulus->ready[index])
                                                      : NULL;
}

static void write_by_endpoint(WitnessWriter *writer, KeyKind kind, const char *key, bool is_input,
                              const char *(*text_of)(const WitnessWriter *, uint32_t))
{
    const Task *task = writer->task;
    int sole = task_sole_endpoint(task, is_input);
    if (sole != NONE) {
        write_key(writer, kind, key, text_of(writer, (uint32_t)sole));
        return;
    }
    Text object = {.arena = writer->arena};
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        const char *value = task->endpoints.items[i].is_input == is_input ? text_of(writer, i) : NULL;
        if (!value)
            continue;
        next_item(&object, "{", ", ");
        text_printf(&object, "%s: ", quoted(writer->arena, task->endpoints.items[i].name));
        text_puts(&object, value);
    }
    write_key(writer, EXTENDED, key, close_list(&object, "}"));
}

static const char *image_text(Arena *arena, const Memory *memory, const MemoryImage *image)
{
    Text object = {.arena = arena};
    if (image->fill) {
        text_puts(&object, "{\"fill\": ");
        write_value(&object, image->fill, memory->data_width, false);
    }
    if (!image->count)
        return close_list(&object, "}");
    next_item(&object, "{", ", ");
    text_puts(&object, "\"cells\": [");
    for (uint64_t i = 0; i < image->count; i++) {
        if (i > 0 && image->addresses[i] > 0 && image->addresses[i] - 1 == image->addresses[i - 1]) {
            text_puts(&object, ", ");
        } else {
            text_printf(&object, "%s\n    {\"address\": ", i ? "]}," : "");
            write_value(&object, &image->addresses[i], 64, false);
            text_puts(&object, ", \"values\": [");
        }
        write_value(&object, image->values + i * bits_words(memory->data_width), memory->data_width, false);
    }
    return close_list(&object, "]}\n  ]}");
}

static const char *memories_text(const WitnessWriter *writer)
{
    Text object = {.arena = writer->arena};
    for (uint32_t i = 0; i < writer->task->memories.count; i++) {
        const Memory *memory = &writer->task->memories.items[i];
        const char *image = image_text(writer->arena, memory, &writer->stimulus->memories[i]);
        if (!image)
            continue;
        next_item(&object, "{", ", ");
        text_printf(&object, "%s: ", quoted(writer->arena, memory->name));
        text_puts(&object, image);
    }
    return close_list(&object, "}");
}

static const char *clocks_text(const WitnessWriter *writer)
{
    const ClockTiming *timings = writer->stimulus->clocks;
    if (!timings || writer->task->clocks.count < 2)
        return NULL;
    Text object = {.arena = writer->arena};
    for (uint32_t i = 0; i < writer->task->clocks.count; i++) {
        next_item(&object, "{", ", ");
        text_printf(&object, "%s: {\"period\": %" PRIu64 ", \"phase\": %" PRIu64 "}",
                    quoted(writer->arena, writer->task->clocks.items[i].name), timings[i].period,
                    timings[i].phase);
    }
    return close_list(&object, "}");
}

static bool repeats_an_identifier(const WitnessWriter *writer)
{
    for (uint32_t i = 0; i < writer->task->endpoints.count; i++) {
        const Endpoint *endpoint = &writer->task->endpoints.items[i];
        const InputQueue *queue = &writer->stimulus->inputs[i];
        if (!endpoint->is_input || endpoint->identifier == NONE)
            continue;
        const Field *field = &endpoint->fields.items[endpoint->identifier];
        Map seen = {.arena = writer->arena};
        for (uint64_t row = 0; row < queue->count; row++) {
            const uint64_t *identifier = queue->rows + row * endpoint->row_words + field->word;
            if ((*map_slot(&seen, identifier, bits_words(field->width) * sizeof *identifier))++)
                return true;
        }
    }
    return false;
}

static void write_hazards(WitnessWriter *writer)
{
    const Stimulus *stimulus = writer->stimulus;
    if (stimulus->power_up_ones)
        write_key(writer, BASIC, "power_up", "\"ones\"");
    if (stimulus->idle_payload == IDLE_ONES)
        write_key(writer, BASIC, "idle_payload", "\"ones\"");
    if (stimulus->idle_payload == IDLE_RANDOM)
        write_key(writer, EXTENDED, "idle_payload", "\"random\"");
    if (!writer->task->memories.count)
        return;
    if (stimulus->extra_memory_latency)
        write_key(writer, BASIC, "memory_latency",
                  arena_printf(writer->arena, "%" PRIu64, stimulus->extra_memory_latency + 1));
    write_key(writer, EXTENDED, "memory_ready", wave_text(writer, &stimulus->memory_ready));
}

const char *witness_render(Arena *arena, const Task *task, const Stimulus *stimulus, uint64_t slots)
{
    Arena *scratch = arena_child(arena);
    WitnessWriter writer = {scratch, task, stimulus, slots, {.arena = scratch}, false};
    write_by_endpoint(&writer, BASIC, "inputs", true, queue_text);
    write_by_endpoint(&writer, BASIC, "gaps", true, gaps_text);
    write_by_endpoint(&writer, BASIC, "ready", false, ready_text);
    write_by_endpoint(&writer, EXTENDED, "skews", true, skews_text);
    uint64_t resets = 0;
    while (resets < stimulus->reset_count && stimulus->resets[resets] <= slots)
        resets++;
    write_key(&writer, EXTENDED, stimulus->resets_are_pulses ? "reset_pulses" : "resets",
              numbers_text(scratch, (const int64_t *)stimulus->resets, resets));
    write_key(&writer, EXTENDED, "memories", memories_text(&writer));
    write_key(&writer, EXTENDED, "clocks", clocks_text(&writer));
    if (stimulus->waits_for_identifiers && repeats_an_identifier(&writer))
        write_key(&writer, EXTENDED, "waits_for_identifiers", "true");
    write_hazards(&writer);

    const char *format =
        writer.is_extended ? arena_printf(scratch, "  \"format\": %d,\n", WITNESS_FORMAT) : "";
    const char *text = arena_printf(arena, "{\n%s%s\n}\n", format, text_string(&writer.out));
    arena_destroy(scratch);
    return text;
}
