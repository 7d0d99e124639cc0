#include "command/conditions.h"

#include "base/file.h"
#include "command/check_options.h"
#include "ppa/programs.h"
#include "ppa/workload.h"
#include "task/witness.h"

#include <string.h>
#include <unistd.h>

static const double SLOWEST_MHZ = 0.001, FASTEST_MHZ = 1e6;

const Option condition_options[] = {
    {"clock-mhz", "F", "the clock frequency that a design must meet", false},
    {"liberty", "FILE", "the cell library (default: osu018)", false},
    {"workload", "FILE", "a stimulus in the witness format (default: 64 random inputs without a break)",
     false},
    {"flow", "PROGRAM", "your own flow, which takes the netlist and returns its area and slack", false},
    {"flow-reads", "DIR", "a folder that the flow may read", true},
    {"html", "FILE", "write the frontier and the candidates as one page", false},
    {0}};

static const char *existing(const Call *call, const char *option, const char *path)
{
    const char *resolved = path_resolve(call->arena, path);
    if (!resolved)
        bail(DIAG_BAD_CALL, NO_SPAN, "--%s: %s does not exist", option, path);
    return resolved;
}

static void add_flow(const Call *call, Conditions *conditions)
{
    const char *flow = call_value(call, "flow");
    conditions->flow = flow ? existing(call, "flow", flow) : NULL;
    if (flow && (!file_exists(flow) || access(flow, X_OK)))
        bail(DIAG_BAD_CALL, NO_SPAN, "--flow: %s is not an executable file", flow);
    conditions->flow_reads = call_values(call, "flow-reads");
    if (conditions->flow_reads.count && !flow)
        bail(DIAG_BAD_CALL, NO_SPAN, "--flow-reads needs --flow");
    VEC_EACH (path, conditions->flow_reads)
        *path = existing(call, "flow-reads", *path);
}

static const Stimulus *workload_from(const Call *call, const Task *task)
{
    const char *path = call_value(call, "workload");
    if (!path)
        return workload_default(call->arena, task);
    Stimulus *workload = witness_parse(call->arena, &call->context, task,
                                       source_read(call->arena, path, call->context.limits.source_bytes));
    workload->name = "the workload";
    return workload;
}

const Conditions *conditions_from_options(const Call *call, const Task *task, const char *out)
{
    Arena *arena = call->arena;
    Conditions *conditions = NEW(arena, Conditions);
    *conditions = (Conditions){.task = task,
                               .clock_mhz = call_positive(call, "clock-mhz", 0),
                               .folder = path_join(arena, out, "ppa"),
                               .check = check_options_from(call)};
    if (conditions->clock_mhz < SLOWEST_MHZ || conditions->clock_mhz > FASTEST_MHZ)
        bail(DIAG_BAD_CALL, NO_SPAN, "give the clock frequency with --clock-mhz, from %g to %.0f",
             SLOWEST_MHZ, FASTEST_MHZ);
    if (task->clocks.count > 1)
        bail(DIAG_BAD_CALL, NO_SPAN, "area and time are measured at one clock, and %s has %u", task->name,
             task->clocks.count);
    add_flow(call, conditions);
    conditions->workload = workload_from(call, task);
    conditions->library = library_open(arena, &call->context, call_value(call, "liberty"));
    /* A missing tool is named before any work is done. */
    program_yosys(arena);
    program_opensta(arena);
    return conditions;
}

BhaveStatus conditions_report(Call *call, const Conditions *conditions, const Reference *reference,
                              Candidates candidates, const char *folder)
{
    ppa_measure(call->arena, &call->context, conditions, reference, candidates);
    unsigned best = ppa_mark_frontier(candidates);
    ppa_report(conditions, candidates, folder, call->report, &call->text);
    if (call_flag(call, "html"))
        ppa_save_page(call->arena, conditions, candidates, call_value(call, "html"));
    if (best)
        return BHAVE_PASS;
    VEC_EACH (candidate, candidates)
        if (candidate->verdict == VERDICT_UNRESOLVED)
            return BHAVE_UNRESOLVED;
    return BHAVE_FAIL;
}

Strings split_at_commas(Arena *arena, const char *list)
{
    Strings items = {0};
    for (char *rest = arena_strdup(arena, list); rest;)
        VEC_PUSH(arena, items, strsep(&rest, ","));
    return items;
}
