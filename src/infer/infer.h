/* An interface for a design that comes without one. docs/no-task-file.md has the rules. */
#pragma once

#include "model/model.h"
#include "rtl/design.h"

typedef struct {
    bool cycle_exact; /* treat handshakes as plain pins */
    /* Two designs are compared, so on plain pins they must agree whatever the resets do. */
    bool compares_designs;
    const ModelSource *model; /* the golden model, or NULL. A port that it names is a field if it can be */
} InferOptions;

typedef struct {
    const Task *task;
    const char *json; /* the text of its interface.json */
    Strings summary;  /* one line for each clock and endpoint, and one on timing */
    Strings doubts;   /* what could have been read another way, and how it was read */
} Inferred;

/* Bails with DIAG_BAD_CALL if no task can describe the ports. */
const Inferred *infer_interface(Arena *arena, const Context *context, const Elaborated *design,
                                InferOptions options);

/* The summary and the doubts as indented lines, with how to settle the doubts. */
const char *inferred_text(Arena *arena, const Inferred *inferred);

/* A behavior.py with the methods that an inferred task calls, for a person to fill in. */
const char *model_skeleton(Arena *arena, const Task *task);
