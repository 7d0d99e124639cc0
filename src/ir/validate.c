/* The rules of ir.h, checked. */
#include "base/diag.h"
#include "ir/ir.h"

bool ir_widths_fit(IrOp op, uint32_t width, uint32_t ref, uint32_t a, uint32_t b, uint32_t c)
{
    unsigned operands = ir_op_info[op].operands;
    if (!width || !a || !b != (operands < 2) || !c != (operands < 3) || (ref && op != IR_SLICE))
        return false;
    switch (op) {
    case IR_AND:
    case IR_OR:
    case IR_XOR:
    case IR_ADD:
    case IR_SUB:
    case IR_MUL:
    case IR_UDIV:
    case IR_UREM:
    case IR_SDIV:
    case IR_SREM: return a == width && b == width;
    case IR_NOT:
    case IR_NEG:
    case IR_SHL:
    case IR_LSHR:
    case IR_ASHR:
    case IR_DEPOSIT: return a == width;
    case IR_EQ:
    case IR_ULT:
    case IR_SLT: return a == b && width == 1;
    case IR_SELECT: return a == 1 && b == width && c == width;
    case IR_ZEXT:
    case IR_SEXT: return a <= width;
    case IR_SLICE: return (uint64_t)ref + width <= a;
    case IR_CONCAT: return (uint64_t)a + b == width;
    case IR_EXTRACT: return true;
    case IR_POPCOUNT:
    case IR_BITLEN:
        return width == bits_needed(a);
        IR_OTHER_OPS(IR_AS_CASE)
        break;
    }
    return false;
}

typedef enum { UNSEEN, OPEN, CLOSED } Visit;

typedef struct {
    const IrProgram *program;
    uint8_t *nodes; /* OPEN while a value may be used, or a block or loop left */
    uint8_t *funcs;
    uint32_t *owners; /* the function of each node seen */
    IrFuncId func;
} Checker;

static void check_func(Checker *checker, IrFuncId func);

static void require(const Checker *checker, IrValue value, bool holds, const char *rule)
{
    const IrNode *node = ir_node(checker->program, value);
    if (!holds)
        bail(DIAG_INTERNAL, node->at, "invalid IR in %s: node %u (%s): %s",
             checker->program->funcs.items[checker->func].name, value, ir_op_info[node->op].text, rule);
}

static bool is_open(const Checker *checker, IrValue value)
{
    return value < checker->program->nodes.count && checker->nodes[value] == OPEN &&
           checker->owners[value] == checker->func;
}

static uint32_t operand_width(const Checker *checker, IrValue value, IrValue operand, bool used)
{
    require(checker, value, !operand == !used && operand < checker->program->nodes.count, "wrong operands");
    const IrNode *node = ir_node(checker->program, operand);
    require(checker, value, !used || node->op == IR_CONST || (node->width && is_open(checker, operand)),
            "an operand is out of scope");
    return node->width;
}

static bool access_fits(const IrProgram *program, const IrNode *node, uint32_t a, uint32_t b)
{
    if (!node->ref || node->ref >= program->vars.count)
        return false;
    const IrVar *var = ir_var(program, node->ref);
    bool reads = node->op == IR_LOAD || node->op == IR_READ;
    if (var->is_array == (node->op == IR_LOAD || node->op == IR_STORE) || (!reads && var->storage >= IR_ROM))
        return false;
    if (node->op == IR_COPY)
        return node->other < program->vars.count && ir_var(program, node->other)->is_array &&
               ir_var(program, node->other)->width == var->width &&
               ir_var(program, node->other)->last_index == var->last_index;
    if ((node->op == IR_READ || node->op == IR_WRITE) && a > 64)
        return false;
    return (reads ? node->width : node->op == IR_WRITE ? b : a) == var->width;
}

static bool goals_fit(const IrProgram *program, const IrNode *node, uint32_t count)
{
    if (!node->ref || (uint64_t)node->ref + count > program->goals.count)
        return false;
    for (uint32_t i = 0; i < count; i++)
        if (goal_ends_run(program->goals.items[node->ref + i].kind) != (node->op == IR_FAIL))
            return false;
    return true;
}

static void check_node(Checker *checker, IrValue value)
{
    const IrProgram *program = checker->program;
    const IrNode *node = ir_node(program, value);
    unsigned operands = ir_op_info[node->op].operands;
    uint32_t a = operand_width(checker, value, node->a, operands > 0);
    uint32_t b = operand_width(checker, value, node->b, operands > 1);
    uint32_t c = operand_width(checker, value, node->c, operands > 2);
    if (ir_op_is_pure(node->op))
        require(checker, value, ir_widths_fit(node->op, node->width, node->ref, a, b, c), "wrong widths");
    if (ir_op_names_var(node->op))
        require(checker, value, access_fits(program, node, a, b), "it does not suit its variable");
    if (node->op == IR_MARK || node->op == IR_FAIL)
        require(checker, value, goals_fit(program, node, MAX(a, 1)), "wrong goals");
    require(checker, value, node->op != IR_CONST, "a constant stands in a list");
    require(checker, value, node->op != IR_IF || a == 1, "the condition is not one bit");
    if (node->op == IR_EXIT)
        require(checker, value,
                is_open(checker, node->ref) && (ir_node(program, node->ref)->op == IR_BLOCK ||
                                                ir_node(program, node->ref)->op == IR_LOOP),
                "no such enclosing block");
    if (node->op == IR_HOST)
        require(checker, value, node->ref && node->ref < program->hosts.count, "no such host call");
    if (node->op == IR_CALL) {
        require(checker, value, node->ref && node->ref < program->funcs.count, "no such function");
        require(checker, value, checker->funcs[node->ref] != OPEN, "recursion");
        check_func(checker, node->ref);
    }
}

static void check_list(Checker *checker, IrValue first)
{
    const IrProgram *program = checker->program;
    IR_EACH (value, program, first) {
        ENSURE(value < program->nodes.count);
        const IrNode *node = ir_node(program, value);
        require(checker, value, checker->nodes[value] == UNSEEN, "it stands in two places");
        check_node(checker, value);
        checker->nodes[value] = OPEN;
        checker->owners[value] = checker->func;
        check_list(checker, node->body);
        if (node->op == IR_IF)
            check_list(checker, node->other);
        if (!node->width)
            checker->nodes[value] = CLOSED;
    }
    IR_EACH (value, program, first)
        checker->nodes[value] = CLOSED;
}

static void check_func(Checker *checker, IrFuncId func)
{
    if (checker->funcs[func] != UNSEEN)
        return;
    IrFuncId caller = checker->func;
    checker->func = func;
    checker->funcs[func] = OPEN;
    check_list(checker, checker->program->funcs.items[func].body);
    checker->funcs[func] = CLOSED;
    checker->func = caller;
}

void ir_validate(const IrProgram *program)
{
    Arena *scratch = arena_child(program->arena);
    Checker checker = {program, NEW_ARRAY(scratch, uint8_t, program->nodes.count),
                       NEW_ARRAY(scratch, uint8_t, program->funcs.count),
                       NEW_ARRAY(scratch, uint32_t, program->nodes.count), 0};
    for (IrFuncId func = 1; func < program->funcs.count; func++)
        check_func(&checker, func);
    arena_destroy(scratch);
}
