/* Builds random statements over a pool of variables and of the values in scope. */
#include "support/random_ir.h"

#include "ir/build.h"

enum { SCALARS = 10, INPUTS = 4, LOCALS = 3, ARRAY_PAIRS = 2, FUNCTIONS = 3, DEEPEST = 4 };

typedef struct {
    Arena *arena;
    Rng *rng;
    RandomIrOptions options;
    IrProgram *program;
    IrBuilder *b;
    VEC(IrVarId)
    scalars, written, arrays, sources; /* arrays come in pairs of one shape, with a source for each */
    VEC(IrFuncId) funcs;
    VEC(IrValue) values, targets;
} Generator;

void random_bits(Rng *rng, uint32_t width, uint64_t *words)
{
    unsigned style = rng_below(rng, 10);
    uint32_t count = bits_words(width), kept = style == 5 ? 1 + rng_below(rng, count) : count;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t edge = rng_one_in(rng, 2) ? UINT64_MAX : 0;
        words[i] = style < 3 || i >= kept ? 0 : style == 3 ? UINT64_MAX : style == 4 ? edge : rng_next(rng);
    }
    if (style < 2)
        words[0] = rng_below(rng, style ? 4 : 140);
    else if (style == 2)
        bits_set(words, rng_one_in(rng, 2) ? width - 1 : rng_below(rng, width), true);
    bits_trim(words, width);
}

static uint32_t below(Generator *g, uint64_t bound)
{
    return (uint32_t)rng_below(g->rng, bound);
}

#define PICK(g, vec) ((vec).items[below(g, (vec).count)])

static uint32_t any_width(Generator *g)
{
    static const uint32_t edges[] = {1,  1,  1,  2,  3,  7,  8,   9,   16,  17,
                                     31, 32, 33, 63, 64, 65, 128, 129, 256, 320};
    uint32_t width = below(g, 3) ? edges[below(g, COUNT_OF(edges))] : 1 + below(g, g->options.max_width);
    return 1 + (width - 1) % g->options.max_width;
}

static uint64_t *random_cells(Generator *g, uint32_t width, uint64_t count)
{
    uint64_t *words = NEW_ARRAY(g->arena, uint64_t, count * bits_words(width));
    for (uint64_t i = 0; i < count; i++)
        random_bits(g->rng, width, words + i * bits_words(width));
    return words;
}

static IrValue constant(Generator *g, uint32_t width)
{
    return ir_const_bits(g->b, width, random_cells(g, width, 1));
}

static IrValue fitted(Generator *g, IrValue value, uint32_t width)
{
    uint32_t have = ir_width(g->b, value);
    if (have > width && below(g, 2))
        return ir_slice(g->b, value, below(g, have - width + 1), width);
    return below(g, 3) ? ir_zext(g->b, value, width) : ir_sext(g->b, value, width);
}

static IrValue any_value(Generator *g)
{
    if (!g->values.count || !below(g, 3))
        return ir_load(g->b, PICK(g, g->scalars));
    uint32_t reach = below(g, 2) ? 3 : 40;
    return g->values.items[g->values.count - 1 - below(g, MIN(g->values.count, reach))];
}

static IrValue value_of_width(Generator *g, uint32_t width)
{
    return below(g, 6) ? fitted(g, any_value(g), width) : constant(g, width);
}

/* Mostly near or below `bound`, and sometimes a multiple of a power of two. */
static IrValue amount(Generator *g, uint64_t bound)
{
    if (!below(g, 8))
        return value_of_width(g, 1 + below(g, MIN(64, g->options.max_width)));
    IrValue value = value_of_width(g, 1 + below(g, MIN(10, bits_needed(bound) + 1)));
    return below(g, 4) ? value : ir_concat(g->b, value, ir_const(g->b, 1 + below(g, 6), 0));
}

static IrValue condition(Generator *g)
{
    IrValue value = any_value(g);
    if (below(g, 2))
        return fitted(g, value, 1);
    return ir_binary(g->b, IR_EQ + below(g, 3), value, value_of_width(g, ir_width(g->b, value)));
}

