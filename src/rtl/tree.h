/* Verilator's elaborated tree, read from its JSON. Field names are Verilator's own.
 *
 * The tree is read-only once built. An accessor that needs a missing field bails with DIAG_UNSUPPORTED, so a
 * release with another format falls back to the reference engine. */
#pragma once

#include "rtl/design.h"

/* The node types that we tell apart; any other is NODE_OTHER. */
/* clang-format off */
#define NODE_KINDS(X)                                                                                        \
    X(NETLIST) X(MODULE) X(PRIMITIVE) X(IFACE) X(PACKAGE) X(NOTFOUNDMODULE) X(CELL) X(PIN) X(GENBLOCK)       \
    X(VAR) X(FUNC) X(TASK) X(TYPEDEF) X(TYPEDEFFWD) X(MODPORT) X(PRAGMA) X(PROPERTY) X(SEQUENCE) X(CLASS)    \
    X(COVEROTHERDECL) X(ALWAYS) X(ALWAYSOBSERVED) X(ALWAYSPOSTPONED) X(INITIAL) X(INITIALSTATIC) X(FINAL)    \
    X(BASICDTYPE) X(REFDTYPE) X(ENUMDTYPE) X(MEMBERDTYPE) X(PARAMTYPEDTYPE) X(CONSTDTYPE) X(STRUCTDTYPE)     \
    X(UNIONDTYPE) X(PACKARRAYDTYPE) X(UNPACKARRAYDTYPE) X(IFACEREFDTYPE)                                     \
    X(BEGIN) X(ASSIGN) X(ASSIGNW) X(ASSIGNDLY) X(IF) X(CASE) X(LOOP) X(LOOPTEST) X(JUMPBLOCK) X(JUMPGO)      \
    X(STMTEXPR) X(COVERINC) X(INITIALSTATICSTMT) X(INITIALAUTOMATICSTMT) X(READMEM) X(COMMENT) X(FIREEVENT)  \
    X(DISPLAY) X(SFORMAT) X(MONITOROFF) X(TIMEFORMAT) X(PRINTTIMESCALE) X(STOP) X(FINISH)                    \
    X(CONST) X(VARREF) X(VARXREF) X(SEL) X(ARRAYSEL) X(SLICESEL) X(STRUCTSEL) X(FUNCREF) X(TASKREF)          \
    X(INITARRAY) X(INITITEM) X(CONSPACKUORSTRUCT) X(CVTARRAYTOPACKED) X(CVTPACKEDTOARRAY)                    \
    X(CRESET) X(EXPRSTMT)                                                                                    \
    X(COND) X(CONCAT) X(REPLICATE) X(EXTEND) X(EXTENDS) X(STREAML) X(STREAMR) X(INSIDERANGE)                 \
    X(NOT) X(NEGATE) X(AND) X(OR) X(XOR) X(ADD) X(SUB) X(MUL) X(MULS) X(DIV) X(DIVS) X(MODDIV) X(MODDIVS)    \
    X(POW) X(POWSS) X(POWSU) X(POWUS) X(SHIFTL) X(SHIFTR) X(SHIFTRS)                                         \
    X(EQ) X(NEQ) X(EQCASE) X(NEQCASE) X(EQWILD) X(NEQWILD)                                                   \
    X(LT) X(LTE) X(GT) X(GTE) X(LTS) X(LTES) X(GTS) X(GTES)                                                  \
    X(LOGNOT) X(LOGAND) X(LOGOR) X(LOGIF) X(LOGEQ) X(REDAND) X(REDOR) X(REDXOR) X(BUFIF1)                    \
    X(COUNTONES) X(COUNTBITS) X(ONEHOT) X(ONEHOT0) X(CLOG2) X(ISUNKNOWN)                                     \
    X(TIME) X(TESTPLUSARGS) X(SAMPLED) X(CEXPR) X(CMETHODHARD)                                             \
    X(DELAY) X(EVENTCONTROL) X(WAIT) X(FORK)
