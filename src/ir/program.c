/* A program's tables, and linking one program into another. */
#include "ir/ir.h"

#include "base/diag.h"

#define AS_INFO(id, text, operands) [IR_##id] = {text, operands},
const IrOpInfo ir_op_info[] = {IR_OPS(AS_INFO)};

#define AS_KIND(id, schema, family) [GOAL_##id] = {schema, family},
const GoalKindInfo goal_kind_info[] = {GOAL_KINDS(AS_KIND)};

IrProgram *ir_program_create(Arena *arena)
{
    IrProgram *program = NEW(arena, IrProgram);
    program->arena = arena;
    VEC_PUSH(arena, program->nodes, (IrNode){0});
    VEC_PUSH(arena, program->vars, (IrVar){0});
    VEC_PUSH(arena, program->funcs, (IrFunc){0});
    VEC_PUSH(arena, program->goals, (Goal){.kind = GOAL_FEEDBACK, .text = ""});
    VEC_PUSH(arena, program->hosts, (IrHost){0});
    return program;
}

IrVarId ir_add_scalar(IrProgram *program, const char *name, IrStorage storage, uint32_t width)
{
    ENSURE(width > 0);
    VEC_PUSH(program->arena, program->vars,
             (IrVar){.name = arena_strdup(program->arena, name), .storage = storage, .width = width});
    return program->vars.count - 1;
}

IrVarId ir_add_array(IrProgram *program, const char *name, IrStorage storage, uint32_t width,
                     uint64_t last_index)
{
    IrVarId array = ir_add_scalar(program, name, storage, width);
    ir_var(program, array)->is_array = true;
    ir_var(program, array)->last_index = last_index;
    return array;
}

IrFuncId ir_add_func(IrProgram *program, const char *name)
{
    VEC_PUSH(program->arena, program->funcs, (IrFunc){.name = arena_strdup(program->arena, name)});
    return program->funcs.count - 1;
}

GoalId ir_add_goal(IrProgram *program, Goal goal)
{
    goal.text = arena_strdup(program->arena, goal.text ? goal.text : "");
    VEC_PUSH(program->arena, program->goals, goal);
    return program->goals.count - 1;
}

IrHostId ir_add_host(IrProgram *program, IrHost host)
{
    VEC_PUSH(program->arena, program->hosts, host);
    return program->hosts.count - 1;
}

typedef struct {
    IrLink link;
    uint32_t nodes, words, hosts;
} Offsets;

static uint32_t moved(uint32_t index, uint32_t offset)
{
    return index ? index + offset : 0;
}

static uint32_t ref_offset(IrOp op, const Offsets *by)
{
    if (op == IR_CONST)
        return by->words;
    if (ir_op_names_var(op))
        return by->link.vars;
    if (op == IR_MARK || op == IR_FAIL)
        return by->link.goals;
    return op == IR_EXIT ? by->nodes : op == IR_CALL ? by->link.funcs : op == IR_HOST ? by->hosts : 0;
}

static IrNode moved_node(IrNode node, const Offsets *by)
{
    node.a = moved(node.a, by->nodes);
    node.b = moved(node.b, by->nodes);
    node.c = moved(node.c, by->nodes);
    node.body = moved(node.body, by->nodes);
    node.next = moved(node.next, by->nodes);
    node.other = moved(node.other, node.op == IR_COPY ? by->link.vars : by->nodes);
    node.ref += ref_offset(node.op, by);
    return node;
}

static IrHost moved_host(Arena *arena, const IrHost *host, uint32_t offset)
{
    IrHost copy = {.service = host->service, .serve = host->serve};
    VEC_EACH (var, host->inputs)
        VEC_PUSH(arena, copy.inputs, *var + offset);
    VEC_EACH (var, host->outputs)
        VEC_PUSH(arena, copy.outputs, *var + offset);
    return copy;
}

/* Appends the entries of `from` from index `first` on, in one allocation. */
#define APPEND(arena, into, from, first)                                                        \
    do {                                                                                        \
        uint32_t total = (into).count + (from).count - (first);                                 \
        if (total > (into).capacity) {                                                          \
            (into).capacity = total + total / 4 + 1024;                                         \
            (into).items = arena_grow(arena, (into).items, (into).count * sizeof *(into).items, \
                                      (into).capacity * sizeof *(into).items);                  \
        }                                                                                       \
        for (uint32_t entry = first; entry < (from).count; entry++)                             \
            (into).items[(into).count++] = (from).items[entry];                                 \
    } while (0)

/* Leaves the sides of the goals as they are. */
static IrLink append_program(IrProgram *into, const IrProgram *from)
{
    Arena *arena = into->arena;
    Offsets by = {{into->vars.count - 1, into->funcs.count - 1, into->goals.count - 1, from->vars.count - 1,
                   from->goals.count - 1},
                  into->nodes.count - 1,
                  into->words.count,
                  into->hosts.count - 1};
    APPEND(arena, into->words, from->words, 0);
    APPEND(arena, into->vars, from->vars, 1);
    APPEND(arena, into->goals, from->goals, 1);
    APPEND(arena, into->nodes, from->nodes, 1);
    for (uint32_t i = by.nodes + 1; i < into->nodes.count; i++)
        into->nodes.items[i] = moved_node(into->nodes.items[i], &by);
    for (uint32_t i = 1; i < from->funcs.count; i++) {
        IrFunc func = from->funcs.items[i];
        func.body = moved(func.body, by.nodes);
        VEC_PUSH(arena, into->funcs, func);
    }
    for (uint32_t i = 1; i < from->hosts.count; i++)
        VEC_PUSH(arena, into->hosts, moved_host(arena, &from->hosts.items[i], by.link.vars));
    return by.link;
}

IrLink ir_link(IrProgram *into, const IrProgram *from, GoalSide side)
{
    IrLink link = append_program(into, from);
    for (uint32_t i = link.goals + 1; i < into->goals.count; i++)
        into->goals.items[i].side = side;
    return link;
}

IrProgram *ir_program_clone(Arena *arena, const IrProgram *program)
{
    IrProgram *clone = ir_program_create(arena);
    append_program(clone, program);
    return clone;
}
