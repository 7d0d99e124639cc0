/* Low code: what the IR becomes before it is run. Every value fits one machine word.
 *
 * A program is one array of nodes, callees before callers, with structure kept as opening and closing nodes.
 * A value is the index of its node and obeys the IR's scopes; a constant may be used anywhere. A value is a
 * plain unsigned number below 2^width, so extending with zeros is no operation, and operands need not be
 * equally wide. */
#pragma once

#include "ir/ir.h"

typedef uint32_t LowValue; /* 0 for none */
typedef uint32_t ObjectId; /* an IR variable keeps its id; the engine's own objects follow */
typedef uint32_t CellId;

typedef enum {
    LOW_NOP,
    LOW_CONST,

    /* Pure. Results wrap at `width`. */
    LOW_AND,
    LOW_OR,
    LOW_XOR,
    LOW_ADD,
    LOW_SUB,
    LOW_MUL,
    LOW_MUL_HIGH, /* the upper word of the product */
    LOW_DIV,      /* both give 0 for a zero divisor */
    LOW_REM,
    LOW_SHL, /* both take any count */
    LOW_SHR,
    LOW_SLICE, /* a >> bits */
    LOW_JOIN,  /* a << bits | b, where b is below 2^bits */
    LOW_SEXT,  /* `a` read as a signed number of `bits` bits */
    LOW_EQ,
    LOW_ULT,
    LOW_SLT, /* on signed numbers of `bits` bits */
    LOW_SELECT,
    LOW_POPCOUNT,
    LOW_BITLEN,
    LOW_RESIZE, /* vector code only: `a` in lanes of `size` bytes */

    /* On cell `ref`. */
    LOW_LOAD,
    LOW_STORE,
    LOW_MARK, /* cell |= a */

    /* On object `ref`. */
    LOW_READ,  /* word `word` at index a; 0 out of range */
    LOW_WRITE, /* word `word` at index a = b; ignored out of range */
    LOW_FILL,  /* word `word` at every index = a */
    LOW_COPY,  /* from object `word` */
    LOW_BIG,   /* of three equally long numbers, third = first `bits` second, for MUL, DIV or REM */

    LOW_HOST, /* host call `ref` */
    LOW_CALL, /* function `ref` */
    LOW_FAIL, /* at goal `ref`, if a */

    /* Control. Each opening node has an END, and each IF an ELSE. */
    LOW_EXIT, /* if a, goes on after the BLOCK or LOOP with label `ref` */
    LOW_FUNC, /* function `ref`; `bits` is 1 for an entry */
    LOW_BLOCK,
    LOW_LOOP,
    LOW_IF,
    LOW_ELSE,
    LOW_END,
} LowOp;

typedef struct {
    uint8_t op;    /* a LowOp */
    uint8_t width; /* 0 for a statement */
    uint8_t bits;
    uint8_t size; /* vector code only: bytes in each lane of the result, or 0 for a lane mask */
    LowValue a, b, c;
    union {
        struct {
            uint32_t ref, word;
        };
        uint64_t constant;
    };
} LowNode;

typedef VEC(LowNode) LowNodes;

typedef enum { OBJECT_DENSE, OBJECT_PAGED, OBJECT_ROM, OBJECT_TAPE } ObjectKind;

/* An array of words, `stride` at each index. A scalar is a dense array of its own words, with a stride of 1.
 */
typedef struct {
    ObjectKind kind;
    uint32_t width; /* of the scalar, or of one element of the array */
    uint32_t stride;
    uint64_t last_index;
    const uint64_t *initial;
    bool is_array;
    bool is_state; /* kept from call to call */
    bool observed;
    CellId *cells; /* by position; NULL until one is named */
} Object;

/* One word of a dense object, at position index * stride + word. */
typedef struct {
    ObjectId object;
    uint32_t position;
} Cell;

/* Bit i of the cell says that goal `first_goal` + i was hit. */
typedef struct {
    GoalId first_goal;
    CellId cell;
} MarkCell;

typedef struct {
    Arena *arena; /* of everything but the nodes, which each pass replaces */
    const IrProgram *program;
    LowNodes nodes;
    VEC(Object) objects;
    VEC(Cell) cells;
    VEC(MarkCell) marks;
    uint32_t labels;
} Low;

/* No nodes yet, and an object for each variable. */
Low *low_create(Arena *arena, const IrProgram *program, bool observe_state);

/* A scalar of the engine's own. */
ObjectId low_add_object(Low *low, ObjectKind kind, uint32_t width);

CellId low_cell(Low *low, ObjectId object, uint32_t position);

static inline Object *low_object(const Low *low, ObjectId object)
{
    return &low->objects.items[object];
}

/* The bits in word `position` of a run of numbers that are each `width` wide. */
static inline unsigned word_width(uint32_t width, uint64_t position)
{
    return MIN(64, width - 64 * (uint32_t)(position % bits_words(width)));
}

/* The smallest of 1, 2, 4 and 8 bytes that holds `width` bits; 8 beyond. */
static inline unsigned bytes_for(uint32_t width)
{
    return width <= 8 ? 1 : width <= 16 ? 2 : width <= 32 ? 4 : 8;
}

static inline bool low_is_pure(LowOp op)
{
    return op >= LOW_AND && op <= LOW_RESIZE;
}

static inline bool low_is_control(LowOp op)
{
    return op >= LOW_EXIT;
}

static inline bool low_opens(LowOp op)
{
    return op >= LOW_FUNC && op <= LOW_IF;
}

/* Whether the node may change any word of object `ref`. */
static inline bool low_writes_object(LowOp op)
{
    return op >= LOW_WRITE && op <= LOW_BIG;
}

/* By node: for IF its ELSE; for ELSE and the other opening nodes their END; for END its opening node; for
 * EXIT the END that it goes to; for CALL the FUNC. */
uint32_t *low_partners(Arena *arena, const Low *low);

/* By control node: the sum of `cost` over the nodes after it, up to and including the next control node. */
uint32_t *low_run_costs(Arena *arena, const Low *low, unsigned (*cost)(const Low *low, const LowNode *node));

/* The meaning of each pure node. */
static inline uint64_t low_evaluate(const LowNode *node, uint64_t a, uint64_t b, uint64_t c)
{
    uint64_t keep = bits_mask(node->width), sign = UINT64_C(1) << ((node->bits - 1) & 63);
    switch (node->op) {
    case LOW_AND: return a & b;
    case LOW_OR: return a | b;
    case LOW_XOR: return a ^ b;
    case LOW_ADD: return (a + b) & keep;
    case LOW_SUB: return (a - b) & keep;
    case LOW_MUL: return a * b & keep;
    case LOW_MUL_HIGH: return (uint64_t)((unsigned __int128)a * b >> 64);
    case LOW_DIV: return b ? a / b : 0;
    case LOW_REM: return b ? a % b : 0;
    case LOW_SHL: return b < 64 ? a << b & keep : 0;
    case LOW_SHR: return b < 64 ? a >> b : 0;
    case LOW_SLICE: return a >> node->bits & keep;
    case LOW_JOIN: return (a << node->bits | b) & keep;
    case LOW_SEXT: return ((a ^ sign) - sign) & keep;
    case LOW_EQ: return a == b;
    case LOW_ULT: return a < b;
    case LOW_SLT: return (a ^ sign) < (b ^ sign);
    case LOW_SELECT: return a ? b : c;
    case LOW_POPCOUNT: return (uint64_t)__builtin_popcountll(a);
    case LOW_BITLEN: return bits_needed(a);
    default: return a;
    }
}
