/* What `bhave prove` adds to a verdict, as files, as JSON and as text. */
#pragma once

#include "base/json.h"
#include "prove/prove.h"

typedef struct {
    Proof proof;
    Strings assumptions;
    GoalAnalysis analysis; /* its bound is 0 if there was none */
    /* Paths of what was written. */
    const char *btor, *smtlib;
    Strings witnesses;
} ProofReport;

/* Writes the witnesses of the reached goals under `folder`. */
void proof_report_save(Arena *arena, ProofReport *report, const Task *task, const char *folder);

/* Adds its keys to an artifact's object. */
void proof_report_json(json_t *object, const ProofReport *report);

void proof_report_text(Text *out, const ProofReport *report, bool lists_goals);
