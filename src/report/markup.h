/* HTML and XML, in which users' text stays text. */
#pragma once

#include "report/report.h"

/* Appends text that is safe in an element and in a quoted attribute. */
void markup_text(Text *out, const char *text, size_t length);
void markup_string(Text *out, const char *text);

/* One artifact's part of the HTML page, and the page around the parts. */
void html_section(Text *out, const Report *report);
const char *html_page(Arena *arena, const char *task_name, const char *sections);

/* The last cycles of a run, as SVG. */
void html_waveform(Text *out, const Finding *finding);

/* One artifact's JUnit test case, and the file around the cases. `counts` is by VerdictKind. */
void junit_case(Text *out, const char *task_name, const Report *report);
const char *junit_file(Arena *arena, const char *task_name, const unsigned *counts, const char *cases);
