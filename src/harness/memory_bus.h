/* The environment's side of a design's memory ports. */
#pragma once

#include "harness/bench.h"

MemoryBus *bus_create(Bench *bench, const Party *party);

void bus_drive(const MemoryBus *bus);

/* Serves the requests of this slot. */
void bus_serve(const MemoryBus *bus);

/* Drops the reads in flight. */
void bus_reset(const MemoryBus *bus);
