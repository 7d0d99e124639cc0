/* A program as text, for people and for tests. */
#include "ir/ir.h"

#include <inttypes.h>

static void print_operand(Text *out, const IrProgram *program, IrValue value)
{
    const IrNode *node = ir_node(program, value);
    if (node->op == IR_CONST)
        text_printf(out, " %s:%u", bits_hex(out->arena, &program->words.items[node->ref], node->width),
                    node->width);
    else if (value)
        text_printf(out, " %%%u", value);
}

static void print_reference(Text *out, const IrProgram *program, const IrNode *node)
{
    if (ir_op_names_var(node->op))
        text_printf(out, " %s#%u", ir_var(program, node->ref)->name, node->ref);
    if (node->op == IR_COPY)
        text_printf(out, " %s#%u", ir_var(program, node->other)->name, node->other);
    if (node->op == IR_SLICE)
        text_printf(out, " from %u of", node->ref);
    if (node->op == IR_EXIT)
        text_printf(out, " %%%u", node->ref);
    if (node->op == IR_CALL)
        text_printf(out, " %s#%u", program->funcs.items[node->ref].name, node->ref);
    if (node->op == IR_HOST)
        text_printf(out, " %s#%u", program->hosts.items[node->ref].service->name, node->ref);
    if (node->op == IR_MARK || node->op == IR_FAIL) {
        const Goal *goal = &program->goals.items[node->ref];
        text_printf(out, " %s#%u \"%s\"", goal_kind_info[goal->kind].schema, node->ref, goal->text);
    }
}

static void print_list(Text *out, const IrProgram *program, IrValue first, int indent)
{
    IR_EACH (value, program, first) {
        const IrNode *node = ir_node(program, value);
        text_printf(out, "%*s", indent, "");
        if (node->width)
            text_printf(out, "%%%u:%u = ", value, node->width);
        text_puts(out, ir_op_info[node->op].text);
        if (node->op == IR_BLOCK || node->op == IR_LOOP)
            print_operand(out, program, value);
        print_reference(out, program, node);
        print_operand(out, program, node->a);
        print_operand(out, program, node->b);
        print_operand(out, program, node->c);
        if (node->at.line)
            text_printf(out, "  ; line %u", node->at.line);
        text_puts(out, "\n");
        print_list(out, program, node->body, indent + 2);
        if (node->op == IR_IF && node->other) {
            text_printf(out, "%*selse\n", indent, "");
            print_list(out, program, node->other, indent + 2);
        }
    }
}

void ir_print(Text *out, const IrProgram *program)
{
    static const char *const storages[] = {"state", "local", "rom", "tape"};
    for (IrVarId id = 1; id < program->vars.count; id++) {
        const IrVar *var = ir_var(program, id);
        text_printf(out, "%s %s#%u:%u", storages[var->storage], var->name, id, var->width);
        if (var->is_array)
            text_printf(out, "[0..%" PRIu64 "]", var->last_index);
        if (var->initial)
            text_printf(out, " = %s%s", bits_hex(out->arena, var->initial, var->width),
                        var->is_array ? ", ..." : "");
        text_puts(out, var->observed ? " observed\n" : "\n");
    }
    for (IrFuncId id = 1; id < program->funcs.count; id++) {
        const IrFunc *func = &program->funcs.items[id];
        text_printf(out, "%s %s#%u\n", func->defined ? "func" : "import", func->name, id);
        print_list(out, program, func->body, 2);
    }
}
