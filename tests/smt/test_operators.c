/* Every pure operation of the IR means the same to ir_eval, to simplified terms, to gates and to both
 * solvers. */
#include "support/testing.h"

#include "base/rng.h"
#include "ir/eval.h"
#include "smt/blast.h"
#include "smt/solver.h"
#include "smt/z3_query.h"

static const uint32_t widths[] = {1, 2, 3, 5, 8, 13, 31, 32, 33, 63, 64, 65, 70, 128, 131};

/* A term, and the value that ir_eval gives it for the chosen inputs. */
typedef struct {
    Term term;
    IrBits value;
} Sample;

typedef struct {
    Arena *arena;
    Rng rng;
    Terms *terms;
    Valuation *values;
    VEC(Sample) made;
    Term inputs_hold; /* each input has its chosen value */
    uint32_t widest;
} Sampler;

static Sampler new_sampler(uint64_t seed, uint32_t widest)
{
    Arena *arena = arena_child(test_arena);
    Terms *terms = terms_create(arena);
    return (Sampler){arena, rng_seeded(seed, 0), terms, valuation_create(arena, terms),
                     {0},   TERM_TRUE,           widest};
}

static uint32_t any_width(Sampler *sampler)
{
    uint32_t width = widths[rng_below(&sampler->rng, COUNT_OF(widths))];
    return width <= sampler->widest ? width : 1 + width % sampler->widest;
}

static Sample leaf(Sampler *sampler, uint32_t width)
{
    Rng *rng = &sampler->rng;
    uint64_t *words = bits_new(sampler->arena, width);
    uint64_t style = rng_below(rng, 6);
    bits_fill(words, width, style == 0);
    for (uint32_t i = 0; style >= 4 && i < bits_words(width); i++)
        words[i] = rng_next(rng);
    if (style == 1)
        words[0] = rng_below(rng, width + 3);
    if (style == 2 || rng_one_in(rng, 4))
        bits_set(words, rng_one_in(rng, 2) ? width - 1 : rng_below(rng, width), style == 2);
    bits_trim(words, width);
    Term constant = term_const_bits(sampler->terms, width, words);
    if (rng_one_in(rng, 3))
        return (Sample){constant, {words, width}};
    Term input = term_input(sampler->terms, width);
    valuation_set(sampler->values, input, words);
    sampler->inputs_hold =
        term_and(sampler->terms, sampler->inputs_hold, term_eq(sampler->terms, input, constant));
    return (Sample){input, {words, width}};
}

static Sample apply(Sampler *sampler, IrOp op, uint32_t width, uint32_t ref, Sample a, Sample b, Sample c)
{
    uint64_t *words = bits_new(sampler->arena, width);
    ir_eval(op, width, ref, (IrBits[]){a.value, b.value, c.value}, words);
    Sample result = {term_from_ir(sampler->terms, op, width, ref, a.term, b.term, c.term), {words, width}};
    VEC_PUSH(sampler->arena, sampler->made, result);
    return result;
}

static Sample operation(Sampler *sampler, IrOp op, uint32_t width, unsigned depth);

static Sample operand(Sampler *sampler, uint32_t width, unsigned depth)
{
    static const IrOp shapes[] = {IR_SELECT, IR_SELECT, IR_CONCAT, IR_ZEXT, IR_SEXT, IR_ADD};
    Rng *rng = &sampler->rng;
    for (unsigned i = 0; sampler->made.count && i < 2; i++) {
        Sample earlier = sampler->made.items[rng_below(rng, sampler->made.count)];
        if (earlier.value.width == width)
            return earlier;
    }
    if (!depth || rng_one_in(rng, 4)) {
        VEC_PUSH(sampler->arena, sampler->made, leaf(sampler, width));
        return VEC_LAST(sampler->made);
    }
    IrOp op = rng_one_in(rng, 2) ? shapes[rng_below(rng, COUNT_OF(shapes))] : (IrOp)rng_below(rng, IR_CONST);
    Sample result = operation(sampler, op, width, depth - 1);
    if (result.value.width == width)
        return result;
    return apply(sampler, result.value.width < width ? IR_ZEXT : IR_SLICE, width, 0, result, (Sample){0},
                 (Sample){0});
}

