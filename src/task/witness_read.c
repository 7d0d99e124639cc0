/* Reads a witness. docs/witness.md has the format. */
#include "base/bits.h"
#include "base/map.h"
#include "task/cursor.h"
#include "task/witness.h"

#include <inttypes.h>
#include <string.h>

/* Keeps sums of slots and of times far from overflow. */
#define MOST_SLOTS (INT64_C(1) << 32)

typedef struct {
    Arena *arena; /* for the result; the cursors have a scratch arena */
    const Task *task;
    Stimulus *stimulus;
} WitnessReader;

/* Either reading of the bits will do, but nothing is cut off. */
static void read_value(Cursor at, uint32_t width, bool is_signed, uint64_t *bits)
{
    Integer value = cursor_numeral(at);
    bool is_negative = bits_get(value.bits, value.width - 1);
    if (is_negative ? !is_signed || value.width > width : value.width - 1 > width)
        cursor_fail(at, "does not fit %u %s bits", width, is_signed ? "signed" : "unsigned");
    integer_wrap(value, bits, width);
}

static void read_row(Cursor record, const Endpoint *endpoint, uint64_t *row)
{
    /* Names come first, so that a field named as another's port is read as it was written. */
    bool has_names = true;
    VEC_EACH (field, endpoint->fields)
        has_names = has_names && cursor_get(record, field->name).value;
    VEC_EACH (field, endpoint->fields) {
        Cursor at = cursor_get(record, field->port);
        if (has_names || !at.value)
            at = cursor_get(record, field->name);
        if (!at.value)
            cursor_fail(record, "the field \"%s\" is missing", field->name);
        read_value(at, field->width, field->is_signed, row + field->word);
    }
    if (!json_is_object(record.value))
        cursor_wanted(record, "an object");
    if (json_object_size(record.value) != endpoint->fields.count)
        cursor_fail(record, "has %zu keys, but \"%s\" has %u fields", json_object_size(record.value),
                    endpoint->name, endpoint->fields.count);
}

/* How often an entry of a queue repeats. `record` receives its fields. */
static uint64_t read_entry(Cursor entry, Cursor *record)
{
    *record = cursor_get(entry, "fields");
    if (!json_is_object(record->value)) {
        *record = entry;
        return 1;
    }
    cursor_keys(entry, "repeat fields", "");
    return (uint64_t)cursor_number(cursor_get(entry, "repeat"), 0, INT64_MAX);
}

static void read_queue(const WitnessReader *reader, Cursor list, uint32_t index)
{
    const Endpoint *endpoint = &reader->task->endpoints.items[index];
    InputQueue *queue = &reader->stimulus->inputs[index];
    Cursor record;
    CURSOR_EACH (entry, list) {
        queue->count += read_entry(entry, &record);
        cursor_within(entry, queue->count, &list.document->limits->stimulus_rows);
    }
    size_t row_size = endpoint->row_words * sizeof(uint64_t);
    uint64_t *row = arena_alloc(list.document->arena, 1, row_size);
    uint64_t *end = queue->rows = arena_alloc(reader->arena, queue->count, row_size);
    CURSOR_EACH (entry, list) {
        uint64_t repeat = read_entry(entry, &record);
        read_row(record, endpoint, row);
        for (; repeat > 0 && row_size > 0; repeat--)
            end = mempcpy(end, row, row_size);
    }
}

/* One number for each transaction; NULL if all are 0. Those past the last transaction have no effect. */
static int64_t *read_timing(const WitnessReader *reader, Cursor list, uint64_t count, int64_t least)
{
    int64_t *numbers = NULL;
    CURSOR_EACH (item, list) {
        int64_t number = cursor_number(item, least, MOST_SLOTS);
        if (number == 0 || item.index >= count)
            continue;
        if (!numbers)
            numbers = NEW_ARRAY(reader->arena, int64_t, count);
        numbers[item.index] = number;
    }
    return numbers;
}

static void read_gaps(const WitnessReader *reader, Cursor list, uint32_t index)
{
    InputQueue *queue = &reader->stimulus->inputs[index];
    queue->gaps = (uint64_t *)read_timing(reader, list, queue->count, 0);
    if (queue->gaps && !reader->task->endpoints.items[index].valid)
        cursor_fail(list, "gaps need an input with a valid pin");
}