static IrValue pure(Generator *g)
{
    IrOp op = below(g, IR_CONST);
    IrValue x = any_value(g);
    uint32_t width = ir_width(g->b, x);
    if (op == IR_NOT || op == IR_NEG || op == IR_POPCOUNT || op == IR_BITLEN)
        return ir_unary(g->b, op, x);
    if (op <= IR_SLT)
        return ir_binary(g->b, op, x,
                         op >= IR_SHL && op <= IR_ASHR ? amount(g, width) : value_of_width(g, width));
    if (op == IR_SELECT) {
        IrValue other = value_of_width(g, width);
        return ir_select(g->b, condition(g), x, other);
    }
    if (op == IR_CONCAT && width < g->options.max_width)
        return ir_concat(g->b, x, value_of_width(g, 1 + below(g, g->options.max_width - width)));
    if (op != IR_EXTRACT && op != IR_DEPOSIT)
        return fitted(g, x, any_width(g));
    IrValue offset = amount(g, width);
    return op == IR_EXTRACT ? ir_extract(g->b, x, offset, any_width(g))
                            : ir_deposit(g->b, x, offset, value_of_width(g, any_width(g)));
}

static void store(Generator *g, IrVarId var)
{
    uint32_t width = ir_var(g->program, var)->width;
    if (below(g, 5)) {
        ir_store(g->b, var, value_of_width(g, width));
        return;
    }
    IrValue offset = amount(g, width), part = value_of_width(g, 1 + below(g, MIN(width, 80)));
    ir_store(g->b, var, ir_deposit(g->b, ir_load(g->b, var), offset, part));
}

static void use_array(Generator *g)
{
    uint32_t which = below(g, g->arrays.count), choice = below(g, 20);
    IrVarId array = g->arrays.items[which], source = g->sources.items[which];
    IrVar var = *ir_var(g->program, array);
    IrValue index = amount(g, var.last_index);
    if (choice == 0)
        ir_fill(g->b, array, value_of_width(g, var.width));
    else if (choice == 1)
        ir_copy(g->b, array, var.last_index < 100 && below(g, 2) ? source : g->arrays.items[which ^ 1]);
    else if (choice < 10)
        ir_write(g->b, array, index, value_of_width(g, var.width));
    else
        VEC_PUSH(g->arena, g->values, ir_read(g->b, choice < 14 ? source : array, index));
}

static GoalId add_goals(Generator *g, GoalKind kind, uint32_t count)
{
    GoalId first = g->program->goals.count;
    while (count--)
        ir_add_goal(g->program, (Goal){.kind = kind + below(g, 2), .text = "a random goal"});
    return first;
}

static void statements(Generator *g, unsigned count, unsigned depth);

static void nested(Generator *g, unsigned depth)
{
    uint32_t outer = g->values.count;
    statements(g, below(g, below(g, 2) ? 4 : 10), depth + 1);
    g->values.count = outer;
}

static void branch(Generator *g, unsigned depth)
{
    ir_if(g->b, condition(g));
    nested(g, depth);
    if (below(g, 2)) {
        ir_else(g->b);
        nested(g, depth);
    }
    ir_end(g->b);
}

static void block_or_loop(Generator *g, unsigned depth, bool loops)
{
    uint32_t outer = g->values.count;
    IrVarId counter = ir_add_scalar(g->program, "round", IR_LOCAL, 3);
    IrValue rounds = ir_zext(g->b, value_of_width(g, 2), 3);
    ir_store(g->b, counter, ir_const(g->b, 3, 0));
    VEC_PUSH(g->arena, g->targets, loops ? ir_loop(g->b) : ir_block(g->b));
    if (loops) {
        IrValue round = ir_load(g->b, counter);
        ir_exit_if(g->b, ir_ult(g->b, rounds, round), VEC_LAST(g->targets));
        ir_store(g->b, counter, ir_add_const(g->b, round, 1));
        VEC_PUSH(g->arena, g->values, round);
    }
    nested(g, depth);
    ir_end(g->b);
    g->targets.count--;
    g->values.count = outer;
}

static void jump(Generator *g)
{
    if (g->targets.count) {
        IrValue target = PICK(g, g->targets);
        ir_if(g->b, condition(g));
        if (!below(g, 3))
            store(g, PICK(g, g->written));
        ir_exit(g->b, target);
        ir_end(g->b);
    } else {
        IrValue rare = ir_eq_const(g->b, fitted(g, any_value(g), 5), 13);
        ir_fail_if(g->b, rare, add_goals(g, GOAL_MODEL_ERROR, 1));
    }
}

