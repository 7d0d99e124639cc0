/* Sample files, and tables of edits that must each make a good interface a bad one. */
#pragma once

#include "support/tasks.h"

typedef struct {
    const char *path, *json; /* as for test_draft_set */
    const char *message;     /* a part of it */
} Refusal;

/* Work for assert_bails; takes a Draft. */
void parse_draft(void *draft);

Diag assert_refused(Draft draft, const char *message);
void assert_refusals(Draft (*good)(void), const Refusal *refusals, size_t count);

/* A file of tests/task/data, and the interface NAME.interface.json there. */
const Source *sample_source(const char *file);
Draft sample_draft(const char *name);