static void read_skews(const WitnessReader *reader, Cursor list, uint32_t index)
{
    InputQueue *queue = &reader->stimulus->inputs[index];
    queue->skews = read_timing(reader, list, queue->count, -MOST_SLOTS);
    if (queue->skews && reader->task->endpoints.items[index].adapter != ADAPTER_AXI_LITE_WRITE)
        cursor_fail(list, "skews need an axi-lite-write input");
}

static Wave read_wave(Arena *arena, Cursor list)
{
    VEC(uint64_t) runs = {0};
    CURSOR_EACH (item, list) {
        bool is_high = cursor_number(item, 0, 1);
        while (runs.count == 0 || runs.count % 2 != is_high)
            VEC_PUSH(arena, runs, 0);
        VEC_LAST(runs)++;
    }
    return (Wave){.count = runs.count - runs.count % 2, .runs = runs.items};
}

static void read_ready(const WitnessReader *reader, Cursor list, uint32_t index)
{
    Wave *wave = &reader->stimulus->ready[index];
    *wave = read_wave(reader->arena, list);
    if (wave_stalls(wave) && !reader->task->endpoints.items[index].ready)
        cursor_fail(list, "stalls need an output with a ready pin");
}

/* `at` is a list for the sole input or output, or an object with a list for each of any of them. */
static void read_by_endpoint(const WitnessReader *reader, Cursor at, bool is_input,
                             void (*read_one)(const WitnessReader *, Cursor, uint32_t))
{
    const Task *task = reader->task;
    const char *side = is_input ? "input" : "output";
    if (!at.value)
        return;
    if (!json_is_object(at.value)) {
        int sole = task_sole_endpoint(task, is_input);
        if (sole == NONE)
            cursor_wanted(at, arena_printf(at.document->arena, "an object with a list for each %s", side));
        read_one(reader, at, (uint32_t)sole);
    }
    const char *name;
    json_t *value;
    json_object_foreach (at.value, name, value) {
        uint32_t i = 0;
        while (i < task->endpoints.count && !same_text(task->endpoints.items[i].name, name))
            i++;
        if (i == task->endpoints.count || task->endpoints.items[i].is_input != is_input)
            cursor_fail(cursor_get(at, name), "the task has no such %s", side);
        read_one(reader, cursor_get(at, name), i);
    }
}

static void read_resets(const WitnessReader *reader, Cursor list)
{
    Stimulus *stimulus = reader->stimulus;
    stimulus->resets = NEW_ARRAY(reader->arena, uint64_t, cursor_length(list));
    int64_t least = 0;
    CURSOR_EACH (item, list) {
        least = cursor_number(item, least, INT64_MAX);
        stimulus->resets[stimulus->reset_count++] = (uint64_t)least;
    }
}

static void read_reset_pulses(const WitnessReader *reader, Cursor list)
{
    if (!reader->task->resets_are_inputs)
        cursor_fail(list, "is only for two designs that are compared by cycles without a task file");
    if (reader->stimulus->reset_count)
        cursor_fail(list, "cannot be given together with \"resets\"");
    reader->stimulus->resets_are_pulses = true;
    read_resets(reader, list);
}

static void read_cells(const WitnessReader *reader, Cursor list, const Memory *memory, MemoryImage *image)
{
    uint64_t total = 0;
    CURSOR_EACH (block, list) {
        cursor_keys(block, "address values", "");
        total += cursor_length(cursor_get(block, "values"));
        cursor_within(block, total, &list.document->limits->stimulus_rows);
    }
    uint32_t words = bits_words(memory->data_width);
    image->addresses = NEW_ARRAY(reader->arena, uint64_t, total);
    image->values = arena_alloc(reader->arena, total, words * sizeof(uint64_t));
    Map seen = {.arena = list.document->arena};
    CURSOR_EACH (block, list) {
        uint64_t start;
        read_value(cursor_get(block, "address"), memory->addr_width, false, &start);
        CURSOR_EACH (value, cursor_get(block, "values")) {
            uint64_t address = start + value.index;
            if (value.index > bits_mask(memory->addr_width) - start)
                cursor_fail(value, "lies past the end of the memory");
            if ((*map_slot(&seen, &address, sizeof address))++)
                cursor_fail(value, "address %" PRIu64 " already has a value", address);
            read_value(value, memory->data_width, false, image->values + image->count * words);
            image->addresses[image->count++] = address;
        }
    }
}

