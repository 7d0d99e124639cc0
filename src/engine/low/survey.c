/* Walks the functions that the entries reach, counts uses, and chooses what to inline. */
#include "engine/low/passes.h"

/* A function is inlined if it is tiny, or if all its copies together add no more than a few hundred nodes. */
enum { TINY_FUNCTION = 40, INLINE_GROWTH = 600 };

typedef struct {
    uint32_t calls;
    uint64_t size;
    VEC(IrFuncId) callees;
} FuncUse;

typedef struct {
    Arena *arena;
    const IrProgram *program;
    FuncUse *funcs;
    Survey survey;
} Surveyor;

static void visit_func(Surveyor *s, IrFuncId func);

static void count_uses(Surveyor *s, const IrNode *node, uint32_t loop_depth)
{
    ValueUse *values = s->survey.values;
    const IrValue operands[] = {node->a, node->b, node->c};
    for (unsigned i = 0; i < ir_op_info[node->op].operands; i++) {
        values[operands[i]].uses++;
        values[operands[i]].feeds_concat |= node->op == IR_CONCAT;
    }
    if ((node->op == IR_EXTRACT || node->op == IR_LSHR) && ir_node(s->program, node->b)->op != IR_CONST)
        values[node->a].indexed_in_loop |= loop_depth > values[node->a].loop_depth;
}

static void visit_list(Surveyor *s, FuncUse *func, IrValue first, uint32_t loop_depth)
{
    IR_EACH (value, s->program, first) {
        const IrNode *node = ir_node(s->program, value);
        s->survey.values[value].loop_depth = loop_depth;
        count_uses(s, node, loop_depth);
        func->size += 1 + node->width / 128;
        if (node->op == IR_IF || node->op == IR_BLOCK || node->op == IR_LOOP)
            visit_list(s, func, node->body, loop_depth + (node->op == IR_LOOP));
        if (node->op == IR_IF)
            visit_list(s, func, node->other, loop_depth);
        if (node->op == IR_CALL) {
            VEC_PUSH(s->arena, func->callees, node->ref);
            visit_func(s, node->ref);
        }
    }
}

static void visit_func(Surveyor *s, IrFuncId id)
{
    const IrFunc *func = &s->program->funcs.items[id];
    if (s->funcs[id].calls++)
        return;
    if (!func->defined)
        bail(DIAG_INTERNAL, NO_SPAN, "the IR function '%s' is not defined", func->name);
    visit_list(s, &s->funcs[id], func->body, 0);
    VEC_PUSH(s->arena, s->survey.funcs, id);
}

Survey survey_program(Arena *scratch, const IrProgram *program, const EngineOptions *options)
{
    Surveyor s = {
        .arena = scratch, .program = program, .funcs = NEW_ARRAY(scratch, FuncUse, program->funcs.count)};
    s.survey.is_entry = NEW_ARRAY(scratch, bool, program->funcs.count);
    s.survey.is_inlined = NEW_ARRAY(scratch, bool, program->funcs.count);
    s.survey.values = NEW_ARRAY(scratch, ValueUse, program->nodes.count);
    VEC_EACH (entry, options->entries) {
        s.survey.is_entry[*entry] = true;
        visit_func(&s, *entry);
    }
    VEC_EACH (id, s.survey.funcs) {
        FuncUse *func = &s.funcs[*id];
        VEC_EACH (callee, func->callees)
            func->size += s.survey.is_inlined[*callee] ? s.funcs[*callee].size : 0;
        bool is_cheap = func->size <= TINY_FUNCTION || func->size * (func->calls - 1) <= INLINE_GROWTH;
        s.survey.is_inlined[*id] = is_cheap && !options->skip_passes;
        if (s.survey.is_entry[*id] || !s.survey.is_inlined[*id])
            s.survey.size += func->size;
    }
    return s.survey;
}
