/* Finds where each kind of fault fits, and says in words what it does there. */
#include "mutate/fault.h"

#include "base/map.h"
#include "mutate/relevance.h"

#include <stdlib.h>
#include <string.h>

#define AS_NAME(id, name) [FAULT_##id] = name,
const char *const fault_names[] = {FAULT_KINDS(AS_NAME)};
#undef AS_NAME

static const struct {
    FaultKind kind;
    IrOp from, to;
    const char *description;
} substitutes[] = {
    {FAULT_OPERATOR, IR_ADD, IR_SUB, "addition becomes subtraction"},
    {FAULT_OPERATOR, IR_SUB, IR_ADD, "subtraction becomes addition"},
    {FAULT_OPERATOR, IR_MUL, IR_ADD, "multiplication becomes addition"},
    {FAULT_OPERATOR, IR_UDIV, IR_UREM, "the quotient becomes the remainder"},
    {FAULT_OPERATOR, IR_SDIV, IR_SREM, "the quotient becomes the remainder"},
    {FAULT_OPERATOR, IR_UREM, IR_UDIV, "the remainder becomes the quotient"},
    {FAULT_OPERATOR, IR_SREM, IR_SDIV, "the remainder becomes the quotient"},
    {FAULT_OPERATOR, IR_AND, IR_OR, "AND becomes OR"},
    {FAULT_OPERATOR, IR_OR, IR_AND, "OR becomes AND"},
    {FAULT_OPERATOR, IR_XOR, IR_OR, "XOR becomes OR"},
    {FAULT_OPERATOR, IR_SHL, IR_LSHR, "a left shift becomes a right shift"},
    {FAULT_OPERATOR, IR_LSHR, IR_SHL, "a right shift becomes a left shift"},
    {FAULT_SIGNEDNESS, IR_ASHR, IR_LSHR, "an arithmetic shift becomes logical"},
    {FAULT_SIGNEDNESS, IR_SEXT, IR_ZEXT, "sign extension becomes zero extension"},
    {FAULT_SIGNEDNESS, IR_SLT, IR_ULT, "a signed comparison becomes unsigned"},
    {FAULT_SIGNEDNESS, IR_ULT, IR_SLT, "an unsigned comparison becomes signed"},
    {FAULT_SIGNEDNESS, IR_SDIV, IR_UDIV, "a signed division becomes unsigned"},
};

typedef struct {
    Arena *arena;
    const IrProgram *program;
    const bool *is_relevant;
    bool *is_state; /* by variable */
    Map places;     /* a fault's index plus 1 */
    Faults faults;
} Lister;

/* NONE if there is none. */
static int find_substitute(FaultKind kind, IrOp op)
{
    for (int i = 0; i < (int)COUNT_OF(substitutes); i++)
        if (substitutes[i].kind == kind && substitutes[i].from == op)
            return i;
    return NONE;
}

IrOp fault_substitute(FaultKind kind, IrOp op)
{
    int index = find_substitute(kind, op);
    return index == NONE ? op : substitutes[index].to;
}

IrValue *fault_constant(const IrProgram *program, IrNode *node)
{
    IrValue *operands[] = {&node->c, &node->b, &node->a};
    for (size_t i = 0; i < COUNT_OF(operands); i++)
        if (*operands[i] && ir_node(program, *operands[i])->op == IR_CONST)
            return operands[i];
    return NULL;
}

static const char *describe_constant(const Lister *lister, IrNode node)
{
    const IrValue *operand = fault_constant(lister->program, &node);
    if (!operand)
        return NULL;
    const IrNode *constant = ir_node(lister->program, *operand);
    uint64_t *words = arena_copy(lister->arena, &lister->program->words.items[constant->ref],
                                 bits_words(constant->width), sizeof *words);
    const char *before = bits_hex(lister->arena, words, constant->width);
    words[0] ^= 1;
    return arena_printf(lister->arena, "the constant %s becomes %s", before,
                        bits_hex(lister->arena, words, constant->width));
}