/* The result has `width` bits where the operation leaves the choice. */
static Sample operation(Sampler *sampler, IrOp op, uint32_t width, unsigned depth)
{
    uint32_t sizes[3] = {width, width, width};
    uint32_t ref = 0;
    uint32_t other = any_width(sampler);
    if (op == IR_SHL || op == IR_LSHR || op == IR_ASHR || op == IR_EXTRACT || op == IR_DEPOSIT)
        sizes[1] = other;
    if (op == IR_EXTRACT || op == IR_DEPOSIT)
        sizes[op == IR_EXTRACT ? 0 : 2] = any_width(sampler);
    if (op == IR_SELECT)
        sizes[0] = 1;
    if (op == IR_ZEXT || op == IR_SEXT || op == IR_CONCAT)
        sizes[0] = 1 + (other - 1) % width;
    if (op == IR_CONCAT) {
        sizes[1] = MAX(width - sizes[0], 1);
        width = sizes[0] + sizes[1];
    }
    if (op == IR_SLICE) {
        sizes[0] = MAX(width, other);
        ref = (uint32_t)rng_below(&sampler->rng, sizes[0] - width + 1);
    }
    if (op >= IR_EQ && op <= IR_SLT)
        width = 1;
    if (op == IR_POPCOUNT || op == IR_BITLEN)
        width = bits_needed(width);
    Sample operands[3] = {0};
    for (unsigned i = 0; i < ir_op_info[op].operands; i++)
        operands[i] = operand(sampler, sizes[i], depth);
    return apply(sampler, op, width, ref, operands[0], operands[1], operands[2]);
}

static void assert_terms_agree(const Sampler *sampler, uint64_t seed)
{
    VEC_EACH (sample, sampler->made) {
        const TermNode *node = term_node(sampler->terms, sample->term);
        uint64_t value = bits_saturated(sample->value.words, sample->value.width);
        assert_int_equal(node->width, sample->value.width);
        if (!bits_equal(valuation_get(sampler->values, sample->term), sample->value.words, node->width))
            fail_msg("seed %lu: term %u has the wrong value", seed, sample->term);
        if (value < node->least || value > node->most)
            fail_msg("seed %lu: term %u is out of its bounds", seed, sample->term);
    }
}

static void assert_gates_agree(const Sampler *sampler, uint64_t seed)
{
    Circuit *circuit = circuit_create(sampler->arena);
    Blaster *blaster = blaster_create(sampler->arena, sampler->terms, circuit);
    VEC_EACH (sample, sampler->made)
        assert_non_null(blast(blaster, sample->term, UINT32_MAX));
    uint64_t *levels = NEW_ARRAY(sampler->arena, uint64_t, circuit->gates.count);
    TermList inputs = blaster_unknowns(blaster);
    VEC_EACH (input, inputs)
        for (uint32_t bit = 0; bit < term_width(sampler->terms, *input); bit++)
            levels[wire_gate(blasted(blaster, *input)[bit])] =
                bits_get(valuation_get(sampler->values, *input), bit);
    circuit_simulate(circuit, levels);
    VEC_EACH (sample, sampler->made) {
        for (uint32_t bit = 0; bit < sample->value.width; bit++) {
            Wire wire = blasted(blaster, sample->term)[bit];
            if ((wire_levels(wire, levels[wire_gate(wire)]) & 1) != bits_get(sample->value.words, bit))
                fail_msg("seed %lu: bit %u of term %u is wrong", seed, bit, sample->term);
        }
    }
}

