/* Puts a fault into a copy of a program. Each list is threaded anew, so that nodes can go in ahead of a
 * changed one, which keeps its index and with it its users. */
#include "mutate/fault.h"

#include "ir/build.h"

typedef struct {
    IrProgram *program;
    IrBuilder *constants;
    const Fault *fault;
    bool *is_faulty; /* by node of the original */
    uint64_t most_rounds;
    GoalId endless;
} Surgeon;

typedef struct {
    IrValue first, last;
} List;

static void append(const Surgeon *s, List *list, IrValue at)
{
    ir_node(s->program, at)->next = 0;
    if (list->last)
        ir_node(s->program, list->last)->next = at;
    else
        list->first = at;
    list->last = at;
}

static IrValue emit(const Surgeon *s, List *list, IrNode node)
{
    VEC_PUSH(s->program->arena, s->program->nodes, node);
    append(s, list, s->program->nodes.count - 1);
    return list->last;
}

static IrValue emit_not(const Surgeon *s, List *list, IrValue x)
{
    return emit(s, list, (IrNode){.op = IR_NOT, .width = ir_node(s->program, x)->width, .a = x});
}

/* `node` as the inverse of `value`, which has its width. */
static IrNode as_inverse(IrNode node, IrValue value)
{
    return (IrNode){.op = IR_NOT, .width = node.width, .a = value, .at = node.at};
}

static IrNode inverted(const Surgeon *s, List *list, IrNode node)
{
    if (node.op == IR_EQ || node.op == IR_NOT)
        return as_inverse(node, emit(s, list, node));
    node.a = emit_not(s, list, node.a);
    return node;
}

static IrNode with_other_constant(const Surgeon *s, IrNode node)
{
    IrValue *operand = fault_constant(s->program, &node);
    uint32_t width = ir_width(s->constants, *operand);
    uint64_t *words = arena_copy(s->program->arena, ir_const_words(s->constants, *operand), bits_words(width),
                                 sizeof *words);
    words[0] ^= 1;
    *operand = ir_const_bits(s->constants, width, words);
    return node;
}

static IrNode narrowed(const Surgeon *s, List *list, IrNode node)
{
    IrValue *value = node.op == IR_STORE ? &node.a : &node.b;
    uint32_t width = ir_node(s->program, *value)->width;
    IrValue low = emit(s, list, (IrNode){.op = IR_SLICE, .width = width - 1, .a = *value});
    *value = emit(s, list, (IrNode){.op = IR_ZEXT, .width = width, .a = low});
    return node;
}

static IrNode with_fault(const Surgeon *s, List *list, IrNode node)
{
    FaultKind kind = s->fault->kind;
    switch (kind) {
    case FAULT_OPERATOR:
    case FAULT_SIGNEDNESS: node.op = fault_substitute(kind, node.op); break;
    case FAULT_BOUNDARY:
        return as_inverse(node, emit(s, list, (IrNode){.op = node.op, .width = 1, .a = node.b, .b = node.a}));
    case FAULT_INVERSION: return inverted(s, list, node);
    case FAULT_ALWAYS:
    case FAULT_NEVER: node.a = ir_bool(s->constants, kind == FAULT_ALWAYS); break;
    case FAULT_CONSTANT: return with_other_constant(s, node);
    case FAULT_OPERAND: return as_inverse(node, emit_not(s, list, node.a));
    case FAULT_BIT_SELECT: node.ref--; break;
    case FAULT_NARROWING: return narrowed(s, list, node);
    case FAULT_OMISSION: return (IrNode){.op = IR_BLOCK};
    case FAULT_KIND_COUNT: break;
    }
    return node;
}

/* A front end counts the rounds only of loops that it cannot see to end, and the fault may change which those
 * are. Starts the count in `outer`, and returns the opening of the loop's body. */
static List count_rounds(const Surgeon *s, List *outer)
{
    IrVarId rounds = ir_add_scalar(s->program, "rounds", IR_LOCAL, 64);
    emit(s, outer, (IrNode){.op = IR_STORE, .ref = rounds, .a = ir_const(s->constants, 64, 0)});
    List body = {0}, failure = {0};
    IrValue so_far = emit(s, &body, (IrNode){.op = IR_LOAD, .width = 64, .ref = rounds});
    IrValue next =
        emit(s, &body, (IrNode){.op = IR_ADD, .width = 64, .a = so_far, .b = ir_const(s->constants, 64, 1)});
    emit(s, &body, (IrNode){.op = IR_STORE, .ref = rounds, .a = next});
    IrValue most = ir_const(s->constants, 64, s->most_rounds);
    IrValue is_over = emit(s, &body, (IrNode){.op = IR_ULT, .width = 1, .a = most, .b = so_far});
    emit(s, &failure, (IrNode){.op = IR_FAIL, .ref = s->endless});
    emit(s, &body, (IrNode){.op = IR_IF, .a = is_over, .body = failure.first});
    return body;
}

/* Returns the first node of `list` with the nodes from `first` on added to it. */
static IrValue rewrite(const Surgeon *s, List list, IrValue first)
{
    for (IrValue at = first; at;) {
        IrNode node = *ir_node(s->program, at);
        IrValue next = node.next;
        node.body = rewrite(s, node.op == IR_LOOP ? count_rounds(s, &list) : (List){0}, node.body);
        if (node.op == IR_IF)
            node.other = rewrite(s, (List){0}, node.other);
        if (s->is_faulty[at])
            node = with_fault(s, &list, node);
        *ir_node(s->program, at) = node;
        append(s, &list, at);
        at = next;
    }
    return list.first;
}

Artifact fault_apply(Arena *arena, const Limits *limits, Artifact artifact, const Fault *fault)
{
    IrProgram *program = ir_program_clone(arena, artifact_program(artifact));
    const char *message = arena_strdup(arena, limit_diag(limits, &limits->loop_steps, NO_SPAN).message);
    Surgeon surgeon = {
        .program = program,
        .constants = ir_builder_create(program),
        .fault = fault,
        .is_faulty = NEW_ARRAY(arena, bool, program->nodes.count),
        .most_rounds = limits->loop_steps,
        .endless = ir_add_goal(program, (Goal){.kind = GOAL_LIMIT, .at = fault->at, .text = message})};
    VEC_EACH (at, fault->nodes)
        surgeon.is_faulty[*at] = true;
    for (IrFuncId func = 1; func < program->funcs.count; func++)
        program->funcs.items[func].body = rewrite(&surgeon, (List){0}, program->funcs.items[func].body);
    ir_validate(program);
    if (artifact.model) {
        Model *model = arena_copy(arena, artifact.model, 1, sizeof *model);
        model->program = program;
        return (Artifact){.model = model};
    }
    Design *design = arena_copy(arena, artifact.design, 1, sizeof *design);
    design->program = program;
    return (Artifact){.design = design};
}
