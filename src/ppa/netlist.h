/* The mapped netlist in simulation: its verdict on the baseline, and its switching on the workload. */
#pragma once

#include "ppa/synthesis.h"

typedef struct {
    const char *problem; /* how it differs from the design, or NULL */
    double power_mw;     /* NAN if there is a problem */
} NetlistRun;

/* `cycles` is what the design took for the workload. */
NetlistRun netlist_run(const Synthesis *synthesis, const Reference *reference, uint64_t cycles);
