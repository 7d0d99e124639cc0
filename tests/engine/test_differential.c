/* Random programs must do the same on the plain walk and on every path, with the passes on and off. */
#include "engine/engine.h"
#include "support/ir_walk.h"
#include "support/random_ir.h"
#include "support/testing.h"

#include <inttypes.h>
#include <stdlib.h>

enum { USUAL_CASES = 300, CALLS = 3, TAPE_CELLS = 12, MOST_WORDS = 32 };

/* The runs of one program, and what the walk made of them. */
typedef struct {
    Arena *arena;
    uint64_t seed;
    RandomIr ir;
    uint64_t lanes[CALLS]; /* those that each call asks for */
    IrBinding tapes[IR_LANES];
    IrWalk *walks[IR_LANES];
    GoalId failures[IR_LANES];
    EngineOptions options;
} Trial;

static void draw_input(const Trial *trial, unsigned call, unsigned lane, IrVarId var, uint64_t *words)
{
    Rng rng = rng_seeded(trial->seed, ((uint64_t)call * IR_LANES + lane) << 32 | var);
    random_bits(&rng, ir_var(trial->ir.program, var)->width, words);
}

static void walk_lane(Trial *trial, Rng *rng, unsigned lane)
{
    uint32_t width = ir_var(trial->ir.program, trial->ir.tape)->width, stride = bits_words(width) + lane % 2;
    uint64_t *cells = NEW_ARRAY(trial->arena, uint64_t, TAPE_CELLS * stride), words[MOST_WORDS];
    for (unsigned i = 0; i < TAPE_CELLS; i++)
        random_bits(rng, width, cells + i * stride);
    trial->tapes[lane] = (IrBinding){trial->ir.tape, cells, stride, rng_below(rng, TAPE_CELLS + 1)};
    IrWalk *walk = trial->walks[lane] = ir_walk_create(trial->arena, trial->ir.program);
    ir_walk_bind(walk, trial->tapes[lane]);
    for (unsigned call = 0; call < CALLS && !trial->failures[lane]; call++) {
        if (!(trial->lanes[call] >> lane & 1))
            continue;
        VEC_EACH (input, trial->ir.inputs) {
            draw_input(trial, call, lane, *input, words);
            ir_walk_write(walk, *input, 0, words);
        }
        trial->failures[lane] = ir_walk_call(walk, trial->ir.entry);
    }
}

static void expect(const Trial *trial, bool holds, unsigned lane, const char *what, uint64_t which)
{
    if (!holds)
        fail_msg("seed %" PRIu64 ", path %d, passes %s, run %u: %s %" PRIu64 " differs", trial->seed,
                 trial->options.path, trial->options.skip_passes ? "off" : "on", lane, what, which);
}

static void compare_element(const Trial *trial, const Engine *engine, unsigned lane, unsigned run,
                            IrVarId var, uint64_t index)
{
    uint64_t expected[MOST_WORDS], actual[MOST_WORDS];
    ir_walk_read(trial->walks[run], var, index, expected);
    engine_read(engine, lane, var, index, actual);
    expect(trial, bits_equal(expected, actual, ir_var(trial->ir.program, var)->width), run, "variable", var);
}

static void compare_run(const Trial *trial, const Engine *engine, unsigned lane, unsigned run)
{
    const IrProgram *program = trial->ir.program;
    const IrWalk *walk = trial->walks[run];
    expect(trial, engine_failure(engine, lane) == trial->failures[run], run, "failure", trial->failures[run]);
    for (IrVarId id = 1; id < program->vars.count; id++) {
        const IrVar *var = ir_var(program, id);
        if (!var->observed && !(trial->options.observe_state && var->storage == IR_STATE))
            continue;
        for (uint64_t index = 0; index <= MIN(var->last_index, 20); index++)
            compare_element(trial, engine, lane, run, id, index);
        for (uint32_t nth = 0; nth < ir_walk_written(walk, id); nth++)
            compare_element(trial, engine, lane, run, id, ir_walk_written_index(walk, id, nth));
    }
    uint64_t *hits = bits_new(trial->arena, program->goals.count);
    engine_hits(engine, lane, hits);
    for (GoalId goal = 1; goal < program->goals.count; goal++) {
        GoalKind kind = program->goals.items[goal].kind;
        bool is_wanted = goal_ends_run(kind) || trial->options.goal_kinds >> kind & 1;
        expect(trial, bits_get(hits, goal) == (is_wanted && bits_get(ir_walk_hits(walk), goal)), run, "goal",
               goal);
    }
}

