/* The builder: its algebra against ir_eval, and the shape of what it emits. */
#include "base/rng.h"
#include "ir/build.h"
#include "ir/eval.h"
#include "support/testing.h"

#include <string.h>

typedef struct {
    IrValue value;
    uint32_t width;
    const uint64_t *bits; /* what the operations mean, worked out without the builder */
} Term;

typedef struct {
    IrBuilder *b;
    Rng rng;
    VEC(Term) terms;
} Maker;

static IrBuilder *begin(void)
{
    IrBuilder *b = ir_builder_create(ir_program_create(test_arena));
    ir_begin_func(b, ir_add_func(ir_program(b), "f"));
    return b;
}

static const char *finish(IrBuilder *b)
{
    ir_end_func(b);
    ir_validate(ir_program(b));
    Text text = {.arena = test_arena};
    ir_print(&text, ir_program(b));
    return strstr(text_string(&text), "func f#1\n") + strlen("func f#1\n");
}

static uint32_t any_width(Maker *maker)
{
    static const uint32_t widths[] = {1, 1, 2, 4, 8, 8, 63, 64, 65, 130};
    return widths[rng_below(&maker->rng, COUNT_OF(widths))];
}

static Term leaf(Maker *maker, uint32_t width)
{
    uint64_t *bits = bits_new(test_arena, width), style = rng_below(&maker->rng, 5);
    for (uint32_t i = 0; i < bits_words(width); i++)
        bits[i] = style == 0 ? rng_next(&maker->rng) : style == 1 ? UINT64_MAX : 0;
    if (style == 2)
        bits_set(bits, rng_below(&maker->rng, width), true);
    if (style == 3)
        bits[0] = rng_below(&maker->rng, 140);
    bits_trim(bits, width);
    if (rng_one_in(&maker->rng, 2))
        return (Term){ir_const_bits(maker->b, width, bits), width, bits};
    IrVarId var = ir_add_scalar(ir_program(maker->b), "x", IR_STATE, width);
    ir_var(ir_program(maker->b), var)->initial = bits;
    return (Term){ir_load(maker->b, var), width, bits};
}

/* A recent term of that width, or of any if it is 0; now and then a new one. */
static Term operand(Maker *maker, uint32_t width)
{
    for (unsigned tries = 0; tries < 4 && maker->terms.count; tries++) {
        Term term =
            maker->terms.items[maker->terms.count - 1 - rng_below(&maker->rng, MIN(maker->terms.count, 6))];
        if ((!width || term.width == width) && term.width < 400 && !rng_one_in(&maker->rng, 4))
            return term;
    }
    VEC_PUSH(test_arena, maker->terms, leaf(maker, width ? width : any_width(maker)));
    return VEC_LAST(maker->terms);
}

static void add_operation(Maker *maker)
{
    IrOp op = (IrOp)rng_below(&maker->rng, IR_CONST);
    Term a = operand(maker, op == IR_SELECT), b = {0}, c = {0};
    bool same_widths = (op >= IR_AND && op <= IR_SREM) || (op >= IR_EQ && op <= IR_SLT);
    if (ir_op_info[op].operands > 1)
        b = operand(maker, same_widths ? a.width : 0);
    if (ir_op_info[op].operands > 2)
        c = operand(maker, op == IR_SELECT ? b.width : 0);
    uint32_t ref =
        op == IR_SLICE && rng_one_in(&maker->rng, 2) ? (uint32_t)rng_below(&maker->rng, a.width) : 0;
    uint32_t widths[] = {any_width(maker),
                         1 + (uint32_t)rng_below(&maker->rng, a.width - ref),
                         a.width,
                         b.width,
                         a.width + b.width,
                         bits_needed(a.width),
                         1};
    size_t choice = 0;
    while (!ir_widths_fit(op, widths[choice], ref, a.width, b.width, c.width))
        choice++;
    uint64_t *bits = bits_new(test_arena, widths[choice]);
    ir_eval(op, widths[choice], ref, (IrBits[]){{a.bits, a.width}, {b.bits, b.width}, {c.bits, c.width}},
            bits);
    IrValue value = ir_pure(maker->b, op, widths[choice], ref, a.value, b.value, c.value);
    VEC_PUSH(test_arena, maker->terms, (Term){value, widths[choice], bits});
}

static IrBits *evaluate_all(const IrProgram *program)
{
    IrBits *values = NEW_ARRAY(test_arena, IrBits, program->nodes.count);
    for (IrValue value = 1; value < program->nodes.count; value++) {
        const IrNode *node = ir_node(program, value);
        uint64_t *bits = bits_new(test_arena, node->width);
        if (ir_op_is_pure(node->op))
            ir_eval(node->op, node->width, node->ref,
                    (IrBits[]){values[node->a], values[node->b], values[node->c]}, bits);
        values[value] = (IrBits){node->op == IR_CONST  ? &program->words.items[node->ref]
                                 : node->op == IR_LOAD ? ir_var(program, node->ref)->initial
                                                       : bits,
                                 node->width};
    }
    return values;
}

