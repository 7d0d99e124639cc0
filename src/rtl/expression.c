/* Expressions: the leaves, and whatever decides which of its operands are evaluated. */
#include "rtl/lowering.h"

#include <string.h>

IrValue lower_resize(Lowering *lowering, IrValue value, uint32_t width, bool is_signed)
{
    return is_signed ? ir_sext(lowering->b, value, width) : ir_zext(lowering->b, value, width);
}

static IrValue lower_literal(Lowering *lowering, const Node *node)
{
    type_width(lowering, node, node->type);
    Literal literal = literal_read(lowering->arena, node);
    lowering->has_x |= literal.has_x || literal.has_z;
    if (lowering->usage)
        lowering->usage->drives_z |= literal.has_z;
    for (uint32_t i = 0; lowering->options.x_is_one && i < bits_words(literal.width); i++)
        literal.ones[i] |= literal.x[i] | literal.z[i];
    return ir_const_bits(lowering->b, literal.width, literal.ones);
}

/* Lowers an operand that counts for coverage only where `condition` holds. */
static IrValue lower_guarded(Lowering *lowering, const Node *node, IrValue condition, bool level)
{
    IrBuilder *b = lowering->b;
    IrValue outer = lowering->guard;
    if (lowering->marks && node->kind == NODE_EXPRSTMT) {
        IrValue taken = level ? condition : ir_not(b, condition);
        lowering->guard = outer ? ir_and(b, outer, taken) : taken;
    }
    IrValue value = lower_expression(lowering, node);
    lowering->guard = outer;
    return value;
}

static IrValue with_width(Lowering *lowering, const Node *node, IrValue value)
{
    if (ir_width(lowering->b, value) != type_width(lowering, node, node->type))
        node_unsupported(node, "an operand of another width than its operator");
    return value;
}

static IrValue lower_choice(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    const Node *chosen = node_child(node, "thenp"), *other = node_child(node, "elsep");
    IrValue condition = lower_condition(lowering, node_child(node, "condp"));
    uint64_t level;
    if (ir_is_const(b, condition, &level))
        return lower_expression(lowering, level ? chosen : other);
    if (!chosen->has_effects && !other->has_effects) {
        IrValue if_true = with_width(lowering, node, lower_guarded(lowering, chosen, condition, true));
        IrValue if_false = with_width(lowering, node, lower_guarded(lowering, other, condition, false));
        return ir_select(b, condition, if_true, if_false);
    }
    IrVarId result = lowering_temporary(lowering, "choice", type_width(lowering, node, node->type));
    Join join = flow_if(lowering, condition);
    ir_store(b, result, with_width(lowering, node, lower_expression(lowering, chosen)));
    flow_else(lowering, &join);
    ir_store(b, result, with_width(lowering, node, lower_expression(lowering, other)));
    flow_end(lowering, &join);
    return ir_load(b, result);
}

/* &&, || and ->, which skip their right operand once the left one decides. */
static IrValue lower_short_circuit(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    const Node *right = node_child(node, "rhsp");
    IrValue left = lower_condition(lowering, node_child(node, "lhsp"));
    IrValue goes_on = node->kind == NODE_LOGOR ? ir_not(b, left) : left;
    IrValue decided = ir_bool(b, node->kind != NODE_LOGAND);
    if (!right->has_effects)
        return ir_select(b, goes_on, lower_condition(lowering, right), decided);
    IrVarId result = lowering_temporary(lowering, "logical", 1);
    Join join = flow_if(lowering, goes_on);
    ir_store(b, result, lower_condition(lowering, right));
    flow_else(lowering, &join);
    ir_store(b, result, decided);
    flow_end(lowering, &join);
    return ir_load(b, result);
}

static IrValue lower_record(Lowering *lowering, const Node *node)
{
    Cells parts = {0};
    NODE_EACH (member, node->type->members) {
        const Node *given = node_child(node, "membersp");
        while (given && !same_text(node_child(given, "dtypep")->name, member->name))
            given = given->next;
        if (!given)
            node_unsupported(node, "a structure literal that leaves out a member");
        VEC_PUSH(lowering->arena, parts,
                 with_width(lowering, member, lower_expression(lowering, node_child(given, "rhsp"))));
    }
    if (!parts.count)
        node_unsupported(node, NULL);
    return cells_pack(lowering, parts.items, parts.count);
}

/* The only C++ that a screened tree holds is Verilator's own questions about assertion control: whether
 * checks and their actions are on, and how often they were killed. A design cannot change the answers. */
static IrValue lower_assertion_control(Lowering *lowering, const Node *node)
{
    const char *text = node_text(node_child(node, "nodesp"), "text");
    if (!starts_with(text, "vlSymsp->_vm_contextp__->assert"))
        node_unsupported(node, NULL);
    return ir_const(lowering->b, type_width(lowering, node, node->type), !strstr(text, "ASSERT_CTL_KILL"));
}