static void simplified_terms_keep_their_value(void)
{
    for (uint64_t seed = 0; seed < 30000; seed++) {
        Sampler sampler = new_sampler(seed, seed % 2 ? 4 : 131);
        operation(&sampler, (IrOp)(seed % IR_CONST), any_width(&sampler), seed / 2 % 5);
        assert_terms_agree(&sampler, seed);
        arena_destroy(sampler.arena);
    }
}

static void flags_keep_their_value_when_read_through_their_writes(void)
{
    enum { FLAGS = 128, INDEX_BITS = 7, WRITES = 5 };
    for (uint64_t seed = 0; seed < 2000; seed++) {
        Sampler sampler = new_sampler(seed, FLAGS);
        Sample flags = leaf(&sampler, FLAGS), indices[WRITES];
        for (unsigned i = 0; i < WRITES; i++) {
            indices[i] = leaf(&sampler, INDEX_BITS);
            Sample written = apply(&sampler, IR_DEPOSIT, FLAGS, 0, flags, indices[i], leaf(&sampler, 1));
            flags = apply(&sampler, IR_SELECT, FLAGS, 0, leaf(&sampler, 1), written, flags);
        }
        for (unsigned i = 0; i < WRITES; i++)
            apply(&sampler, IR_EXTRACT, 1, 0, flags, indices[i], (Sample){0});
        assert_terms_agree(&sampler, seed);
        arena_destroy(sampler.arena);
    }
}

static void gates_compute_each_operation(void)
{
    for (uint64_t seed = 0; seed < 5000; seed++) {
        Sampler sampler = new_sampler(seed, seed % 16 ? 13 : 70);
        operation(&sampler, (IrOp)(seed % IR_CONST), any_width(&sampler), seed / 16 % 3);
        assert_gates_agree(&sampler, seed);
        arena_destroy(sampler.arena);
    }
}

/* The chosen inputs give ir_eval's value and no other, and any inputs that a solver offers for it do give it.
 */
static void assert_solver_agrees(Sampler *sampler, Sample sample, Z3Session *z3)
{
    Terms *terms = sampler->terms;
    Term expected =
        term_eq(terms, sample.term, term_const_bits(terms, sample.value.width, sample.value.words));
    const Term questions[2] = {term_and(terms, sampler->inputs_hold, term_not(terms, expected)),
                               sampler->widest > 8 ? term_and(terms, sampler->inputs_hold, expected)
                                                   : expected};
    Solver *solver = solver_create(sampler->arena, test_context, terms);
    Valuation *found = valuation_create(sampler->arena, terms);
    for (unsigned i = 0; i < 2; i++) {
        Answer answer = z3 ? z3_ask(z3, terms, questions[i], UINT64_C(1) << 40, found)
                           : solver_ask(solver, questions[i], UINT64_C(1) << 40, found);
        assert_int_equal(answer, i ? ANSWER_YES : ANSWER_NO);
    }
    assert_true(valuation_holds(found, expected));
}

static void check_each_operation(Z3Session *z3, uint64_t rounds, uint32_t widest)
{
    for (uint64_t seed = 0; seed < rounds * IR_CONST; seed++) {
        Sampler sampler = new_sampler(seed, seed / IR_CONST % 4 ? widest : 6);
        Sample sample =
            operation(&sampler, (IrOp)(seed % IR_CONST), any_width(&sampler), rng_one_in(&sampler.rng, 4));
        assert_solver_agrees(&sampler, sample, z3);
        arena_destroy(sampler.arena);
    }
}

static void z3_agrees_on_each_operation(void)
{
    check_each_operation(z3_open(test_arena, test_context), 16, 131);
}

static void the_sat_solver_agrees_on_each_operation(void)
{
    check_each_operation(NULL, 24, 33);
}

TEST_MAIN(TEST(simplified_terms_keep_their_value),
          TEST(flags_keep_their_value_when_read_through_their_writes), TEST(gates_compute_each_operation),
          TEST(z3_agrees_on_each_operation), TEST(the_sat_solver_agrees_on_each_operation))
