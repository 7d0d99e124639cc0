/* A design's pins, and its twin's. */
#pragma once

#include "harness/bench.h"

void pins_create(Bench *bench, Party *party);

/* Does nothing for a NULL pin. */
void pins_drive(Bench *bench, const Party *party, const char *pin, IrValue level);
void pins_set_ticks(Bench *bench, const Party *party, IrValue ticks);

/* Drives the inputs that belong to no endpoint. */
void pins_drive_sides(Bench *bench, const Party *party);

/* With the inputs at 0 and the resets released. */
void pins_power_up(Bench *bench, const Party *party, IrValue as_ones);

/* Settles, samples the outputs, and makes the edge. */
void pins_run_slot(Bench *bench, const Party *party);

/* An output as sampled. A NULL pin reads 1. */
IrValue pins_level(Bench *bench, const Party *party, const char *pin);

/* The bits of an output's record in which the twin differs; 0 without a twin. */
IrValue pins_free_bits(Bench *bench, const Party *party, const Endpoint *output);

/* Adds the state of the design and its twin. */
void pins_list_registers(const Bench *bench, const Party *party, Vars *vars);