/* Lane i of the engine has run `first_run` + i. */
static void make_call(const Trial *trial, Engine *engine, unsigned call, uint64_t lanes, unsigned first_run)
{
    uint64_t words[MOST_WORDS];
    lanes &= trial->lanes[call] >> first_run;
    for (unsigned lane = 0; lane < IR_LANES; lane++) {
        if (lanes >> lane & 1 && engine_failure(engine, lane))
            lanes ^= UINT64_C(1) << lane;
        for (uint32_t i = 0; lanes >> lane & 1 && i < trial->ir.inputs.count; i++) {
            draw_input(trial, call, first_run + lane, trial->ir.inputs.items[i], words);
            engine_write(engine, lane, trial->ir.inputs.items[i], 0, words);
        }
    }
    uint64_t failed = engine_call(engine, trial->ir.entry, lanes);
    for (unsigned lane = 0; lane < IR_LANES; lane++)
        assert_int_equal(failed >> lane & 1, lanes >> lane & 1 && engine_failure(engine, lane));
}

/* Returns the work of both engines. */
static uint64_t check_engines(const Trial *trial)
{
    const EngineCode *code = engine_compile(trial->arena, test_context, trial->ir.program, &trial->options);
    Engine *all = engine_create(trial->arena, code, IR_LANES), *one = engine_create(trial->arena, code, 1);
    /* An earlier batch must leave nothing behind, however its lanes are reset. */
    make_call(trial, all, 1, UINT64_MAX, 0);
    engine_reset(all, 5);
    engine_reset(all, trial->seed % 2 ? ~UINT64_C(5) : UINT64_MAX);
    for (unsigned lane = 0; lane < IR_LANES; lane++)
        engine_bind(all, lane, trial->tapes[lane]);
    for (unsigned call = 0; call < CALLS; call++) {
        for (unsigned run = call; run < IR_LANES; run += 7) {
            engine_reset(one, 1);
            engine_bind(one, 0, trial->tapes[run]);
            if (call)
                engine_copy_lane(one, 0, all, run);
            for (unsigned later = call; later < CALLS; later++)
                make_call(trial, one, later, 1, run);
            compare_run(trial, one, 0, run);
        }
        make_call(trial, all, call, UINT64_MAX, 0);
    }
    for (unsigned lane = 0; lane < IR_LANES; lane++)
        compare_run(trial, all, lane, lane);
    return engine_work(all) << 32 | engine_work(one);
}

static void check_program(uint64_t seed)
{
    static const uint32_t widths[] = {8, 33, 64, 64, 140, 700};
    Rng rng = rng_seeded(seed, 0);
    Trial trial = {.arena = arena_child(test_arena), .seed = seed};
    trial.ir = random_ir(trial.arena, &rng,
                         (RandomIrOptions){widths[seed % COUNT_OF(widths)], 5 + rng_below(&rng, 50), true});
    for (unsigned call = 0; call < CALLS; call++) {
        trial.lanes[call] = call ? rng_next(&rng) : UINT64_MAX;
        trial.lanes[call] |= rng_next(&rng); /* three lanes in four */
    }
    for (unsigned lane = 0; lane < IR_LANES; lane++)
        walk_lane(&trial, &rng, lane);
    VEC_PUSH(trial.arena, trial.options.entries, trial.ir.entry);
    trial.options.goal_kinds = rng_one_in(&rng, 2) ? UINT32_MAX : (uint32_t)rng_below(&rng, 4);
    trial.options.observe_state = rng_one_in(&rng, 4);
    for (int skip = 0; skip < 2; skip++) {
        trial.options.skip_passes = skip;
        uint64_t work = 0;
        for (EnginePath path = ENGINE_PORTABLE; path <= ENGINE_AVX512 && engine_path_available(path);
             path++) {
            trial.options.path = path;
            uint64_t here = check_engines(&trial);
            expect(&trial, path == ENGINE_PORTABLE || here == work, 0, "work", here);
            work = here;
        }
    }
    arena_destroy(trial.arena);
}

static void random_programs_agree(void)
{
    const char *cases = getenv("BHAVE_DIFFERENTIAL_CASES");
    for (uint64_t seed = 0, count = cases ? strtoull(cases, NULL, 10) : USUAL_CASES; seed < count; seed++)
        check_program(seed);
}

TEST_MAIN(TEST(random_programs_agree))
