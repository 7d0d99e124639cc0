/* The processes that run one compiled design, as a service for the IR's host calls. */
#pragma once

#include "base/child.h"
#include "rtl/assets/driver/wire.h"
#include "rtl/design.h"

typedef struct {
    const Context *context;
    const Elaborated *elaborated; /* a Remark's sources are its files, in order */
    ChildSpec spec;
    uint32_t input_words, tick_words, output_words;
} DriverPlan;

/* IrService.open, for a DriverPlan. */
void *driver_open(void *plan, Arena *arena);

/* Host calls, with the rows of wire.h, except that the status is 1 for a failure and otherwise 0. */
void driver_power_up(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
void driver_settle(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
void driver_pulse(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);

/* The host call for a Remark, after a failure. */
void driver_remark(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
