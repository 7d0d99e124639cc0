/* The pin-level side of each protocol: from offers to pins, and from pins to transfers. */
#pragma once

#include "harness/bench.h"

/* The values of HarnessEndpoint.lag. The fourth holds nothing back. */
enum { LAG_NONE, LAG_ADDRESS, LAG_DATA };

Adapters *adapters_create(Bench *bench, const Party *party);

void adapters_drive(Bench *bench, const Party *party);

/* Sets each channel's `offering` and `transferred` from the sampled pins, and checks the pin-level rules. */
void adapters_observe(Bench *bench, const Party *party);

/* Whether the environment is ready on every output and holds no part of a request back. */
IrValue adapters_cooperate(Bench *bench);

/* Whether no bus request is at a point where it may or may not have taken effect. */
IrValue adapters_allow_reset(Bench *bench, const Party *party);
void adapters_reset(Bench *bench, const Party *party);
