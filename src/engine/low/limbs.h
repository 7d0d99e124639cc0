/* The IR's operations on values of any width, as low code on their 64-bit limbs. Limbs that nobody uses and
 * limbs that are constant cost nothing at run time. */
#pragma once

#include "engine/low/emit.h"

typedef struct {
    LowValue *words; /* lowest first */
    uint32_t width;
    /* A scalar object that holds the same number at this point of the code, or 0. It lets a long number be
     * indexed without being copied. */
    ObjectId home;
} Limbs;

/* Up to this many limbs, choosing one by comparisons is cheaper than a trip through memory. */
enum { FEW_LIMBS = 4 };

static inline uint32_t limbs_count(Limbs x)
{
    return bits_words(x.width);
}

/* With its limbs yet to be set. */
Limbs limbs_new(Emitter *e, uint32_t width);
Limbs limbs_const(Emitter *e, uint32_t width, const uint64_t *words);
Limbs limbs_load(Emitter *e, ObjectId object, uint32_t position, uint32_t width);
void limbs_store(Emitter *e, ObjectId object, uint32_t position, Limbs x);

/* Limb `index`, or a zero past the end. */
LowValue limbs_word(Emitter *e, Limbs x, uint32_t index);

/* The limbs up to the last that is not a constant zero. */
uint32_t limbs_used(const Emitter *e, Limbs x);

/* AND, OR or XOR. */
Limbs limbs_bitwise(Emitter *e, LowOp op, Limbs a, Limbs b);
Limbs limbs_not(Emitter *e, Limbs a);
Limbs limbs_select(Emitter *e, LowValue condition, Limbs if_true, Limbs if_false);
Limbs limbs_add(Emitter *e, Limbs a, Limbs b);
Limbs limbs_sub(Emitter *e, Limbs a, Limbs b);
Limbs limbs_neg(Emitter *e, Limbs a);
Limbs limbs_mul(Emitter *e, Limbs a, Limbs b);
Limbs limbs_divide(Emitter *e, LowOp op, Limbs a, Limbs b); /* DIV or REM */
Limbs limbs_divide_signed(Emitter *e, LowOp op, Limbs a, Limbs b);
LowValue limbs_sign(Emitter *e, Limbs a);
LowValue limbs_eq(Emitter *e, Limbs a, Limbs b);
LowValue limbs_less(Emitter *e, Limbs a, Limbs b, bool is_signed);
LowValue limbs_popcount(Emitter *e, Limbs a);
LowValue limbs_bitlen(Emitter *e, Limbs a);

/* Moving bits. */

/* Zeros past the end of `a`, so this also extends. */
Limbs limbs_slice(Emitter *e, Limbs a, uint32_t low, uint32_t width);
Limbs limbs_sext(Emitter *e, Limbs a, uint32_t width);

/* Sets `part` at bit `low` of `into`, whose lower bits are set and whose higher ones are not yet. */
void limbs_append(Emitter *e, Limbs into, uint32_t low, Limbs part);

/* A count or an offset as one word; all ones if it needs more. */
LowValue limbs_amount(Emitter *e, Limbs a);

Limbs limbs_shl(Emitter *e, Limbs a, LowValue count, uint32_t width);
Limbs limbs_ashr(Emitter *e, Limbs a, LowValue count);
Limbs limbs_extract(Emitter *e, Limbs a, LowValue offset, uint32_t width);
Limbs limbs_deposit(Emitter *e, Limbs a, LowValue offset, Limbs part);

/* Touches only the words of the scalar object that the part falls on. */
void limbs_deposit_in_place(Emitter *e, ObjectId object, LowValue offset, Limbs part);

/* A new object that holds `x`. */
ObjectId limbs_spill(Emitter *e, Limbs x);
