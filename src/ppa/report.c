/* The frontier, and the candidates as JSON and as a table. */
#include "report/report.h"
#include "base/file.h"
#include "ppa/plot.h"

#include <math.h>
#include <string.h>

static bool beats(const Candidate *a, const Candidate *b)
{
    return !a->cause && a->figures.area_um2 <= b->figures.area_um2 && a->cycles <= b->cycles &&
           (a->figures.area_um2 < b->figures.area_um2 || a->cycles < b->cycles);
}

unsigned ppa_mark_frontier(Candidates candidates)
{
    unsigned count = 0;
    VEC_EACH (candidate, candidates) {
        candidate->on_frontier = !candidate->cause;
        VEC_EACH (other, candidates)
            candidate->on_frontier &= !beats(other, candidate);
        count += candidate->on_frontier;
    }
    return count;
}

double candidate_time_us(const Conditions *conditions, const Candidate *candidate)
{
    return candidate->cycles ? (double)candidate->cycles / conditions->clock_mhz : NAN;
}

const char *cause_name(Cause cause)
{
#define AS_NAME(id, name) [CAUSE_##id] = name,
    static const char *const names[] = {CAUSES(AS_NAME)};
#undef AS_NAME
    return names[cause];
}

static json_t *number_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *text_or_null(const char *text)
{
    return text ? json_text(text) : json_null();
}

json_t *candidate_json(Arena *arena, const Conditions *conditions, const Candidate *candidate)
{
    const Figures *figures = &candidate->figures;
    json_t *parameters = json_owned(arena, json_array());
    VEC_EACH (parameter, candidate->source.parameters)
        json_array_append_new(parameters, json_text(*parameter));
    json_t *object =
        json_owned(arena, json_pack("{so sO ss ss?}", "file", json_text(candidate->source.files.items[0]),
                                    "parameters", parameters, "verdict", verdict_names[candidate->verdict],
                                    "reason", candidate->reason));
    json_object_set_new(object, "area_um2", number_or_null(figures->area_um2));
    json_object_set_new(object, "slack_ns", number_or_null(figures->slack_ns));
    json_object_set_new(object, "hold_slack_ns", number_or_null(figures->hold_slack_ns));
    json_object_set_new(object, "cycles",
                        candidate->cycles ? json_integer((json_int_t)candidate->cycles) : json_null());
    json_object_set_new(object, "time_us", number_or_null(candidate_time_us(conditions, candidate)));
    json_object_set_new(object, "power_mw", number_or_null(figures->power_mw));
    json_object_set_new(object, "frontier", json_boolean(candidate->on_frontier));
    json_object_set_new(object, "cause", text_or_null(cause_name(candidate->cause)));
    json_object_set_new(object, "message", text_or_null(candidate->message));
    json_object_set_new(object, "folder", text_or_null(candidate->folder));
    json_object_set_new(object, "reused", json_boolean(candidate->is_reused));
    if (candidate->search)
        json_object_set_new(object, "search", json_integer(candidate->search));
    return object;
}

static void write_figure(Text *out, int decimals, double value)
{
    if (isfinite(value))
        text_printf(out, " %10.*f", decimals, value);
    else
        text_printf(out, " %10s", "-");
}

static void write_row(Text *out, const Conditions *conditions, const Candidate *candidate, int width)
{
    text_printf(out, "%-*s  %-10s", width, candidate->label, verdict_names[candidate->verdict]);
    write_figure(out, 1, candidate->figures.area_um2);
    write_figure(out, 3, candidate->figures.slack_ns);
    write_figure(out, 3, candidate->figures.hold_slack_ns);
    write_figure(out, 0, candidate->cycles ? (double)candidate->cycles : NAN);
    write_figure(out, 3, candidate_time_us(conditions, candidate));
    write_figure(out, 3, candidate->figures.power_mw);
    text_printf(out, "  %s\n", candidate->on_frontier ? "yes" : candidate->cause ? "excluded" : "no");
}

static void write_table(Text *out, const Conditions *conditions, Candidates candidates)
{
    int width = (int)strlen("candidate");
    VEC_EACH (candidate, candidates)
        width = MAX(width, (int)strlen(candidate->label));
    text_printf(out, "%-*s  %-10s %10s %10s %10s %10s %10s %10s  frontier\n", width, "candidate", "verdict",
                "area um2", "setup ns", "hold ns", "cycles", "time us", "power mW");
    VEC_EACH (candidate, candidates)
        write_row(out, conditions, candidate, width);
    VEC_EACH (candidate, candidates)
        if (candidate->cause)
            text_printf(out, "%s: %s: %s\n", candidate->label,
                        candidate->reason ? candidate->reason : cause_name(candidate->cause),
                        candidate->message);
}

void ppa_report(const Conditions *conditions, Candidates candidates, const char *folder, json_t *report,
                Text *text)
{
    Arena *arena = text->arena;
    const char *stage =
        conditions->flow ? arena_printf(arena, "by %s", path_name(conditions->flow)) : "before placement";
    const char *caption = arena_printf(arena, "%s, %g MHz, %s", path_name(conditions->library->path),
                                       conditions->clock_mhz, stage);
    const char *plot = path_join(arena, folder, "frontier.svg");
    file_write_text(arena, plot, plot_frontier(arena, conditions, candidates, caption));

    json_t *list = json_owned(arena, json_array());
    VEC_EACH (candidate, candidates)
        json_array_append(list, candidate_json(arena, conditions, candidate));
    json_object_update(
        report, json_owned(arena, json_pack("{so sf so ss sO so}", "task", json_text(conditions->task->name),
                                            "clock_mhz", conditions->clock_mhz, "liberty",
                                            json_text(conditions->library->path), "stage",
                                            conditions->flow ? "flow" : "before-placement", "candidates",
                                            list, "plot", json_text(plot))));
    text_printf(text, "%s: %s\n", conditions->task->name, caption);
    write_table(text, conditions, candidates);
    text_printf(text, "plot: %s\n", plot);
}
