#include "eval/page.h"

#include "eval/tables.h"
#include "report/chart.h"
#include "report/json_fields.h"
#include "report/page.h"

#include <math.h>

/* Of a row's height, between the intervals in it. */
static const double INTERVAL_SPACING = 0.28;

static const Axis percent_axis = {.title = "percent", .largest = 100};

static Series series_of(size_t rate)
{
    static const Series looks[RATE_COUNT] = {{.color = COLOR_BLUE, .shape = MARK_DOT},
                                             {.color = COLOR_ORANGE, .shape = MARK_SQUARE},
                                             {.color = COLOR_GREEN, .shape = MARK_DIAMOND}};
    Series series = looks[rate];
    series.name = rates[rate].title;
    return series;
}

static void write_facts(Text *out, const json_t *overall)
{
    Table facts = {.arena = out->arena};
    table_row(&facts, NULL);
    for (size_t i = 0; i < RATE_COUNT; i++) {
        const json_t *rate = json_object_get(overall, rates[i].key);
        if (rate)
            table_number(&facts, arena_printf(out->arena, "%s %s", rates[i].title, rates[i].measure),
                         "%.1f%%", 100 * number_in(rate, "mean"));
    }
    table_figure(&facts, "Mean reward", 3, number_in(overall, "reward"));
    table_figure(&facts, "Tasks", 0, number_in(overall, "tasks"));
    table_figure(&facts, "Rollouts", 0, number_in(overall, "rollouts"));
    if (json_is_number(json_object_get(overall, "cost")))
        table_figure(&facts, "Total cost", 2, number_in(overall, "cost"));
    page_facts(out, &facts);
}

static void draw_intervals(Arena *arena, Chart *chart, const char *name, const json_t *group, uint32_t row)
{
    unsigned count = 0;
    for (size_t i = 0; i < RATE_COUNT; i++)
        count += json_object_get(group, rates[i].key) != NULL;
    double y = row - INTERVAL_SPACING * (count - 1) / 2;
    for (size_t i = 0; i < RATE_COUNT; i++) {
        const json_t *rate = json_object_get(group, rates[i].key);
        if (!rate)
            continue;
        Series series = series_of(i);
        double mean = 100 * number_in(rate, "mean");
        Point ends[] = {{100 * item_in(rate, "interval", 0), y}, {100 * item_in(rate, "interval", 1), y}};
        chart_line(chart, &series, (Points){.items = ends, .count = COUNT_OF(ends)});
        chart_mark(chart, &series, (Point){mean, y},
                   arena_printf(arena, "%s, %s %s: %.1f%%", name, series.name, rates[i].measure, mean), NULL);
        y += INTERVAL_SPACING;
    }
}

static const char *rates_chart(Arena *arena, json_t *groups, const char *title)
{
    ChartSpec spec = {.title = title, .caption = "with 95% intervals", .x = percent_axis};
    const char *name;
    json_t *group;
    json_object_foreach (groups, name, group)
        VEC_PUSH(arena, spec.rows, name);
    Chart *chart = chart_begin(arena, spec);
    uint32_t row = 0;
    json_object_foreach (groups, name, group)
        draw_intervals(arena, chart, name, group, row++);
    return chart_end(chart);
}

static const char *pass_at_k_chart(Arena *arena, const json_t *overall, double samples)
{
    Chart *chart = chart_begin(arena, (ChartSpec){.title = "pass@k",
                                                  .caption = "over all tasks",
                                                  .x = {.title = "k", .largest = samples, .is_whole = true},
                                                  .y = percent_axis});
    for (size_t i = 0; i < RATE_COUNT; i++) {
        const json_t *rate = json_object_get(overall, rates[i].key);
        Points points = {0};
        for (size_t k = 1; k <= json_array_size(json_object_get(rate, "pass_at_k")); k++)
            VEC_PUSH(arena, points, (Point){(double)k, 100 * item_in(rate, "pass_at_k", k - 1)});
        Series series = series_of(i);
        if (points.count)
            chart_curve(chart, &series, points);
    }
    return chart_end(chart);
}

