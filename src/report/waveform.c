#include "report/waveform.h"

#include <inttypes.h>

enum { MOST_RECORDED_WORDS = 4 << 20, SLOT_NS = 10 };

typedef VEC(IrVarId) Sources; /* by trace; 0 for a clock */

static int clock_on(const Task *task, const char *pin)
{
    for (uint32_t i = 0; i < task->clocks.count; i++)
        if (same_text(task->clocks.items[i].pin, pin))
            return (int)i;
    return NONE;
}

static Sources choose_traces(Arena *arena, const Harness *harness, Waveform *waveform)
{
    Sources sources = {0};
    const Task *task = harness->task;
    for (uint32_t i = 0; i < task->pins.count; i++) {
        const Pin *pin = &task->pins.items[i];
        int clock = clock_on(task, pin->name);
        VEC_PUSH(arena, waveform->traces, (Trace){pin->name, pin->width, true, clock, NULL});
        VEC_PUSH(arena, sources, clock == NONE ? harness->pins[i] : 0);
    }
    VEC_EACH (signal, harness->submission.design->registers) {
        IrVarId id = signal->var + harness->submission_link.vars;
        const IrVar *var = ir_var(harness->program, id);
        if (var->is_array || var->storage != IR_STATE)
            continue;
        VEC_PUSH(arena, waveform->traces, (Trace){signal->name, var->width, false, NONE, NULL});
        VEC_PUSH(arena, sources, id);
    }
    return sources;
}

static void record_slot(Replay *replay, Waveform *waveform, Sources sources)
{
    RunView view = replay_view(replay);
    IrVarId ticking = replay->harness->ticks;
    uint64_t ticks = ticking ? replay_read(replay, ticking) : UINT64_MAX;
    for (uint32_t i = 0; i < sources.count; i++) {
        Trace *trace = &waveform->traces.items[i];
        uint64_t *level = trace->levels + waveform->slot_count * bits_words(trace->width);
        if (trace->clock == NONE)
            view.read(view.run, sources.items[i], 0, level);
        else
            *level = ticks >> trace->clock & 1;
    }
    waveform->slot_count++;
}

bool waveform_exists(const Finding *finding)
{
    return runner_harness(finding->runner)->submission.design &&
           goal_blames_submission(finding_goal(finding));
}

/* Of a hang, only the first idle slots tell anything. */
static uint64_t end_of_interest(const Finding *finding)
{
    enum { IDLE_SLOTS_SHOWN = 12 };
    uint64_t idle = finding_goal(finding)->kind == GOAL_HANG ? finding->result.stalled : 0;
    return finding->result.slots - idle + MIN(idle, IDLE_SLOTS_SHOWN);
}

Waveform waveform_record(Arena *arena, const Finding *finding, uint64_t max_slots)
{
    const Harness *harness = runner_harness(finding->runner);
    Waveform waveform = {.task = harness->task};
    Sources sources = choose_traces(arena, harness, &waveform);
    uint64_t words = 1, end = end_of_interest(finding);
    VEC_EACH (trace, waveform.traces)
        words += bits_words(trace->width);
    max_slots = MIN(MIN(max_slots, MOST_RECORDED_WORDS / words + 1), end);
    VEC_EACH (trace, waveform.traces)
        trace->levels = NEW_ARRAY(arena, uint64_t, max_slots * bits_words(trace->width));
    Arena *scratch = arena_child(arena);
    Replay *replay = replay_begin(finding->runner, scratch, finding->stimulus);
    for (uint64_t slot = replay_read(replay, harness->slots); slot < end && replay_step(replay);) {
        uint64_t begun = replay_read(replay, harness->slots);
        if (begun > slot && begun + max_slots > end && waveform.slot_count < max_slots) {
            record_slot(replay, &waveform, sources);
            waveform.first_slot = begun - waveform.slot_count;
        }
        slot = begun;
    }
    arena_destroy(scratch);
    return waveform;
}

static void write_code(Text *out, uint32_t index)
{
    do
        text_printf(out, "%c", '!' + index % 94);
    while (index /= 94);
}

static void write_declarations(Text *out, const Waveform *waveform, bool pins)
{
    text_printf(out, "$scope module %s $end\n", pins ? "pins" : "registers");
    for (uint32_t i = 0; i < waveform->traces.count; i++) {
        const Trace *trace = &waveform->traces.items[i];
        if (trace->is_pin != pins)
            continue;
        text_printf(out, "$var %s %u ", pins ? "wire" : "reg", trace->width);
        write_code(out, i);
        text_puts(out, " ");
        for (const char *letter = trace->name; *letter; letter++)
            text_append(out, (unsigned char)*letter <= ' ' ? "_" : letter, 1);
        text_puts(out, " $end\n");
    }
    text_puts(out, "$upscope $end\n");
}

static void write_change(Text *out, uint32_t index, const uint64_t *level, uint32_t width)
{
    text_puts(out, width > 1 ? "b" : "");
    for (uint32_t bit = width; bit--;)
        text_append(out, bits_get(level, bit) ? "1" : "0", 1);
    text_puts(out, width > 1 ? " " : "");
    write_code(out, index);
    text_puts(out, "\n");
}

static void write_instant(Text *out, const Waveform *waveform, uint64_t slot, bool at_edge)
{
    text_printf(out, "#%" PRIu64 "\n", (waveform->first_slot + slot) * SLOT_NS + (at_edge ? SLOT_NS / 2 : 0));
    for (uint32_t i = 0; i < waveform->traces.count; i++) {
        const Trace *trace = &waveform->traces.items[i];
        const uint64_t *level = trace->levels + slot * bits_words(trace->width);
        if (trace->clock != NONE)
            write_change(
                out, i,
                &(uint64_t){waveform->task->clocks.items[trace->clock].falling != (at_edge && *level)}, 1);
        else if (trace->is_pin != at_edge &&
                 (!slot || !bits_equal(level, level - bits_words(trace->width), trace->width)))
            write_change(out, i, level, trace->width);
    }
}

void waveform_write_vcd(Text *out, const Waveform *waveform)
{
    text_puts(out, "$version bhave " BHAVE_VERSION " $end\n$timescale 1ns $end\n");
    write_declarations(out, waveform, true);
    write_declarations(out, waveform, false);
    text_puts(out, "$enddefinitions $end\n");
    for (uint64_t slot = 0; slot < waveform->slot_count; slot++) {
        write_instant(out, waveform, slot, false);
        write_instant(out, waveform, slot, true);
    }
    text_printf(out, "#%" PRIu64 "\n", (waveform->first_slot + waveform->slot_count) * SLOT_NS);
}
