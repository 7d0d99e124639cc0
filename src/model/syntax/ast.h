/* The syntax tree of a Python module. */
#pragma once

#include "base/limit.h"
#include "base/map.h"
#include "base/vec.h"
#include "ir/goal.h"

/* The comments name a node's parts in the order `first`, `second`, `third`. */
typedef enum {
    NODE_NAME,
    NODE_INTEGER, /* `text` is the literal */
    NODE_FLOAT,
    NODE_STRING,
    NODE_BYTES, /* `text` holds two hexadecimal digits for each */
    NODE_NONE,
    NODE_ELLIPSIS,
    NODE_TRUE,
    NODE_FALSE,
    NODE_TEMPLATE, /* an f-string: `items` are strings and formats */
    NODE_FORMAT,   /* value; `text` is the format, or NULL where a conversion hides the result from us */
    NODE_TUPLE,
    NODE_LIST,
    NODE_SET,
    NODE_DICT,
    NODE_PAIR, /* key, value */
    NODE_STAR,
    NODE_DOUBLE_STAR,
    NODE_KEYWORD, /* the argument called `text` */
    NODE_UNARY,
    NODE_BINARY,
    NODE_AND, /* `items` */
    NODE_OR,
    NODE_COMPARE,       /* leftmost operand; `items` are links */
    NODE_LINK,          /* `op` and its right operand */
    NODE_CONDITIONAL,   /* condition, if true, if false */
    NODE_LAMBDA,        /* as NODE_DEF */
    NODE_CALL,          /* function; `items` */
    NODE_ATTRIBUTE,     /* object; `text` */
    NODE_SUBSCRIPT,     /* object, index */
    NODE_SLICE,         /* start, stop, step, each optional */
    NODE_COMPREHENSION, /* element; `items` are clauses; `makes` */
    NODE_GENERATOR,
    NODE_FOR_CLAUSE, /* iterable, target */
    NODE_IF_CLAUSE,
    NODE_WALRUS,  /* value, target */
    NODE_MATCHES, /* subject, pattern: a value, a name, a wildcard, or an OR or a TUPLE of patterns */
    NODE_WILDCARD,
    NODE_PARAMETER, /* default, annotation; `text`, `role` */
    NODE_ALIAS,     /* target; `text` is what is imported */
    NODE_REFUSED,   /* valid, but not lowered: `text` names the construct */

    NODE_EXPRESSION,
    NODE_ASSIGN,   /* value; `items` are targets */
    NODE_AUGMENT,  /* target, value; `op` */
    NODE_ANNOTATE, /* optional value, target, annotation */
    NODE_RETURN,
    NODE_PASS, /* also `global` and `nonlocal`; `items` are the names after `nonlocal` */
    NODE_BREAK,
    NODE_CONTINUE,
    NODE_ASSERT,
    NODE_RAISE,
    NODE_DELETE, /* `items` */
    NODE_IMPORT, /* `items` are aliases; `text` is the module after `from`, or NULL */
    NODE_IF,     /* condition; `body`, `orelse` */
    NODE_WHILE,
    NODE_FOR,   /* iterable, target */
    NODE_DEF,   /* result annotation, name; `items` are parameters; `orelse` holds the decorators */
    NODE_CLASS, /* nothing, name; `items` are bases; likewise */
} NodeKind;

/* id, spelling, and name in a task's operation rules */
#define PYTHON_OPERATORS(X)        \
    X(ADD, "+", "add")             \
    X(SUBTRACT, "-", "subtract")   \
    X(MULTIPLY, "*", "multiply")   \
    X(DIVIDE, "/", "divide")       \
    X(FLOOR, "//", "floor-divide") \
    X(MODULO, "%", "remainder")    \
    X(MATRIX, "@", NULL)           \
    X(POWER, "**", "power")        \
    X(LEFT, "<<", "shift-left")    \
    X(RIGHT, ">>", "shift-right")  \
    X(AND, "&", "bit-and")         \
    X(OR, "|", "bit-or")           \
    X(XOR, "^", "bit-xor")         \
    X(EQUAL, "==", NULL)           \
    X(UNEQUAL, "!=", NULL)         \
    X(LESS, "<", NULL)             \
    X(AT_MOST, "<=", NULL)         \
    X(GREATER, ">", NULL)          \
    X(AT_LEAST, ">=", NULL)        \
    X(IN, "in", NULL)              \
    X(IS, "is", NULL)              \
    X(NOT_IN, "not in", NULL)      \
    X(IS_NOT, "is not", NULL)      \
    X(POSITIVE, "+", "positive")   \
    X(NEGATIVE, "-", "negative")   \
    X(INVERT, "~", "bit-not")      \
    X(NOT, "not", "logical-not")

#define AS_ENUM(id, spelling, rule) OPERATOR_##id,
typedef enum { PYTHON_OPERATORS(AS_ENUM) } Operator;
#undef AS_ENUM

typedef struct {
    const char *spelling, *rule;
} OperatorInfo;
extern const OperatorInfo python_operators[];

typedef enum { ROLE_POSITIONAL, ROLE_EITHER, ROLE_REST, ROLE_KEYWORD, ROLE_KEYWORDS } ParameterRole;

typedef struct Node Node;
typedef VEC(Node *) Nodes;

/* The names that a function or a comprehension binds. Its parameters take the first slots. */
enum { SLOT_FREE = -1, SLOT_GLOBAL = -2, SLOT_NONLOCAL = -3 };
typedef struct {
    Map slots;
    Strings names;    /* by slot */
    bool has_closure; /* its variables may outlive a call */
    Nodes body;       /* empty for a comprehension */
} Scope;

/* A slot from 0, or one of the three above. */
int scope_slot(const Scope *scope, const char *name);

/* What the lowering remembers about a node. */
typedef struct {
    GoalId location, goal, rule_goal; /* the first of each; 0 for none */
    bool is_resolved;                 /* NAME: `hops` and `slot` are set */
    uint32_t hops;
    int slot;
    const void *constant;
    uint64_t rounds, round_cost; /* a loop, when it was last found too large to unroll */
    bool must_unroll;            /* and then could not be rolled */
} NodeNotes;

struct Node {
    NodeKind kind;
    union {
        Operator op;
        ParameterRole role;
        NodeKind makes;
        bool has_continue; /* WHILE and FOR */
    };
    Span at;
    uint32_t last_line;
    uint32_t height;
    const char *text; /* interned */
    const char *spelling;
    uint32_t spelling_size;
    Node *first, *second, *third;
    Nodes items, body, orelse;
    Scope *scope;
    NodeNotes notes;
};

/* Calls `visit` on each child until it returns true, and says whether it did. */
bool node_any_child(const Node *node, bool (*visit)(Node *child, void *context), void *context);

/* Bails with DIAG_UNSUPPORTED, never DIAG_COMPILE: CPython says what is wrong with a text that we cannot
 * read. */
Nodes python_parse(Map *names, const Limits *limits, const Source *source);

/* Whether the local `name` may be read, before it is next assigned, from the top of `loop`. */
bool scope_is_live(const Scope *scope, const Node *loop, const char *name);
