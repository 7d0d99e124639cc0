/* A backward slice that ignores the order of statements, grown until it is steady. */
#include "mutate/relevance.h"

#include "mutate/fault.h"

typedef struct {
    const IrProgram *program;
    bool *nodes, *vars, *funcs;
    bool has_grown;
} Slice;

static void include(Slice *slice, bool *member)
{
    slice->has_grown |= !*member;
    *member = true;
}

static void include_operands(Slice *slice, const IrNode *node)
{
    IrValue operands[] = {node->a, node->b, node->c};
    for (size_t i = 0; i < COUNT_OF(operands); i++)
        if (operands[i])
            include(slice, &slice->nodes[operands[i]]);
    if (node->op == IR_LOAD || node->op == IR_READ)
        include(slice, &slice->vars[node->ref]);
    if (node->op == IR_COPY)
        include(slice, &slice->vars[node->other]);
}

/* Returns whether the list has a statement of the slice. */
static bool grow_statements(Slice *slice, IrValue first)
{
    bool any = false;
    IR_EACH (at, slice->program, first) {
        const IrNode *node = ir_node(slice->program, at);
        bool matters = grow_statements(slice, node->body);
        if (node->op == IR_IF)
            matters |= grow_statements(slice, node->other);
        else if (node->op == IR_STORE || (node->op >= IR_WRITE && node->op <= IR_COPY))
            matters = slice->vars[node->ref];
        else if (node->op == IR_CALL)
            matters = slice->funcs[node->ref] || !slice->program->funcs.items[node->ref].defined;
        else if (node->op == IR_EXIT)
            matters = slice->nodes[node->ref];
        if (matters)
            include(slice, &slice->nodes[at]);
        any |= matters;
    }
    return any;
}

static void include_outputs(Slice *slice, const Task *task, Artifact artifact)
{
    for (uint32_t pin = 0; artifact.design && pin < task->pins.count; pin++)
        slice->vars[artifact.design->pins[pin]] |= !task->pins.items[pin].is_input;
    for (uint32_t e = 0; artifact.model && e < task->endpoints.count; e++)
        for (uint32_t f = 0; f < task->endpoints.items[e].fields.count; f++)
            slice->vars[artifact.model->endpoints[e].fields[f]] |= !task->endpoints.items[e].is_input;
    for (uint32_t m = 0; artifact.model && m < task->memories.count; m++) {
        slice->vars[artifact.model->memories[m].address] = true;
        slice->vars[artifact.model->memories[m].data] = true;
    }
}

const bool *relevant_nodes(Arena *arena, const Task *task, Artifact artifact)
{
    const IrProgram *program = artifact_program(artifact);
    Slice slice = {.program = program,
                   .nodes = NEW_ARRAY(arena, bool, program->nodes.count),
                   .vars = NEW_ARRAY(arena, bool, program->vars.count),
                   .funcs = NEW_ARRAY(arena, bool, program->funcs.count)};
    include_outputs(&slice, task, artifact);
    do {
        slice.has_grown = false;
        for (IrFuncId func = 1; func < program->funcs.count; func++)
            if (grow_statements(&slice, program->funcs.items[func].body))
                include(&slice, &slice.funcs[func]);
        /* Operands come before their users, so one sweep from the end follows whole expressions. */
        for (IrValue at = program->nodes.count - 1; at > 0; at--)
            if (slice.nodes[at])
                include_operands(&slice, ir_node(program, at));
    } while (slice.has_grown);
    return slice.nodes;
}
