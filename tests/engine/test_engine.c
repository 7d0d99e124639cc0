/* What random programs do not show: host calls, stops, limits, large arrays, and what things cost. */
#include "base/parallel.h"
#include "engine/engine.h"
#include "ir/build.h"
#include "support/random_ir.h"
#include "support/testing.h"

/* A program of one function, being built. */
typedef struct {
    IrProgram *program;
    IrBuilder *b;
    IrFuncId entry;
    const Context *context;
    EnginePath path;
    unsigned lanes;
} Sample;

static Sample begin_sample(void)
{
    Sample s = {.program = ir_program_create(test_arena), .context = test_context};
    s.b = ir_builder_create(s.program);
    s.entry = ir_add_func(s.program, "entry");
    ir_begin_func(s.b, s.entry);
    return s;
}

static IrVarId observed(const Sample *s, IrVarId var)
{
    ir_var(s->program, var)->observed = true;
    return var;
}

static IrVarId add_scalar(const Sample *s, uint32_t width)
{
    return observed(s, ir_add_scalar(s->program, "scalar", IR_STATE, width));
}

static const EngineCode *compile(Arena *arena, const Sample *s)
{
    EngineOptions options = {.path = s->path};
    VEC_PUSH(arena, options.entries, s->entry);
    return engine_compile(arena, s->context, s->program, &options);
}

static Engine *engine_for(const Sample *s)
{
    return engine_create(test_arena, compile(test_arena, s), s->lanes);
}

/* Steps through each path with one lane and with all. */
static bool next_backend(Sample *s)
{
    s->path += s->lanes != 1;
    s->lanes = s->lanes == 1 ? IR_LANES : 1;
    return s->path <= ENGINE_AVX512 && engine_path_available(s->path);
}

static uint64_t read_word(const Engine *engine, unsigned lane, IrVarId var)
{
    uint64_t words[2];
    engine_read(engine, lane, var, 0, words);
    return words[0];
}

/* Opens a loop that counts from 0 to below `rounds`, and returns the count. */
static IrValue begin_counting(const Sample *s, uint64_t rounds)
{
    IrVarId counter = ir_add_scalar(s->program, "counter", IR_LOCAL, 64);
    ir_store(s->b, counter, ir_const(s->b, 64, 0));
    IrValue loop = ir_loop(s->b), count = ir_load(s->b, counter);
    ir_exit_if(s->b, ir_eq_const(s->b, count, rounds), loop);
    ir_store(s->b, counter, ir_add_const(s->b, count, 1));
    return count;
}

typedef struct {
    unsigned opened, served;
    uint64_t lanes;
} Tally;

static void *open_tally(void *context, Arena *arena)
{
    (void)arena;
    ((Tally *)context)->opened++;
    return context;
}

/* From a 70-bit and a 1-bit input to an 8-bit sum, with junk above it. */
static void serve_sum(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Tally *tally = instance;
    tally->served++;
    tally->lanes = lanes;
    for (unsigned lane = 0; lane < IR_LANES; lane++)
        out[lane] = 0xF00 + in[3 * lane] + in[3 * lane + 1] + in[3 * lane + 2];
}

static void host_calls_serve_the_running_lanes_at_once(void)
{
    Sample s = begin_sample();
    Tally tally;
    IrService service = {"sum", open_tally, &tally};
    IrVarId wide = add_scalar(&s, 70), flag = add_scalar(&s, 1), result = add_scalar(&s, 64);
    IrHost host = {.service = &service, .serve = serve_sum};
    VEC_PUSH(test_arena, host.inputs, wide);
    VEC_PUSH(test_arena, host.inputs, flag);
    VEC_PUSH(test_arena, host.outputs, ir_add_scalar(s.program, "sum", IR_LOCAL, 8));
    ir_if(s.b, ir_load(s.b, flag));
    for (int call = 0; call < 2; call++) {
        ir_host(s.b, ir_add_host(s.program, host));
        IrValue sum = ir_zext(s.b, ir_load(s.b, host.outputs.items[0]), 64);
        ir_store(s.b, result, ir_add(s.b, ir_load(s.b, result), sum));
    }
    ir_end(s.b);
    ir_end_func(s.b);
    while (next_backend(&s)) {
        tally = (Tally){0};
        Engine *engine = engine_for(&s);
        for (unsigned lane = 0; lane < s.lanes; lane++) {
            engine_write(engine, lane, wide, 0, (const uint64_t[]){lane, 5});
            engine_write(engine, lane, flag, 0, &(uint64_t){lane % 2 == 0});
        }
        engine_call(engine, s.entry, bits_mask(s.lanes));
        assert_int_equal(tally.opened, 1);
        assert_int_equal(tally.served, 2);
        assert_int_equal(tally.lanes, bits_mask(s.lanes) & UINT64_C(0x5555555555555555));
        assert_int_equal(engine_lanes_where(engine, flag), tally.lanes);
        for (unsigned lane = 0; lane < s.lanes; lane++)
            assert_int_equal(read_word(engine, lane, result), lane % 2 ? 0 : 2 * (lane + 6));
    }
}

