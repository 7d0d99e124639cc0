#include "train/page.h"

#include "base/file.h"
#include "base/map.h"
#include "report/chart.h"
#include "report/json_fields.h"
#include "report/page.h"

#include <math.h>

/* The groups of one update, or of one task, added up. */
typedef struct {
    unsigned groups[GROUP_STATE_COUNT];
    double reward_sum; /* of the means of `rewarded` groups */
    unsigned rewarded;
    double first_reward, latest_reward;
} Totals;

typedef struct {
    Arena *arena;
    VEC(Totals) updates; /* from update 1 */
    Map tasks;           /* Totals by folder */
} History;

static void count_group(Totals *totals, const PastGroup *group)
{
    totals->groups[group->state]++;
    if (isnan(group->reward))
        return;
    if (!totals->rewarded++)
        totals->first_reward = group->reward;
    totals->latest_reward = group->reward;
    totals->reward_sum += group->reward;
}

static double if_rewarded(const Totals *totals, double reward)
{
    return totals->rewarded ? reward : NAN;
}

static double mean_reward(const Totals *totals)
{
    return totals->rewarded ? totals->reward_sum / totals->rewarded : NAN;
}

static Totals *task_totals(History *history, const char *folder)
{
    if (!map_get(&history->tasks, folder))
        map_put(&history->tasks, folder, NEW(history->arena, Totals));
    return map_get(&history->tasks, folder);
}

static History history_of(Arena *arena, const Pool *pool)
{
    History history = {.arena = arena, .tasks.arena = arena};
    PastGroups groups = pool_history(pool, arena);
    for (uint64_t count = pool_update(pool, arena); history.updates.count < count;)
        VEC_PUSH(arena, history.updates, (Totals){0});
    VEC_EACH (group, groups) {
        if (group->update >= 1 && group->update <= history.updates.count)
            count_group(&history.updates.items[group->update - 1], group);
        count_group(task_totals(&history, group->folder), group);
    }
    return history;
}

static void write_facts(Text *out, const History *history, size_t tasks)
{
    double first = NAN, latest = NAN;
    VEC_EACH (update, history->updates) {
        first = isnan(first) ? mean_reward(update) : first;
        latest = update->rewarded ? mean_reward(update) : latest;
    }
    Table facts = {.arena = out->arena};
    table_row(&facts, NULL);
    table_number(&facts, "Updates", "%u", history->updates.count);
    table_number(&facts, "Tasks", "%zu", tasks);
    table_figure(&facts, "First reward", 3, first);
    table_figure(&facts, "Latest reward", 3, latest);
    page_facts(out, &facts);
}

static Axis update_axis(const History *history)
{
    return (Axis){.title = "update", .largest = history->updates.count, .is_whole = true};
}

static const char *reward_chart(const History *history)
{
    Chart *chart =
        chart_begin(history->arena, (ChartSpec){.title = "Reward",
                                                .caption = "the mean over an update's complete groups",
                                                .x = update_axis(history),
                                                .y = {.title = "reward", .largest = 1}});
    Points points = {0};
    VEC_EACH (update, history->updates)
        VEC_PUSH(history->arena, points, (Point){points.count + 1, mean_reward(update)});
    chart_curve(chart, &(Series){.name = "reward", .color = COLOR_BLUE, .shape = MARK_DOT}, points);
    return chart_end(chart);
}

