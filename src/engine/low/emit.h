/* Writes low code in order. Pure nodes are folded, narrowed, simplified and shared as they are made. */
#pragma once

#include "engine/low/low.h"

typedef struct SharedNode SharedNode;

typedef struct {
    Arena *arena;
    Low *low;
    LowNodes nodes;
    SharedNode *shared; /* a hash table of the nodes that may be reused */
    uint32_t shared_count, shared_capacity;
    LowValue small_consts[65]; /* by value; 0 until made */
    VEC(uint32_t) scopes;      /* the open ones, innermost last */
    VEC(bool) is_open;         /* by scope */
} Emitter;

/* The caller puts `nodes` in place of the old ones when it is done. `expected` is a guess at their number. */
Emitter emitter_create(Arena *arena, Low *low, uint32_t expected);

/* Appends the node as it is. */
LowValue emit_node(Emitter *e, LowNode node);

/* Reuses an equal node that is in scope and stands at `since` or later, or else appends this one. */
LowValue emit_shared(Emitter *e, LowNode node, LowValue since);

LowValue emit_const(Emitter *e, uint64_t constant);

static inline LowNode emitted(const Emitter *e, LowValue value)
{
    return e->nodes.items[value];
}

static inline unsigned emitted_width(const Emitter *e, LowValue value)
{
    return e->nodes.items[value].width;
}

static inline bool emitted_is_const(const Emitter *e, LowValue value)
{
    return e->nodes.items[value].op == LOW_CONST;
}

static inline bool emitted_equals(const Emitter *e, LowValue value, uint64_t constant)
{
    return emitted_is_const(e, value) && e->nodes.items[value].constant == constant;
}

/* Any pure node, through the functions below. Each result may be narrower than the `width` that it wraps at.
 */
LowValue emit_pure(Emitter *e, LowNode node);

LowValue emit_and(Emitter *e, LowValue a, LowValue b);
LowValue emit_or(Emitter *e, LowValue a, LowValue b);
LowValue emit_xor(Emitter *e, LowValue a, LowValue b);
LowValue emit_not(Emitter *e, LowValue a, unsigned width);
LowValue emit_add(Emitter *e, LowValue a, LowValue b, unsigned width);
LowValue emit_sub(Emitter *e, LowValue a, LowValue b, unsigned width);
LowValue emit_mul(Emitter *e, LowValue a, LowValue b, unsigned width);
LowValue emit_mul_high(Emitter *e, LowValue a, LowValue b);
LowValue emit_divide(Emitter *e, LowOp op, LowValue a, LowValue b); /* DIV or REM */
LowValue emit_shl(Emitter *e, LowValue a, LowValue count, unsigned width);
LowValue emit_shr(Emitter *e, LowValue a, LowValue count);
LowValue emit_slice(Emitter *e, LowValue a, unsigned low, unsigned width);
LowValue emit_join(Emitter *e, LowValue high, LowValue low, unsigned bits, unsigned width);
LowValue emit_sext(Emitter *e, LowValue a, unsigned bits, unsigned width);
LowValue emit_eq(Emitter *e, LowValue a, LowValue b);
LowValue emit_ult(Emitter *e, LowValue a, LowValue b);
LowValue emit_slt(Emitter *e, LowValue a, LowValue b, unsigned bits);
LowValue emit_select(Emitter *e, LowValue condition, LowValue if_true, LowValue if_false);
LowValue emit_count(Emitter *e, LowOp op, LowValue a); /* POPCOUNT or BITLEN */

/* The operand of a 1-bit NOT, or 0 for any other value. */
LowValue emitted_negation(const Emitter *e, LowValue value);