static void run_sample(void *context)
{
    const Sample *s = context;
    engine_call(engine_for(s), s->entry, bits_mask(s->lanes));
}

static void *open_as_is(void *context, Arena *arena)
{
    (void)arena;
    return context;
}

static void serve_interrupt(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    (void)lanes, (void)in, (void)out;
    *(atomic_bool *)instance = true;
}

static void an_interrupt_ends_a_long_loop(void)
{
    atomic_bool interrupted;
    Context context = {.limits = default_limits, .stop.interrupted = &interrupted};
    IrService service = {"interrupt", open_as_is, &interrupted};
    Sample s = begin_sample();
    s.context = &context;
    ir_host(s.b, ir_add_host(s.program, (IrHost){.service = &service, .serve = serve_interrupt}));
    ir_store(s.b, add_scalar(&s, 64), begin_counting(&s, UINT64_MAX));
    ir_end(s.b);
    ir_end_func(s.b);
    while (next_backend(&s)) {
        interrupted = false;
        assert_bails(run_sample, &s, DIAG_INTERRUPTED, "");
    }
}

enum { SCATTERED_CELLS = 1000 };
static const uint64_t SCATTER = UINT64_MAX / (SCATTERED_CELLS - 1);

static void expect_next_cell(void *context, uint64_t index, const uint64_t *words)
{
    uint64_t *count = context;
    assert_int_equal(index, *count * SCATTER);
    assert_int_equal(words[0], SCATTERED_CELLS - 1 - (*count)++);
}

static void a_huge_array_lists_its_cells_in_order(void)
{
    Sample s = begin_sample();
    IrVarId array = observed(&s, ir_add_array(s.program, "memory", IR_STATE, 16, UINT64_MAX));
    ir_fill(s.b, array, ir_const(s.b, 16, 0xBEEF));
    IrValue count = begin_counting(&s, SCATTERED_CELLS);
    IrValue place = ir_sub(s.b, ir_const(s.b, 64, SCATTERED_CELLS - 1), count);
    ir_write(s.b, array, ir_binary(s.b, IR_MUL, place, ir_const(s.b, 64, SCATTER)), ir_zext(s.b, count, 16));
    ir_end(s.b);
    ir_end_func(s.b);
    while (next_backend(&s)) {
        Engine *engine = engine_for(&s);
        uint64_t rest, seen = 0;
        engine_call(engine, s.entry, bits_mask(s.lanes));
        engine_each_cell(engine, s.lanes - 1, array, &rest, expect_next_cell, &seen);
        assert_int_equal(rest, 0xBEEF);
        assert_int_equal(seen, SCATTERED_CELLS);
        engine_reset(engine, bits_mask(s.lanes));
        engine_each_cell(engine, s.lanes - 1, array, &rest, expect_next_cell, &seen);
        assert_int_equal(rest, 0);
        assert_int_equal(seen, SCATTERED_CELLS);
    }
}

static void release_arena(void *arena)
{
    arena_destroy(arena);
}

static void run_in_four_mebibytes(void *context)
{
    const Sample *s = context;
    Arena *small = arena_create(4 << 20);
    arena_defer(test_arena, release_arena, small);
    engine_call(engine_create(small, compile(test_arena, s), s->lanes), s->entry, bits_mask(s->lanes));
}

