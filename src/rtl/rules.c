/* The goals that a task declares on source operations and on reads of a named variable. A boolean is one bit.
 */
#include "rtl/lowering.h"
#include "task/condition_ir.h"

static const char *const operator_names[NODE_KIND_COUNT] = {
    [NODE_ADD] = "add",           [NODE_SUB] = "subtract",       [NODE_MUL] = "multiply",
    [NODE_MULS] = "multiply",     [NODE_DIV] = "divide",         [NODE_DIVS] = "divide",
    [NODE_MODDIV] = "remainder",  [NODE_MODDIVS] = "remainder",  [NODE_POW] = "power",
    [NODE_POWSS] = "power",       [NODE_POWSU] = "power",        [NODE_POWUS] = "power",
    [NODE_SHIFTL] = "shift-left", [NODE_SHIFTR] = "shift-right", [NODE_SHIFTRS] = "shift-right",
    [NODE_AND] = "bit-and",       [NODE_OR] = "bit-or",          [NODE_XOR] = "bit-xor",
    [NODE_NEGATE] = "negative",   [NODE_NOT] = "bit-not",        [NODE_LOGNOT] = "logical-not",
};

static ConditionValue listed_value(void *values, uint32_t field, bool previous)
{
    (void)previous;
    return ((const ConditionValue *)values)[field];
}

static bool kind_fits(const Lowering *lowering, bool is_boolean, IrValue value)
{
    return !is_boolean || ir_width(lowering->b, value) == 1;
}

/* Verilator writes ! on one bit as ~. */
static bool is_operation(const Node *node, const OperationRule *rule)
{
    return same_text(rule->operator_name, operator_names[node->kind]) ||
           (node->kind == NODE_NOT && type_bits(node->type) == 1 &&
            same_text(rule->operator_name, "logical-not"));
}

void rules_mark_operation(Lowering *lowering, const Node *node, IrValue left, IrValue right, IrValue result)
{
    VEC_EACH (rule, lowering->task->declared.operations) {
        uint32_t count = right ? 3 : 2;
        if (!lowering->marks || !is_operation(node, rule) || rule->is_boolean.count != count)
            continue;
        ConditionValue values[3] = {{left, node_child(node, "lhsp")->type->is_signed}};
        if (right)
            values[1] = (ConditionValue){right, node_child(node, "rhsp")->type->is_signed};
        values[count - 1] = (ConditionValue){result, node->type->is_signed};
        bool fits = true;
        for (uint32_t i = 0; i < count; i++) {
            fits &= kind_fits(lowering, rule->is_boolean.items[i], values[i].bits);
            values[i].is_signed &= !rule->is_boolean.items[i];
        }
        if (fits)
            goals_mark(lowering, GOAL_OPERATION, node->at, rule->name,
                       condition_to_ir(lowering->b, rule->condition, listed_value, values));
    }
}

void rules_mark_read(Lowering *lowering, const Node *node, IrValue value)
{
    VEC_EACH (rule, lowering->task->declared.reads) {
        if (!lowering->marks || node->kind != NODE_VARREF || !same_text(node->name, rule->symbol) ||
            !kind_fits(lowering, rule->is_boolean, value))
            continue;
        ConditionValue read = {value, node->type->is_signed && !rule->is_boolean};
        goals_mark(lowering, GOAL_VALUE, node->at, rule->name,
                   condition_to_ir(lowering->b, rule->condition, listed_value, &read));
    }
}
