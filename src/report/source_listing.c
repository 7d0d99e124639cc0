#include "report/source_listing.h"

#include "report/coverage.h"
#include "report/markup.h"
#include "report/page.h"

#include <string.h>

/* By line, a bit for the status of each coverage goal that the bounded analysis has there. */
static const uint8_t *statuses_by_line(Arena *arena, const GoalAnalysis *analysis, const FileCoverage *file)
{
    uint8_t *statuses = NEW_ARRAY(arena, uint8_t, file->lines.count + 1);
    if (!analysis)
        return statuses;
    VEC_EACH (entry, analysis->goals) {
        const Goal *goal = &entry->goal;
        if (goal_ends_run(goal->kind) || !goal->at.source ||
            !same_text(goal->at.source->path, file->source->path))
            continue;
        for (uint32_t line = goal->first_line; line <= goal->last_line && line < file->lines.count; line++)
            statuses[line] |= 1 << entry->status;
    }
    return statuses;
}

static const char *line_style(const FileCoverage *file, const uint8_t *statuses, uint32_t line)
{
    LineState state = line < file->lines.count ? file->lines.items[line] : LINE_NO_CODE;
    if (state != LINE_MISSED)
        return state == LINE_HIT ? "hit" : "plain";
    bool is_unreachable =
        statuses[line] >> STATUS_UNREACHABLE & 1 && !(statuses[line] >> STATUS_UNRESOLVED & 1);
    return is_unreachable ? "unreachable" : "missed";
}

/* `analysis` and `fault` may be NULL. */
static void write_file(Text *out, const FileCoverage *file, const GoalAnalysis *analysis, const Diag *fault)
{
    const Source *source = file->source;
    const uint8_t *statuses = statuses_by_line(out->arena, analysis, file);
    uint32_t faulty_line = fault && same_text(fault->path, source->path) ? fault->line : 0;
    text_printf(out, "<details open><summary>%s</summary><pre class=\"source\"><code>",
                markup(out->arena, source->path));
    const char *line = source->text;
    for (uint32_t number = 1; *line; number++) {
        size_t length = strcspn(line, "\n");
        text_printf(out, "<span class=\"%s\">",
                    number == faulty_line ? "fault" : line_style(file, statuses, number));
        markup_text(out, line, length);
        text_puts(out, "\n</span>");
        line += length + (line[length] == '\n');
    }
    text_puts(out, "</code></pre></details>\n");
}

static Coverage side_coverage(Arena *arena, const Verdict *verdict, GoalSide side, Submission artifact)
{
    Coverage coverage = verdict->trial ? coverage_of(arena, verdict, side) : (Coverage){0};
    if (artifact.model)
        VEC_EACH (source, artifact.model->files)
            coverage_file(arena, &coverage, *source);
    if (artifact.elaborated)
        VEC_EACH (file, artifact.elaborated->files)
            coverage_file(arena, &coverage, file->source);
    return coverage;
}

static void write_side(Text *out, const char *name, const Coverage *coverage, const GoalAnalysis *analysis,
                       const Diag *fault)
{
    Text summary = {.arena = out->arena};
    coverage_summarize(&summary, coverage);
    text_puts(out, "<div>");
    page_heading(out, 4, name);
    page_paragraph(out, "note", summary.size ? text_string(&summary) : "no coverage was recorded");
    VEC_EACH (file, coverage->files)
        write_file(out, file, analysis, fault);
    text_puts(out, "</div>\n");
}

void source_listings(Text *out, const Verdict *verdict, Submission submission, Submission golden)
{
    Coverage own = side_coverage(out->arena, verdict, SIDE_SUBMISSION, submission);
    Coverage other = side_coverage(out->arena, verdict, SIDE_GOLDEN, golden);
    if (!verdict->trial && !own.files.count)
        return;
    text_puts(out, "<h3>Coverage</h3><p class=\"legend\"><span class=\"hit\">ran</span> "
                   "<span class=\"missed\">! did not run, in whole or in part</span>");
    if (verdict->analysis)
        text_printf(out, " <span class=\"unreachable\">- unreachable within %u cycles</span>",
                    verdict->analysis->bound);
    if (verdict->diag && verdict->diag->line)
        text_puts(out, " <span class=\"fault\">&gt; where it fails</span>");
    text_puts(out, "</p><div class=\"sides\">\n");
    write_side(out, "Submission", &own, verdict->analysis, verdict->diag);
    write_side(out, "Golden", &other, NULL, NULL);
    text_puts(out, "</div>\n");
}
