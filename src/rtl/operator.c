/* Operators. Verilator has already extended their operands and chosen the signed or unsigned form. */
#include "rtl/lowering.h"

typedef struct {
    bool is_known;
    IrOp op;
    bool swaps, negates;
} BinaryForm;

static const BinaryForm binary_forms[NODE_KIND_COUNT] = {
    [NODE_AND] = {true, .op = IR_AND},
    [NODE_OR] = {true, .op = IR_OR},
    [NODE_XOR] = {true, .op = IR_XOR},
    [NODE_ADD] = {true, .op = IR_ADD},
    [NODE_SUB] = {true, .op = IR_SUB},
    [NODE_MUL] = {true, .op = IR_MUL},
    [NODE_MULS] = {true, .op = IR_MUL},
    [NODE_DIV] = {true, .op = IR_UDIV},
    [NODE_DIVS] = {true, .op = IR_SDIV},
    [NODE_MODDIV] = {true, .op = IR_UREM},
    [NODE_MODDIVS] = {true, .op = IR_SREM},
    [NODE_EQ] = {true, .op = IR_EQ},
    [NODE_NEQ] = {true, .op = IR_EQ, .negates = true},
    [NODE_EQCASE] = {true, .op = IR_EQ},
    [NODE_NEQCASE] = {true, .op = IR_EQ, .negates = true},
    [NODE_EQWILD] = {true, .op = IR_EQ},
    [NODE_NEQWILD] = {true, .op = IR_EQ, .negates = true},
    [NODE_LT] = {true, .op = IR_ULT},
    [NODE_GT] = {true, .op = IR_ULT, .swaps = true},
    [NODE_GTE] = {true, .op = IR_ULT, .negates = true},
    [NODE_LTE] = {true, .op = IR_ULT, .swaps = true, .negates = true},
    [NODE_LTS] = {true, .op = IR_SLT},
    [NODE_GTS] = {true, .op = IR_SLT, .swaps = true},
    [NODE_GTES] = {true, .op = IR_SLT, .negates = true},
    [NODE_LTES] = {true, .op = IR_SLT, .swaps = true, .negates = true},
};

static IrValue operand(Lowering *lowering, const Node *node, const char *key)
{
    return lower_expression(lowering, node_child(node, key));
}

IrValue lower_match(Lowering *lowering, IrValue value, const Literal *pattern)
{
    IrBuilder *b = lowering->b;
    uint32_t width = ir_width(b, value);
    IrValue x = ir_const_bits(b, pattern->width, pattern->x),
            z = ir_const_bits(b, pattern->width, pattern->z);
    IrValue cares = ir_not(b, ir_zext(b, ir_or(b, x, z), width));
    IrValue masked = ir_and(b, value, cares);
    return ir_eq(b, masked, ir_zext(b, ir_const_bits(b, pattern->width, pattern->ones), width));
}

/* ==? and === against a literal with x or z in it; 0 for any other comparison. */
static IrValue compare_with_unknown(Lowering *lowering, const Node *node)
{
    bool is_wild = node->kind == NODE_EQWILD || node->kind == NODE_NEQWILD;
    const Node *left = node_child(node, "lhsp"), *right = node_child(node, "rhsp");
    const Node *constant = right->kind == NODE_CONST || is_wild ? right : left;
    if (constant->kind != NODE_CONST)
        return 0;
    Literal literal = literal_read(lowering->arena, constant);
    if (!literal.has_x && !literal.has_z)
        return 0;
    if (is_wild)
        return lower_match(lowering, lower_expression(lowering, left), &literal);
    lowering->compares_z |= literal.has_z;
    return ir_bool(lowering->b, false);
}

static IrValue lower_binary(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    BinaryForm form = binary_forms[node->kind];
    bool is_four_state = form.op == IR_EQ && node->kind != NODE_EQ && node->kind != NODE_NEQ;
    IrValue result = is_four_state ? compare_with_unknown(lowering, node) : 0;
    if (!result) {
        IrValue left = operand(lowering, node, "lhsp"), right = operand(lowering, node, "rhsp");
        uint32_t width = MAX(ir_width(b, left), ir_width(b, right));
        /* Verilator leaves the bounds of some `inside` ranges narrow. */
        if (ir_width(b, left) != ir_width(b, right) && form.op != IR_ULT && form.op != IR_EQ)
            node_unsupported(node, "an operator whose operands differ in width");
        left = ir_zext(b, left, width);
        right = ir_zext(b, right, width);
        result = ir_binary(b, form.op, form.swaps ? right : left, form.swaps ? left : right);
        /* Where the quotient would overflow a machine word, Verilator gives 0. */
        if (form.op == IR_SDIV && (width == 32 || width == 64)) {
            IrValue is_least = ir_eq_const(b, left, UINT64_C(1) << (width - 1));
            IrValue overflows = ir_and(b, is_least, ir_eq_const(b, right, bits_mask(width)));
            result = ir_select(b, overflows, ir_const(b, width, 0), result);
        }
        rules_mark_operation(lowering, node, left, right, result);
    }
    return form.negates ? ir_not(b, result) : result;
}

