/* Behavior IR: the one form in which a model, a design and a harness are run and solved.
 *
 * A program is variables, goals and functions. A function has no parameters and is never recursive: callers
 * pass values in variables. Its body is a list of nodes, run in order. A node is a statement or yields a
 * value, a bit pattern of a fixed width from 1 up, without a sign. A value may be used after its node in the
 * same list and in lists nested there; to leave a list, or reach the next round of a loop, it goes through a
 * variable. Constants stand in no list and may be used anywhere.
 *
 * Every operation is total. Whoever builds a loop makes sure that it ends, if need be by failing a limit
 * goal. */
#pragma once

#include "base/bits.h"
#include "base/source.h"
#include "base/text.h"
#include "base/vec.h"
#include "ir/goal.h"

/* Indices into a program's tables. Index 0 of each is unused and means "none". */
typedef uint32_t IrValue;
typedef uint32_t IrVarId;
typedef uint32_t IrFuncId;
typedef uint32_t IrHostId;

/* Pure operations. Operands are `a`, `b`, `c`; counts and offsets are unsigned and of any width.
 *  id        text        operands */
#define IR_PURE_OPS(X)                                                                                 \
    X(NOT, "not", 1)                                                                                   \
    X(NEG, "neg", 1)                                                                                   \
    X(AND, "and", 2) /* from here to SREM: operands and result have one width, and arithmetic wraps */ \
    X(OR, "or", 2)                                                                                     \
    X(XOR, "xor", 2)                                                                                   \
    X(ADD, "add", 2)                                                                                   \
    X(SUB, "sub", 2)                                                                                   \
    X(MUL, "mul", 2)                                                                                   \
    X(UDIV, "udiv", 2) /* all four give 0 for a zero divisor */                                        \
    X(UREM, "urem", 2)                                                                                 \
    X(SDIV, "sdiv", 2) /* rounds toward zero; the least value over -1 is itself */                     \
    X(SREM, "srem", 2) /* has the sign of `a` */                                                       \
    X(SHL, "shl", 2)   /* a count past the width shifts everything out */                              \
    X(LSHR, "lshr", 2)                                                                                 \
    X(ASHR, "ashr", 2)                                                                                 \
    X(EQ, "eq", 2) /* comparisons: operands of one width, a 1-bit result */                            \
    X(ULT, "ult", 2)                                                                                   \
    X(SLT, "slt", 2)                                                                                   \
    X(SELECT, "select", 3) /* a ? b : c, with a 1-bit `a` */                                           \
    X(ZEXT, "zext", 1)                                                                                 \
    X(SEXT, "sext", 1)                                                                                 \
    X(SLICE, "slice", 1)       /* `width` bits of `a` from bit `ref`, all inside `a` */                \
    X(CONCAT, "concat", 2)     /* `a` above `b` */                                                     \
    X(EXTRACT, "extract", 2)   /* `width` bits of `a` from bit `b`; zeros past its end */              \
    X(DEPOSIT, "deposit", 3)   /* `a` with `c` written at bit `b`; what falls past its end is lost */  \
    X(POPCOUNT, "popcount", 1) /* both counts are just wide enough to hold the width of `a` */         \
    X(BITLEN, "bitlen", 1)     /* the position of the highest 1, from 1; 0 for 0 */

#define IR_OTHER_OPS(X)                                                                              \
    X(CONST, "const", 0) /* its words start at `words[ref]` */                                       \
    X(LOAD, "load", 0)   /* scalar `ref` */                                                          \
    X(STORE, "store", 1) /* scalar `ref` = a */                                                      \
    X(READ, "read", 1)   /* array `ref`[a], or 0 out of range; an index has at most 64 bits */       \
    X(WRITE, "write", 2) /* array `ref`[a] = b, ignored out of range */                              \
    X(FILL, "fill", 1)   /* every cell of array `ref` = a */                                         \
    X(COPY, "copy", 0)   /* array `ref` = array `other`, of the same shape */                        \
    X(IF, "if", 1)       /* list `body` if the 1-bit `a` is 1, else list `other` */                  \
    X(BLOCK, "block", 0) /* list `body` once */                                                      \
    X(LOOP, "loop", 0)   /* list `body` again and again */                                           \
    X(EXIT, "exit", 0)   /* goes on after the enclosing BLOCK or LOOP node `ref` of this function */ \
    X(CALL, "call", 0)   /* function `ref` */                                                        \
    X(HOST, "host", 0)   /* host call `ref` */                                                       \
    X(MARK, "mark", 1)   /* hits goal `ref` + i for each bit i of `a` that is 1 */                   \
    X(FAIL, "fail", 0)   /* hits goal `ref` and ends the run; variables stay as they are */

#define IR_OPS(X)  \
    IR_PURE_OPS(X) \
    IR_OTHER_OPS(X)