static void read_memory(const WitnessReader *reader, Cursor at, const Memory *memory, MemoryImage *image)
{
    cursor_keys(at, "", "fill cells");
    Cursor fill = cursor_get(at, "fill"), cells = cursor_get(at, "cells");
    if (fill.value) {
        uint64_t *bits = bits_new(reader->arena, memory->data_width);
        read_value(fill, memory->data_width, false, bits);
        image->fill = bits;
    }
    if (cells.value)
        read_cells(reader, cells, memory, image);
}

static void read_memories(const WitnessReader *reader, Cursor at)
{
    const Task *task = reader->task;
    if (!json_is_object(at.value))
        cursor_wanted(at, "an object");
    const char *name;
    json_t *value;
    json_object_foreach (at.value, name, value) {
        uint32_t i = 0;
        while (i < task->memories.count && !same_text(task->memories.items[i].name, name))
            i++;
        if (i == task->memories.count)
            cursor_fail(cursor_get(at, name), "the task has no such memory");
        read_memory(reader, cursor_get(at, name), &task->memories.items[i], &reader->stimulus->memories[i]);
    }
}

static void read_clocks(const WitnessReader *reader, Cursor at)
{
    const Task *task = reader->task;
    if (!json_is_object(at.value) || json_object_size(at.value) != task->clocks.count)
        cursor_fail(at, "must be an object with one key for each of the task's %u clocks",
                    task->clocks.count);
    ClockTiming *timings = reader->stimulus->clocks =
        NEW_ARRAY(reader->arena, ClockTiming, task->clocks.count);
    for (uint32_t i = 0; i < task->clocks.count; i++) {
        Cursor clock = cursor_get(at, task->clocks.items[i].name);
        cursor_keys(clock, "period phase", "");
        timings[i].period = (uint64_t)cursor_number(cursor_get(clock, "period"), 1, WITNESS_MOST_PERIOD);
        timings[i].phase = (uint64_t)cursor_number(cursor_get(clock, "phase"), 0, WITNESS_MOST_PERIOD);
    }
}

static void read_hazards(const WitnessReader *reader, Cursor root)
{
    Stimulus *stimulus = reader->stimulus;
    Cursor power_up = cursor_get(root, "power_up"), idle = cursor_get(root, "idle_payload");
    Cursor latency = cursor_get(root, "memory_latency"), ready = cursor_get(root, "memory_ready");
    if (power_up.value)
        stimulus->power_up_ones = cursor_choice(power_up, "zero ones") == 1;
    if (idle.value)
        stimulus->idle_payload = cursor_choice(idle, "zero ones random");
    if (latency.value)
        stimulus->extra_memory_latency = (uint64_t)cursor_number(latency, 1, WITNESS_MOST_LATENCY) - 1;
    if (ready.value)
        stimulus->memory_ready = read_wave(reader->arena, ready);
}

static void check_format(Cursor format)
{
    if (format.value && cursor_number(format, 1, INT64_MAX) > WITNESS_FORMAT)
        cursor_fail(format, "this witness needs a newer bhave; this one reads format %d", WITNESS_FORMAT);
}

Stimulus *witness_parse(Arena *arena, const Context *context, const Task *task, const Source *source)
{
    WitnessReader reader = {arena, task, stimulus_create(arena, task, "witness")};
    Arena *scratch = arena_child(arena);
    Cursor root = cursor_open(scratch, context, source);
    check_format(cursor_get(root, "format"));
    cursor_keys(root, "inputs",
                "format gaps ready skews resets memories clocks waits_for_identifiers power_up idle_payload "
                "memory_latency memory_ready reset_pulses");
    Cursor resets = cursor_get(root, "resets"), memories = cursor_get(root, "memories");
    Cursor clocks = cursor_get(root, "clocks"), waits = cursor_get(root, "waits_for_identifiers");
    if (resets.value)
        read_resets(&reader, resets);
    if (cursor_get(root, "reset_pulses").value)
        read_reset_pulses(&reader, cursor_get(root, "reset_pulses"));
    read_by_endpoint(&reader, cursor_get(root, "inputs"), true, read_queue);
    read_by_endpoint(&reader, cursor_get(root, "gaps"), true, read_gaps);
    read_by_endpoint(&reader, cursor_get(root, "skews"), true, read_skews);
    read_by_endpoint(&reader, cursor_get(root, "ready"), false, read_ready);
    if (memories.value)
        read_memories(&reader, memories);
    if (clocks.value)
        read_clocks(&reader, clocks);
    reader.stimulus->waits_for_identifiers = waits.value && cursor_boolean(waits);
    read_hazards(&reader, root);
    arena_destroy(scratch);
    return reader.stimulus;
}