static void an_array_that_outgrows_the_budget_is_a_limit(void)
{
    Sample s = begin_sample();
    IrVarId array = observed(&s, ir_add_array(s.program, "memory", IR_STATE, 64, UINT64_MAX));
    IrValue count = begin_counting(&s, UINT64_MAX);
    ir_write(s.b, array, count, count);
    ir_end(s.b);
    ir_end_func(s.b);
    while (next_backend(&s))
        assert_bails(run_in_four_mebibytes, &s, DIAG_LIMIT, "memory");
}

/* Reverses the first 64 bytes of one long value into another. */
static uint64_t work_of_byte_reversal(uint32_t width, unsigned lanes)
{
    Sample s = begin_sample();
    s.lanes = lanes;
    IrVarId from = add_scalar(&s, width), to = add_scalar(&s, width);
    IrValue offset = ir_binary(s.b, IR_MUL, ir_zext(s.b, begin_counting(&s, 64), 16), ir_const(s.b, 16, 8));
    IrValue byte = ir_extract(s.b, ir_load(s.b, from), ir_sub(s.b, ir_const(s.b, 16, 504), offset), 8);
    ir_store(s.b, to, ir_deposit(s.b, ir_load(s.b, to), offset, byte));
    ir_end(s.b);
    ir_end_func(s.b);
    Engine *engine = engine_for(&s);
    uint64_t *words = bits_new(test_arena, width);
    words[0] = 0x0102030405060708;
    engine_write(engine, 0, from, 0, words);
    engine_call(engine, s.entry, 1);
    engine_read(engine, 0, to, 0, words);
    assert_int_equal(words[7], 0x0807060504030201);
    return engine_work(engine);
}

static void indexing_a_long_value_does_not_cost_its_width(void)
{
    assert_int_equal(work_of_byte_reversal(65536, 1), work_of_byte_reversal(1024, 1));
    assert_int_equal(work_of_byte_reversal(65536, IR_LANES), work_of_byte_reversal(1024, IR_LANES));
}

static uint64_t work_of_concat_chain(unsigned parts)
{
    Sample s = begin_sample();
    s.lanes = 1;
    IrValue chain = ir_load(s.b, add_scalar(&s, 7));
    for (unsigned i = 1; i < parts; i++)
        chain = ir_concat(s.b, chain, ir_load(s.b, add_scalar(&s, 7)));
    ir_store(s.b, add_scalar(&s, 7 * parts), chain);
    ir_end_func(s.b);
    Engine *engine = engine_for(&s);
    engine_call(engine, s.entry, 1);
    return engine_work(engine);
}

static void a_chain_of_concats_costs_its_length(void)
{
    assert_in_range(work_of_concat_chain(2000), 1, 11 * work_of_concat_chain(200));
}

/* The other arm uses the loaded value last, and has seen no store. */
static void a_load_outlives_stores_in_a_loop(void)
{
    Sample s = begin_sample();
    IrVarId var = add_scalar(&s, 64), flag = add_scalar(&s, 1), result = add_scalar(&s, 64);
    IrValue old = ir_load(s.b, var);
    ir_if(s.b, ir_load(s.b, flag));
    IrValue count = begin_counting(&s, 3);
    ir_store(s.b, result, ir_add(s.b, ir_load(s.b, result), old));
    ir_store(s.b, var, count);
    ir_end(s.b);
    ir_else(s.b);
    ir_store(s.b, result, old);
    ir_end(s.b);
    ir_end_func(s.b);
    while (next_backend(&s)) {
        Engine *engine = engine_for(&s);
        engine_write(engine, 0, var, 0, &(uint64_t){100});
        engine_write(engine, 0, flag, 0, &(uint64_t){1});
        engine_call(engine, s.entry, 1);
        assert_int_equal(read_word(engine, 0, result), 300);
    }
}

