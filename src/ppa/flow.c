#include "ppa/flow.h"

#include "base/file.h"
#include "ppa/programs.h"

#include <math.h>

static double figure(const json_t *result, const char *key, bool is_required)
{
    const json_t *value = json_object_get(result, key);
    if (!json_is_number(value) && (value || is_required))
        bail(DIAG_COMPILE, NO_SPAN, "the flow's result.json has no number \"%s\"", key);
    return value ? json_number_value(value) : NAN;
}

Figures flow_run(const Synthesis *synthesis)
{
    static const char *const given[] = {"netlist.v", "constraints.sdc"};
    Arena *arena = synthesis->arena;
    const Conditions *conditions = synthesis->conditions;
    const char *folder = path_join(arena, synthesis->folder, "flow");
    folder_remove(folder);
    for (size_t i = 0; i < COUNT_OF(given); i++)
        file_write_text(arena, path_join(arena, folder, given[i]), synthesis_read(synthesis, given[i]));
    link_library(arena, folder, conditions->library->path);

    ChildSpec spec = program_spec(arena, conditions->flow, (const char *[]){NULL});
    VEC_EACH (path, conditions->flow_reads)
        child_show(arena, &spec, *path);
    ChildResult run = program_run(arena, synthesis->context, spec, folder, conditions->library->path);
    const char *log = path_join(arena, synthesis->folder, "flow.log");
    file_write(arena, log, run.output, run.output_size);
    if (run.status)
        bail(DIAG_COMPILE, NO_SPAN, "the flow ended with status %d; see %s", run.status, log);

    const Source *source = source_from_text(arena, path_join(arena, folder, "result.json"),
                                            synthesis_read(synthesis, "flow/result.json"));
    const json_t *result = json_parse_source(arena, source, DIAG_COMPILE);
    Figures figures;
    figures.area_um2 = figure(result, "area_um2", true);
    figures.slack_ns = figure(result, "slack_ns", true);
    figures.hold_slack_ns = figure(result, "hold_slack_ns", false);
    figures.power_mw = figure(result, "power_mw", false);
    if (figures.area_um2 < 0)
        bail(DIAG_COMPILE, NO_SPAN, "the flow's area is negative");
    return figures;
}
