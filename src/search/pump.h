/* A pump is a run in three parts: a lead that sets up state, something repeated any number of times, and a
 * probe that looks at the lead's state again. */
#pragma once

#include "search/corpus.h"

typedef enum { PUMP_ROWS, PUMP_GAP, PUMP_STALL } PumpKind;

typedef struct {
    PumpKind kind;
    Style style;       /* of the pumping rows */
    Stimulus *opening; /* the lead, then one motif */
    uint64_t lead, motif;
    bool *frozen;       /* by column: it repeats the motif, and does not follow the style */
    uint64_t row_slots; /* its own pace, once it has run */
    uint64_t vigour;    /* how fast it then moved the counters */
} Pump;

typedef struct {
    const Pump *pump;
    uint64_t repeats; /* rows, or slots of a gap or a stall */
} Plan;

enum { PROBE_ROWS = 40 };

/* Both live in the campaign's arena. The second has the specimen as its lead, and its last rows as the motif.
 */
Pump *pump_choose(Campaign *campaign);
Pump *pump_after(Campaign *campaign, const Specimen *specimen);

/* Its lead is a run up to the row at which a counter peaked, and its motif is one of the last steps there. */
Pump *pump_at_peak(Campaign *campaign, const Specimen *ascent);

/* The same motif after another lead, since the state that a wrap spoils must first be there. */
const Pump *pump_with_new_lead(Campaign *campaign, Arena *arena, const Pump *pump);

Stimulus *plan_stimulus(Campaign *campaign, Arena *scratch, Plan plan, uint64_t probe_rows);

/* Adds a gap, a stall or a reset where the pumping of rows ends, or anywhere in it. */
void plan_disturb(Campaign *campaign, Arena *scratch, Plan plan, Stimulus *stimulus);

/* About how long it runs, with its probe. */
uint64_t plan_slots(Plan plan);