static IrValue lower_packed(Lowering *lowering, const Node *node)
{
    switch (node->kind) {
    case NODE_CONST: return lower_literal(lowering, node);
    case NODE_VARREF:
    case NODE_VARXREF:
    case NODE_SEL:
    case NODE_ARRAYSEL:
    case NODE_STRUCTSEL: {
        Place place = place_of(lowering, node);
        IrValue value = place_read(lowering, &place);
        rules_mark_read(lowering, node, value);
        return value;
    }
    case NODE_COND: return lower_choice(lowering, node);
    case NODE_LOGAND:
    case NODE_LOGOR:
    case NODE_LOGIF: return lower_short_circuit(lowering, node);
    case NODE_FUNCREF: {
        Cells result = lower_call(lowering, node);
        if (!result.count)
            node_unsupported(node, "the value of a void function");
        return result.items[0];
    }
    case NODE_EXPRSTMT:
        lower_statements(lowering, node_find(node, "stmtsp"));
        return lower_expression(lowering, node_child(node, "resultp"));
    case NODE_CONSPACKUORSTRUCT: return lower_record(lowering, node);
    case NODE_CVTARRAYTOPACKED: return lower_expression(lowering, node_child(node, "fromp"));
    case NODE_SAMPLED:
        if (lowering->usage)
            lowering->usage->samples = true;
        return lower_expression(lowering, node_child(node, "exprp"));
    case NODE_CEXPR: return lower_assertion_control(lowering, node);
    case NODE_CRESET:
    case NODE_TIME: /* delays are ignored, so time stands still */
    case NODE_TESTPLUSARGS:
    case NODE_ISUNKNOWN: return ir_const(lowering->b, type_width(lowering, node, node->type), 0);
    default: return lower_operator(lowering, node);
    }
}

IrValue lower_expression(Lowering *lowering, const Node *node)
{
    if (node->type->shape == SHAPE_ARRAY) {
        Cells cells = lower_cells(lowering, node);
        return cells_pack(lowering, cells.items, cells.count);
    }
    lowering_enter(lowering, node);
    IrValue value = lower_packed(lowering, node);
    lowering_leave(lowering);
    return value;
}

enum { MAX_TERMS = 8 };

typedef struct {
    const Node *nodes[MAX_TERMS];
    uint32_t count;
} Terms;

/* False if there are too many. */
static bool collect_terms(Terms *terms, const Node *node, NodeKind kind, uint32_t depth)
{
    if (terms->count == MAX_TERMS || depth == MAX_TERMS)
        return false;
    if (node->kind == kind)
        return collect_terms(terms, node_child(node, "lhsp"), kind, depth + 1) &&
               collect_terms(terms, node_child(node, "rhsp"), kind, depth + 1);
    terms->nodes[terms->count++] = node;
    return true;
}

/* The expression goals of a chain of && or of ||: each term decides it alone, and none does. */
static IrValue lower_terms(Lowering *lowering, const Node *node, const Terms *terms)
{
    IrBuilder *b = lowering->b;
    bool is_and = node->kind == NODE_AND;
    IrValue values[MAX_TERMS], result = 0;
    for (uint32_t i = 0; i < terms->count; i++) {
        values[i] = lower_condition(lowering, terms->nodes[i]);
        result = i ? ir_binary(b, is_and ? IR_AND : IR_OR, result, values[i]) : values[i];
    }
    IrValue pattern = cells_pack(lowering, values, terms->count);
    uint64_t neutral = is_and ? bits_mask(terms->count) : 0;
    for (uint32_t i = 0; i < terms->count; i++)
        goals_mark(lowering, GOAL_EXPRESSION, terms->nodes[i]->at, "this term alone decides its condition",
                   ir_eq_const(b, pattern, neutral ^ UINT64_C(1) << (terms->count - 1 - i)));
    goals_mark(lowering, GOAL_EXPRESSION, node->at, "no term decides this condition alone",
               is_and ? result : ir_not(b, result));
    return result;
}

IrValue lower_condition(Lowering *lowering, const Node *node)
{
    Terms terms = {0};
    bool is_chain = (node->kind == NODE_AND || node->kind == NODE_OR) && type_bits(node->type) == 1;
    if (!lowering->marks || !is_chain || node->has_effects || !collect_terms(&terms, node, node->kind, 0))
        return ir_nonzero(lowering->b, lower_expression(lowering, node));
    lowering_enter(lowering, node);
    IrValue value = lower_terms(lowering, node, &terms);
    lowering_leave(lowering);
    return value;
}
