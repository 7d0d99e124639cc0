/* The counters of both sides, and short trials of pumps that show which counter each drives, and how fast. */
#pragma once

#include "search/probe.h"
#include "search/pump.h"

enum {
    TRIAL_REPEATS = 160,
    LONGEST_STEP = 16, /* what moves farther at a time is a sum of data, and needs no help to wrap */
};

typedef VEC(Plan) Plans;

typedef struct {
    uint64_t distance, slot, accepted;
} Peak;

typedef struct {
    uint32_t width;
    CounterProbe probe;
    Peak peaks[IR_LANES]; /* in the last batch */
    uint64_t record;      /* its longest travel in a trial */
    Specimen ascent;      /* the rows that led there */
    Plans plans;          /* that would wrap it, and are yet to run */

    uint64_t farthest;     /* its longest travel in a planned run */
    uint32_t false_starts; /* planned runs that took it no farther than a trial */
    bool is_done;          /* it gets no more plans */
} Counter;

typedef struct {
    Campaign *campaign;
    Corpus *corpus;
    Runner *runner; /* with the counters' probes */
    VEC(Counter) counters;
    Plans trial_plans; /* all so far */
} Gauge;

Gauge *gauge_create(Campaign *campaign, Corpus *corpus);

/* Runs one batch of trials, and adds to the counters' plans. With `follows_leads`, most pumps derive from the
 * corpus or from a counter's ascent. Returns whether a counter that is not done set a record. */
bool gauge_try(Gauge *gauge, uint64_t work, bool follows_leads);

/* With `watches`, the counters' peaks are read. */
void gauge_run(Gauge *gauge, Arena *scratch, Plans plans, uint64_t max_slots, bool watches);

/* The repeats after which a counter peaked. */
uint64_t repeats_at(Plan plan, Peak peak);
