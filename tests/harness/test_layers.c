/* The ways to run one harness agree: free choices against the stimulus recorded from them, and one slot at a
 * time against long rounds. */
#include "base/rng.h"
#include "judge/artifact.h"
#include "run/runner.h"
#include "support/tasks.h"

enum { SLOTS = 80, SEEDS = 12 };

static const char *const task_names[] = {"apb_counter",     "axi_lite_registers", "axi_stream_mask",
                                         "deadline_square", "packet_checksum",    "sort_pair",
                                         "start_done_root", "group_sum"};

typedef struct {
    const Harness *proof;
    Engine *engine; /* of the proof's harness */
    Runner *runner;
} Pair;

static Pair open_pair(const char *name)
{
    const Task *task = test_task(name);
    Strings models = {0};
    VEC_PUSH(test_arena, models, test_task_path(name, "behavior.py"));
    RtlSource *rtl = NEW(test_arena, RtlSource);
    VEC_PUSH(test_arena, rtl->files, test_task_path(name, "rtl.sv"));
    Submission model = {.model = model_source_read(test_arena, test_context, models, true)};
    Artifact golden = artifact_open(test_arena, test_context, task, model, false).artifact;
    Artifact design = artifact_open(test_arena, test_context, task, (Submission){.rtl = rtl}, false).artifact;

    Pair pair = {harness_build(test_arena, test_context, task, golden, design, (HarnessOptions){8, 64}), NULL,
                 NULL};
    const Harness *run = harness_build(test_arena, test_context, task, golden, design, (HarnessOptions){0});
    ir_validate(pair.proof->program);
    ir_validate(run->program);
    EngineOptions options = {0};
    VEC_PUSH(test_arena, options.entries, pair.proof->start);
    VEC_PUSH(test_arena, options.entries, pair.proof->slot);
    pair.engine =
        engine_create(test_arena, engine_compile(test_arena, test_context, pair.proof->program, &options), 1);
    pair.runner = runner_create(test_arena, test_context, run, 0);
    return pair;
}

static void read_lane_zero(void *engine, IrVarId var, uint64_t index, uint64_t *words)
{
    engine_read(engine, 0, var, index, words);
}

/* Two bits for each endpoint. */
static uint64_t handshakes(const Harness *harness, const Engine *engine)
{
    uint64_t bits = 0;
    for (uint32_t i = 0; i < harness->task->endpoints.count; i++) {
        bits = bits << 1 | (engine_lanes_where(engine, harness->endpoints[i].offering) & 1);
        bits = bits << 1 | (engine_lanes_where(engine, harness->endpoints[i].transferred) & 1);
    }
    return bits;
}

static void choose(const Pair *pair, Rng *rng)
{
    VEC_EACH (choice, pair->proof->choices) {
        const IrVar *var = ir_var(pair->proof->program, *choice);
        uint64_t value = rng_next(rng) & bits_mask(var->width);
        if (same_text(var->name, "harness.reset.wanted"))
            value = rng_next(rng) % 16 == 0;
        engine_write(pair->engine, 0, *choice, 0, &value);
    }
}

/* The recorded stimulus may go on after the last slot, but until then it must do the same. */
static const Stimulus *record_random_run(const Pair *pair, uint64_t seed, uint64_t *trace)
{
    Rng rng = rng_seeded(seed, 0);
    Recorder *recorder = harness_record_begin(test_arena, pair->proof);
    engine_reset(pair->engine, 1);
    assert_int_equal(engine_call(pair->engine, pair->proof->start, 1), 0);
    for (int slot = 0; slot < SLOTS; slot++) {
        choose(pair, &rng);
        assert_int_equal(engine_call(pair->engine, pair->proof->slot, 1), 0);
        harness_record_slot(recorder, (RunView){read_lane_zero, pair->engine});
        trace[slot] = handshakes(pair->proof, pair->engine);
    }
    return harness_record_end(recorder);
}

static void check_seed(const Pair *pair, const char *name, uint64_t seed)
{
    uint64_t trace[SLOTS];
    const Stimulus *stimulus = record_random_run(pair, seed, trace);
    Replay *replay = replay_begin(pair->runner, test_arena, stimulus);
    for (int slot = 0; slot < SLOTS; slot++) {
        assert_true(replay_step(replay));
        if (handshakes(replay->harness, replay->engine) != trace[slot])
            fail_msg("%s, seed %d: slot %d differs", name, (int)seed, slot);
    }
    while (replay_step(replay)) {
    }
    Stimuli one = {0};
    VEC_PUSH(test_arena, one, (Stimulus *)stimulus);
    const RunResult *result = runner_run(pair->runner, test_arena, one, &(RunOptions){0});
    assert_int_equal(result->status, RUN_COMPLETE);
    assert_int_equal(result->slots, replay_read(replay, replay->harness->slots));
    assert_int_equal(result->accepted, replay_read(replay, replay->harness->accepted));
}

static void a_recorded_stimulus_repeats_the_slots_of_its_choices(void)
{
    for (size_t i = 0; i < COUNT_OF(task_names); i++) {
        Pair pair = open_pair(task_names[i]);
        for (uint64_t seed = 0; seed < SEEDS; seed++)
            check_seed(&pair, task_names[i], seed);
    }
}

TEST_MAIN(TEST(a_recorded_stimulus_repeats_the_slots_of_its_choices))
