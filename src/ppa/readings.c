#include "ppa/readings.h"

#include "base/map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double read_area(const Synthesis *synthesis)
{
    Arena *arena = synthesis->arena;
    const Source *source = source_from_text(arena, "area.json", synthesis_read(synthesis, "area.json"));
    const json_t *design = json_object_get(json_parse_source(arena, source, DIAG_COMPILE), "design");
    if (!design)
        bail(DIAG_COMPILE, NO_SPAN, "Yosys's area.json holds no design");
    return json_number_value(json_object_get(design, "area")); /* Yosys leaves out an area of 0 */
}

static const char *second_word(Arena *arena, const char *line)
{
    line += strcspn(line, " ");
    line += strspn(line, " ");
    return arena_strndup(arena, line, strcspn(line, " "));
}

TimingPath read_worst_path(const Synthesis *synthesis, const char *report)
{
    TimingPath worst = {.slack_ns = NAN}, path = {.from = "", .to = ""};
    char *rest = synthesis_read(synthesis, report);
    if (strstr(rest, "No paths found"))
        return worst;
    for (char *line; (line = strsep(&rest, "\n"));) {
        if (starts_with(line, "Startpoint: "))
            path.from = second_word(synthesis->arena, line);
        if (starts_with(line, "Endpoint: "))
            path.to = second_word(synthesis->arena, line);
        if (!strstr(line, " slack ("))
            continue;
        path.slack_ns = strtod(line, NULL);
        if (isnan(worst.slack_ns) || path.slack_ns < worst.slack_ns)
            worst = path;
    }
    if (isnan(worst.slack_ns))
        bail(DIAG_COMPILE, NO_SPAN, "OpenSTA's %s holds no slack", report);
    return worst;
}

const char *read_unclocked(const Synthesis *synthesis)
{
    const char *warning = strstr(synthesis_read(synthesis, "unclocked.rpt"), "unclocked");
    const char *pin = warning ? strchr(warning, '\n') : NULL;
    if (!pin)
        return NULL;
    pin += strspn(pin, "\n ");
    return arena_strndup(synthesis->arena, pin, strcspn(pin, "\n"));
}

/* Instance -> its total, from rows of "internal switching leakage total instance". */
static Map read_totals(const Synthesis *synthesis, const char *report)
{
    enum { COLUMNS = 4 };
    Map totals = {.arena = synthesis->arena};
    char *rest = synthesis_read(synthesis, report);
    for (char *line; (line = strsep(&rest, "\n"));) {
        double total = 0;
        unsigned column = 0;
        for (char *end; column < COLUMNS; column++, line = end) {
            total = strtod(line, &end);
            if (end == line)
                break;
        }
        if (column == COLUMNS)
            map_put(&totals, line + strspn(line, " "), arena_copy(totals.arena, &total, 1, sizeof total));
    }
    return totals;
}

static double total_of(const Map *totals, const char *instance)
{
    const double *total = map_get(totals, instance);
    return total ? *total : NAN;
}

CellPowers read_cell_powers(const Synthesis *synthesis)
{
    Map idle = read_totals(synthesis, "idle.rpt"), busy = read_totals(synthesis, "busy.rpt");
    Map seen = {.arena = synthesis->arena};
    CellPowers cells = {0};
    char *rest = synthesis_read(synthesis, "outputs.rpt");
    for (char *pin; (pin = strsep(&rest, "\n"));) {
        const char *instance = strsep(&pin, "/");
        if (!pin || map_get(&seen, instance))
            continue;
        map_put(&seen, instance, pin);
        VEC_PUSH(synthesis->arena, cells,
                 (CellPower){instance, pin, total_of(&idle, instance), total_of(&busy, instance)});
    }
    return cells;
}
