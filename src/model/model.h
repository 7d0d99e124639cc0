/* A behavior model as IR: lowered from Python, or standing for CPython in a child process. */
#pragma once

#include "ir/ir.h"
#include "ir/remark.h"
#include "task/task.h"

typedef struct {
    IrVarId
        *fields; /* by field: bit patterns, set by the harness for an input and by the model for an output */
    IrVarId accepted; /* input: 1 if this call carries a transaction */
    IrVarId ready;    /* output: the level of its ready pin, for `process_slot` */
    IrFuncId emit;    /* output: an import that the model calls for each record, with `fields` set */
} ModelEndpoint;

/* The model checks the range of an address. Both functions are imports. */
typedef struct {
    IrVarId address, data;
    IrFuncId read, write;
} ModelMemory;

typedef enum {
    MODEL_PER_TRANSACTION, /* `process`: step once for each slot in which the inputs are accepted, all
                              together */
    MODEL_PER_SLOT,        /* `process_slot`: step in every slot outside reset */
    MODEL_PER_CLOCK,       /* `process_<domain>`: step in every slot, with `ticks` and `resets` set */
} ModelStyle;

typedef struct {
    IrProgram *program;
    ModelStyle style;
    bool is_native;
    IrFuncId construct; /* once, at the start of a run */
    IrFuncId reset;
    IrFuncId step;
    /* 0 unless the model excludes some inputs. Changes no state, and sets the 1-bit `allowed` to whether the
     * inputs now in `fields` may come next. */
    IrFuncId allows;
    IrVarId allowed;
    IrVarId slot_index;       /* 64 bits */
    IrVarId ticks, resets;    /* one bit for each clock, and at least one bit */
    ModelEndpoint *endpoints; /* by endpoint */
    ModelMemory *memories;    /* by memory */
    VEC(uint64_t) literals;   /* on CPython: the numbers in the source, as hints for the search */
    Remark remark;            /* on CPython: the message and the line of a failure */
} Model;

typedef struct {
    VEC(const Source *) files; /* the one with the model's class, and the modules that it imports */
    bool is_golden;            /* extra output keys are then ignored */
} ModelSource;

/* A model with its variables and imports declared, and `construct`, `reset` and `step` yet to be defined. */
Model *model_declare(Arena *arena, const Task *task);

/* Lowers a model. Bails with DIAG_UNSUPPORTED, naming the construct and its line, if only CPython can run it;
 * or with DIAG_COMPILE, DIAG_INTERFACE, DIAG_FORBIDDEN, DIAG_MODEL_ERROR or DIAG_LIMIT. */
const Model *model_lower(Arena *arena, const Context *context, const Task *task, const ModelSource *source);

/* The same model on CPython. Bails as model_lower does, but never with DIAG_UNSUPPORTED. */
const Model *model_on_cpython(Arena *arena, const Context *context, const Task *task,
                              const ModelSource *source);
