/* Everything that the environment chooses in one run from power-up. Zeroed parts are the cooperative
 * defaults. Slots count from the first one after the opening reset. Stimuli may share arrays, which no run
 * changes. */
#pragma once

#include "task/task.h"

typedef struct {
    uint64_t count;
    uint64_t *rows; /* `row_words` words for each transaction */
    uint64_t *gaps; /* idle slots before each one; NULL for none */
    /* AXI4-Lite writes: the slots by which the data follows the address, or leads it if negative; NULL for
     * none */
    int64_t *skews;
} InputQueue;

/* A ready pin: high for runs[0] slots, low for runs[1], high for runs[2], and so on. The list starts again
 * while the slot is below `repeat_until`. After both have ended the pin stays high. */
typedef struct {
    uint64_t count;
    uint64_t *runs;
    uint64_t repeat_until;
} Wave;

typedef struct {
    uint64_t count;
    uint64_t *addresses;  /* distinct */
    uint64_t *values;     /* bits_words(data_width) words each */
    const uint64_t *fill; /* the value of every other cell; NULL for the published junk */
} MemoryImage;

typedef struct {
    uint64_t period, phase; /* edges come at phase + period, phase + 2 * period, ... */
} ClockTiming;

typedef enum { IDLE_ZERO, IDLE_ONES, IDLE_RANDOM } IdlePayload;

typedef struct {
    const char *name;
    InputQueue *inputs;    /* by endpoint; an output's is empty */
    Wave *ready;           /* by endpoint; an input's is empty */
    MemoryImage *memories; /* by memory */
    ClockTiming *clocks;   /* by clock; NULL for the published periods */
    uint64_t reset_count;
    uint64_t *resets; /* ascending slots from which a reset starts as soon as the task allows one */
    /* Each of them only asserts the reset pins for one slot, in which traffic goes on and outputs count. */
    bool resets_are_pulses;
    /* Hold an input back while its identifier is open. Otherwise accepting it ends the run as illegal. */
    bool waits_for_identifiers;

    /* Hazards: what the task leaves open. A failure that needs one is a warning. */
    bool power_up_ones;
    IdlePayload idle_payload;
    uint64_t extra_memory_latency;
    Wave memory_ready;
} Stimulus;

typedef VEC(Stimulus *) Stimuli;

/* Empty queues, waves and images. */
Stimulus *stimulus_create(Arena *arena, const Task *task, const char *name);

/* A copy that shares nothing. */
Stimulus *stimulus_clone(Arena *arena, const Task *task, const Stimulus *stimulus);

bool stimulus_has_hazard(const Stimulus *stimulus);

/* The pin is low at some time. */
bool wave_stalls(const Wave *wave);

ClockTiming published_timing(uint32_t clock);

/* The published baseline: the distinct cases, then the continuous runs. */
Stimuli baseline_stimuli(Arena *arena, const Task *task);

/* Joins the stimuli that start from the same memory contents into continuous runs without backpressure. */
Stimuli continuous_stimuli(Arena *arena, const Task *task, Stimuli parts);