static const char *groups_chart(const History *history)
{
    static const Series looks[] = {
        [GROUP_KEPT] = {.name = "kept", .color = COLOR_GREEN, .shape = MARK_DOT},
        [GROUP_DISCARDED] = {.name = "discarded", .color = COLOR_GRAY, .shape = MARK_SQUARE},
        [GROUP_DROPPED] = {.name = "dropped", .color = COLOR_RED, .shape = MARK_DIAMOND}};
    ChartSpec spec = {.title = "Groups",
                      .caption = "only those whose rewards vary are kept",
                      .x = update_axis(history),
                      .y = {.title = "groups", .is_whole = true}};
    Points curves[COUNT_OF(looks)] = {0};
    bool occurs[COUNT_OF(looks)] = {0};
    for (size_t state = 0; state < COUNT_OF(looks); state++)
        VEC_EACH (update, history->updates) {
            occurs[state] |= update->groups[state] > 0;
            VEC_PUSH(history->arena, curves[state], (Point){curves[state].count + 1, update->groups[state]});
            spec.y.largest = fmax(spec.y.largest, update->groups[state]);
        }
    Chart *chart = chart_begin(history->arena, spec);
    for (size_t state = 0; state < COUNT_OF(looks); state++)
        if (state != GROUP_DROPPED || occurs[state])
            chart_curve(chart, &looks[state], curves[state]);
    return chart_end(chart);
}

static Table updates_table(const History *history)
{
    Table table = {.arena = history->arena};
    VEC_EACH (update, history->updates) {
        table_row(&table, NULL);
        table_words(&table, "Update", arena_printf(table.arena, "%u", table.rows.count));
        table_figure(&table, "Reward", 3, mean_reward(update));
        table_number(&table, "Kept", "%u", update->groups[GROUP_KEPT]);
        table_number(&table, "Discarded", "%u", update->groups[GROUP_DISCARDED]);
        table_number(&table, "Dropped", "%u", update->groups[GROUP_DROPPED]);
    }
    return table;
}

static Table tasks_table(History *history, const json_t *tasks)
{
    Table table = {.arena = history->arena};
    for (size_t i = 0; i < json_array_size(tasks); i++) {
        const json_t *task = json_array_get(tasks, i);
        const Totals *totals = task_totals(history, text_in(task, "task"));
        double rest = number_in(task, "rests_through");
        double round = number_in(json_object_get(task, "provenance"), "round");
        table_row(&table, NULL);
        table_words(&table, "Task", path_name(text_in(task, "task")));
        table_words(&table, "Origin", round > 0 ? arena_printf(table.arena, "round %.0f", round) : "given");
        table_figure(&table, "Groups", 0, number_in(task, "groups"));
        table_figure(&table, "First reward", 3, if_rewarded(totals, totals->first_reward));
        table_figure(&table, "Latest reward", 3, if_rewarded(totals, totals->latest_reward));
        table_figure(&table, "Rests through", 0, rest > history->updates.count ? rest : NAN);
    }
    return table;
}

static Table proposals_table(Arena *arena, const json_t *rounds)
{
    Table table = {.arena = arena};
    for (size_t round = 0; round < json_array_size(rounds); round++) {
        const json_t *proposals = json_object_get(json_array_get(rounds, round), "proposals");
        for (size_t i = 0; i < json_array_size(proposals); i++) {
            const json_t *proposal = json_array_get(proposals, i);
            table_row(&table, same_text(text_in(proposal, "outcome"), "admitted") ? "good" : NULL);
            table_words(&table, "Proposal", text_in(proposal, "name"));
            table_words(&table, "Outcome", text_in(proposal, "outcome"));
            table_number(&table, "Round", "%zu", round + 1);
            table_figure(&table, "Reviews", 0, number_in(proposal, "reviews"));
        }
    }
    return table;
}

void training_save_page(Arena *arena, const Pool *pool, const char *title, const json_t *rounds,
                        const char *path)
{
    History history = history_of(arena, pool);
    const json_t *tasks = pool_tasks(pool, arena);
    Text body = {.arena = arena};
    write_facts(&body, &history, json_array_size(tasks));
    if (history.updates.count) {
        const char *charts[] = {reward_chart(&history), groups_chart(&history)};
        page_charts(&body, (Strings){.items = charts, .count = COUNT_OF(charts)});
        page_paragraph(
            &body, "note",
            "Each update draws other tasks, so the reward follows the draw as well as the policy.");
    }
    page_table(&body, "Proposals", proposals_table(arena, rounds));
    page_table(&body, "Tasks", tasks_table(&history, tasks));
    page_table(&body, "Updates", updates_table(&history));
    page_save(path, rounds ? "improve" : "pool", title, &body);
}