static IrValue lower_shift(Lowering *lowering, const Node *node, IrOp op)
{
    IrValue value = operand(lowering, node, "lhsp"), count = operand(lowering, node, "rhsp");
    uint32_t width = type_width(lowering, node, node->type);
    value = lower_resize(lowering, value, MAX(width, ir_width(lowering->b, value)), op == IR_ASHR);
    IrValue result = ir_zext(lowering->b, ir_binary(lowering->b, op, value, count), width);
    rules_mark_operation(lowering, node, value, count, result);
    return result;
}

/* A negative exponent gives 0, except from 1 and -1 (IEEE 1800 table 11-4). */
static IrValue negative_power(IrBuilder *b, const Node *node, IrValue base, IrValue exponent)
{
    uint32_t width = ir_width(b, base);
    IrValue one = ir_const(b, width, 1), minus_one = ir_int(b, width, -1);
    IrValue result = ir_zext(b, ir_eq(b, base, one), width);
    if (node->kind != NODE_POWSS)
        return result;
    IrValue alternating = ir_select(b, ir_slice(b, exponent, 0, 1), minus_one, one);
    return ir_select(b, ir_eq(b, base, minus_one), alternating, result);
}

static IrValue lower_power(Lowering *lowering, const Node *node)
{
    enum { MAX_EXPONENT_BITS = 4096 };
    IrBuilder *b = lowering->b;
    IrValue base = operand(lowering, node, "lhsp"), exponent = operand(lowering, node, "rhsp");
    uint32_t bits = ir_width(b, exponent);
    if (bits > MAX_EXPONENT_BITS)
        node_unsupported(node, "an exponent of over 4096 bits");
    IrValue result = ir_const(b, ir_width(b, base), 1), square = base;
    uint64_t known;
    uint32_t used_bits = ir_is_const(b, exponent, &known) ? bits_needed(known) : bits;
    for (uint32_t i = 0; i < used_bits; i++) {
        if (i)
            square = ir_binary(b, IR_MUL, square, square);
        IrValue product = ir_binary(b, IR_MUL, result, square);
        result = ir_select(b, ir_slice(b, exponent, i, 1), product, result);
    }
    if (node->kind == NODE_POWSS || node->kind == NODE_POWUS) {
        IrValue reciprocal = negative_power(b, node, base, exponent);
        result = ir_select(b, ir_slice(b, exponent, bits - 1, 1), reciprocal, result);
    }
    rules_mark_operation(lowering, node, base, exponent, result);
    return result;
}

static IrValue lower_replication(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    uint32_t width = type_width(lowering, node, node->type);
    IrValue value = operand(lowering, node, "srcp");
    if (ir_width(b, value) == 1)
        return ir_sext(b, value, width);
    while (ir_width(b, value) < width)
        value =
            ir_concat(b, ir_slice(b, value, 0, MIN(ir_width(b, value), width - ir_width(b, value))), value);
    return value;
}

/* {<< n {x}} cuts x into slices from the right, and puts the first one leftmost. */
static IrValue lower_reversal(Lowering *lowering, const Node *node)
{
    IrValue value = operand(lowering, node, "lhsp");
    uint32_t width = ir_width(lowering->b, value);
    int64_t size = literal_integer(lowering->arena, node_child(node, "rhsp"));
    if (size < 1)
        node_unsupported(node, "a stream of empty slices");
    uint32_t slice = (uint32_t)MIN(size, width);
    Cells slices = {0};
    for (uint32_t low = 0; low < width; low += slice)
        VEC_PUSH(lowering->arena, slices, ir_slice(lowering->b, value, low, MIN(slice, width - low)));
    return cells_pack(lowering, slices.items, slices.count);
}

static IrValue lower_bit_count(Lowering *lowering, const Node *node)
{
    static const char *const keys[] = {"rhsp", "thsp", "fhsp"};
    IrBuilder *b = lowering->b;
    IrValue value = operand(lowering, node, "lhsp"), counted = ir_const(b, ir_width(b, value), 0);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const Node *control = node_child(node, keys[i]);
        Literal literal = control->kind == NODE_CONST ? literal_read(lowering->arena, control) : (Literal){0};
        if (literal.has_x || literal.has_z)
            continue;
        IrValue level =
            ir_sext(b, ir_slice(b, lower_expression(lowering, control), 0, 1), ir_width(b, value));
        counted = ir_or(b, counted, ir_not(b, ir_xor(b, value, level)));
    }
    return ir_unary(b, IR_POPCOUNT, counted);
}

static IrValue has_at_most_one_bit(IrBuilder *b, IrValue value)
{
    return ir_is_zero(b, ir_and(b, value, ir_add_const(b, value, -1)));
}

