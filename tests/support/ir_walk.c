/* A tree-walking evaluator. */
#include "support/ir_walk.h"

#include "base/diag.h"
#include "base/map.h"
#include "ir/eval.h"

#include <string.h>

typedef struct {
    uint64_t index, *words;
} Element;

typedef struct {
    uint64_t *rest;          /* a scalar's value, or that of the elements never written */
    const uint64_t *initial; /* instead of `rest`, until a fill */
    Map by_index;            /* into `elements`, from 1 */
    VEC(Element) elements;
    IrBinding tape;
} Variable;

struct IrWalk {
    Arena *arena;
    const IrProgram *program;
    Variable *vars;
    uint64_t **values; /* by node */
    uint64_t *hits;
    GoalId failure;
};

static size_t bytes_of(const IrWalk *walk, IrVarId var)
{
    return bits_words(ir_var(walk->program, var)->width) * sizeof(uint64_t);
}

IrWalk *ir_walk_create(Arena *arena, const IrProgram *program)
{
    IrWalk *walk = NEW(arena, IrWalk);
    *walk = (IrWalk){.arena = arena, .program = program, .hits = bits_new(arena, program->goals.count)};
    walk->vars = NEW_ARRAY(arena, Variable, program->vars.count);
    walk->values = NEW_ARRAY(arena, uint64_t *, program->nodes.count);
    for (IrVarId id = 1; id < program->vars.count; id++) {
        const IrVar *var = ir_var(program, id);
        walk->vars[id] =
            (Variable){.rest = bits_new(arena, var->width), .initial = var->initial, .by_index.arena = arena};
    }
    return walk;
}

void ir_walk_bind(IrWalk *walk, IrBinding binding)
{
    walk->vars[binding.tape].tape = binding;
}

static const uint64_t *find_element(const IrWalk *walk, IrVarId id, uint64_t index)
{
    const IrVar *var = ir_var(walk->program, id);
    const Variable *state = &walk->vars[id];
    if (index > var->last_index)
        return NULL;
    if (var->storage == IR_TAPE)
        return index < state->tape.count ? state->tape.words + index * state->tape.stride : NULL;
    const uint64_t *number = map_find(&state->by_index, &index, sizeof index);
    if (number)
        return state->elements.items[*number - 1].words;
    return state->initial ? state->initial + index * bits_words(var->width) : state->rest;
}

void ir_walk_read(const IrWalk *walk, IrVarId var, uint64_t index, uint64_t *words)
{
    const uint64_t *element = find_element(walk, var, index);
    memset(words, 0, bytes_of(walk, var));
    if (element)
        memcpy(words, element, bytes_of(walk, var));
    bits_trim(words, ir_var(walk->program, var)->width);
}

void ir_walk_write(IrWalk *walk, IrVarId id, uint64_t index, const uint64_t *words)
{
    const IrVar *var = ir_var(walk->program, id);
    Variable *state = &walk->vars[id];
    if (index > var->last_index)
        return;
    uint64_t *number = map_slot(&state->by_index, &index, sizeof index);
    if (!*number) {
        VEC_PUSH(walk->arena, state->elements, (Element){index, bits_new(walk->arena, var->width)});
        *number = state->elements.count;
    }
    memcpy(state->elements.items[*number - 1].words, words, bytes_of(walk, id));
}

uint32_t ir_walk_written(const IrWalk *walk, IrVarId array)
{
    return walk->vars[array].elements.count;
}

uint64_t ir_walk_written_index(const IrWalk *walk, IrVarId array, uint32_t nth)
{
    return walk->vars[array].elements.items[nth].index;
}

const uint64_t *ir_walk_hits(const IrWalk *walk)
{
    return walk->hits;
}

static void fill(IrWalk *walk, IrVarId array, const uint64_t *words)
{
    Variable *state = &walk->vars[array];
    memcpy(state->rest, words, bytes_of(walk, array));
    *state = (Variable){.rest = state->rest, .by_index.arena = walk->arena};
}

static void copy(IrWalk *walk, IrVarId to, IrVarId from)
{
    const Variable *source = &walk->vars[from];
    if (to == from)
        return;
    fill(walk, to, source->rest);
    walk->vars[to].initial = source->initial;
    VEC_EACH (element, source->elements)
        ir_walk_write(walk, to, element->index, element->words);
    for (uint64_t i = 0; i < source->tape.count; i++)
        ir_walk_write(walk, to, i, source->tape.words + i * source->tape.stride);
}

static IrBits operand(const IrWalk *walk, IrValue value)
{
    const IrNode *node = ir_node(walk->program, value);
    return (IrBits){node->op == IR_CONST ? walk->program->words.items + node->ref : walk->values[value],
                    node->width};
}

static void run_plain(IrWalk *walk, IrValue value)
{
    const IrNode *node = ir_node(walk->program, value);
    const IrBits in[3] = {operand(walk, node->a), operand(walk, node->b), operand(walk, node->c)};
    if (node->width && !walk->values[value])
        walk->values[value] = bits_new(walk->arena, node->width);
    switch (node->op) {
    case IR_LOAD: ir_walk_read(walk, node->ref, 0, walk->values[value]); break;
    case IR_STORE: ir_walk_write(walk, node->ref, 0, in[0].words); break;
    case IR_READ: ir_walk_read(walk, node->ref, in[0].words[0], walk->values[value]); break;
    case IR_WRITE: ir_walk_write(walk, node->ref, in[0].words[0], in[1].words); break;
    case IR_FILL: fill(walk, node->ref, in[0].words); break;
    case IR_COPY: copy(walk, node->ref, node->other); break;
    case IR_MARK:
        for (uint32_t i = 0; i < in[0].width; i++)
            if (bits_get(in[0].words, i))
                bits_set(walk->hits, node->ref + i, true);
        break;
    default:
        ENSURE(ir_op_is_pure(node->op));
        ir_eval(node->op, node->width, node->ref, in, walk->values[value]);
    }
}

/* Returns the BLOCK or LOOP that is being left, the FAIL that ended the run, or 0. */
static IrValue run_list(IrWalk *walk, IrValue first)
{
    IR_EACH (value, walk->program, first) {
        const IrNode *node = ir_node(walk->program, value);
        IrValue left = 0;
        switch (node->op) {
        case IR_IF: left = run_list(walk, operand(walk, node->a).words[0] ? node->body : node->other); break;
        case IR_BLOCK: left = run_list(walk, node->body); break;
        case IR_LOOP:
            while (!left)
                left = run_list(walk, node->body);
            break;
        case IR_CALL: left = run_list(walk, walk->program->funcs.items[node->ref].body); break;
        case IR_EXIT: return node->ref;
        case IR_FAIL:
            walk->failure = node->ref;
            bits_set(walk->hits, node->ref, true);
            return value;
        default: run_plain(walk, value);
        }
        if (left && left != value)
            return left;
    }
    return 0;
}

GoalId ir_walk_call(IrWalk *walk, IrFuncId func)
{
    run_list(walk, walk->program->funcs.items[func].body);
    return walk->failure;
}
