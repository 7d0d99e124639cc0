/* The frontier, and the candidates as JSON, as a table and as a page. */
#include "report/report.h"
#include "base/file.h"
#include "ppa/plot.h"
#include "report/page.h"

#include <math.h>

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

static Table figures_table(Arena *arena, const Conditions *conditions, Candidates candidates)
{
    Table table = {.arena = arena};
    VEC_EACH (candidate, candidates) {
        table_row(&table, candidate->on_frontier ? "good" : candidate->cause ? "bad" : NULL);
        table_words(&table, "candidate", candidate->label);
        table_words(&table, "verdict", verdict_names[candidate->verdict]);
        table_figure(&table, "area um2", 1, candidate->figures.area_um2);
        table_figure(&table, "setup ns", 3, candidate->figures.slack_ns);
        table_figure(&table, "hold ns", 3, candidate->figures.hold_slack_ns);
        table_figure(&table, "cycles", 0, candidate->cycles ? (double)candidate->cycles : NAN);
        table_figure(&table, "time us", 3, candidate_time_us(conditions, candidate));
        table_figure(&table, "power mW", 3, candidate->figures.power_mw);
        table_words(&table, "frontier",
                    candidate->on_frontier ? "yes"
                    : candidate->cause     ? "excluded"
                                           : "no");
    }
    return table;
}

static const char *cause_in_a_word(const Candidate *candidate)
{
    return candidate->reason ? candidate->reason : cause_name(candidate->cause);
}

static const char *caption_of(Arena *arena, const Conditions *conditions)
{
    const char *stage =
        conditions->flow ? arena_printf(arena, "by %s", path_name(conditions->flow)) : "before placement";
    return arena_printf(arena, "%s, %g MHz, %s", path_name(conditions->library->path), conditions->clock_mhz,
                        stage);
}

void ppa_report(const Conditions *conditions, Candidates candidates, const char *folder, json_t *report,
                Text *text)
{
    Arena *arena = text->arena;
    const char *caption = caption_of(arena, conditions), *plot = path_join(arena, folder, "frontier.svg");
    ChartSpec alone = {.title = conditions->task->name, .caption = caption, .is_large = true};
    file_write_text(arena, plot, plot_area(arena, conditions, candidates, alone));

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
    Table table = figures_table(arena, conditions, candidates);
    table_write_text(text, &table);
    VEC_EACH (candidate, candidates)
        if (candidate->cause)
            text_printf(text, "%s: %s: %s\n", candidate->label, cause_in_a_word(candidate),
                        candidate->message);
    text_printf(text, "plot: %s\n", plot);
}

static void write_facts(Text *out, const Conditions *conditions, Candidates candidates)
{
    unsigned best = 0;
    double smallest = NAN, fastest = NAN;
    VEC_EACH (candidate, candidates) {
        if (!candidate->on_frontier)
            continue;
        best++;
        smallest = fmin(smallest, candidate->figures.area_um2);
        fastest = fmin(fastest, candidate_time_us(conditions, candidate));
    }
    Table facts = {.arena = out->arena};
    table_row(&facts, NULL);
    table_number(&facts, "Candidates", "%u", candidates.count);
    table_number(&facts, "On the frontier", "%u", best);
    table_figure(&facts, "Smallest, µm²", 0, smallest);
    table_figure(&facts, "Fastest, µs", 3, fastest);
    page_facts(out, &facts);
}

static Table causes_table(Arena *arena, Candidates candidates)
{
    Table table = {.arena = arena};
    VEC_EACH (candidate, candidates) {
        if (!candidate->cause)
            continue;
        table_row(&table, NULL);
        table_words(&table, "candidate", candidate->label);
        table_words(&table, "cause", cause_in_a_word(candidate));
        table_words(&table, "message", candidate->message);
    }
    return table;
}

void ppa_save_page(Arena *arena, const Conditions *conditions, Candidates candidates, const char *path)
{
    Text body = {.arena = arena};
    page_paragraph(&body, "lead", caption_of(arena, conditions));
    write_facts(&body, conditions, candidates);
    Strings charts = {0};
    VEC_PUSH(arena, charts, plot_area(arena, conditions, candidates, (ChartSpec){.title = "Area and time"}));
    VEC_PUSH(arena, charts,
             plot_power(arena, conditions, candidates, (ChartSpec){.title = "Power and time"}));
    page_charts(&body, charts);
    page_table(&body, "Candidates", figures_table(arena, conditions, candidates));
    page_table(&body, "Excluded", causes_table(arena, candidates));
    page_save(path, "ppa", conditions->task->name, &body);
}
