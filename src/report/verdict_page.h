/* One artifact's part of the page of `check`, `replay` and `prove`. */
#pragma once

#include "report/report.h"

typedef struct {
    const Report *report;
    const char *addendum;          /* the lines that the command adds to the text report */
    Submission submission, golden; /* their sources are shown even where they have no coverage */
} VerdictSection;

void verdict_page_section(Text *out, const VerdictSection *section);
