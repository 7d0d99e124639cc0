/* The tapes through which a stimulus reaches a run. */
#pragma once

#include "harness/bench.h"

/* The small facts of a stimulus. The first nine have index 0. */
typedef enum {
    SETTING_POWER_UP_ONES,
    SETTING_IDLE_PAYLOAD,
    SETTING_EXTRA_LATENCY,
    SETTING_SLOWDOWN, /* how many times slower than published the memory or a clock is */
    SETTING_WAITS_FOR_IDENTIFIERS,
    SETTING_RESETS,
    SETTING_RESETS_ARE_PULSES,
    SETTING_MEMORY_RUNS,
    SETTING_MEMORY_REPEAT_UNTIL,
    SETTING_ROWS, /* by endpoint */
    SETTING_RUNS,
    SETTING_REPEAT_UNTIL,
    SETTING_IMAGE_CELLS, /* by memory */
    SETTING_HAS_FILL,
    SETTING_PERIOD, /* by clock; 0 for the published timing */
    SETTING_PHASE,
    SETTING_COUNT,
} Setting;

struct Tapes {
    IrVarId settings, resets, memory_runs;
    IrVarId *gaps, *skews, *runs; /* by endpoint; 0 where they mean nothing */
};

/* Once the endpoints' choices are declared. */
Tapes *tapes_create(Bench *bench);

IrVarId tapes_add(Bench *bench, const char *owner, const char *name, uint32_t width);

/* In 32 bits. */
IrValue tapes_setting(Bench *bench, Setting setting, uint32_t index);

/* A 64-bit count in 32 bits, or the largest that fits. */
IrValue tapes_saturate(Bench *bench, IrValue count);