static const char *describe_assignment(const Lister *lister, const IrNode *node, FaultKind kind)
{
    if (node->op != IR_STORE && node->op != IR_WRITE)
        return NULL;
    const IrVar *var = ir_var(lister->program, node->ref);
    if (kind == FAULT_OMISSION)
        return lister->is_state[node->ref]
                   ? arena_printf(lister->arena, "the assignment to %s is left out", var->name)
                   : NULL;
    if (var->width < 2 || ir_node(lister->program, node->op == IR_STORE ? node->a : node->b)->op == IR_CONST)
        return NULL;
    return arena_printf(lister->arena, "the value assigned to %s loses bit %u", var->name, var->width - 1);
}

/* NULL if the fault does not fit the node. */
static const char *describe(const Lister *lister, const IrNode *node, FaultKind kind)
{
    bool chooses = node->op == IR_IF || node->op == IR_SELECT,
         orders = node->op == IR_ULT || node->op == IR_SLT;
    int substitute = find_substitute(kind, node->op);
    switch (kind) {
    case FAULT_OPERATOR:
    case FAULT_SIGNEDNESS: return substitute == NONE ? NULL : substitutes[substitute].description;
    case FAULT_BOUNDARY: return orders ? "the comparison gives the other answer for equal values" : NULL;
    case FAULT_INVERSION:
        return chooses              ? "the condition is inverted"
               : node->op == IR_EQ  ? "the comparison is inverted"
               : node->op == IR_NOT ? "the negation is left out"
                                    : NULL;
    case FAULT_ALWAYS: return chooses ? "the condition is always true" : NULL;
    case FAULT_NEVER: return chooses ? "the condition is always false" : NULL;
    case FAULT_CONSTANT: return describe_constant(lister, *node);
    case FAULT_OPERAND: return node->op >= IR_AND && node->op <= IR_XOR ? "one operand is ignored" : NULL;
    case FAULT_BIT_SELECT:
        return node->op == IR_SLICE && node->ref ? "the selected bits start one lower" : NULL;
    case FAULT_NARROWING:
    case FAULT_OMISSION: return describe_assignment(lister, node, kind);
    case FAULT_KIND_COUNT: break;
    }
    return NULL;
}

static void add_faults(Lister *lister, IrValue at)
{
    const IrNode *node = ir_node(lister->program, at);
    for (FaultKind kind = 0; kind < FAULT_KIND_COUNT; kind++) {
        const char *description = describe(lister, node, kind);
        if (!description)
            continue;
        const char *place = arena_printf(lister->arena, "%s:%u:%u:%s", node->at.source->path, node->at.line,
                                         node->at.column, description);
        uint64_t *number = map_slot(&lister->places, place, strlen(place));
        if (!*number) {
            VEC_PUSH(lister->arena, lister->faults,
                     (Fault){.kind = kind, .at = node->at, .description = description});
            *number = lister->faults.count;
        }
        VEC_PUSH(lister->arena, lister->faults.items[*number - 1].nodes, at);
    }
}

static int compare_places(const void *left, const void *right)
{
    const Fault *a = left, *b = right;
    int order = strcmp(a->at.source->path, b->at.source->path);
    if (order)
        return order;
    if (a->at.line != b->at.line)
        return a->at.line < b->at.line ? -1 : 1;
    if (a->at.column != b->at.column)
        return a->at.column < b->at.column ? -1 : 1;
    return strcmp(a->description, b->description);
}

Faults faults_list(Arena *arena, const Task *task, Artifact artifact)
{
    const IrProgram *program = artifact_program(artifact);
    Lister lister = {.arena = arena,
                     .program = program,
                     .is_relevant = relevant_nodes(arena, task, artifact),
                     .is_state = NEW_ARRAY(arena, bool, program->vars.count),
                     .places = {.arena = arena}};
    /* Any other variable of a design that kept its value would be state that the harness does not know of. */
    for (uint32_t i = 0; artifact.design && i < artifact.design->registers.count; i++)
        lister.is_state[artifact.design->registers.items[i].var] = true;
    for (IrVarId var = 1; artifact.model && var < program->vars.count; var++)
        lister.is_state[var] = ir_var(program, var)->storage == IR_STATE;
    for (IrValue at = 1; at < program->nodes.count; at++)
        if (lister.is_relevant[at] && ir_node(program, at)->at.source && ir_node(program, at)->at.line)
            add_faults(&lister, at);
    if (lister.faults.count)
        qsort(lister.faults.items, lister.faults.count, sizeof(Fault), compare_places);
    return lister.faults;
}
