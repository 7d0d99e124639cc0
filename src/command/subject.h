/* What a command is about: the task, its golden artifact and the submissions, from the usual options. */
#pragma once

#include "command/check_options.h"
#include "report/report.h"

/* --rtl, --model, --golden, --top, -I, -D, -G, -f, --cycle-exact, --engine. */
extern const Option subject_options[];

/* Those of them that say how to read a design, and the design that they give after `files`; NULL if it has
 * none. */
extern const Option design_options[];
RtlSource *design_from_options(const Call *call, Strings files);

/* --strict, --confirm, --out, --coverage, --html, --junit. */
extern const Option verdict_options[];

typedef struct {
    const char *side; /* "rtl" or "model" */
    const char *title;
    Submission submission;
} Entrant;

typedef struct {
    const char *name;
    const Reference *reference; /* NULL only if every entrant has a `refusal` */
    Entrant entrants[2];
    unsigned count;
    double began;
} Subject;

/* Applies --budget to the call's context and opens the task in `folder`, or infers one if that is NULL. With
 * `falls_back`, the task's own design stands in when no submission is named. */
Subject subject_open(Call *call, const char *folder, bool falls_back);

/* Judges one entrant. `extra` may receive keys for its JSON object, and `text` lines for its report. */
typedef Verdict *Examiner(Call *call, const Context *context, const Subject *subject, const Entrant *entrant,
                          json_t *extra, Text *text, const void *user);

/* Examines each entrant, saves the witnesses, fills the call's report and returns the exit status. */
BhaveStatus subject_report(Call *call, const Subject *subject, Examiner *examine, const void *user);

/* The examiner of `check`: `user` is the CheckOptions. */
Examiner examine_by_check;