static void work_shows_when_lanes_pay(void)
{
    Sample s = begin_sample();
    IrVarId sum = add_scalar(&s, 32);
    IrValue count = ir_zext(s.b, begin_counting(&s, 99), 32);
    ir_store(s.b, sum, ir_binary(s.b, IR_MUL, ir_add(s.b, ir_load(s.b, sum), count), count));
    ir_end(s.b);
    ir_end_func(s.b);
    const EngineCode *code = compile(test_arena, &s);
    Engine *one = engine_create(test_arena, code, 1), *few = engine_create(test_arena, code, IR_LANES);
    Engine *all = engine_create(test_arena, code, IR_LANES);
    engine_call(one, s.entry, 1);
    engine_call(few, s.entry, 3);
    engine_call(all, s.entry, UINT64_MAX);
    assert_true(engine_work_alone(few) < engine_work(few) && engine_work_alone(all) > engine_work(all));
    assert_in_range(engine_work_alone(all), IR_LANES * engine_work(one) * 3 / 4,
                    IR_LANES * engine_work(one) * 5 / 4);
    for (uint64_t calls = 2, first = engine_work(one); calls < 10; calls++) {
        engine_call(one, s.entry, 1);
        assert_int_equal(engine_work(one), calls * first);
    }
}

static void read_unobserved(void *context)
{
    const Sample *s = context;
    read_word(engine_for(s), 0, 1);
}

static void misuse_is_refused(void)
{
    Sample s = begin_sample();
    s.lanes = 1;
    ir_add_scalar(s.program, "hidden", IR_STATE, 8);
    ir_end_func(s.b);
    assert_bails(read_unobserved, &s, DIAG_INTERNAL, "'hidden' is not observed");
    s.entry = ir_add_func(s.program, "import");
    assert_bails(run_sample, &s, DIAG_INTERNAL, "'import' is not defined");
}

static Sample random_sample(void)
{
    Rng rng = rng_seeded(1, 0);
    RandomIr ir = random_ir(test_arena, &rng, (RandomIrOptions){300, 20, true});
    return (Sample){.program = ir.program, .entry = ir.entry, .context = test_context};
}

typedef struct {
    Sample sample;
    Arena *arena;
    const EngineCode *code;
    uint64_t work[8];
} Shared;

static void run_shared(void *context, size_t index, unsigned worker)
{
    (void)worker;
    Shared *shared = context;
    Engine *engine = engine_create(arena_child(shared->arena), shared->code, index % 2 ? IR_LANES : 1);
    engine_call(engine, shared->sample.entry, 1);
    shared->work[index] = engine_work(engine);
}

static void threads_share_the_code(void)
{
    Shared shared = {.sample = random_sample(), .arena = test_arena};
    shared.code = compile(test_arena, &shared.sample);
    parallel_for(4, COUNT_OF(shared.work), run_shared, &shared);
    for (size_t i = 2; i < COUNT_OF(shared.work); i++)
        assert_int_equal(shared.work[i], shared.work[i % 2]);
    assert_true(shared.work[0] < shared.work[1]);
    assert_in_range(engine_break_even_lanes(shared.code), 2, IR_LANES);
}

static void compile_and_run_both(void *context)
{
    Shared *shared = context;
    shared->code = compile(shared->arena, &shared->sample);
    run_shared(shared, 0, 0);
    run_shared(shared, 1, 0);
}

static void any_allocation_may_fail(void)
{
    Shared shared = {.sample = random_sample()};
    size_t failures = 0;
    for (bool is_done = false; !is_done; failures++) {
        Diag diag;
        shared.arena = arena_create(SIZE_MAX);
        arena_fail_after(shared.arena, failures + 1);
        is_done = guarded(compile_and_run_both, &shared, &diag);
        assert_true(is_done || diag.kind == DIAG_LIMIT);
        arena_destroy(shared.arena);
    }
    assert_true(failures > 100);
}

TEST_MAIN(TEST(host_calls_serve_the_running_lanes_at_once), TEST(an_interrupt_ends_a_long_loop),
          TEST(a_huge_array_lists_its_cells_in_order), TEST(an_array_that_outgrows_the_budget_is_a_limit),
          TEST(indexing_a_long_value_does_not_cost_its_width), TEST(a_chain_of_concats_costs_its_length),
          TEST(work_shows_when_lanes_pay), TEST(a_load_outlives_stores_in_a_loop), TEST(misuse_is_refused),
          TEST(threads_share_the_code), TEST(any_allocation_may_fail))
