/* The paper's replay audit: a trace counts as a witness only if the engine, the encoding and a plain run all
 * tell the same story about it. */
#pragma once

#include "prove/playback.h"

typedef struct {
    Problem *problem;
    Deck *deck;
    Runner *runner; /* of a run harness on the same artifacts, which records every kind of goal */
    const uint64_t *opening_hits; /* in the opening reset, which the encoding leaves out */
} Auditor;

Auditor auditor_create(Arena *arena, Problem *problem, Runner *runner);

/* Runs the trace, which is first cut short of any slot that is illegal. */
Playback audit_play(const Auditor *auditor, Arena *arena, Trace *trace);

typedef enum {
    AUDIT_PASSED,
    AUDIT_OUTSIDE, /* the trace outruns an unrolled loop, or orders clock edges as no stimulus does */
    AUDIT_INCONSISTENT,
} Audit;

/* Checks the playback that the auditor made last, whose stimulus it may lengthen. `slots` receives the length
 * of the plain run. */
Audit audit(const Auditor *auditor, Arena *arena, const Trace *trace, Playback *playback, uint64_t *slots);
