/* What the files of the lowering share.
 *
 * Every process is lowered twice by the same code. The survey lowers it alone, into a program that is thrown
 * away, and records which bits it reads and writes once loops are unrolled and constants folded. That decides
 * the order of the processes and how each net is stored. The second time, it is lowered into its place in the
 * design. */
#pragma once

#include "ir/build.h"
#include "rtl/netlist.h"
#include "rtl/ranges.h"

typedef struct {
    Net *net;
    Range range;
    bool is_early; /* a read that comes before any write to the net in its process */
} Access;

/* What the survey saw of one process. */
typedef struct {
    VEC(Access) reads;   /* of bits that the process has not surely written by then */
    VEC(Access) writes;  /* that may happen */
    VEC(Access) certain; /* bits that every run of it writes */
    VEC(Net *) held;     /* nets with bits that it writes in some runs only */
    bool may_fail, samples, drives_z;
} Usage;

/* What is known about a net at the current point of a process. */
typedef struct {
    IrValue constant; /* its value, or 0 */
    Ranges written;   /* on every path to here; only the survey keeps this */
} Facts;

typedef enum {
    WRITER_INITIALIZER = 1,
    WRITER_COMBINATIONAL = 2,
    WRITER_BLOCKING = 4, /* this and the next: in a triggered process */
    WRITER_NONBLOCKING = 8,
    WRITER_HARNESS = 16,
} Writer;

typedef enum {
    LAYOUT_NONE,
    LAYOUT_SCALARS, /* one variable for each cell, numbered from `var` */
    LAYOUT_ARRAY,
    LAYOUT_CONSTANT, /* `image`, also as the ROM `var` once it is indexed */
} Layout;

typedef struct WriteQueue WriteQueue;

struct NetState {
    /* From the survey. */
    unsigned writers;
    bool is_used, is_indexed, is_partly_written;
    bool is_read_ahead; /* logic may read it, to no effect, before it is computed */
    bool is_exposed;    /* some read may see a value from outside the run of its own process */
    bool must_persist;  /* a combinational net whose old value may be read */
    bool is_undriven;   /* some bits are read, and nothing writes them */
    bool is_varying;    /* it cannot be a constant */
    bool is_overwritten, is_read_by_initializer;
    uint64_t *image; /* the constants written to it, each cell on a word boundary */
    Ranges imaged;
    const Usage *last_writer;
    bool is_tangled; /* written by the loop of logic that is being untangled */

    Layout layout;
    IrVarId var;
    bool is_state;
    GoalId toggles;
    uint32_t toggle_bits;

    /* While a process is lowered. */
    Facts facts, merged;
    uint32_t stamp, arrivals;

    /* While a group of triggered processes is lowered. */
    IrValue *before; /* each cell as the group found it */
    bool is_frozen;  /* reads see `before`, so a non-blocking write can be made at once */
    WriteQueue *queue;
};

/* Some bits or cells of a net, or of a value. */
typedef struct {
    Net *net;
    IrValue value; /* if there is no net */
    const DataType *type;
    IrValue cell;                  /* the index of the first cell */
    IrValue offset;                /* in that cell; 0 for whole cells */
    uint32_t width;                /* in that cell */
    IrValue is_writable, is_known; /* 0 for always. Out of range, a write is lost and a read gives x */
    Range reach;                   /* the bits that it may be */
    bool is_exact;                 /* and that it surely is */
} Place;

/* The cells of a value, from the left. Anything but an unpacked array has one. */
typedef VEC(IrValue) Cells;

typedef struct {
    Net *net;
    Facts facts;
} NetFacts;

/* A point where paths meet. */
typedef struct {
    uint32_t mark, arrivals;
    VEC(NetFacts) changes;
} Join;

/* A block or a loop that a statement may leave. */
typedef struct Target Target;
struct Target {
    Target *outer;
    const Node *node;
    IrValue list; /* 0 for an unrolled loop that has not needed a block yet */
    Join join;
    uint32_t forks; /* a loop's: those open at the top of its body */
};

/* For untangle.c, which follows the values that a loop of logic has not computed yet. */
typedef struct {
    bool is_traced;
    bool is_stale; /* the current statement, or a condition around it, has read one */
    bool was_read; /* the process has */
    bool is_lost;  /* control flow has made the trace unreliable */
} Staleness;

typedef struct Group Group;
typedef struct Call Call;

typedef struct {
    Arena *arena; /* lasts as long as the lowering */
    const Context *context;
    const Task *task;
    Netlist *netlist;
    LowerOptions options;
    IrProgram *program;
    IrBuilder *b;

    Usage *usage; /* set during the survey */
    const Process *process;
    Scope *scope;
    Group *group;
    Target *targets;
    const Call *calls;

    VEC(NetFacts) undo;
    uint32_t stamp;
    uint32_t forks;  /* joins that are open */
    uint32_t region; /* changes wherever control flow does */

    bool marks, is_muted; /* whether goals are marked, and whether assertions are left out */
    IrValue guard;        /* when the expression being lowered counts as evaluated; 0 for always */
    Map goals, tables;

    uint32_t rolled_loops;
    uint64_t unrolled_copies;
    IrVarId fuel;
    Map sizes;
    uint32_t size_nesting;

    Staleness staleness;

    uint64_t steps;
    uint32_t depth;
    bool has_x, compares_z;
    const StagedFiles *files;
} Lowering;

