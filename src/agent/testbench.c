/* The line coverage of an agent's cocotb testbench, measured in a new workspace that holds only what was
 * submitted. */
#include "agent/workflows.h"

#include "base/asset.h"
#include "base/file.h"
#include "base/tools.h"

#include <string.h>

enum { LOG_BYTES = 2000 };

typedef struct {
    Arena *arena;
    const Episode *episode;
    uint64_t tests, failures, lines, lines_hit;
    const char *log;
} Measurement;

void testbench_require(Arena *arena)
{
    if (!tool_cocotb(arena) || !tool_of_system(arena, "g++") || !tool_of_system(arena, "make"))
        bail(DIAG_ENVIRONMENT, NO_SPAN, "the workflow joint needs cocotb, g++ and make; see `bhave doctor`");
}

static json_t *text_list(Strings texts)
{
    json_t *list = json_array();
    VEC_EACH (text, texts)
        json_array_append_new(list, json_text(*text));
    return list;
}

/* The design is built from the clean copies that have passed the screen for what is forbidden. */
static const Workspace *prepare(Arena *arena, const Episode *episode)
{
    const RtlSource *source =
        problem_design(arena, episode->problem, episode_delivered(episode, arena, episode->rtl));
    const Elaborated *design = rtl_elaborate(arena, &episode->context, source);
    Workspace *workspace = workspace_create(arena, &episode->context, episode->spec);
    VEC_PUSH(arena, workspace->mounts, (Mount){design->folder, "/design", false});
    VEC_PUSH(arena, workspace->mounts, (Mount){episode->delivered, "/submitted", false});
    json_t *plan =
        json_owned(arena, json_pack("{so so so so}", "top", json_text(design->top), "arguments",
                                    text_list(design->arguments), "testbench", text_list(episode->testbench),
                                    "model", text_list(episode->model)));
    workspace_show(arena, workspace, "plan.json", json_render(arena, plan, JSON_COMPACT));
    workspace_show(arena, workspace, "run_testbench.py", asset_text("agent/run_testbench.py"));
    return workspace;
}

static uint64_t count_of(const json_t *counts, const char *key)
{
    return (uint64_t)MAX(json_integer_value(json_object_get(counts, key)), 0);
}

static void measure(void *context)
{
    Measurement *measurement = context;
    Arena *arena = measurement->arena;
    const Episode *episode = measurement->episode;
    const Workspace *workspace = prepare(arena, episode);
    CommandResult result = workspace_run(arena, workspace, "python3 /task/run_testbench.py");
    size_t size = strlen(result.output);
    measurement->log = result.output + size - MIN(size, LOG_BYTES);
    if (result.status != 0)
        return;
    const char *name = "counts.json";
    const char *copy =
        workspace_export(arena, workspace, (Strings){&name, 1, 1}, folder_scratch(arena)).items[0];
    const json_t *counts = json_parse_source(
        arena, source_read(arena, copy, episode->context.limits.source_bytes), DIAG_BAD_CALL);
    measurement->tests = count_of(counts, "tests");
    measurement->failures = count_of(counts, "failures");
    measurement->lines = count_of(counts, "lines");
    measurement->lines_hit = MIN(count_of(counts, "lines_hit"), measurement->lines);
}

/* Returns the status. */
static const char *run_testbench(Measurement *measurement)
{
    const Episode *episode = measurement->episode;
    if (!episode->testbench.count || !episode->rtl.count)
        return "missing";
    Diag diag;
    if (!guarded(measure, measurement, &diag)) {
        if (diag.kind == DIAG_INTERRUPTED || diag.kind == DIAG_ENVIRONMENT)
            bail_with(&diag);
        measurement->log = arena_strdup(measurement->arena, diag.message);
    }
    return !measurement->tests ? "error" : measurement->failures ? "failed" : "passed";
}

void testbench_measure(Episode *episode, json_t *report, Text *text)
{
    Measurement run = {.arena = arena_child(episode->arena), .episode = episode};
    const char *status = run_testbench(&run);
    bool passed = same_text(status, "passed");
    double coverage = !passed ? 0 : run.lines ? (double)run.lines_hit / (double)run.lines : 1;
    json_object_set_new(report, "testbench",
                        json_pack("{ss sf sI sI sI sI so*}", "status", status, "coverage", coverage, "lines",
                                  (json_int_t)run.lines, "lines_hit", (json_int_t)run.lines_hit, "tests",
                                  (json_int_t)run.tests, "failures", (json_int_t)run.failures, "log",
                                  run.log && !passed ? json_text(run.log) : NULL));
    if (text)
        text_printf(text, "testbench %s: line coverage %.1f%%\n", status, 100 * coverage);
    arena_destroy(run.arena);
}