/* `attempts` are those of one task. */
static void add_task(Table *table, const json_t *overall, Attempts attempts)
{
    unsigned done = 0;
    Attempt sum = {0};
    VEC_EACH (attempt, attempts) {
        done += attempt->is_done;
        sum.rtl += attempt->rtl;
        sum.model += attempt->model;
        sum.coverage += attempt->coverage;
        sum.reward += attempt->reward;
        sum.failure = sum.failure ? sum.failure : attempt->failure;
    }
    table_row(table, !done ? NULL : sum.reward == done ? "good" : sum.reward == 0 ? "bad" : NULL);
    table_words(table, "Task", attempts.items[0].task->name);
    if (json_object_get(overall, "rtl"))
        table_number(table, "RTL", "%.0f of %u", sum.rtl, done);
    if (json_object_get(overall, "model"))
        table_number(table, "Behavior", "%.0f of %u", sum.model, done);
    if (json_object_get(overall, "coverage"))
        table_figure(table, "Coverage", 1, done ? 100 * sum.coverage / done : NAN);
    table_words(table, "First failure", sum.failure);
}

static Table tasks_table(Arena *arena, const json_t *report, Attempts attempts)
{
    Table table = {.arena = arena};
    uint32_t samples = (uint32_t)number_in(report, "samples");
    for (uint32_t first = 0; first < attempts.count; first += samples)
        add_task(&table, json_object_get(report, "overall"),
                 (Attempts){.items = attempts.items + first, .count = samples});
    return table;
}

static Table unfinished_table(Arena *arena, const json_t *report)
{
    Table table = {.arena = arena};
    const json_t *unfinished = json_object_get(report, "unfinished");
    for (size_t i = 0; i < json_array_size(unfinished); i++) {
        const json_t *entry = json_array_get(unfinished, i);
        table_row(&table, NULL);
        table_words(&table, "Task", text_in(entry, "task"));
        table_figure(&table, "Sample", 0, number_in(entry, "sample"));
        table_words(&table, "Cause", text_in(entry, "error"));
    }
    return table;
}

static void write_charts(Text *out, const json_t *report)
{
    Arena *arena = out->arena;
    json_t *domains = json_object_get(report, "domains");
    double samples = number_in(report, "samples");
    Strings charts = {0};
    VEC_PUSH(arena, charts, rates_chart(arena, json_object_get(report, "benchmarks"), "By benchmark"));
    if (json_object_size(domains) > 1)
        VEC_PUSH(arena, charts, rates_chart(arena, domains, "By domain"));
    if (samples > 1)
        VEC_PUSH(arena, charts, pass_at_k_chart(arena, json_object_get(report, "overall"), samples));
    page_charts(out, charts);
}

void evaluation_save_page(Arena *arena, const json_t *report, Attempts attempts, const char *path)
{
    Text body = {.arena = arena};
    page_paragraph(&body, "lead",
                   arena_printf(arena, "Workflow %s. Rates are in percent, with 95%% intervals.",
                                text_in(report, "workflow")));
    Strings caveats = summary_caveats(arena, report);
    VEC_EACH (caveat, caveats)
        page_paragraph(&body, "alert", *caveat);
    write_facts(&body, json_object_get(report, "overall"));
    write_charts(&body, report);
    page_table(&body, "Benchmarks", rates_table(arena, report, "benchmarks", "Benchmark"));
    if (json_object_size(json_object_get(report, "domains")) > 1)
        page_table(&body, "Domains", rates_table(arena, report, "domains", "Domain"));
    page_table(&body, "Turns, tokens and time", spending_table(arena, report));
    page_table(&body, "Passes by task", tasks_table(arena, report, attempts));
    page_table(&body, "Rollouts without a result", unfinished_table(arena, report));
    page_save(path, "eval", text_in(report, "llm"), &body);
}