/* The result may be narrower than the node. */
static IrValue apply_unary(Lowering *lowering, const Node *node, IrValue value)
{
    IrBuilder *b = lowering->b;
    switch (node->kind) {
    case NODE_NOT: return ir_not(b, value);
    case NODE_NEGATE: return ir_unary(b, IR_NEG, value);
    case NODE_EXTENDS: return ir_sext(b, value, type_width(lowering, node, node->type));
    case NODE_LOGNOT: return ir_is_zero(b, value);
    case NODE_REDOR: return ir_nonzero(b, value);
    case NODE_REDAND: return ir_eq(b, value, ir_int(b, ir_width(b, value), -1));
    case NODE_REDXOR: return ir_slice(b, ir_unary(b, IR_POPCOUNT, value), 0, 1);
    case NODE_COUNTONES: return ir_unary(b, IR_POPCOUNT, value);
    case NODE_ONEHOT0: return has_at_most_one_bit(b, value);
    case NODE_ONEHOT: {
        IrValue at_most_one = has_at_most_one_bit(b, value);
        return ir_and(b, at_most_one, ir_nonzero(b, value));
    }
    case NODE_CLOG2: {
        IrValue is_positive = ir_zext(b, ir_nonzero(b, value), ir_width(b, value));
        return ir_unary(b, IR_BITLEN, ir_sub(b, value, is_positive));
    }
    default: return value;
    }
}

static IrValue lower_unary(Lowering *lowering, const Node *node)
{
    IrValue value = operand(lowering, node, "lhsp");
    IrValue result =
        ir_zext(lowering->b, apply_unary(lowering, node, value), type_width(lowering, node, node->type));
    rules_mark_operation(lowering, node, value, 0, result);
    return result;
}

/* `x inside {array}` */
static IrValue lower_membership(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    if (!same_text(node->name, "inside"))
        bail(DIAG_UNSUPPORTED, node->at, "the method '%s'", node->name);
    Cells cells = lower_cells(lowering, node_child(node, "fromp"));
    IrValue value = operand(lowering, node, "pinsp"), is_found = ir_bool(b, false);
    uint32_t width = MAX(ir_width(b, value), ir_width(b, cells.items[0]));
    value = ir_zext(b, value, width);
    VEC_EACH (cell, cells)
        is_found = ir_or(b, is_found, ir_eq(b, value, ir_zext(b, *cell, width)));
    return is_found;
}

/* A three-state buffer that is off drives z. */
static IrValue lower_buffer(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    IrValue enable = operand(lowering, node, "lhsp"), value = operand(lowering, node, "rhsp");
    enable = ir_sext(b, enable, ir_width(b, value));
    lowering->has_x = true;
    if (lowering->usage)
        lowering->usage->drives_z = true;
    return lowering->options.x_is_one ? ir_or(b, value, ir_not(b, enable)) : ir_and(b, value, enable);
}

IrValue lower_operator(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    if (binary_forms[node->kind].is_known)
        return lower_binary(lowering, node);
    switch (node->kind) {
    case NODE_SHIFTL: return lower_shift(lowering, node, IR_SHL);
    case NODE_SHIFTR: return lower_shift(lowering, node, IR_LSHR);
    case NODE_SHIFTRS: return lower_shift(lowering, node, IR_ASHR);
    case NODE_POW:
    case NODE_POWSS:
    case NODE_POWSU:
    case NODE_POWUS: return lower_power(lowering, node);
    case NODE_CONCAT: {
        IrValue parts[2] = {operand(lowering, node, "lhsp")};
        parts[1] = operand(lowering, node, "rhsp");
        return cells_pack(lowering, parts, 2);
    }
    case NODE_LOGEQ: {
        IrValue left = lower_condition(lowering, node_child(node, "lhsp"));
        return ir_eq(b, left, lower_condition(lowering, node_child(node, "rhsp")));
    }
    case NODE_REPLICATE: return lower_replication(lowering, node);
    case NODE_STREAML: return lower_reversal(lowering, node);
    case NODE_STREAMR: return operand(lowering, node, "lhsp");
    case NODE_COUNTBITS:
        return ir_zext(b, lower_bit_count(lowering, node), type_width(lowering, node, node->type));
    case NODE_CMETHODHARD: return lower_membership(lowering, node);
    case NODE_BUFIF1: return lower_buffer(lowering, node);
    case NODE_NOT:
    case NODE_NEGATE:
    case NODE_EXTEND:
    case NODE_EXTENDS:
    case NODE_LOGNOT:
    case NODE_REDOR:
    case NODE_REDAND:
    case NODE_REDXOR:
    case NODE_COUNTONES:
    case NODE_ONEHOT:
    case NODE_ONEHOT0:
    case NODE_CLOG2: return lower_unary(lowering, node);
    default: node_unsupported(node, NULL);
    }
}
