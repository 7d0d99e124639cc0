/* Runs a lowered model by walking its IR, with no harness. */
#pragma once

#include "model/model.h"
#include "support/ir_walk.h"
#include "support/tasks.h"

typedef struct {
    const Task *task;
    const Model *model;
    IrVarId log, log_size; /* each record: its endpoint, then its fields */
    IrWalk *walk;
} Driver;

const Model *lower_text(const Task *task, const char *text, bool is_golden);

/* Inputs `a` and a bit `b`, and the output `y`. `a` and `y` are records: `lanes`, two signed numbers of 4
 * bits; `mode`, one of 'keep', 'swap' and 'negate'; and `on`, a boolean. */
const Task *structured_task(void);

/* Lowers a model and begins a run. A memory's cells start as 0. */
Driver driver_create(const Task *task, const char *text, bool is_golden);
void driver_restart(Driver *driver);

void driver_set(const Driver *driver, IrVarId variable, uint64_t value);

/* Calls one of the model's functions. Gives its records as "1,ff;2,0;" in hexadecimal, each after "NAME:" if
 * there are several outputs; or the schema and text of the goal that it failed at, as "trap: ...". */
const char *driver_call(const Driver *driver, IrFuncId func);

/* One step. `inputs` has the fields of all the input endpoints, in hexadecimal, between spaces. */
const char *driver_step(const Driver *driver, const char *inputs);
