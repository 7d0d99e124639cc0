/* A design or a model, from its files to IR: on the native engine where it can be, else on the reference. */
#pragma once

#include "harness/harness.h"

/* One of `model` and `rtl` is set, unless there is a `refusal`. */
typedef struct {
    const ModelSource *model;
    const RtlSource *rtl;
    /* What was found ahead of artifact_open, if anything: one or the other. */
    const Elaborated *elaborated;
    const Diag *refusal;
} Submission;

/* Reads a model's files. Bails with DIAG_BAD_CALL or DIAG_LIMIT. */
const ModelSource *model_source_read(Arena *arena, const Context *context, Strings paths, bool is_golden);

/* The same for a submitted model, where a limit is kept as its `refusal`. */
Submission submission_of_model(Arena *arena, const Context *context, Strings paths);

/* Runs Verilator's front end on a design, so that this can overlap other work. A bail is kept for
 * artifact_open. */
void submission_elaborate(Arena *arena, const Context *context, Submission *submission);

typedef struct {
    Artifact artifact;
    Submission source;
    bool is_native;
    const char *note; /* names the construct that needed the reference engine, or NULL */
} Opened;

/* Bails as the front ends do, but never with DIAG_UNSUPPORTED. */
Opened artifact_open(Arena *arena, const Context *context, const Task *task, Submission source,
                     bool on_reference);