static void simplifying_keeps_every_value(void)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        Maker maker = {begin(), rng_seeded(seed, 0), {0}};
        for (unsigned i = 0; i < 20000; i++)
            add_operation(&maker);
        ir_end_func(maker.b);
        ir_validate(ir_program(maker.b));
        const IrBits *values = evaluate_all(ir_program(maker.b));
        VEC_EACH (term, maker.terms) {
            assert_int_equal(values[term->value].width, term->width);
            assert_memory_equal(values[term->value].words, term->bits,
                                bits_words(term->width) * sizeof(uint64_t));
        }
    }
}

static void operations_have_their_stated_corners(void)
{
    static const struct {
        IrOp op;
        uint64_t a, b, result;
    } cases[] = {{IR_UDIV, 7, 0, 0},       {IR_UREM, 7, 0, 0},         {IR_SDIV, 0x80, 0xFF, 0x80},
                 {IR_SDIV, 0xF9, 2, 0xFD}, {IR_SREM, 0xF9, 2, 0xFF},   {IR_SREM, 7, 0xFE, 1},
                 {IR_SHL, 1, 8, 0},        {IR_ASHR, 0x80, 200, 0xFF}, {IR_SLT, 0x80, 1, 1},
                 {IR_ULT, 0x80, 1, 0},     {IR_MUL, 16, 17, 16},       {IR_SUB, 0, 1, 0xFF}};
    IrBuilder *b = begin();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t result = 99;
        assert_true(ir_is_const(
            b, ir_binary(b, cases[i].op, ir_const(b, 8, cases[i].a), ir_const(b, 8, cases[i].b)), &result));
        assert_int_equal(result, cases[i].result);
    }
}

static void a_load_is_reused_only_while_it_is_current(void)
{
    IrBuilder *b = begin();
    IrVarId x = ir_add_scalar(ir_program(b), "x", IR_STATE, 1);
    IrValue first = ir_load(b, x);
    ir_if(b, first);
    assert_int_equal(ir_load(b, x), first);
    ir_store(b, x, ir_bool(b, false));
    ir_end(b);
    IrValue after_branch = ir_load(b, x);
    assert_int_not_equal(after_branch, first);
    IrValue loop = ir_loop(b);
    assert_int_not_equal(ir_load(b, x), after_branch);
    ir_exit(b, loop);
    ir_end(b);
    finish(b);
}

static void dead_code_and_needless_blocks_are_dropped(void)
{
    IrBuilder *b = begin();
    IrVarId x = ir_add_scalar(ir_program(b), "x", IR_STATE, 4);
    IrValue block = ir_block(b);
    ir_if(b, ir_bool(b, false));
    ir_store(b, x, ir_const(b, 4, 1));
    ir_else(b);
    ir_store(b, x, ir_const(b, 4, 2));
    ir_exit(b, block);
    ir_end(b);
    assert_false(ir_reachable(b));
    ir_store(b, x, ir_const(b, 4, 3));
    ir_end(b);
    assert_true(ir_reachable(b));
    assert_string_equal(finish(b), "  store x#1 0x2:4\n");
}

static void validate(void *program)
{
    ir_validate(program);
}

static void a_value_ends_with_its_list(void)
{
    IrBuilder *b = begin();
    IrVarId x = ir_add_scalar(ir_program(b), "x", IR_STATE, 1);
    ir_if(b, ir_load(b, x));
    IrValue inner = ir_not(b, ir_load(b, x));
    ir_end(b);
    ir_store(b, x, inner);
    ir_end_func(b);
    assert_bails(validate, ir_program(b), DIAG_INTERNAL, "out of scope");
}

static void a_linked_program_keeps_its_references(void)
{
    IrBuilder *b = begin();
    IrVarId x = ir_add_scalar(ir_program(b), "x", IR_STATE, 1);
    ir_fail_if(b, ir_load(b, x), ir_add_goal(ir_program(b), (Goal){.kind = GOAL_ASSERTION, .text = "x"}));
    finish(b);
    IrProgram *both = ir_program_clone(test_arena, ir_program(b));
    IrLink link = ir_link(both, ir_program(b), SIDE_SUBMISSION);
    ir_validate(both);
    assert_int_equal(ir_node(both, both->funcs.items[1 + link.funcs].body)->ref, x + link.vars);
    assert_int_equal(both->goals.items[1].side, SIDE_HARNESS);
    assert_int_equal(both->goals.items[1 + link.goals].side, SIDE_SUBMISSION);
}

TEST_MAIN(TEST(simplifying_keeps_every_value), TEST(operations_have_their_stated_corners),
          TEST(a_load_is_reused_only_while_it_is_current), TEST(dead_code_and_needless_blocks_are_dropped),
          TEST(a_value_ends_with_its_list), TEST(a_linked_program_keeps_its_references))
