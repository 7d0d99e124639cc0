/* A verdict as files, as JSON and as text. */
#pragma once

#include "report/coverage.h"

enum { REPORT_FORMAT = 1, REPORT_JSON_FLAGS = JSON_REAL_PRECISION(10) };

/* Paths as the user would type them; NULL where nothing was written. */
typedef struct {
    const char *witness, *waveform;
} SavedRun;

typedef struct {
    const char *side;  /* "rtl" or "model" */
    const char *title; /* the submission's first file */
    const Verdict *verdict;
    double seconds;
    bool lists_unhit;
    SavedRun failure, warnings[HAZARD_COUNT];
    const char *lcov;
} Report;

/* Writes the witnesses and their waveforms to FOLDER/SIDE, and the lcov file too if `with_coverage`. */
void report_save(Arena *arena, Report *report, const char *folder, bool with_coverage);

/* The object under "rtl" or "model". The arena owns it. */
json_t *report_json(Arena *arena, const Report *report);

void report_text(Text *out, const Report *report);

extern const char *const verdict_names[], *const evidence_names[], *const hazard_names[];

/* What a warning says, in one line. */
const char *warning_message(Arena *arena, const Warning *warning);

/* A field's value for a person: hexadecimal, with its decimal reading if it is short, and without its middle
 * if it is very long. "nothing" if `bits` is NULL. */
const char *value_text(Arena *arena, const uint64_t *bits, uint32_t width, bool is_signed);

typedef struct {
    uint64_t first, end;
} RowRange;

/* The few inputs of an endpoint that lead up to the failure. */
RowRange inputs_shown(const Counterexample *example, uint32_t endpoint);
