/* A declared latency goal: pairs starts with ends, and marks the bin of each distance. */
#pragma once

#include "harness/bench.h"

typedef struct LatencyRun LatencyRun;

LatencyRun *latency_create(Bench *bench, const Party *party, const LatencyGoal *goal);

/* As the functions of observers.h. */
void latency_note(const LatencyRun *run, const IrValue *transfers);
void latency_end_slot(const LatencyRun *run);
void latency_reset(const LatencyRun *run);
