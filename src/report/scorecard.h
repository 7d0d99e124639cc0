/* The whole report of a check: the verdict of each artifact asked for, and the reward. */
#pragma once

#include "report/report.h"

typedef struct {
    Arena *arena;
    json_t *json;       /* receives "task", "reward", and each artifact's object */
    Text *text;         /* may be NULL */
    const char *folder; /* for witnesses; NULL to save nothing */
    bool saves_coverage, lists_unhit;
    unsigned owed; /* artifacts asked for */
    unsigned counts[VERDICT_UNRESOLVED + 1];
    Report latest; /* of the artifact that was added last */
} Scorecard;

void scorecard_begin(Scorecard *card, const char *task_name);

/* The context for the next artifact, whose work `began` then: those still owed share what is left of the
 * budget. */
const Context *scorecard_context(const Scorecard *card, const Context *whole, double began);

/* Saves the verdict's files and reports it. Returns its JSON object, which the card's owns. */
json_t *scorecard_add(Scorecard *card, const char *side, const char *title, Verdict *verdict, double began);
