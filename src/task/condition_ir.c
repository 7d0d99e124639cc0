/* Lowers a declared condition. The task reader has checked its types and bounded its depth. */
#include "task/condition_ir.h"

#include "base/diag.h"

typedef struct {
    IrBuilder *b;
    ConditionField *field;
    void *context;
} Lowering;

static ConditionValue lower(const Lowering *lowering, const Condition *condition);

static IrValue extend(IrBuilder *b, ConditionValue value, uint32_t width)
{
    return value.is_signed ? ir_sext(b, value.bits, width) : ir_zext(b, value.bits, width);
}

static IrValue truth(const Lowering *lowering, const Condition *condition)
{
    return ir_nonzero(lowering->b, lower(lowering, condition).bits);
}

static ConditionValue lower_field(const Lowering *lowering, const Condition *condition)
{
    IrBuilder *b = lowering->b;
    ConditionValue value = lowering->field(lowering->context, condition->field, condition->previous);
    if (condition->bit < 0)
        return value;
    /* As in Python, the bits past the end repeat the sign. */
    uint32_t width = ir_width(b, value.bits);
    return (ConditionValue){ir_slice(b, extend(b, value, width + 1), MIN((uint32_t)condition->bit, width), 1),
                            false};
}

/* Applies IR_EQ or IR_SLT to two arguments, in a width that holds both as signed numbers. */
static IrValue compare(const Lowering *lowering, const Condition *condition, IrOp op, bool swapped)
{
    IrBuilder *b = lowering->b;
    ConditionValue left = lower(lowering, condition->args.items[swapped]);
    ConditionValue right = lower(lowering, condition->args.items[!swapped]);
    uint32_t width =
        MAX(ir_width(b, left.bits) + !left.is_signed, ir_width(b, right.bits) + !right.is_signed);
    IrValue x = extend(b, left, width);
    return ir_binary(b, op, x, extend(b, right, width));
}

static IrValue combine(const Lowering *lowering, const Condition *condition, IrOp op)
{
    IrValue result = ir_bool(lowering->b, op == IR_AND);
    VEC_EACH (argument, condition->args)
        result = ir_binary(lowering->b, op, result, truth(lowering, *argument));
    return result;
}

static ConditionValue boolean(IrValue bit)
{
    return (ConditionValue){bit, false};
}

static ConditionValue lower(const Lowering *lowering, const Condition *condition)
{
    IrBuilder *b = lowering->b;
    switch (condition->op) {
    case COND_EQ: return boolean(compare(lowering, condition, IR_EQ, false));
    case COND_NE: return boolean(ir_not(b, compare(lowering, condition, IR_EQ, false)));
    case COND_LT: return boolean(compare(lowering, condition, IR_SLT, false));
    case COND_LE: return boolean(ir_not(b, compare(lowering, condition, IR_SLT, true)));
    case COND_GT: return boolean(compare(lowering, condition, IR_SLT, true));
    case COND_GE: return boolean(ir_not(b, compare(lowering, condition, IR_SLT, false)));
    case COND_NOT: return boolean(ir_not(b, truth(lowering, condition->args.items[0])));
    case COND_AND: return boolean(combine(lowering, condition, IR_AND));
    case COND_OR: return boolean(combine(lowering, condition, IR_OR));
    case COND_INTEGER: return (ConditionValue){ir_const_bits(b, condition->width, condition->value), true};
    case COND_BOOLEAN: return boolean(ir_bool(b, condition->value[0] != 0));
    case COND_FIELD: return lower_field(lowering, condition);
    }
    bail(DIAG_INTERNAL, NO_SPAN, "unknown condition operator %d", (int)condition->op);
}

IrValue condition_to_ir(IrBuilder *b, const Condition *condition, ConditionField *field, void *context)
{
    return condition ? truth(&(Lowering){b, field, context}, condition) : ir_bool(b, true);
}

bool condition_reads_previous(const Condition *condition)
{
    if (condition->op == COND_FIELD)
        return condition->previous;
    VEC_EACH (argument, condition->args)
        if (condition_reads_previous(*argument))
            return true;
    return false;
}
