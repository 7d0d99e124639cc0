/* Control flow. A path that returns, breaks or fails does not come back to its caller: it jumps to where its
 * arm or block began. Where paths meet, each cell that they changed becomes a pick among its values. */
#pragma once

#include "model/symbolic/machine.h"

#include <setjmp.h>

typedef Value Compute(Machine *m, void *context);
typedef Value Arm(Machine *m, void *context, bool is_true);

struct Catcher {
    jmp_buf jump;
    bool has_arrived;
    Value result;
};

typedef enum { LABEL_OTHER, LABEL_RETURN, LABEL_BREAK, LABEL_CONTINUE } LabelRole;

/* The end of a block. The caller sets the first three fields. */
struct Label {
    LabelRole role;
    Cell *dying; /* cells that nothing reads after the block */
    uint32_t dying_count;

    Position outside;
    Moment start;
    Join *join; /* once an exit is taken under a condition */
    Catcher catcher;
};

/* Evaluates the arm or arms that `condition` allows and gives the result of the one taken. */
Value flow_branch(Machine *m, Num condition, Arm *arm, void *context);

/* Evaluates `body` under `condition`. */
void flow_when(Machine *m, Num condition, Compute *body, void *context);

/* Evaluates `body`, which may exit to `label`, and gives its result or that of the exit. */
Value flow_block(Machine *m, Label *label, Compute *body, void *context);
_Noreturn void flow_exit(Machine *m, Label *label, Value result);
void flow_exit_if(Machine *m, Num condition, Label *label, Value result);

/* Evaluates `body`, and says whether any path came out of it. */
bool flow_attempt(Machine *m, Compute *body, void *context);
_Noreturn void flow_end_path(Machine *m);

/* Takes back everything since a checkpoint: cells, steps and exits. */
void flow_retract(Machine *m, Moment moment);

/* Whether an exit has been taken under a condition since the checkpoint. */
bool flow_has_exits(const Machine *m, Moment moment);

/* Ends the run under a condition; this path goes on without it. `text` must outlive the machine's steps. */
void flow_fail_if(Machine *m, Num condition, GoalKind kind, const char *text);
void flow_raise_if(Machine *m, Num condition, const char *error);
void flow_trap_if(Machine *m, Num condition, const char *text);
_Noreturn void flow_raise(Machine *m, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Narrows a number, and ends the path if that cannot be. */
void flow_assume(Machine *m, Num num, Range range);

/* Does nothing for goal 0. */
void flow_mark_if(Machine *m, Num condition, GoalId goal);
void flow_mark(Machine *m, GoalId goal);

/* A number's interval on an edge, or on this path if `edge` is NULL. */
Range edge_range(const Edge *edge, Num num);

/* Narrows the numbers to what they were on the edge. False if that cannot be. */
bool edge_assume(Machine *m, const Edge *edge);
