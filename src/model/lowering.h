/* What the parts of model_lower share. */
#pragma once

#include "model/python/python.h"

/* A ModelEndpoint on the machine. */
typedef struct {
    const Endpoint *endpoint;
    Variable **fields;
    Variable *flag; /* `accepted` or `ready` */
    Routine emit;
} Port;

typedef struct {
    Machine *m;
    const Task *task;
    Model *model;
    Port *ports; /* by endpoint */
    Value instance;
} Lowering;

/* ports.c */

/* A variable that model_declare made. */
Variable *lowering_variable(const Lowering *lowering, IrVarId id, bool is_signed);
void lowering_declare_ports(Lowering *lowering);

/* The instance's method, or UNBOUND. The second bails with DIAG_INTERFACE instead. Each goes to its `def`. */
Value lowering_find_method(const Lowering *lowering, const char *name);
Value lowering_method(const Lowering *lowering, const char *name);

/* Calls a method with the input fields of a clock, or of all if it is NONE, bound by name. */
Value lowering_call_with_inputs(const Lowering *lowering, const char *name, int clock, bool takes_all);

/* The argument of process_slot. */
Value lowering_slot(const Lowering *lowering);

/* outputs.c */

/* Emits what a handler returned, to the output endpoints of a clock, or to all if it is NONE. */
void lowering_emit(const Lowering *lowering, Value result, int clock);
void lowering_emit_slot(const Lowering *lowering, Value result);

/* state.c */

/* Defines the model's functions, from the constructed instance. */
void lowering_define(Lowering *lowering);

/* steps.c */

/* Gives the constructed instance its memories, which no reset() can then disturb. */
void lowering_attach_memories(const Lowering *lowering);

Value lowering_reset(Machine *m, void *lowering);

/* Both start with the state loaded. The first stores it again. */
Value lowering_step(Machine *m, void *lowering);
Value lowering_allows(Machine *m, void *lowering);

/* The names of the methods that a run may call. */
Strings lowering_entries(const Lowering *lowering);
