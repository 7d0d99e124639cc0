/* Terms: a shared graph of bit-vector expressions over unknown inputs. Terms are folded, simplified and
 * shared as they are made, so equal terms have one number, and operands have lower numbers than their users.
 */
#pragma once

#include "ir/ir.h"

/* 0 is no term. */
typedef uint32_t Term;
enum { TERM_FALSE = 1, TERM_TRUE = 2 };

typedef VEC(Term) TermList;

/* Each means what its IR operation means, but a shift's count is as wide as what it shifts.
 *  id, also in the IR; SMT-LIB; BTOR2 */
#define TERM_OPERATIONS(X)         \
    X(NOT, "bvnot", "not")         \
    X(AND, "bvand", "and")         \
    X(OR, "bvor", "or")            \
    X(XOR, "bvxor", "xor")         \
    X(ADD, "bvadd", "add")         \
    X(SUB, "bvsub", "sub")         \
    X(MUL, "bvmul", "mul")         \
    X(UDIV, "bvudiv", "udiv")      \
    X(UREM, "bvurem", "urem")      \
    X(SHL, "bvshl", "sll")         \
    X(LSHR, "bvlshr", "srl")       \
    X(ASHR, "bvashr", "sra")       \
    X(EQ, "=", "eq")               \
    X(ULT, "bvult", "ult")         \
    X(SLT, "bvslt", "slt")         \
    X(SELECT, "ite", "ite")        \
    X(SEXT, "sign_extend", "sext") \
    X(SLICE, "extract", "slice")   \
    X(CONCAT, "concat", "concat")

#define AS_ENUM(id, smtlib, btor) TERM_##id,
typedef enum {
    TERM_OPERATIONS(AS_ENUM) TERM_CONST,
    TERM_INPUT, /* an unknown */
    TERM_CELL,  /* cell `b` of the TERM_ARRAY `a`: an unknown too, the same for equal indices */
    /* Arrays, which only array.h makes. No operation takes one. */
    TERM_ARRAY,  /* unknown contents, with an index of `low` bits */
    TERM_SPLIT,  /* `b` where bit `low` of the index is 1, else `a`; both split only on lower bits */
    TERM_WRITE,  /* `a` with cell `b` set to `c` */
    TERM_CHOOSE, /* a ? b : c */
} TermOp;
#undef AS_ENUM

typedef struct {
    IrOp ir;
    const char *smtlib, *btor;
} TermOpInfo;

/* For the operations only. */
extern const TermOpInfo term_op_info[];

typedef struct {
    TermOp op;
    uint32_t width; /* of a cell, for an array */
    Term a, b, c;
    uint32_t low;  /* SLICE: its first bit. CONST: where a wide one's words start */
    uint32_t used; /* every bit from here up is 0 */
    /* SELECT: its leaves if all are constants, else 0. CONCAT, WRITE, CHOOSE: how deeply they nest. */
    uint32_t size;
    uint64_t least, most; /* unsigned bounds; UINT64_MAX also stands for anything greater */
} TermNode;

typedef struct {
    Arena *arena;
    VEC(TermNode) nodes;
    VEC(uint64_t) words;
    Term *table; /* open addressing */
    uint32_t table_size;
} Terms;

Terms *terms_create(Arena *arena);

/* Good until the next term is made. */
static inline const TermNode *term_node(const Terms *terms, Term term)
{
    return &terms->nodes.items[term];
}

static inline uint32_t term_width(const Terms *terms, Term term)
{
    return term_node(terms, term)->width;
}

static inline bool term_is_const(const Terms *terms, Term term)
{
    return term_node(terms, term)->op == TERM_CONST;
}

static inline bool term_is_array(const Terms *terms, Term term)
{
    return term_node(terms, term)->op >= TERM_ARRAY;
}

static inline bool term_is_unknown(const Terms *terms, Term term)
{
    TermOp op = term_node(terms, term)->op;
    return op == TERM_INPUT || op == TERM_CELL;
}

/* A constant's words, good until the next term is made. */
const uint64_t *term_words(const Terms *terms, Term constant);

/* Both cut the value to the width. */
Term term_const(Terms *terms, uint32_t width, uint64_t value);
Term term_const_bits(Terms *terms, uint32_t width, const uint64_t *words);
Term term_ones(Terms *terms, uint32_t width);

/* A new unknown. */
Term term_input(Terms *terms, uint32_t width);

/* The term for `node` as it stands, or the constant that its bounds leave. Sets `used`, `least` and `most`.
 */
Term term_intern(Terms *terms, TermNode node);

/* An operation, simplified. Only SEXT and SLICE heed `width`, and only SLICE heeds `low`. */
Term term_make(Terms *terms, TermOp op, uint32_t width, uint32_t low, Term a, Term b, Term c);

/* From AND to SLT, and CONCAT. */
Term term_binary(Terms *terms, TermOp op, Term a, Term b);

Term term_not(Terms *terms, Term a);
Term term_and(Terms *terms, Term a, Term b);
Term term_or(Terms *terms, Term a, Term b);
Term term_eq(Terms *terms, Term a, Term b);
Term term_is_zero(Terms *terms, Term a);
Term term_select(Terms *terms, Term condition, Term if_true, Term if_false);
Term term_slice(Terms *terms, Term a, uint32_t low, uint32_t width);
Term term_concat(Terms *terms, Term high, Term low);

/* Both extend to `width`, or cut to it. */
Term term_zext(Terms *terms, Term a, uint32_t width);
Term term_sext(Terms *terms, Term a, uint32_t width);

/* Any pure operation of the IR, with the fields of its node. */
Term term_from_ir(Terms *terms, IrOp op, uint32_t width, uint32_t ref, Term a, Term b, Term c);
