#include "report/junit.h"

#include "report/markup.h"

void junit_case(Text *out, const char *task_name, const Report *report)
{
    const Verdict *verdict = report->verdict;
    const char *element = verdict->kind == VERDICT_PASS   ? "system-out"
                          : verdict->kind == VERDICT_FAIL ? "failure"
                                                          : "error";
    text_puts(out, "    <testcase classname=\"");
    markup_string(out, task_name);
    text_printf(out, "\" name=\"%s ", report->side);
    markup_string(out, report->title);
    text_printf(out, "\" time=\"%.3f\">\n      <%s", report->seconds, element);
    if (verdict->kind != VERDICT_PASS) {
        text_printf(out, " type=\"%s\" message=\"", verdict->reason);
        markup_string(out, verdict->message);
        text_puts(out, "\"");
    }
    Text details = {.arena = out->arena};
    report_text(&details, report);
    text_puts(out, ">");
    markup_string(out, text_string(&details));
    text_printf(out, "</%s>\n    </testcase>\n", element);
}

const char *junit_file(Arena *arena, const char *task_name, const unsigned *counts, const char *cases)
{
    Text out = {.arena = arena};
    text_puts(&out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"");
    markup_string(&out, task_name);
    text_printf(&out, "\" tests=\"%u\" failures=\"%u\" errors=\"%u\">\n%s  </testsuite>\n</testsuites>\n",
                counts[VERDICT_PASS] + counts[VERDICT_FAIL] + counts[VERDICT_UNRESOLVED],
                counts[VERDICT_FAIL], counts[VERDICT_UNRESOLVED], cases);
    return text_string(&out);
}
