#include "eval/tables.h"

#include "report/json_fields.h"

#include <math.h>

enum { ERRORS_SHOWN = 5 };

const Rate rates[RATE_COUNT] = {
    {"rtl", "RTL", "pass@1"}, {"model", "Behavior", "pass@1"}, {"coverage", "Testbench", "coverage"}};

typedef void RowFiller(Table *table, const json_t *group, unsigned samples);

static void fill_rates(Table *table, const json_t *group, unsigned samples)
{
    Arena *arena = table->arena;
    table_figure(table, "Tasks", 0, number_in(group, "tasks"));
    for (size_t i = 0; i < RATE_COUNT; i++) {
        const json_t *rate = json_object_get(group, rates[i].key);
        if (rate)
            table_number(table, arena_printf(arena, "%s %s", rates[i].title, rates[i].measure),
                         "%.1f [%4.1f, %5.1f]", 100 * number_in(rate, "mean"),
                         100 * item_in(rate, "interval", 0), 100 * item_in(rate, "interval", 1));
    }
    for (size_t i = 0; i < RATE_COUNT && samples > 1; i++) {
        const json_t *rate = json_object_get(group, rates[i].key), *by_k = json_object_get(rate, "pass_at_k");
        if (by_k)
            table_figure(table, arena_printf(arena, "%s pass@%u", rates[i].title, samples), 1,
                         json_array_size(by_k) < samples ? NAN
                                                         : 100 * item_in(rate, "pass_at_k", samples - 1));
    }
}

static void fill_spending(Table *table, const json_t *group, unsigned samples)
{
    (void)samples;
    const json_t *tokens = json_object_get(group, "tokens"), *times = json_object_get(group, "tool_seconds");
    double rollouts = number_in(group, "rollouts");
    table_figure(table, "Rollouts", 0, rollouts);
    table_figure(table, "Turns", 1, number_in(group, "turns") / rollouts);
    table_figure(table, "Tokens in", 0, number_in(tokens, "input") / rollouts);
    table_figure(table, "Tokens out", 0, number_in(tokens, "output") / rollouts);
    if (json_is_number(json_object_get(group, "cost")))
        table_figure(table, "Cost", 4, number_in(group, "cost") / rollouts);
    table_number(table, "Tool seconds", "%.1f [%.1f, %.1f]", number_in(times, "median"),
                 item_in(times, "quartiles", 0), item_in(times, "quartiles", 1));
}

static Table table_of(Arena *arena, const json_t *report, const char *split, const char *heading,
                      RowFiller *fill)
{
    Table table = {.arena = arena};
    unsigned samples = (unsigned)number_in(report, "samples");
    const char *name;
    json_t *groups = json_object_get(report, split), *group;
    json_object_foreach (groups, name, group) {
        table_row(&table, NULL);
        table_words(&table, heading, name);
        fill(&table, group, samples);
    }
    if (table.rows.count > 1) {
        table_row(&table, "total");
        table_words(&table, heading, "All");
        fill(&table, json_object_get(report, "overall"), samples);
    }
    return table;
}

Table rates_table(Arena *arena, const json_t *report, const char *split, const char *heading)
{
    return table_of(arena, report, split, heading, fill_rates);
}

Table spending_table(Arena *arena, const json_t *report)
{
    return table_of(arena, report, "benchmarks", "For each rollout", fill_spending);
}

Strings summary_caveats(Arena *arena, const json_t *report)
{
    Strings caveats = {0};
    double unresolved = number_in(json_object_get(report, "overall"), "unresolved");
    size_t unfinished = json_array_size(json_object_get(report, "unfinished"));
    if (unresolved > 0)
        VEC_PUSH(arena, caveats,
                 arena_printf(arena, "Unresolved artifacts, which score 0: %.0f.", unresolved));
    if (unfinished)
        VEC_PUSH(
            arena, caveats,
            arena_printf(arena,
                         "Rollouts without a result, which no figure counts: %zu. Run the command again to "
                         "finish them.",
                         unfinished));
    return caveats;
}

static void write_table(Text *out, Table table)
{
    text_puts(out, "\n");
    table_write_text(out, &table);
}

void summary_text(Text *out, const json_t *report)
{
    Arena *arena = out->arena;
    text_printf(out, "%s, workflow %s. Rates are in percent, with 95%% intervals.\n", text_in(report, "llm"),
                text_in(report, "workflow"));
    write_table(out, rates_table(arena, report, "benchmarks", "Benchmark"));
    if (json_object_size(json_object_get(report, "domains")) > 1)
        write_table(out, rates_table(arena, report, "domains", "Domain"));
    write_table(out, spending_table(arena, report));
    text_printf(out, "\nThe results are in %s.\n", text_in(report, "database"));
    Strings caveats = summary_caveats(arena, report);
    VEC_EACH (caveat, caveats)
        text_printf(out, "%s\n", *caveat);
    const json_t *unfinished = json_object_get(report, "unfinished");
    for (size_t i = 0; i < MIN(json_array_size(unfinished), ERRORS_SHOWN); i++) {
        const json_t *entry = json_array_get(unfinished, i);
        text_printf(out, "  %s, sample %.0f: %s\n", text_in(entry, "task"), number_in(entry, "sample"),
                    text_in(entry, "error"));
    }
}
