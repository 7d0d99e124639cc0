/* A design with its hierarchy flattened: nets, and the processes that read and write them.
 *
 * A port that is connected to a whole variable shares that variable's net. Any other connection is a process.
 */
#pragma once

#include "base/map.h"
#include "rtl/tree.h"

typedef struct Net Net;
typedef struct NetState NetState;
typedef struct Scope Scope;

/* An instance of a module, an interface or a package; or a generate block in one. */
struct Scope {
    const char *path; /* with a final dot; empty at the top */
    Scope *parent;
    Scope *instance; /* itself, unless it is a generate block */
    const Node *module;
    Net **nets;    /* an instance's, by variable number; made as they are needed */
    Map children;  /* name -> Scope, with the interfaces that ports lead to */
    Map variables; /* name -> Node */
};

struct Net {
    uint32_t id; /* its index in the netlist */
    const Node *variable;
    const char *path; /* of its scope */
    const DataType *type;
    const Node *constant; /* a parameter's value */
    Scope *scope;
    Net *copy_of;     /* what `assign` makes this net equal to, */
    bool is_inverted; /* or the inverse of */
    NetState *state;  /* the lowering's */
};

typedef enum { EDGE_RISE, EDGE_FALL, EDGE_BOTH, EDGE_CHANGE } Edge;

typedef struct {
    Edge edge;
    Net *net; /* traced back through copies; NULL if the expression is not a whole net */
    const Node *expression;
    const Node *condition; /* of `iff`, or NULL */
} Event;

typedef enum {
    PROCESS_STATIC, /* the initializer in a declaration */
    PROCESS_INITIAL,
    PROCESS_COMBINATIONAL,
    PROCESS_TRIGGERED,
} ProcessKind;

/* One instance's share of what a pin is connected to. */
typedef struct {
    Net *port;
    const Node *expression;
    bool is_output;
    uint32_t position, count; /* in an array of instances, from the left */
} Connection;

typedef struct {
    ProcessKind kind;
    Span at;
    Scope *scope;
    const Node *body; /* statements; NULL for a connection */
    Connection connection;
    bool is_continuous;
    VEC(Event) events;
} Process;

typedef struct {
    Arena *arena;
    const Limits *limits;
    Scope *top;
    Map packages; /* the address of a Node -> Scope */
    VEC(Net *) nets;
    VEC(Process) processes; /* in source order, a module's before those of its instances */
    uint64_t declared_bits, items;
    const Node *unsupported; /* the first module item that we cannot lower, or NULL */
} Netlist;

Netlist *netlist_build(Arena *arena, const Context *context, const RtlTree *tree);

/* The net of a variable of `scope`'s module or of a package. */
Net *netlist_variable(Netlist *netlist, Scope *scope, const Node *variable);

/* The net that a VARREF or VARXREF names. */
Net *netlist_reference(Netlist *netlist, Scope *scope, const Node *reference);

/* The scope in which the routine that `call` names runs. Sets `routine`. */
Scope *netlist_callee(Netlist *netlist, Scope *scope, const Node *call, const Node **routine);

/* The scope that a dotted name leads to, as far as its parts are instances and generate blocks; or NULL. */
Scope *scope_follow(Arena *arena, Scope *scope, const char *dotted);

/* The net that `expression` is a copy or the inverse of, through any number of assignments; or NULL. */
Net *netlist_trace(Netlist *netlist, Scope *scope, const Node *expression, bool *is_inverted);

static inline bool node_is_reference(const Node *node)
{
    return node->kind == NODE_VARREF || node->kind == NODE_VARXREF;
}
