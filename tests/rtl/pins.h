/* Drives a design pin by pin on the native engine, without a harness. */
#pragma once

#include "engine/engine.h"
#include "rtl/design.h"
#include "support/testing.h"

typedef struct {
    const Task *task;
    const Design *design;
    Engine *engine;
    IrFuncId slot;
    IrVarId *sampled; /* by pin: its level before the edge */
} Pins;

/* Writes a file into a new folder, and returns its path. */
const char *write_design(const char *name, const char *text);

const Elaborated *elaborate_text(const char *text);

/* A task with the design's ports as its pins. An input named "clk" or "clk2" is a clock, if `has_clocks`. */
const Task *task_of_ports(const Elaborated *elaborated, bool has_clocks);

Pins pins_open(const Task *task, const Design *design, unsigned lanes);

/* Elaborates, lowers and powers up one lane. */
Pins pins_of_text(const char *text);

void pins_set(const Pins *pins, const char *name, uint64_t value);

/* Settles, samples and pulses the clocks in lane 0. Returns the goal that ended the run, or NULL. */
const Goal *pins_step(const Pins *pins);

/* The low 64 bits that the last step sampled. */
uint64_t pins_get(const Pins *pins, const char *name);
