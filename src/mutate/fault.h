/* Small faults that can be put into the IR of a design or a model, each at one place in its source. */
#pragma once

#include "harness/harness.h"

/*  id             name */
#define FAULT_KINDS(X)                                                               \
    X(OPERATOR, "operator")     /* another operator of the same family */            \
    X(BOUNDARY, "boundary")     /* < for <=, and the reverse */                      \
    X(SIGNEDNESS, "signedness") /* signed for unsigned, and the reverse */           \
    X(INVERSION, "inversion")   /* a comparison, a condition or a NOT inverted */    \
    X(ALWAYS, "always")         /* a condition stuck at true */                      \
    X(NEVER, "never")           /* a condition stuck at false */                     \
    X(CONSTANT, "constant")     /* a constant operand with its lowest bit flipped */ \
    X(OPERAND, "operand")       /* the second operand of AND, OR or XOR ignored */   \
    X(BIT_SELECT, "bit-select") /* off by one */                                     \
    X(NARROWING, "narrowing")   /* an assignment loses its highest bit */            \
    X(OMISSION, "omission")     /* an assignment to state does not happen */

#define AS_ENUM(id, name) FAULT_##id,
typedef enum { FAULT_KINDS(AS_ENUM) FAULT_KIND_COUNT } FaultKind;
#undef AS_ENUM

extern const char *const fault_names[];

typedef struct {
    FaultKind kind;
    Span at;
    const char *description;
    VEC(IrValue) nodes; /* all that came from that place: loops and instances may have repeated it */
} Fault;

typedef VEC(Fault) Faults;

/* The faults in the logic that leads to an output of a lowered artifact, in the order of the source. */
Faults faults_list(Arena *arena, const Task *task, Artifact artifact);

/* A copy of the artifact with the fault in it. A loop that the fault makes endless fails a limit goal. */
Artifact fault_apply(Arena *arena, const Limits *limits, Artifact artifact, const Fault *fault);

/* The operation that FAULT_OPERATOR or FAULT_SIGNEDNESS puts in the place of `op`; `op` itself if none. */
IrOp fault_substitute(FaultKind kind, IrOp op);

/* The constant operand that FAULT_CONSTANT changes, or NULL. */
IrValue *fault_constant(const IrProgram *program, IrNode *node);

static inline IrProgram *artifact_program(Artifact artifact)
{
    return artifact.model ? artifact.model->program : artifact.design->program;
}