/* lower.c: brackets the lowering of a node, to bound depth and work. */
void lowering_enter(Lowering *lowering, const Node *node);
void lowering_leave(Lowering *lowering);
void lowering_count_step(Lowering *lowering, Span at);
IrVarId lowering_temporary(Lowering *lowering, const char *name, uint32_t width);

/* flow.c */
NetState *net_state(Lowering *lowering, Net *net);
void flow_set(Lowering *lowering, Net *net, Facts facts);
void flow_set_constant(Lowering *lowering, Net *net, IrValue value); /* forgets it unless it is a constant */
Join flow_fork(Lowering *lowering);
void flow_arrive(Lowering *lowering, Join *join); /* the current path leads to the join, if it is reachable */
void flow_rewind(Lowering *lowering, uint32_t mark);
void flow_merge(Lowering *lowering, Join *join);

/* The three parts of an `if` that keep the facts right. */
Join flow_if(Lowering *lowering, IrValue condition);
void flow_else(Lowering *lowering, Join *join);
void flow_end(Lowering *lowering, Join *join);

/* storage.c */
uint32_t type_width(const Lowering *lowering, const Node *node, const DataType *type); /* as one value */
const char *net_name(Arena *arena, const Net *net);
void storage_place(Lowering *lowering, Net *net, Layout layout, IrStorage storage);
NetState *storage_of(Lowering *lowering, Net *net); /* placed */
IrValue storage_load(Lowering *lowering, Net *net, IrValue cell);
void storage_write(Lowering *lowering, const Place *place, IrValue value);
void storage_fill(Lowering *lowering, Net *net, IrValue value);

/* place.c */
Place place_of_net(Lowering *lowering, Net *net);
Place place_of(Lowering *lowering, const Node *node);
Place place_bits(Lowering *lowering, Place whole, IrValue low, uint32_t width);
Place place_cell(Lowering *lowering, const Place *array, uint64_t index);
IrValue place_read(Lowering *lowering, const Place *place);
void place_write(Lowering *lowering, const Place *place, IrValue value, bool is_deferred);

/* aggregate.c */
uint64_t cell_index(const DataType *type, uint64_t position); /* of the cell at `position` from the left */
Cells lower_cells(Lowering *lowering, const Node *node);
Cells place_read_cells(Lowering *lowering, const Place *place);
void place_write_cells(Lowering *lowering, const Place *place, uint64_t position, Cells cells,
                       bool is_deferred);
IrValue cells_pack(Lowering *lowering, const IrValue *cells, uint32_t count);
void assign_bits(Lowering *lowering, const Node *target, uint32_t low, IrValue value, bool is_deferred);
void assign_cells(Lowering *lowering, const Node *target, Cells cells, bool is_signed);
bool assignment_is_deferred(const Lowering *lowering, const Node *node);
void lower_assignment(Lowering *lowering, const Node *node);
void lower_connection(Lowering *lowering, const Connection *connection);

/* group.c: processes that run in one instant, and their non-blocking writes. */
void group_begin(Lowering *lowering, const Usage *const *usages, uint32_t count);
void group_defer(Lowering *lowering, const Place *place, IrValue value);
bool group_defer_fill(Lowering *lowering, Net *net,
                      IrValue value); /* false if it must be done cell by cell */
void group_end(Lowering *lowering);

/* expression.c and operator.c */
IrValue lower_expression(Lowering *lowering, const Node *node);
IrValue lower_condition(Lowering *lowering, const Node *node);
IrValue lower_operator(Lowering *lowering, const Node *node);
IrValue lower_match(Lowering *lowering, IrValue value, const Literal *pattern); /* x and z match anything */
IrValue lower_resize(Lowering *lowering, IrValue value, uint32_t width, bool is_signed);

/* statement.c, case.c, loop.c, call.c and memory_file.c */
void lower_process(Lowering *lowering, const Process *process);
void lower_statements(Lowering *lowering, const Node *first);
void lower_case(Lowering *lowering, const Node *node);
void lower_loop(Lowering *lowering, const Node *node);
void lower_loop_test(Lowering *lowering, const Node *node);
Cells lower_call(Lowering *lowering, const Node *node);
void lower_memory_file(Lowering *lowering, const Node *node);

/* goals.c */
typedef struct {
    GoalId first;
    uint32_t count;
} GoalRun;

void goals_declare_cover_points(Lowering *lowering, const RtlTree *tree);
GoalRun goals_of_cover_point(const Lowering *lowering, const Node *increment);
void goals_mark_cover_point(Lowering *lowering, const Node *increment);
void goals_mark(Lowering *lowering, GoalKind kind, Span at, const char *text, IrValue condition);
void goals_declare_toggles(Lowering *lowering);
void goals_mark_toggles(Lowering *lowering, Net *net);
void goals_fail(Lowering *lowering, GoalKind kind, Span at, const char *text);
void goals_fail_limit(Lowering *lowering, IrValue condition, const uint64_t *limit, Span at);

/* rules.c: the goals that a task declares on operations and reads. A unary operation has no `right`. */
void rules_mark_operation(Lowering *lowering, const Node *node, IrValue left, IrValue right, IrValue result);
void rules_mark_read(Lowering *lowering, const Node *node, IrValue value);

/* untangle.c */
void untangle_read(Lowering *lowering, const Place *place);
void untangle_write(Lowering *lowering, const Place *place);

/* survey.c */
void survey_read(Lowering *lowering, const Place *place);
void survey_write(Lowering *lowering, const Place *place, IrValue value, bool is_deferred);