static void statements(Generator *g, unsigned count, unsigned depth)
{
    while (count--) {
        unsigned choice = below(g, depth < DEEPEST ? 40 : 34);
        if (choice < 13) {
            VEC_PUSH(g->arena, g->values, pure(g));
        } else if (choice < 24) {
            store(g, PICK(g, g->written));
        } else if (choice < 29) {
            use_array(g);
        } else if (choice < 31) {
            IrValue bits =
                below(g, 2) ? condition(g) : value_of_width(g, 1 + below(g, MIN(70, g->options.max_width)));
            ir_mark_bits(g->b, add_goals(g, GOAL_LOCATION, ir_width(g->b, bits)), bits);
        } else if (choice < 33) {
            jump(g);
        } else if (choice < 34 && g->funcs.count) {
            ir_call(g->b, PICK(g, g->funcs));
        } else if (choice >= 34 && choice < 38) {
            branch(g, depth);
        } else if (choice >= 38) {
            block_or_loop(g, depth, choice == 39);
        }
    }
}

static void add_scalars(Generator *g, RandomIr *result)
{
    for (unsigned i = 0; i < SCALARS + INPUTS + LOCALS; i++) {
        bool is_local = i >= SCALARS + INPUTS, is_input = i >= SCALARS && !is_local;
        IrVarId id = ir_add_scalar(g->program, "scalar", is_local ? IR_LOCAL : IR_STATE, any_width(g));
        IrVar *var = ir_var(g->program, id);
        var->observed = is_input || (!is_local && below(g, 4));
        var->initial = !is_local && below(g, 2) ? random_cells(g, var->width, 1) : NULL;
        VEC_PUSH(g->arena, g->scalars, id);
        if (is_input)
            VEC_PUSH(g->arena, result->inputs, id);
        else if (i > 0)
            VEC_PUSH(g->arena, g->written, id);
    }
}

static void add_arrays(Generator *g, RandomIr *result)
{
    static const uint64_t large[] = {9000, UINT32_MAX, UINT64_MAX};
    for (unsigned pair = 0; pair < ARRAY_PAIRS; pair++) {
        uint32_t width = any_width(g);
        uint64_t last_index =
            g->options.large_arrays && !below(g, 3) ? large[below(g, COUNT_OF(large))] : below(g, 20);
        IrVarId source = ir_add_array(g->program, "source", pair ? IR_ROM : IR_TAPE, width,
                                      pair ? MIN(last_index, 99) : last_index);
        if (pair)
            ir_var(g->program, source)->initial = random_cells(g, width, MIN(last_index, 99) + 1);
        else
            result->tape = source;
        for (unsigned i = 0; i < 2; i++) {
            IrVarId id = ir_add_array(g->program, "array", IR_STATE, width, last_index);
            ir_var(g->program, id)->observed = below(g, 4);
            if (last_index <= large[0] && !below(g, 3))
                ir_var(g->program, id)->initial = random_cells(g, width, last_index + 1);
            VEC_PUSH(g->arena, g->arrays, id);
            VEC_PUSH(g->arena, g->sources, source);
        }
    }
}

RandomIr random_ir(Arena *arena, Rng *rng, RandomIrOptions options)
{
    RandomIr result = {.program = ir_program_create(arena)};
    Generator g = {.arena = arena, .rng = rng, .options = options, .program = result.program};
    g.b = ir_builder_create(result.program);
    add_scalars(&g, &result);
    add_arrays(&g, &result);
    for (unsigned i = 0; i < FUNCTIONS; i++) {
        bool is_entry = i + 1 == FUNCTIONS;
        result.entry = ir_add_func(result.program, "function");
        ir_begin_func(g.b, result.entry);
        for (unsigned local = 0; is_entry && local < LOCALS; local++) {
            IrVarId var = g.scalars.items[SCALARS + INPUTS + local];
            ir_store(g.b, var,
                     fitted(&g, ir_load(g.b, PICK(&g, result.inputs)), ir_var(g.program, var)->width));
        }
        statements(&g, is_entry ? options.statements : 1 + below(&g, options.statements), 0);
        ir_end_func(g.b);
        g.values.count = 0;
        VEC_PUSH(arena, g.funcs, result.entry);
    }
    ir_validate(result.program);
    return result;
}