#define IR_AS_CASE(id, text, operands) case IR_##id:

#define AS_ENUM(id, text, operands) IR_##id,
typedef enum { IR_OPS(AS_ENUM) } IrOp;
#undef AS_ENUM

typedef struct {
    const char *text;
    unsigned operands;
} IrOpInfo;
extern const IrOpInfo ir_op_info[];

static inline bool ir_op_is_pure(IrOp op)
{
    return op < IR_CONST;
}

static inline bool ir_op_names_var(IrOp op)
{
    return op >= IR_LOAD && op <= IR_COPY;
}

typedef struct {
    IrOp op;
    uint32_t width; /* 0 for a statement */
    IrValue a, b, c;
    uint32_t ref;
    IrValue body;   /* first node of the nested list */
    uint32_t other; /* IF: first node of the else list. COPY: the source array */
    IrValue next;   /* in the same list */
    Span at;
} IrNode;

typedef enum {
    IR_STATE, /* keeps its value from call to call, and starts a run at `initial` */
    IR_LOCAL, /* scratch: holds nothing between the engine's calls, so it is written before it is read */
    IR_ROM,   /* an array that always holds `initial` */
    IR_TAPE,  /* a read-only array that the caller binds for each run; 0 past the bound cells */
} IrStorage;

/* A large array costs only the cells that a run writes, so one of 2^64 cells is fine. */
typedef struct {
    const char *name;
    IrStorage storage;
    uint32_t width;
    bool is_array;
    uint64_t last_index;
    const uint64_t *initial; /* bits_words(width) words for each cell; NULL for zeros */
    bool observed; /* the engine's caller reads or writes it, so passes keep it exact between calls */
    Span at;
} IrVar;

typedef struct {
    const char *name;
    IrValue body;
    bool defined; /* false for an import, which the harness defines after linking */
} IrFunc;

/* The contents of one tape for one run: cell i starts at `words[i * stride]`. */
typedef struct {
    IrVarId tape;
    const uint64_t *words;
    size_t stride;
    uint64_t count;
} IrBinding;

enum { IR_LANES = 64 };

/* A call out of the IR, which is how the reference engines stand behind the same step interface. The solver
 * refuses a program that has one. Each engine opens its own instance of a service. */
typedef struct {
    const char *name;
    void *(*open)(void *context, Arena *arena); /* may be called on any thread */
    void *context;
} IrService;

typedef struct {
    const IrService *service;
    /* Serves the lanes in the mask at once. Lane i's `inputs`, each on a word boundary, start at
     * `in[i * words of all inputs]`, and likewise its `outputs`. May bail. */
    void (*serve)(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
    VEC(IrVarId) inputs, outputs; /* scalars */
} IrHost;

typedef struct {
    Arena *arena;
    VEC(IrNode) nodes;
    VEC(uint64_t) words;
    VEC(IrVar) vars;
    VEC(IrFunc) funcs;
    VEC(Goal) goals;
    VEC(IrHost) hosts;
} IrProgram;

IrProgram *ir_program_create(Arena *arena);

/* Good until the next node is added. */
static inline IrNode *ir_node(const IrProgram *program, IrValue value)
{
    return &program->nodes.items[value];
}

static inline IrVar *ir_var(const IrProgram *program, IrVarId var)
{
    return &program->vars.items[var];
}

#define IR_EACH(value, program, first) \
    for (IrValue value = (first); (value); (value) = ir_node(program, value)->next)

/* Names are copied. Set a variable's other fields through ir_var. */
IrVarId ir_add_scalar(IrProgram *program, const char *name, IrStorage storage, uint32_t width);
IrVarId ir_add_array(IrProgram *program, const char *name, IrStorage storage, uint32_t width,
                     uint64_t last_index);
IrFuncId ir_add_func(IrProgram *program, const char *name);
GoalId ir_add_goal(IrProgram *program, Goal goal);
IrHostId ir_add_host(IrProgram *program, IrHost host);

/* Where a linked program's entries went: add the offset to an index other than 0. */
typedef struct {
    uint32_t vars, funcs, goals;
    uint32_t var_count, goal_count;
} IrLink;

/* Appends a copy of `from`, whose arena must outlive `into`. Its goals get `side`. */
IrLink ir_link(IrProgram *into, const IrProgram *from, GoalSide side);

/* A copy with the same indices. The original's arena must outlive it. */
IrProgram *ir_program_clone(Arena *arena, const IrProgram *program);

/* Whether a pure operation may have these widths; an unused operand has width 0. */
bool ir_widths_fit(IrOp op, uint32_t width, uint32_t ref, uint32_t a, uint32_t b, uint32_t c);

void ir_print(Text *out, const IrProgram *program);

/* Checks widths, scopes, exits and the call graph. Bails with DIAG_INTERNAL. */
void ir_validate(const IrProgram *program);
