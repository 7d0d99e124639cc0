/* The file that OpenSTA timed is simulated unchanged, inside a module that brings each cell's output to a
 * side pin, where a replay can read it. */
#include "ppa/netlist.h"

#include "base/file.h"
#include "ppa/readings.h"
#include "ppa/workload.h"

#include <inttypes.h>
#include <math.h>

enum { PROBE_WIDTH = 64 };

typedef struct {
    uint32_t first_pin, cell_count;
    uint64_t cycles;
    uint64_t *levels;  /* by probe */
    uint64_t *toggles; /* by cell */
} Activity;

static const Task *task_with_probes(Arena *arena, const Task *task, uint32_t cell_count)
{
    Task *probed = arena_copy(arena, task, 1, sizeof *task);
    probed->pins = (__typeof__(probed->pins)){0};
    VEC_EACH (pin, task->pins)
        VEC_PUSH(arena, probed->pins, *pin);
    for (uint32_t first = 0; first < cell_count; first += PROBE_WIDTH)
        VEC_PUSH(arena, probed->pins,
                 (Pin){.name = arena_printf(arena, "bhave_probe_%u", first),
                       .width = MIN(PROBE_WIDTH, cell_count - first),
                       .is_side = true});
    return probed;
}

static const char *probing_module(Arena *arena, const Task *probed, uint32_t own_pins, CellPowers cells)
{
    Text text = {.arena = arena};
    const Pin *pins = probed->pins.items;
    text_puts(&text, "module bhave_probed (");
    for (uint32_t i = 0; i < probed->pins.count; i++)
        text_printf(&text, "%s\n  %s wire %s[%u:0] \\%s ", i ? "," : "",
                    pins[i].is_input ? "input" : "output", pins[i].is_signed ? "signed " : "",
                    pins[i].width - 1, pins[i].name);
    text_puts(&text, ");\n  candidate bhave_netlist (");
    for (uint32_t i = 0; i < own_pins; i++)
        text_printf(&text, "%s\n    .\\%s (\\%s )", i ? "," : "", pins[i].name, pins[i].name);
    text_puts(&text, ");\n");
    for (uint32_t i = own_pins; i < probed->pins.count; i++) {
        const CellPower *first = cells.items + (i - own_pins) * PROBE_WIDTH;
        text_printf(&text, "  assign %s = {", pins[i].name);
        for (uint32_t bit = pins[i].width; bit--;)
            text_printf(&text, "\n    bhave_netlist.\\%s .\\%s %s", first[bit].instance, first[bit].output,
                        bit ? "," : "};\n");
    }
    text_puts(&text, "endmodule\n");
    return text_string(&text);
}

static void count_toggles(void *context, const Replay *replay, uint64_t cycle)
{
    Activity *activity = context;
    for (uint32_t probe = 0; probe * PROBE_WIDTH < activity->cell_count && cycle < activity->cycles;
         probe++) {
        uint64_t level = replay_read(replay, replay->harness->pins[activity->first_pin + probe]);
        uint64_t changed = level ^ activity->levels[probe];
        activity->levels[probe] = level;
        for (uint32_t bit = 0; bit < MIN(PROBE_WIDTH, activity->cell_count - probe * PROBE_WIDTH); bit++) {
            uint64_t *toggles = &activity->toggles[probe * PROBE_WIDTH + bit];
            *toggles = cycle ? *toggles + (changed >> bit & 1) : 0;
        }
    }
}

/* OpenSTA's power is linear in the activity. */
static double power_mw(CellPowers cells, const Activity *activity)
{
    double watts = 0;
    for (uint32_t i = 0; i < cells.count; i++) {
        const CellPower *cell = &cells.items[i];
        double rate = (double)activity->toggles[i] / (double)MAX(activity->cycles - 1, 1);
        watts += cell->idle_watts + rate * (cell->busy_watts - cell->idle_watts);
    }
    return watts * 1e3;
}

static const Verdict *judge_netlist(const Synthesis *synthesis, const Reference *reference, CellPowers cells)
{
    Arena *arena = synthesis->arena;
    Reference *probed = arena_copy(arena, reference, 1, sizeof *reference);
    probed->task = task_with_probes(arena, reference->task, cells.count);
    RtlSource *source = NEW(arena, RtlSource);
    *source = (RtlSource){.top = "bhave_probed", .task = probed->task};
    VEC_PUSH(arena, source->files, path_join(arena, synthesis->folder, "cells.v"));
    VEC_PUSH(arena, source->files, path_join(arena, synthesis->folder, "netlist.v"));
    VEC_PUSH(arena, source->files, path_join(arena, folder_scratch(arena), "probed.sv"));
    file_write_text(arena, VEC_LAST(source->files),
                    probing_module(arena, probed->task, reference->task->pins.count, cells));
    CheckOptions options =
        workload_checked((CheckOptions){.search.effort = EFFORT_BASELINE, .verdict_only = true},
                         synthesis->conditions->workload);
    return judge(arena, synthesis->context, probed, (Submission){.rtl = source},
                 arena_copy(arena, &options, 1, sizeof options));
}

NetlistRun netlist_run(const Synthesis *synthesis, const Reference *reference, uint64_t cycles)
{
    Arena *arena = synthesis->arena;
    CellPowers cells = read_cell_powers(synthesis);
    const Verdict *verdict = judge_netlist(synthesis, reference, cells);
    if (verdict->kind != VERDICT_PASS)
        return (NetlistRun){arena_printf(arena, "the mapped netlist %s: %s",
                                         verdict->kind == VERDICT_FAIL ? "fails" : "could not be checked",
                                         verdict->message),
                            NAN};
    Activity activity = {reference->task->pins.count, cells.count, cycles,
                         NEW_ARRAY(arena, uint64_t, cells.count / PROBE_WIDTH + 1),
                         NEW_ARRAY(arena, uint64_t, cells.count)};
    uint64_t own = workload_run(arena, verdict->trial, synthesis->conditions->workload,
                                (Watcher){count_toggles, &activity});
    if (own != cycles)
        return (NetlistRun){arena_printf(arena,
                                         "the mapped netlist takes %" PRIu64
                                         " cycles for the workload, and the design %" PRIu64,
                                         own, cycles),
                            NAN};
    return (NetlistRun){NULL, power_mw(cells, &activity)};
}
