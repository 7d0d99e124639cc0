/* What the survey decides: the order of the combinational processes, the events to watch, and each net's
 * storage. */
#pragma once

#include "rtl/lowering.h"

typedef VEC(uint32_t) Indices;

typedef struct {
    uint32_t process;
    bool is_draft; /* some of its inputs are not ready, so it runs again later */
} Pass;

/* Combinational processes that depend on each other, or a single one. */
typedef struct {
    Indices processes;
    VEC(Net *) feedback;   /* the nets that carry a value back, if it is a loop */
    VEC(Net *) read_ahead; /* the nets that it reads before it writes them */
    VEC(Pass) passes;      /* if it is a false loop: an order of runs that needs no test for rest */
    Indices sources;       /* the components that it reads; all earlier */
    bool has_effects;      /* it may fail or holds state, so it must see every instant */
} Component;

typedef struct {
    const Event *event;
    const Process *process; /* any that waits for it */
    Usage usage;
    int clock;        /* the task's clock that it is an edge of, or NONE */
    IrVarId previous; /* its value when it was last looked at */
} Watch;

/* A write by a combinational process. A net's are sorted by their lowest bit. */
typedef struct {
    Range range;
    uint64_t highest; /* of this write and those before it */
    uint32_t process;
} Driver;
typedef VEC(Driver) Drivers;

typedef struct {
    Usage *usages;       /* by process, like the next three */
    Usage *reset_usages; /* when nothing but its asynchronous reset has triggered it */
    Indices *watches_of;
    uint32_t *component_of;
    VEC(Watch) watches;
    VEC(Component) components; /* in the order to run them */
    Drivers *drivers;          /* by net */
    Net **pins;                /* by task pin */
    Usage outputs;             /* what the harness reads */
} Plan;

Plan *survey_design(Lowering *lowering);

/* Fills `drivers`, `components` and `component_of`. */
void order_processes(Lowering *lowering, Plan *plan);

/* Sets `passes` if no value in a loop of logic really depends on itself. */
void untangle(Lowering *lowering, const Plan *plan, Component *component);

/* Appends the processes that drive bits which `read` sees. */
void order_find_drivers(Lowering *lowering, const Plan *plan, const Access *read, Indices *processes);

/* Bails with DIAG_UNSUPPORTED if only Verilator itself can say what the design means. */
void refuse_hazards(Lowering *lowering, const Plan *plan);

/* Gives every net its variables, and lists the registers. */
void layout_nets(Lowering *lowering, const Plan *plan, Design *design);

/* The value that an event watches: its lowest bit, unless any change counts. */
IrValue watch_value(Lowering *lowering, const Watch *watch);

/* The one event of a process that is not a clock's, if it is an edge of a whole net; else NULL. */
const Event *sole_reset(const Plan *plan, uint32_t process);

/* Tells the lowering the level that `reset` has just gone to. */
void assume_reset(Lowering *lowering, const Event *reset);

void schedule_design(Lowering *lowering, Plan *plan, Design *design);
