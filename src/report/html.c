/* One page that needs no script and no network. */
#include "report/markup.h"

#include "base/asset.h"

#include <string.h>

/* Whether the bounded analysis found that no run reaches any of the goals that this line missed. */
static bool is_unreachable(const GoalAnalysis *analysis, const Source *source, uint32_t line)
{
    bool found = false;
    VEC_EACH (entry, analysis->goals) {
        const Goal *goal = &entry->goal;
        if (goal->at.source != source || line < goal->first_line || line > goal->last_line)
            continue;
        if (entry->status == STATUS_UNRESOLVED)
            return false;
        found |= entry->status == STATUS_UNREACHABLE;
    }
    return found;
}

static void write_source(Text *out, const Verdict *verdict, const FileCoverage *file)
{
    const Source *source = file->source;
    text_puts(out, "<details open><summary>");
    markup_string(out, source->path);
    text_puts(out, "</summary><pre class=\"source\">");
    const char *line = source->text;
    for (uint32_t number = 1; *line; number++) {
        size_t length = strcspn(line, "\n");
        LineState state = number < file->lines.count ? file->lines.items[number] : LINE_NO_CODE;
        const char *style = state == LINE_HIT ? "hit" : state == LINE_MISSED ? "missed" : "plain";
        if (state == LINE_MISSED && verdict->analysis && is_unreachable(verdict->analysis, source, number))
            style = "unreachable";
        text_printf(out, "<span class=\"%s\">", style);
        markup_text(out, line, length);
        text_puts(out, "\n</span>");
        line += length + (line[length] == '\n');
    }
    text_puts(out, "</pre></details>\n");
}

static void write_sources(Text *out, const Verdict *verdict)
{
    text_puts(out, "<h3>Coverage</h3><p class=\"legend\"><span class=\"hit\">ran</span> <span "
                   "class=\"missed\">did not run, in whole or in part</span>");
    if (verdict->analysis)
        text_printf(out, " <span class=\"unreachable\">unreachable within %u cycles</span>",
                    verdict->analysis->bound);
    text_puts(out, "</p><div class=\"sides\">");
    for (GoalSide side = SIDE_SUBMISSION; side >= SIDE_GOLDEN; side--) {
        Coverage coverage = coverage_of(out->arena, verdict, side);
        text_printf(out, "<div><h4>%s</h4><p>", side == SIDE_GOLDEN ? "Golden" : "Submission");
        coverage_summarize(out, &coverage);
        text_puts(out, coverage.goals.count ? "</p>" : "No coverage was recorded.</p>");
        VEC_EACH (file, coverage.files)
            write_source(out, verdict, file);
        text_puts(out, "</div>");
    }
    text_puts(out, "</div>\n");
}

static void write_run(Text *out, const char *heading, const Counterexample *example)
{
    const Finding *finding = &example->finding;
    if (!runner_harness(finding->runner)->submission.design || !goal_blames_submission(finding_goal(finding)))
        return;
    text_printf(out, "<h3>%s</h3>", heading);
    html_waveform(out, finding);
}

void html_section(Text *out, const Report *report)
{
    const Verdict *verdict = report->verdict;
    const char *kind = verdict_names[verdict->kind];
    text_printf(out, "<section><h2><span class=\"badge %s\">%s</span> ", kind, kind);
    markup_string(out, report->title);
    text_puts(out, "</h2><pre class=\"report\">");
    Text details = {.arena = out->arena};
    report_text(&details, report);
    markup_string(out, text_string(&details));
    text_puts(out, "</pre>\n");
    if (verdict->example)
        write_run(out, "The cycles up to the failure", verdict->example);
    VEC_EACH (warning, verdict->warnings)
        write_run(out,
                  arena_printf(out->arena, "The cycles up to the %s warning", hazard_names[warning->hazard]),
                  warning->example);
    if (verdict->trial)
        write_sources(out, verdict);
    text_puts(out, "</section>\n");
}

const char *html_page(Arena *arena, const char *task_name, const char *sections)
{
    Text name = {.arena = arena};
    markup_string(&name, task_name);
    return arena_printf(
        arena,
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
        "<meta name=\"viewport\" content=\"width=device-width\">"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
        "'unsafe-inline'\">"
        "<title>bhave: %s</title><style>\n%s</style></head>\n<body><h1>%s</h1>\n%s</body></html>\n",
        text_string(&name), asset_text("report/page.css"), text_string(&name), sections);
}
