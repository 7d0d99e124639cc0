/* Declares the tapes, and binds a stimulus to them. What a task gives no meaning has no tape, and is ignored.
 */
#include "harness/tapes.h"

/* Past these, a slow clock or memory would look like a hang. */
enum { MOST_PERIOD = 65536, MOST_CLOCK_RATIO = 256, MOST_EXTRA_LATENCY = 65536 };

IrVarId tapes_add(Bench *bench, const char *owner, const char *name, uint32_t width)
{
    return bench_array(bench, owner, name, IR_TAPE, width, UINT32_MAX);
}

static void create_input_tapes(Bench *bench, Tapes *tapes, const Endpoint *input)
{
    uint32_t index = endpoint_index(bench, input);
    HarnessEndpoint *shown = &bench->harness->endpoints[index];
    shown->row_tapes = NEW_ARRAY(bench->arena, IrVarId, input->fields.count);
    for (uint32_t i = 0; i < input->fields.count; i++) {
        const Field *field = &input->fields.items[i];
        shown->row_tapes[i] =
            tapes_add(bench, input->name, arena_printf(bench->arena, "rows.%s", field->name), field->width);
    }
    if (!bench->inputs_are_plain && (bench_feels_time(bench) || bench->resets))
        tapes->gaps[index] = tapes_add(bench, input->name, "gaps", 64);
    if (shown->lag)
        tapes->skews[index] = tapes_add(bench, input->name, "skews", 64);
}

/* Of the outputs on one ready pin, the first has the wave. */
static bool owns_ready_pin(const Bench *bench, uint32_t output)
{
    const HarnessEndpoint *shown = bench->harness->endpoints;
    for (uint32_t i = 0; i < output; i++)
        if (shown[i].wants == shown[output].wants)
            return false;
    return shown[output].wants;
}

Tapes *tapes_create(Bench *bench)
{
    uint32_t count = bench->task->endpoints.count;
    Tapes *tapes = NEW(bench->arena, Tapes);
    tapes->settings = tapes_add(bench, "stimulus", "settings", 32);
    if (bench->resets)
        tapes->resets = tapes_add(bench, "stimulus", "resets", 64);
    if (bench->memory_ready)
        tapes->memory_runs = tapes_add(bench, "stimulus", "memory_ready", 64);
    tapes->gaps = NEW_ARRAY(bench->arena, IrVarId, count);
    tapes->skews = NEW_ARRAY(bench->arena, IrVarId, count);
    tapes->runs = NEW_ARRAY(bench->arena, IrVarId, count);
    for (uint32_t i = 0; i < count; i++) {
        const Endpoint *endpoint = bench_endpoint(bench, i);
        if (endpoint->is_input)
            create_input_tapes(bench, tapes, endpoint);
        else if (owns_ready_pin(bench, i))
            tapes->runs[i] = tapes_add(bench, endpoint->name, "ready_runs", 64);
    }
    return tapes;
}

static size_t setting_place(Setting setting, uint32_t index)
{
    return (size_t)index * SETTING_COUNT + setting;
}

IrValue tapes_setting(Bench *bench, Setting setting, uint32_t index)
{
    return ir_read(bench->b, bench->tapes->settings, ir_const(bench->b, 32, setting_place(setting, index)));
}

IrValue tapes_saturate(Bench *bench, IrValue count)
{
    IrBuilder *b = bench->b;
    IrValue low = ir_slice(b, count, 0, 32);
    return ir_or(b, low, ir_sext(b, ir_nonzero(b, ir_slice(b, count, 32, 32)), 32));
}

typedef struct {
    Arena *arena;
    const Bench *bench;
    const Stimulus *stimulus;
    uint64_t *settings;
    Bindings bindings;
} Binder;

static void bind_tape(Binder *binder, IrVarId tape, const uint64_t *words, size_t stride, uint64_t count)
{
    if (tape && words && count)
        VEC_PUSH(binder->arena, binder->bindings, (IrBinding){tape, words, stride, count});
}

static void set(const Binder *binder, Setting setting, uint32_t index, uint64_t value)
{
    binder->settings[setting_place(setting, index)] = MIN(value, UINT32_MAX);
}

/* A wave of no length is left out, since repeating it would never end. */
static uint64_t bind_wave(Binder *binder, IrVarId tape, const Wave *wave)
{
    bool has_length = false;
    for (uint64_t i = 0; i < wave->count && !has_length; i++)
        has_length = wave->runs[i];
    uint64_t count = has_length ? wave->count : 0;
    bind_tape(binder, tape, wave->runs, 1, count);
    return count;
}

