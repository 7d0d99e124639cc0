/* Instrumentation: a copy of a harness that also measures how close a run comes to something. The probes only
 * read the harness's state, so a run ends exactly as it would without them. */
#pragma once

#include "search/survey.h"

/* Every variable named here is observed. */
typedef struct {
    IrVarId merit;    /* the best of the run: the complement of the distance; 0 if the aim's node never ran */
    IrVarId miss;     /* `value` less `other` at that moment */
    IrVarId slot;     /* 64 bits: when that was */
    IrVarId accepted; /* 64 bits: transfers at the counted input by then */
    IrVarId answered; /* 64 bits: and at the first output */
} AimProbe;

typedef struct {
    IrVarId distance;       /* 64 bits: the farthest that the counter went in one direction, wraps included */
    IrVarId slot, accepted; /* 64 bits: when it got there, and the transfers at the counted input by then */
} CounterProbe;

enum { READ_LOG_CELLS = 64, WIDEST_COUNTER = 40 };

/* The golden model's last reads of one memory, in a ring. All 0 if the golden side is a design. */
typedef struct {
    IrVarId count, addresses, values;
} ReadLog;

/* The copy borrows from the original. */
Harness *probe_copy(Arena *arena, const Harness *harness);

AimProbe probe_aim(Harness *copy, const Aim *aim, uint32_t counted_input);

/* Of an array, cell 0 stands for all. */
CounterProbe probe_counter(Harness *copy, IrVarId counter, uint32_t counted_input);

/* Adds a GOAL_FEEDBACK for each value of a narrow register, and for each magnitude and fullness of a wider
 * one. A counter's magnitudes are finer. */
void probe_occupancy(Harness *copy, const Survey *survey);

/* Adds a GOAL_FEEDBACK for each number of times that one step of the golden side takes a branch. */
void probe_repeats(Harness *copy, const Survey *survey);

/* By memory. */
ReadLog *probe_reads(Harness *copy);
