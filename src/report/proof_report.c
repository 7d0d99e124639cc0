#include "report/proof_report.h"

#include "base/file.h"
#include "report/json_fields.h"
#include "task/witness.h"

static const char *const equivalence_names[] = {"unknown", "bounded", "proved", "refuted"};
static const char *const status_names[] = {"unresolved", "reached", "unreachable"};

/* The goals of each status. */
typedef struct {
    uint32_t coverage[COUNT_OF(status_names)], safety[COUNT_OF(status_names)];
} Tally;

static Tally tally_goals(const GoalAnalysis *analysis)
{
    Tally tally = {0};
    VEC_EACH (entry, analysis->goals)
        (goal_ends_run(entry->goal.kind) ? tally.safety : tally.coverage)[entry->status]++;
    return tally;
}

static bool is_safe(const Tally *tally)
{
    return !tally->safety[STATUS_UNRESOLVED] && !tally->safety[STATUS_REACHED];
}

void proof_report_save(Arena *arena, ProofReport *report, const Task *task, const char *folder)
{
    VEC_EACH (witness, report->analysis.witnesses) {
        const char *path =
            path_join(arena, folder, arena_printf(arena, "goals/%u.json", report->witnesses.count + 1));
        file_write_text(arena, path, witness_render(arena, task, witness->stimulus, witness->slots));
        VEC_PUSH(arena, report->witnesses, path);
    }
}

static json_t *counts_json(const uint32_t *counts)
{
    json_t *object = json_object();
    for (size_t status = 0; status < COUNT_OF(status_names); status++)
        json_object_set_new(object, status_names[status], json_integer(counts[status]));
    return object;
}

static json_t *goal_json(const ProofReport *report, const ClassifiedGoal *entry)
{
    json_t *object = json_object();
    put_text(object, "status", status_names[entry->status]);
    put_text(object, "schema", goal_kind_info[entry->goal.kind].schema);
    put_text(object, "text", entry->goal.text);
    if (entry->goal.at.source) {
        put_text(object, "file", entry->goal.at.source->path);
        json_object_set_new(object, "line", json_integer(entry->goal.at.line));
    }
    if (entry->status == STATUS_REACHED && entry->witness < report->witnesses.count)
        put_text(object, "witness", report->witnesses.items[entry->witness]);
    return object;
}

static json_t *analysis_json(const ProofReport *report)
{
    const GoalAnalysis *analysis = &report->analysis;
    json_t *object = json_object();
    json_object_set_new(object, "bound", json_integer(analysis->bound));
    put_text(object, "stopped", analysis->stopped);
    if (analysis->stopped)
        return object;
    Tally tally = tally_goals(analysis);
    json_object_set_new(object, "coverage_closure", json_boolean(!tally.coverage[STATUS_UNRESOLVED]));
    json_object_set_new(object, "bounded_safety", json_boolean(is_safe(&tally)));
    json_object_set_new(object, "coverage", counts_json(tally.coverage));
    json_object_set_new(object, "safety", counts_json(tally.safety));
    json_t *goals = json_array();
    VEC_EACH (entry, analysis->goals)
        json_array_append_new(goals, goal_json(report, entry));
    json_object_set_new(object, "goals", goals);
    return object;
}

void proof_report_json(json_t *object, const ProofReport *report)
{
    const Proof *proof = &report->proof;
    put_text(object, "equivalence", equivalence_names[proof->equivalence]);
    if (proof->equivalence == EQUIVALENCE_BOUNDED)
        json_object_set_new(object, "bound", json_integer(proof->bound));
    put_text(object, "proved_by", proof->method);
    put_text(object, "obstacle", proof->obstacle);
    if (report->assumptions.count) {
        json_t *assumptions = json_array();
        VEC_EACH (assumption, report->assumptions)
            json_array_append_new(assumptions, json_text(*assumption));
        json_object_set_new(object, "assumptions", assumptions);
    }
    if (report->analysis.bound)
        json_object_set_new(object, "goal_analysis", analysis_json(report));
    put_text(object, "btor2", report->btor);
    put_text(object, "smtlib", report->smtlib);
}

static void list_goals(Text *out, const GoalAnalysis *analysis)
{
    VEC_EACH (entry, analysis->goals) {
        const Goal *goal = &entry->goal;
        if (entry->status == (goal_ends_run(goal->kind) ? STATUS_UNREACHABLE : STATUS_REACHED))
            continue;
        text_printf(out, "    %s: ", status_names[entry->status]);
        if (goal->at.source)
            text_printf(out, "%s:%u: ", goal->at.source->path, goal->at.line);
        text_printf(out, "%s\n", goal->text);
    }
}

static void analysis_text(Text *out, const GoalAnalysis *analysis)
{
    if (analysis->stopped) {
        text_printf(out, "  goal analysis stopped: %s\n", analysis->stopped);
        return;
    }
    Tally tally = tally_goals(analysis);
    text_printf(out, "  goals within %u slots: %u reached, %u unreachable, %u unresolved\n", analysis->bound,
                tally.coverage[STATUS_REACHED], tally.coverage[STATUS_UNREACHABLE],
                tally.coverage[STATUS_UNRESOLVED]);
    text_printf(out, "  bounded coverage closure: %s; bounded safety: %s\n",
                tally.coverage[STATUS_UNRESOLVED] ? "not shown" : "yes",
                is_safe(&tally)                ? "yes"
                : tally.safety[STATUS_REACHED] ? "no"
                                               : "not shown");
}

void proof_report_text(Text *out, const ProofReport *report, bool lists_goals)
{
    const Proof *proof = &report->proof;
    text_printf(out, "  equivalence: %s", equivalence_names[proof->equivalence]);
    if (proof->method)
        text_printf(out, " (%s)", proof->method);
    if (proof->equivalence == EQUIVALENCE_BOUNDED)
        text_printf(out, ", for %u slots after the opening reset", proof->bound);
    text_puts(out, "\n");
    if (proof->obstacle)
        text_printf(out, "  not proved: %s\n", proof->obstacle);
    if (report->analysis.bound)
        analysis_text(out, &report->analysis);
    if (lists_goals)
        list_goals(out, &report->analysis);
    VEC_EACH (assumption, report->assumptions)
        text_printf(out, "  assuming: %s\n", *assumption);
    if (report->btor)
        text_printf(out, "  exported: %s, %s\n", report->btor, report->smtlib);
}
