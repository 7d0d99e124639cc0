/* An evaluation's report for a person, made from its JSON so that the two cannot differ. */
#include "eval/summary.h"

#include <string.h>

enum { MOST_COLUMNS = 10, ERRORS_SHOWN = 5 };

/* The columns of the paper's main table. */
static const struct {
    const char *key, *title, *measure;
} rates[] = {
    {"rtl", "RTL", "pass@1"}, {"model", "Behavior", "pass@1"}, {"coverage", "Testbench", "coverage"}};

/* Every row is filled with its titles beside it; those of the last are printed. */
typedef struct {
    Arena *arena;
    Strings titles, cells;
} Row;

typedef void RowFiller(Row *row, const json_t *group, unsigned samples);

static void put(Row *row, const char *title, const char *cell)
{
    VEC_PUSH(row->arena, row->titles, title);
    VEC_PUSH(row->arena, row->cells, cell);
}

static double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static double item_at(const json_t *object, const char *key, size_t index)
{
    return json_number_value(json_array_get(json_object_get(object, key), index));
}

static void fill_rates(Row *row, const json_t *group, unsigned samples)
{
    Arena *arena = row->arena;
    put(row, "Tasks", arena_printf(arena, "%.0f", number_at(group, "tasks")));
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        const json_t *rate = json_object_get(group, rates[i].key);
        if (rate)
            put(row, arena_printf(arena, "%s %s", rates[i].title, rates[i].measure),
                arena_printf(arena, "%.1f [%4.1f, %5.1f]", 100 * number_at(rate, "mean"),
                             100 * item_at(rate, "interval", 0), 100 * item_at(rate, "interval", 1)));
    }
    for (size_t i = 0; i < COUNT_OF(rates) && samples > 1; i++) {
        const json_t *rate = json_object_get(group, rates[i].key), *by_k = json_object_get(rate, "pass_at_k");
        if (by_k)
            put(row, arena_printf(arena, "%s pass@%u", rates[i].title, samples),
                json_array_size(by_k) < samples
                    ? "-"
                    : arena_printf(arena, "%.1f", 100 * item_at(rate, "pass_at_k", samples - 1)));
    }
}

static void fill_spending(Row *row, const json_t *group, unsigned samples)
{
    (void)samples;
    Arena *arena = row->arena;
    const json_t *tokens = json_object_get(group, "tokens"), *times = json_object_get(group, "tool_seconds");
    double rollouts = number_at(group, "rollouts");
    put(row, "Rollouts", arena_printf(arena, "%.0f", rollouts));
    put(row, "Turns", arena_printf(arena, "%.1f", number_at(group, "turns") / rollouts));
    put(row, "Tokens in", arena_printf(arena, "%.0f", number_at(tokens, "input") / rollouts));
    put(row, "Tokens out", arena_printf(arena, "%.0f", number_at(tokens, "output") / rollouts));
    if (json_is_number(json_object_get(group, "cost")))
        put(row, "Cost", arena_printf(arena, "%.4f", number_at(group, "cost") / rollouts));
    put(row, "Tool seconds",
        arena_printf(arena, "%.1f [%.1f, %.1f]", number_at(times, "median"), item_at(times, "quartiles", 0),
                     item_at(times, "quartiles", 1)));
}

static void write_row(Text *out, Strings cells, const int *widths)
{
    text_printf(out, "%-*s", widths[0], cells.items[0]);
    for (uint32_t i = 1; i < cells.count; i++)
        text_printf(out, "  %*s", widths[i], cells.items[i]);
    text_puts(out, "\n");
}

static Row make_row(Arena *arena, const json_t *report, const char *heading, const char *name,
                    const json_t *group, RowFiller *fill)
{
    Row row = {.arena = arena};
    put(&row, heading, name);
    fill(&row, group, (unsigned)number_at(report, "samples"));
    ENSURE(row.cells.count <= MOST_COLUMNS);
    return row;
}

static void write_table(Text *out, const json_t *report, const char *heading, json_t *groups, RowFiller *fill)
{
    Arena *arena = out->arena;
    VEC(Row) rows = {0};
    const char *name;
    json_t *group;
    json_object_foreach (groups, name, group)
        VEC_PUSH(arena, rows, make_row(arena, report, heading, name, group, fill));
    if (rows.count != 1)
        VEC_PUSH(arena, rows,
                 make_row(arena, report, heading, "All", json_object_get(report, "overall"), fill));
    int widths[MOST_COLUMNS] = {0};
    VEC_EACH (row, rows)
        for (uint32_t i = 0; i < row->cells.count; i++)
            widths[i] = MAX(widths[i], (int)MAX(strlen(row->cells.items[i]), strlen(row->titles.items[i])));
    text_puts(out, "\n");
    write_row(out, VEC_LAST(rows).titles, widths);
    VEC_EACH (row, rows)
        write_row(out, row->cells, widths);
}

static const char *text_in(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static void write_gaps(Text *out, const json_t *report)
{
    const json_t *unfinished = json_object_get(report, "unfinished");
    double unresolved = number_at(json_object_get(report, "overall"), "unresolved");
    if (unresolved > 0)
        text_printf(out, "Unresolved artifacts, which score 0: %.0f.\n", unresolved);
    if (json_array_size(unfinished))
        text_printf(
            out,
            "Rollouts without a result, and left out above: %zu. Run the command again to finish them.\n",
            json_array_size(unfinished));
    for (size_t i = 0; i < MIN(json_array_size(unfinished), ERRORS_SHOWN); i++) {
        const json_t *entry = json_array_get(unfinished, i);
        text_printf(out, "  %s, sample %.0f: %s\n", text_in(entry, "task"), number_at(entry, "sample"),
                    text_in(entry, "error"));
    }
}

void summary_text(Text *out, const json_t *report)
{
    json_t *benchmarks = json_object_get(report, "benchmarks"), *domains = json_object_get(report, "domains");
    text_printf(out, "%s, workflow %s. Rates are in percent, with 95%% intervals.\n", text_in(report, "llm"),
                text_in(report, "workflow"));
    write_table(out, report, "Benchmark", benchmarks, fill_rates);
    if (json_object_size(domains) > 1)
        write_table(out, report, "Domain", domains, fill_rates);
    write_table(out, report, "For each rollout", benchmarks, fill_spending);
    text_printf(out, "\nThe results are in %s.\n", text_in(report, "database"));
    write_gaps(out, report);
}
