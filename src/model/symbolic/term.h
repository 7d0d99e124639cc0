/* Integers that depend on the inputs. A term is an operation on unbounded integers, with an interval that
 * holds its result; widths are chosen only when the IR is emitted. The interval holds on the path that made
 * the term. Elsewhere the term is junk, which nothing selects. */
#pragma once

#include "ir/ir.h"
#include "model/symbolic/value.h"

typedef enum {
    TERM_LOAD,
    TERM_READ, /* element `a` of an array */
    TERM_EDGE, /* the number of the edge by which a join was reached */
    TERM_COPY, /* `a`, with a narrower interval */
    TERM_PICK, /* option `a` */
    TERM_ADD,
    TERM_SUBTRACT,
    TERM_MULTIPLY,
    TERM_DIVIDE,
    TERM_MODULO,
    TERM_AND,
    TERM_OR,
    TERM_XOR,
    TERM_SHIFT_LEFT,
    TERM_SHIFT_RIGHT,
    TERM_EQUAL,
    TERM_LESS,
    TERM_ONES, /* of `a`, which is not negative */
    TERM_LENGTH,
} TermOp;

/* The variables of rolled loops that a number comes from, as one bit each; several may share a bit. This only
 * guides the widening of intervals. */
typedef struct {
    uint64_t all, computed; /* the second leaves out what was only copied */
} Sources;

/* A variable of the IR, or an array of them, before its width is final. */
typedef struct {
    const char *name;
    Range range;
    IrStorage storage;
    bool is_array;
    uint64_t last_index;
    Sources sources;
    uint32_t version; /* changes with each write to an array */
    IrVarId id;
} Variable;

typedef struct {
    Num num;
    Range range; /* when it is the one selected */
    bool is_absent;
} Option;

typedef struct Options {
    Option *items;
    uint32_t count;
    bool is_summed; /* the rest is set */
    bool is_constant, has_absent;
    Range hull;
    Sources sources;
    uint64_t hash;
    IrVarId rom;
} Options;

struct Term {
    Term *next_in_bucket;
    uint32_t hash;
    TermOp op;
    Cell known; /* its INTERVAL on the current path, which branches narrow */
    uint32_t serial;
    Num a, b;
    Range range, a_range, b_range; /* when it was made */
    union {
        Variable *variable;
        Options *options;
        struct Join *join;
    };
    Sources sources;

    /* For emission. */
    uint32_t demand;   /* how many low bits are used */
    uint32_t last_use; /* these two are positions among the steps */
    uint32_t scope_end;
    IrValue value;
    IrVarId spill;
};

static inline Range num_range(Num num)
{
    return num.term ? num.term->known.value.range : (Range){num.constant, num.constant};
}

/* The constant, if the number can have only one value on this path; else the number. */
static inline Num num_settle(Num num)
{
    return num.term && range_is_point(num_range(num)) ? num_constant(num_range(num).low) : num;
}

static inline bool num_is_constant(Num num)
{
    return !num_settle(num).term;
}

static inline bool num_is(Num num, int64_t value)
{
    return big_is(num_range(num).low, value) && big_is(num_range(num).high, value);
}

static inline bool num_same(Num a, Num b)
{
    return a.term == b.term && (a.term || big_equal(a.constant, b.constant));
}

/* The ends of its interval, as counts. */
static inline uint32_t num_least(Num num)
{
    return (uint32_t)big_clamp(num_range(num).low, 0, INT32_MAX);
}

static inline uint32_t num_most(Num num)
{
    return (uint32_t)big_clamp(num_range(num).high, 0, INT32_MAX);
}

/* The term `op(a, b)`, shared with an equal one where that is in reach; a constant if `range` is one point.
 * `detail` is its variable or its options. */
Num num_make(Machine *m, TermOp op, Num a, Num b, void *detail, Range range);

/* A term that equals no other. */
Num num_make_new(Machine *m, TermOp op, Num a, void *detail, Range range);

/* `op(a, b)` if it has been made and is in reach, or NULL. */
Term *term_find(const Machine *m, TermOp op, Num a, Num b);

/* Puts all but the first `kept` shared terms out of reach. */
void terms_forget(Machine *m, uint32_t kept);

Num num_add(Machine *m, Num a, Num b);
Num num_subtract(Machine *m, Num a, Num b);
Num num_multiply(Machine *m, Num a, Num b);
Num num_divide(Machine *m, Num a, Num b); /* the caller has ruled out a zero divisor */
Num num_modulo(Machine *m, Num a, Num b);
Num num_and(Machine *m, Num a, Num b);
Num num_or(Machine *m, Num a, Num b);
Num num_xor(Machine *m, Num a, Num b);
Num num_shift_left(Machine *m, Num a, Num count); /* the caller has ruled out a negative count */
Num num_shift_right(Machine *m, Num a, Num count);
Num num_low_bits(Machine *m, Num a, uint32_t width); /* a mask of ours, which hints at no bound */
Num num_offset(Machine *m, Num a, int64_t amount);
Num num_negate(Machine *m, Num a);
Num num_absolute(Machine *m, Num a);
Num num_minimum(Machine *m, Num a, Num b);
Num num_maximum(Machine *m, Num a, Num b);
Num num_bit_count(Machine *m, Num a);
Num num_bit_length(Machine *m, Num a);

Num num_equal(Machine *m, Num a, Num b);
Num num_less(Machine *m, Num a, Num b);
Num num_at_most(Machine *m, Num a, Num b);
Num num_truth(Machine *m, Num a);
Num num_not(Machine *m, Num condition);
Num num_outside(Machine *m, Num a, Range range);

/* `options` must outlive the machine's steps. A selector outside them gives junk. */
Num num_pick(Machine *m, Num selector, Options *options);
Options *options_create(Machine *m, uint32_t count);
Num num_select(Machine *m, Num condition, Num if_true, Num if_false);

/* Narrows a number, and what it was made from, for the rest of this path. False if that cannot be. */
bool num_assume(Machine *m, Num num, Range range);
