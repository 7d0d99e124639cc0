/* The builder's short forms, each in terms of build.c. */
#include "ir/build.h"

bool ir_is_const(const IrBuilder *b, IrValue value, uint64_t *result)
{
    const uint64_t *words = ir_const_words(b, value);
    uint32_t width = ir_width(b, value);
    if (!words || (width > 64 && !bits_is_zero(words + 1, width - 64)))
        return false;
    *result = words[0];
    return true;
}

IrValue ir_bool(IrBuilder *b, bool value)
{
    return ir_const(b, 1, value);
}

IrValue ir_unary(IrBuilder *b, IrOp op, IrValue x)
{
    bool counts = op == IR_POPCOUNT || op == IR_BITLEN;
    return ir_pure(b, op, counts ? bits_needed(ir_width(b, x)) : ir_width(b, x), 0, x, 0, 0);
}

IrValue ir_binary(IrBuilder *b, IrOp op, IrValue x, IrValue y)
{
    bool compares = op == IR_EQ || op == IR_ULT || op == IR_SLT;
    return ir_pure(b, op, compares ? 1 : ir_width(b, x), 0, x, y, 0);
}

IrValue ir_not(IrBuilder *b, IrValue x)
{
    return ir_unary(b, IR_NOT, x);
}

IrValue ir_and(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_AND, x, y);
}

IrValue ir_or(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_OR, x, y);
}

IrValue ir_xor(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_XOR, x, y);
}

IrValue ir_add(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_ADD, x, y);
}

IrValue ir_sub(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_SUB, x, y);
}

IrValue ir_eq(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_EQ, x, y);
}

IrValue ir_ult(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_ULT, x, y);
}

IrValue ir_slt(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_binary(b, IR_SLT, x, y);
}

IrValue ir_ne(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_not(b, ir_eq(b, x, y));
}

IrValue ir_ule(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_not(b, ir_ult(b, y, x));
}

IrValue ir_sle(IrBuilder *b, IrValue x, IrValue y)
{
    return ir_not(b, ir_slt(b, y, x));
}

IrValue ir_is_zero(IrBuilder *b, IrValue x)
{
    return ir_eq_const(b, x, 0);
}

IrValue ir_nonzero(IrBuilder *b, IrValue x)
{
    return ir_not(b, ir_is_zero(b, x));
}

IrValue ir_add_const(IrBuilder *b, IrValue x, int64_t amount)
{
    return ir_add(b, x, ir_int(b, ir_width(b, x), amount));
}

IrValue ir_eq_const(IrBuilder *b, IrValue x, uint64_t value)
{
    uint32_t width = ir_width(b, x);
    return value > bits_mask(width) ? ir_bool(b, false) : ir_eq(b, x, ir_const(b, width, value));
}

IrValue ir_select(IrBuilder *b, IrValue condition, IrValue if_true, IrValue if_false)
{
    return ir_pure(b, IR_SELECT, ir_width(b, if_true), 0, condition, if_true, if_false);
}

IrValue ir_slice(IrBuilder *b, IrValue x, uint32_t low, uint32_t width)
{
    return ir_pure(b, IR_SLICE, width, low, x, 0, 0);
}

IrValue ir_concat(IrBuilder *b, IrValue high, IrValue low)
{
    return ir_pure(b, IR_CONCAT, ir_width(b, high) + ir_width(b, low), 0, high, low, 0);
}

IrValue ir_extract(IrBuilder *b, IrValue x, IrValue offset, uint32_t width)
{
    return ir_pure(b, IR_EXTRACT, width, 0, x, offset, 0);
}

IrValue ir_deposit(IrBuilder *b, IrValue x, IrValue offset, IrValue part)
{
    return ir_pure(b, IR_DEPOSIT, ir_width(b, x), 0, x, offset, part);
}

IrValue ir_zext(IrBuilder *b, IrValue x, uint32_t width)
{
    return ir_pure(b, width < ir_width(b, x) ? IR_SLICE : IR_ZEXT, width, 0, x, 0, 0);
}

IrValue ir_sext(IrBuilder *b, IrValue x, uint32_t width)
{
    return ir_pure(b, width < ir_width(b, x) ? IR_SLICE : IR_SEXT, width, 0, x, 0, 0);
}

void ir_exit_if(IrBuilder *b, IrValue condition, IrValue block_or_loop)
{
    ir_if(b, condition);
    ir_exit(b, block_or_loop);
    ir_end(b);
}

void ir_fail_if(IrBuilder *b, IrValue condition, GoalId goal)
{
    ir_if(b, condition);
    ir_fail(b, goal);
    ir_end(b);
}

void ir_mark(IrBuilder *b, GoalId goal)
{
    ir_mark_bits(b, goal, ir_bool(b, true));
}