/* clang-format on */

#define AS_ENUM(name) NODE_##name,
typedef enum { NODE_OTHER, NODE_KINDS(AS_ENUM) NODE_KIND_COUNT } NodeKind;
#undef AS_ENUM

typedef enum {
    SHAPE_OTHER,  /* real, string, class, queue and so on */
    SHAPE_PACKED, /* anything integral */
    SHAPE_STRUCT, /* unpacked: held as one value, its first member highest */
    SHAPE_ARRAY,  /* unpacked: a row of cells, by index from the lower bound, the last dimension fastest */
} Shape;

typedef struct Node Node;
typedef struct DataType DataType;

struct DataType {
    Shape shape;
    const char *name;
    uint64_t cells, cell_width; /* one cell, but for an array. Both saturate */
    bool is_signed, is_four_state;
    bool is_vector;          /* a plain vector or an enumeration, not a packed array or structure */
    const DataType *element; /* array */
    int64_t left, right;     /* array, also one of interfaces */
    const Node *members;     /* structure */
};

typedef struct {
    const char *key;
    const char *text; /* a scalar's */
    Node *node;       /* the first of a list, or the node that an address names */
} NodeField;

struct Node {
    NodeKind kind;
    const char *kind_name, *name;
    Span at;
    const Node *next;     /* in its list */
    const Node *module;   /* the module, interface or package that holds it */
    const DataType *type; /* never NULL */
    /* A variable's number in its module; a module's count of them; an array item's index plus 1, if given. */
    uint32_t number;
    uint32_t size;     /* nodes here and below */
    bool has_effects;  /* here or below is a call or an assignment */
    NodeField *fields; /* without the empty ones */
    uint32_t field_count;
};

struct RtlTree {
    const Node *root;
    VEC(Node *) nodes; /* each before its children */
    const Node *top;
};

/* No tree is deeper than this, which bounds every recursion over one. */
enum { TREE_DEPTH = 3000 };

/* Takes over `json`, which ends in a NUL. `sources` is indexed by the file number in a node's position. */
RtlTree *tree_read(Arena *arena, char *json, const Source *const *sources, size_t source_count);

/* The number that the letters of a file's identifier stand for. */
size_t tree_file_number(const char *letters);

/* Sets every node's `type`. */
void tree_resolve_types(Arena *arena, RtlTree *tree);

const Node *node_find(const Node *node, const char *key); /* or NULL */
const Node *node_child(const Node *node, const char *key);
const char *node_text(const Node *node, const char *key); /* or "" */
bool node_is(const Node *node, const char *key, const char *text);
bool node_flag(const Node *node, const char *key);

#define NODE_EACH(item, first) for (const Node *item = (first); item; item = item->next)

/* Calls `visit` on `node` and on everything below it, as far as `visit` returns true. */
void node_walk(const Node *node, bool (*visit)(void *context, const Node *node), void *context);

/* Bails with DIAG_UNSUPPORTED. Without a `what`, names the node's kind. */
_Noreturn void node_unsupported(const Node *node, const char *what);

/* Reads "[left:right]" or "left:right". */
void range_parse(const Node *node, const char *text, int64_t *left, int64_t *right);

static inline uint64_t range_count(int64_t left, int64_t right)
{
    return (uint64_t)(left < right ? right - left : left - right) + 1;
}

/* All the bits of a value of this type; saturates. */
uint64_t type_bits(const DataType *type);

/* A literal's bits. An unknown one is 0 in `ones`. */
typedef struct {
    uint32_t width;
    uint64_t *ones, *x, *z;
    bool has_x, has_z;
} Literal;

Literal literal_read(Arena *arena, const Node *node);

/* A literal of at most 64 bits, with its sign. */
int64_t literal_integer(Arena *arena, const Node *node);

/* The text of a string literal, or NULL for any other node. */
const char *literal_string(Arena *arena, const Node *node);