static void bind_endpoint(Binder *binder, uint32_t index)
{
    const Bench *bench = binder->bench;
    const Endpoint *endpoint = bench_endpoint(bench, index);
    if (!endpoint->is_input) {
        const Wave *wave = &binder->stimulus->ready[index];
        set(binder, SETTING_RUNS, index, bind_wave(binder, bench->tapes->runs[index], wave));
        set(binder, SETTING_REPEAT_UNTIL, index, wave->repeat_until);
        return;
    }
    const InputQueue *queue = &binder->stimulus->inputs[index];
    set(binder, SETTING_ROWS, index, queue->count);
    for (uint32_t i = 0; queue->rows && i < endpoint->fields.count; i++)
        bind_tape(binder, bench->harness->endpoints[index].row_tapes[i],
                  queue->rows + endpoint->fields.items[i].word, endpoint->row_words, queue->count);
    bind_tape(binder, bench->tapes->gaps[index], queue->gaps, 1, queue->count);
    bind_tape(binder, bench->tapes->skews[index], (const uint64_t *)queue->skews, 1, queue->count);
}

static void bind_memory(Binder *binder, uint32_t index)
{
    const MemoryImage *image = &binder->stimulus->memories[index];
    const HarnessMemory *shown = &binder->bench->harness->memories[index];
    uint32_t words = bits_words(binder->bench->task->memories.items[index].data_width);
    set(binder, SETTING_IMAGE_CELLS, index, image->count);
    set(binder, SETTING_HAS_FILL, index, image->fill != NULL);
    bind_tape(binder, shown->address_tape, image->addresses, 1, image->count);
    bind_tape(binder, shown->value_tape, image->values, words, image->count);
    bind_tape(binder, shown->fill_tape, image->fill, words, 1);
}

/* A deadline counts the slots of all clocks, so it holds only at the published periods. */
static bool clocks_are_free(const Task *task)
{
    VEC_EACH (endpoint, task->endpoints)
        if (endpoint->is_input && endpoint->response_deadline != NONE)
            return false;
    return true;
}

/* Returns the ratio of the longest period to the shortest, rounded up. */
static uint64_t bind_clocks(const Binder *binder)
{
    const Task *task = binder->bench->task;
    const ClockTiming *timings = binder->stimulus->clocks;
    if (!timings || !clocks_are_free(task))
        return 1;
    uint64_t shortest = MOST_PERIOD;
    for (uint32_t i = 0; i < task->clocks.count; i++)
        shortest = MIN(shortest, MAX(timings[i].period, 1));
    uint64_t bound = MIN(shortest * MOST_CLOCK_RATIO, MOST_PERIOD);
    uint64_t longest = shortest;
    for (uint32_t i = 0; i < task->clocks.count; i++) {
        uint64_t period = MIN(MAX(timings[i].period, 1), bound);
        longest = MAX(longest, period);
        set(binder, SETTING_PERIOD, i, period);
        set(binder, SETTING_PHASE, i, MIN(timings[i].phase, bound));
    }
    return (longest + shortest - 1) / shortest;
}

Bindings harness_bind(Arena *arena, const Harness *harness, const Stimulus *stimulus)
{
    const Task *task = harness->task;
    const Tapes *tapes = harness->bench->tapes;
    if (!tapes)
        return (Bindings){0};
    size_t count =
        setting_place(0, MAX(task->endpoints.count, MAX(task->memories.count, task->clocks.count)));
    Binder binder = {arena, harness->bench, stimulus, NEW_ARRAY(arena, uint64_t, count), {0}};
    bind_tape(&binder, tapes->settings, binder.settings, 1, count);
    bind_tape(&binder, tapes->resets, stimulus->resets, 1, stimulus->reset_count);
    bool ignores_resets = stimulus->resets_are_pulses && !harness->takes_reset_pulses;
    set(&binder, SETTING_RESETS, 0, ignores_resets ? 0 : stimulus->reset_count);
    set(&binder, SETTING_RESETS_ARE_PULSES, 0, stimulus->resets_are_pulses);
    set(&binder, SETTING_POWER_UP_ONES, 0, stimulus->power_up_ones);
    set(&binder, SETTING_IDLE_PAYLOAD, 0, stimulus->idle_payload);
    uint64_t extra_latency =
        task->memories.count ? MIN(stimulus->extra_memory_latency, MOST_EXTRA_LATENCY) : 0;
    set(&binder, SETTING_EXTRA_LATENCY, 0, extra_latency);
    set(&binder, SETTING_SLOWDOWN, 0, (1 + extra_latency) * bind_clocks(&binder));
    set(&binder, SETTING_WAITS_FOR_IDENTIFIERS, 0, stimulus->waits_for_identifiers);
    set(&binder, SETTING_MEMORY_RUNS, 0, bind_wave(&binder, tapes->memory_runs, &stimulus->memory_ready));
    set(&binder, SETTING_MEMORY_REPEAT_UNTIL, 0, stimulus->memory_ready.repeat_until);
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        bind_endpoint(&binder, i);
    for (uint32_t i = 0; i < task->memories.count; i++)
        bind_memory(&binder, i);
    return binder.bindings;
}
