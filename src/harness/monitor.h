/* A declared transaction monitor, as a table-driven state machine. */
#pragma once

#include "harness/bench.h"

typedef struct MonitorRun MonitorRun;

/* NULL if it has no meaning for this party, or no bearing on a proof. */
MonitorRun *monitor_create(Bench *bench, const Party *party, const Monitor *monitor);

/* As the functions of observers.h. */
void monitor_note(const MonitorRun *run, const IrValue *transfers);
void monitor_end_call(const MonitorRun *run);
void monitor_end_slot(const MonitorRun *run);
