#include "report/coverage.h"

#include <string.h>

FileCoverage *coverage_file(Arena *arena, Coverage *coverage, const Source *source)
{
    VEC_EACH (file, coverage->files)
        if (same_text(file->source->path, source->path))
            return file;
    VEC_PUSH(arena, coverage->files, (FileCoverage){.source = source});
    return &VEC_LAST(coverage->files);
}

static void count_lines(Arena *arena, Coverage *coverage, const Goal *goal, bool hit)
{
    if (!goal->at.source || !goal->first_line || goal->last_line > goal->at.source->size + 1)
        return;
    FileCoverage *file = coverage_file(arena, coverage, goal->at.source);
    while (file->lines.count <= goal->last_line)
        VEC_PUSH(arena, file->lines, LINE_NO_CODE);
    for (uint32_t line = goal->first_line; line <= goal->last_line; line++)
        file->lines.items[line] = MAX(file->lines.items[line], hit ? LINE_HIT : LINE_MISSED);
}

static Tally tally_lines(const FileCoverage *file)
{
    Tally tally = {0};
    VEC_EACH (line, file->lines) {
        tally.hit += *line == LINE_HIT;
        tally.total += *line != LINE_NO_CODE;
    }
    return tally;
}

static Tally sum(Tally a, Tally b)
{
    return (Tally){a.hit + b.hit, a.total + b.total};
}

Coverage coverage_of(Arena *arena, const Verdict *verdict, GoalSide side)
{
    Coverage coverage = {0};
    const IrProgram *program = verdict->trial->harness->program;
    for (GoalId id = 1; id < program->goals.count; id++) {
        const Goal *goal = &program->goals.items[id];
        if ((goal->side == SIDE_GOLDEN) != (side == SIDE_GOLDEN) || !(verdict->goal_kinds >> goal->kind & 1))
            continue;
        bool hit = bits_get(verdict->trial->hits, id);
        VEC_PUSH(arena, coverage.goals, (GoalCoverage){goal, hit});
        coverage.kinds[goal->kind] = sum(coverage.kinds[goal->kind], (Tally){hit, 1});
        count_lines(arena, &coverage, goal, hit);
    }
    VEC_EACH (file, coverage.files)
        coverage.lines = sum(coverage.lines, tally_lines(file));
    return coverage;
}

/* The kinds of a family are neighbours. Sums the family that starts at `*kind`, and moves past it. */
static Tally next_family(const Coverage *coverage, GoalKind *kind, const char **family)
{
    Tally tally = {0};
    *family = goal_kind_info[*kind].family;
    for (; *kind < GOAL_FEEDBACK && same_text(goal_kind_info[*kind].family, *family); ++*kind)
        tally = sum(tally, coverage->kinds[*kind]);
    return tally;
}

static json_t *tally_json(Tally tally)
{
    return json_pack("{sIsI}", "hit", (json_int_t)tally.hit, "total", (json_int_t)tally.total);
}

static json_t *goal_json(const Goal *goal)
{
    json_t *entry =
        json_pack("{ssso}", "schema", goal_kind_info[goal->kind].schema, "goal", json_text(goal->text));
    if (goal->at.source) {
        json_object_set_new(entry, "file", json_text(goal->at.source->path));
        json_object_set_new(entry, "line", json_integer(goal->at.line));
    }
    return entry;
}

json_t *coverage_json(const Coverage *coverage, bool unhit)
{
    json_t *object = json_pack("{so}", "lines", tally_json(coverage->lines));
    const char *family;
    for (GoalKind kind = 0; kind < GOAL_FEEDBACK;) {
        Tally tally = next_family(coverage, &kind, &family);
        if (tally.total)
            json_object_set_new(object, family, tally_json(tally));
    }
    if (unhit) {
        json_t *list = json_array();
        VEC_EACH (entry, coverage->goals)
            if (!entry->hit)
                json_array_append_new(list, goal_json(entry->goal));
        json_object_set_new(object, "unhit", list);
    }
    return object;
}

static void summarize_one(Text *out, size_t start, const char *name, Tally tally)
{
    if (tally.total)
        text_printf(out, "%s%s %u/%u", out->size > start ? ", " : "", name, tally.hit, tally.total);
}

void coverage_summarize(Text *out, const Coverage *coverage)
{
    size_t start = out->size;
    summarize_one(out, start, "lines", coverage->lines);
    const char *family;
    for (GoalKind kind = 0; kind < GOAL_FEEDBACK;) {
        Tally tally = next_family(coverage, &kind, &family);
        summarize_one(out, start, family, tally);
    }
}

void coverage_list_unhit(Text *out, const Coverage *coverage)
{
    VEC_EACH (entry, coverage->goals) {
        const Goal *goal = entry->goal;
        if (entry->hit)
            continue;
        text_puts(out, "    ");
        if (goal->at.source)
            text_printf(out, "%s:%u: ", goal->at.source->path, goal->at.line);
        text_printf(out, "%s: %s", goal_kind_info[goal->kind].schema, goal->text);
        size_t length;
        const char *line = goal->at.source ? source_line(goal->at.source, goal->at.line, &length) : NULL;
        if (line) {
            size_t indent = strspn(line, " \t");
            text_printf(out, "  | %.*s", (int)MIN(length - indent, 80), line + indent);
        }
        text_puts(out, "\n");
    }
}

void coverage_write_lcov(Text *out, const Coverage *coverage)
{
    VEC_EACH (file, coverage->files) {
        text_printf(out, "TN:\nSF:%s\n", file->source->path);
        Tally branches = {0}, lines = tally_lines(file);
        VEC_EACH (entry, coverage->goals) {
            const Goal *goal = entry->goal;
            if (goal->kind != GOAL_BRANCH || !goal->at.source ||
                !same_text(goal->at.source->path, file->source->path))
                continue;
            text_printf(out, "BRDA:%u,0,%u,%d\n", goal->at.line, branches.total, entry->hit);
            branches = sum(branches, (Tally){entry->hit, 1});
        }
        text_printf(out, "BRF:%u\nBRH:%u\n", branches.total, branches.hit);
        for (uint32_t line = 1; line < file->lines.count; line++)
            if (file->lines.items[line] != LINE_NO_CODE)
                text_printf(out, "DA:%u,%d\n", line, file->lines.items[line] == LINE_HIT);
        text_printf(out, "LF:%u\nLH:%u\nend_of_record\n", lines.total, lines.hit);
    }
}
