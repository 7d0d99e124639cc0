/* Symbolic execution of random programs, with its unknowns given values afterwards, against running them. */
#include "support/testing.h"

#include "smt/array.h"
#include "smt/execute.h"
#include "smt/valuation.h"
#include "support/ir_walk.h"
#include "support/random_ir.h"

#include <stdlib.h>

enum { CALLS = 3, TAPE_CELLS = 6, RUNS = 4, CELLS_COMPARED = 40 };

typedef struct {
    Arena *arena;
    Rng rng;
    uint64_t seed;
    RandomIr random;
    Terms *terms;
    Executor *executor;
    Term *inputs; /* by call and input; some are constants */
    Term tape[TAPE_CELLS];
    Valuation *values;
} Subject;

static Term unknown_or_constant(Subject *subject, uint32_t width)
{
    uint64_t *words = bits_new(subject->arena, width);
    random_bits(&subject->rng, width, words);
    return rng_below(&subject->rng, 4) < subject->seed % 4 ? term_const_bits(subject->terms, width, words)
                                                           : term_input(subject->terms, width);
}

static void execute(Subject *subject)
{
    const IrProgram *program = subject->random.program;
    uint64_t *wanted = bits_new(subject->arena, program->goals.count);
    bits_fill(wanted, program->goals.count, true);
    ExecutorOptions options = {.wanted = wanted, .most_rounds = 8, .most_work = UINT64_MAX};
    subject->executor = executor_create(subject->arena, subject->terms, program, &options);
    const IrVar *tape = ir_var(program, subject->random.tape);
    for (unsigned cell = 0; cell < TAPE_CELLS; cell++)
        subject->tape[cell] = unknown_or_constant(subject, tape->width);
    executor_set(subject->executor, subject->random.tape,
                 array_of(subject->terms, array_index_width(tape->last_index), subject->tape, TAPE_CELLS,
                          term_const(subject->terms, tape->width, 0)));
    Term *input = subject->inputs =
        NEW_ARRAY(subject->arena, Term, (size_t)CALLS * subject->random.inputs.count);
    for (unsigned call = 0; call < CALLS; call++) {
        VEC_EACH (var, subject->random.inputs) {
            *input = unknown_or_constant(subject, ir_var(program, *var)->width);
            executor_set(subject->executor, *var, *input++);
        }
        executor_call(subject->executor, subject->random.entry);
    }
}

/* Gives an unknown a new value, and copies the term's value. */
static void draw(Subject *subject, Term term, uint64_t *words)
{
    uint32_t width = term_width(subject->terms, term);
    random_bits(&subject->rng, width, words);
    if (term_is_const(subject->terms, term))
        bits_copy(words, 0, term_words(subject->terms, term), 0, width);
    else
        valuation_set(subject->values, term, words);
}

static GoalId run_concretely(Subject *subject, IrWalk *walk)
{
    const IrProgram *program = subject->random.program;
    size_t stride = bits_words(ir_var(program, subject->random.tape)->width);
    uint64_t *tape = NEW_ARRAY(subject->arena, uint64_t, TAPE_CELLS * stride);
    for (unsigned cell = 0; cell < TAPE_CELLS; cell++)
        draw(subject, subject->tape[cell], tape + cell * stride);
    ir_walk_bind(walk, (IrBinding){subject->random.tape, tape, stride, TAPE_CELLS});
    const Term *input = subject->inputs;
    GoalId failure = 0;
    for (unsigned call = 0; call < CALLS && !failure; call++) {
        VEC_EACH (var, subject->random.inputs) {
            uint64_t *words = bits_new(subject->arena, ir_var(program, *var)->width);
            draw(subject, *input++, words);
            ir_walk_write(walk, *var, 0, words);
        }
        failure = ir_walk_call(walk, subject->random.entry);
    }
    return failure;
}

static void compare_cell(Subject *subject, const IrWalk *walk, IrVarId id, uint64_t index)
{
    const IrVar *var = ir_var(subject->random.program, id);
    Term term = array_read(subject->terms, executor_get(subject->executor, id),
                           term_const(subject->terms, array_index_width(var->last_index), index));
    uint64_t *expected = bits_new(subject->arena, var->width);
    ir_walk_read(walk, id, index, expected);
    if (!bits_equal(valuation_get(subject->values, term), expected, var->width))
        fail_msg("seed %lu: %s[%lu] differs", subject->seed, var->name, index);
}

static void compare_run(Subject *subject)
{
    const IrProgram *program = subject->random.program;
    IrWalk *walk = ir_walk_create(subject->arena, program);
    GoalId failure = run_concretely(subject, walk);
    assert_false(valuation_holds(subject->values, executor_exceeded(subject->executor)));
    assert_int_equal(valuation_holds(subject->values, executor_alive(subject->executor)), !failure);
    for (GoalId goal = 1; goal < program->goals.count; goal++)
        if (valuation_holds(subject->values, executor_hit(subject->executor, goal)) !=
            (goal == failure || bits_get(ir_walk_hits(walk), goal)))
            fail_msg("seed %lu: goal %u differs", subject->seed, goal);
    for (IrVarId id = 1; !failure && id < program->vars.count; id++) {
        const IrVar *var = ir_var(program, id);
        if (var->storage != IR_STATE)
            continue;
        for (uint64_t index = 0; index <= MIN(var->last_index, CELLS_COMPARED); index++)
            compare_cell(subject, walk, id, index);
        for (uint32_t i = 0; var->is_array && i < ir_walk_written(walk, id); i++)
            compare_cell(subject, walk, id, ir_walk_written_index(walk, id, i));
    }
}

static void random_programs_mean_the_same(void)
{
    const char *cases = getenv("BHAVE_DIFFERENTIAL_CASES");
    for (uint64_t seed = 0; seed < (cases ? strtoull(cases, NULL, 10) : 400); seed++) {
        Arena *arena = arena_child(test_arena);
        Subject subject = {
            .arena = arena, .rng = rng_seeded(seed, 0), .seed = seed, .terms = terms_create(arena)};
        subject.random =
            random_ir(arena, &subject.rng, (RandomIrOptions){seed % 3 ? 8 : 140, 14, seed % 5 == 0});
        subject.values = valuation_create(arena, subject.terms);
        execute(&subject);
        for (unsigned run = 0; run < RUNS; run++)
            compare_run(&subject);
        arena_destroy(arena);
    }
}

TEST_MAIN(TEST(random_programs_mean_the_same))
