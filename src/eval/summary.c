#include "eval/summary.h"

#include "agent/workflows.h"
#include "eval/statistics.h"

#include <string.h>

/* The finished rollouts of one task, added up. */
typedef struct {
    const SuiteTask *task;
    unsigned rollouts, unresolved;
    double rtl, model, coverage, reward;
    Usage usage;
    VEC(double) tool_seconds;
} Tally;

typedef VEC(const Tally *) Group;

static Group tally_tasks(Arena *arena, Attempts attempts)
{
    Group tallies = {0};
    Tally *tally = NULL;
    VEC_EACH (attempt, attempts) {
        if (!attempt->is_done)
            continue;
        if (!tally || tally->task != attempt->task) {
            tally = NEW(arena, Tally);
            tally->task = attempt->task;
            VEC_PUSH(arena, tallies, tally);
        }
        tally->rollouts++;
        tally->unresolved += attempt->unresolved;
        tally->rtl += attempt->rtl;
        tally->model += attempt->model;
        tally->coverage += attempt->coverage;
        tally->reward += attempt->reward;
        usage_add(&tally->usage, attempt->usage);
        VEC_PUSH(arena, tally->tool_seconds, attempt->tool_seconds);
    }
    return tallies;
}

static json_t *interval_json(double mean, unsigned tasks)
{
    Interval interval = wilson_interval(mean, tasks);
    return json_pack("[ff]", interval.low, interval.high);
}

/* Over the tasks that have k rollouts; negative if there are none. */
static double mean_pass_at(Group group, bool is_design, unsigned k)
{
    double sum = 0;
    unsigned tasks = 0;
    VEC_EACH (member, group) {
        const Tally *tally = *member;
        if (tally->rollouts < k)
            continue;
        sum += pass_at_k(tally->rollouts, (unsigned)(is_design ? tally->rtl : tally->model), k);
        tasks++;
    }
    return tasks ? sum / tasks : -1;
}

static json_t *passes_json(Group group, bool is_design)
{
    json_t *by_k = json_array();
    double rate;
    for (unsigned k = 1; (rate = mean_pass_at(group, is_design, k)) >= 0; k++)
        json_array_append_new(by_k, json_real(rate));
    rate = mean_pass_at(group, is_design, 1);
    return json_pack("{sf so so}", "mean", rate, "interval", interval_json(rate, group.count), "pass_at_k",
                     by_k);
}

static json_t *times_json(Arena *arena, Group group)
{
    VEC(double) times = {0};
    double total = 0;
    VEC_EACH (member, group)
        VEC_EACH (seconds, (*member)->tool_seconds) {
            VEC_PUSH(arena, times, *seconds);
            total += *seconds;
        }
    return json_pack("{sf sf s[ff]}", "total", total, "median", quantile(times.items, times.count, 0.5),
                     "quartiles", quantile(times.items, times.count, 0.25),
                     quantile(times.items, times.count, 0.75));
}

static json_t *group_json(Arena *arena, const Evaluation *evaluation, Group group)
{
    Tally sum = {0};
    VEC_EACH (member, group) {
        const Tally *tally = *member;
        sum.rollouts += tally->rollouts;
        sum.unresolved += tally->unresolved;
        sum.coverage += tally->coverage / tally->rollouts;
        sum.reward += tally->reward / tally->rollouts;
        usage_add(&sum.usage, tally->usage);
    }
    const Workflow *workflow = evaluation->workflow;
    json_t *times = times_json(arena, group);
    double coverage = sum.coverage / group.count;
    return json_pack(
        "{si si so* so* so* sf si sI so so so}", "tasks", (int)group.count, "rollouts", (int)sum.rollouts,
        "rtl", workflow->owes_rtl ? passes_json(group, true) : NULL, "model",
        workflow->owes_model ? passes_json(group, false) : NULL, "coverage",
        workflow->measure == testbench_measure
            ? json_pack("{sf so}", "mean", coverage, "interval", interval_json(coverage, group.count))
            : NULL,
        "reward", sum.reward / group.count, "unresolved", (int)sum.unresolved, "turns",
        (json_int_t)sum.usage.requests, "tokens", tokens_json(sum.usage), "cost",
        cost_json(evaluation->rollout.llm, sum.usage), "tool_seconds", times);
}

static const char *benchmark_of(const SuiteTask *task)
{
    return task->benchmark;
}

static const char *domain_of(const SuiteTask *task)
{
    return task->domain;
}

/* The least key above `after`, or NULL. */
static const char *next_key(Group all, const char *(*key_of)(const SuiteTask *), const char *after)
{
    const char *next = NULL;
    VEC_EACH (member, all) {
        const char *key = key_of((*member)->task);
        if ((!after || strcmp(key, after) > 0) && (!next || strcmp(key, next) < 0))
            next = key;
    }
    return next;
}

static json_t *split_json(Arena *arena, const Evaluation *evaluation, Group all,
                          const char *(*key_of)(const SuiteTask *))
{
    json_t *groups = json_owned(arena, json_object());
    for (const char *key = NULL; (key = next_key(all, key_of, key));) {
        Group group = {0};
        VEC_EACH (member, all)
            if (same_text(key_of((*member)->task), key))
                VEC_PUSH(arena, group, *member);
        const char *valid_key = json_string_value(json_owned(arena, json_text(key)));
        json_object_set_new(groups, valid_key, group_json(arena, evaluation, group));
    }
    return groups;
}

void summary_add(Arena *arena, const Evaluation *evaluation, Attempts attempts, json_t *report)
{
    Group all = tally_tasks(arena, attempts);
    json_object_set_new(report, "llm", json_text(evaluation->rollout.llm->name));
    json_object_set_new(report, "workflow", json_string(evaluation->workflow->name));
    json_object_set_new(report, "samples", json_integer(evaluation->samples));
    json_object_set_new(report, "overall", group_json(arena, evaluation, all));
    json_object_set(report, "benchmarks", split_json(arena, evaluation, all, benchmark_of));
    json_object_set(report, "domains", split_json(arena, evaluation, all, domain_of));
    json_t *unfinished = json_owned(arena, json_array());
    VEC_EACH (attempt, attempts)
        if (!attempt->is_done)
            json_array_append_new(
                unfinished,
                json_pack("{so si so}", "task", json_text(attempt->task->name), "sample",
                          (int)attempt->sample, "error",
                          json_text(attempt->error ? attempt->error : "not started, after outages")));
    json_object_set(report, "unfinished", unfinished);
    json_object_set_new(report, "database", json_text(evaluation_database(arena, evaluation)));
}
