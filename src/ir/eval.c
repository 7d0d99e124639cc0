#include "ir/eval.h"

#include "base/diag.h"

#include <gmp.h>

_Static_assert(sizeof(mp_limb_t) == sizeof(uint64_t), "words are GMP's limbs");

static bool is_negative(IrBits x)
{
    return bits_get(x.words, x.width - 1);
}

/* The bits of `x` from `offset` up, then zeros or copies of its sign. */
static void shift_down(uint64_t *result, uint32_t width, IrBits x, uint64_t offset, bool keeps_sign)
{
    bits_fill(result, width, keeps_sign && is_negative(x));
    if (offset < x.width)
        bits_copy(result, 0, x.words, offset, MIN(width, x.width - offset));
}

static void overwrite(uint64_t *result, uint32_t width, uint64_t offset, IrBits part)
{
    if (offset < width)
        bits_copy(result, offset, part.words, 0, MIN(part.width, width - offset));
}

static void load_integer(mpz_t integer, IrBits x, bool is_signed)
{
    mpz_t view;
    mpz_init_set(integer, mpz_roinit_n(view, x.words, bits_words(x.width)));
    if (is_signed && is_negative(x))
        mpz_cdiv_r_2exp(integer, integer, x.width);
}

static void multiply_or_divide(IrOp op, IrBits a, IrBits b, uint64_t *result)
{
    bits_fill(result, a.width, false);
    if (bits_is_zero(b.words, b.width))
        return;
    bool is_signed = op == IR_SDIV || op == IR_SREM;
    if (a.width <= 64 && !is_signed) {
        uint64_t x = a.words[0], y = b.words[0];
        result[0] = op == IR_MUL ? x * y : op == IR_UDIV ? x / y : x % y;
        return;
    }
    mpz_t x, y;
    load_integer(x, a, is_signed);
    load_integer(y, b, is_signed);
    (op == IR_MUL ? mpz_mul : op == IR_UDIV || op == IR_SDIV ? mpz_tdiv_q : mpz_tdiv_r)(x, x, y);
    mpz_fdiv_r_2exp(x, x, a.width);
    mpz_export(result, NULL, -1, sizeof *result, 0, 0, x);
    mpz_clears(x, y, NULL);
}

static bool is_below(IrBits a, IrBits b, bool is_signed)
{
    if (is_signed && is_negative(a) != is_negative(b))
        return is_negative(a);
    return mpn_cmp(a.words, b.words, bits_words(a.width)) < 0;
}

static uint64_t bit_length(IrBits x)
{
    uint64_t words = bits_words(x.width);
    while (words && !x.words[words - 1])
        words--;
    return words ? 64 * (words - 1) + bits_needed(x.words[words - 1]) : 0;
}

void ir_eval(IrOp op, uint32_t width, uint32_t ref, const IrBits operands[3], uint64_t *result)
{
    IrBits a = operands[0], b = operands[1], c = operands[2];
    mp_size_t words = bits_words(width);
    switch (op) {
    case IR_NOT: mpn_com(result, a.words, words); break;
    case IR_NEG: mpn_neg(result, a.words, words); break;
    case IR_AND: mpn_and_n(result, a.words, b.words, words); break;
    case IR_OR: mpn_ior_n(result, a.words, b.words, words); break;
    case IR_XOR: mpn_xor_n(result, a.words, b.words, words); break;
    case IR_ADD: mpn_add_n(result, a.words, b.words, words); break;
    case IR_SUB: mpn_sub_n(result, a.words, b.words, words); break;
    case IR_MUL:
    case IR_UDIV:
    case IR_UREM:
    case IR_SDIV:
    case IR_SREM: multiply_or_divide(op, a, b, result); break;
    case IR_SHL:
        bits_fill(result, width, false);
        overwrite(result, width, bits_saturated(b.words, b.width), a);
        break;
    case IR_LSHR:
    case IR_EXTRACT:
    case IR_ASHR: shift_down(result, width, a, bits_saturated(b.words, b.width), op == IR_ASHR); break;
    case IR_EQ: result[0] = bits_equal(a.words, b.words, a.width); break;
    case IR_ULT:
    case IR_SLT: result[0] = is_below(a, b, op == IR_SLT); break;
    case IR_SELECT: mpn_copyi(result, a.words[0] ? b.words : c.words, words); break;
    case IR_ZEXT:
    case IR_SEXT: shift_down(result, width, a, 0, op == IR_SEXT); break;
    case IR_SLICE: shift_down(result, width, a, ref, false); break;
    case IR_CONCAT:
        shift_down(result, width, b, 0, false);
        overwrite(result, width, b.width, a);
        break;
    case IR_DEPOSIT:
        mpn_copyi(result, a.words, words);
        overwrite(result, width, bits_saturated(b.words, b.width), c);
        break;
    case IR_POPCOUNT: result[0] = mpn_popcount(a.words, bits_words(a.width)); break;
    case IR_BITLEN:
        result[0] = bit_length(a);
        break;
        IR_OTHER_OPS(IR_AS_CASE)
        bail(DIAG_INTERNAL, NO_SPAN, "%s is not a pure operation", ir_op_info[op].text);
    }
    bits_trim(result, width);
}
