#include "prove/playback.h"

struct Deck {
    Problem *problem;
    Engine *engine;
};

Deck *deck_create(Arena *arena, Problem *problem, uint32_t goal_kinds)
{
    const Harness *harness = problem->harness;
    EngineOptions options = {.goal_kinds = goal_kinds, .observe_state = true};
    VEC_PUSH(arena, options.entries, harness->start);
    VEC_PUSH(arena, options.entries, harness->slot);
    Deck *deck = NEW(arena, Deck);
    *deck =
        (Deck){problem,
               engine_create(arena, engine_compile(arena, problem->context, harness->program, &options), 1)};
    return deck;
}

static void read_lane(void *engine, IrVarId var, uint64_t index, uint64_t *words)
{
    engine_read(engine, 0, var, index, words);
}

static void load_memories(const Deck *deck, const Trace *trace)
{
    const Harness *harness = deck->problem->harness;
    for (uint32_t m = 0; m < harness->task->memories.count; m++) {
        const MemoryImage *image = &trace->memories[m];
        uint32_t words = bits_words(harness->task->memories.items[m].data_width);
        for (uint64_t cell = 0; cell < image->count; cell++)
            engine_write(deck->engine, 0, harness->memories[m].initial, image->addresses[cell],
                         image->values + cell * words);
    }
}

Playback deck_play(Deck *deck, Arena *arena, const Trace *trace)
{
    Problem *problem = deck->problem;
    const Harness *harness = problem->harness;
    Engine *engine = deck->engine;
    uint64_t work = engine_work(engine);
    engine_reset(engine, 1);
    load_memories(deck, trace);
    engine_call(engine, harness->start, 1);
    Recorder *recorder = harness_record_begin(arena, harness);
    Playback playback = {.hits = bits_new(arena, harness->program->goals.count), .engine = engine};
    for (; playback.slots < trace->slots && !engine_failure(engine, 0); playback.slots++) {
        for (uint32_t i = 0; i < problem->system.inputs.count; i++)
            engine_write(engine, 0, problem->choices[i].var, 0,
                         trace_choice(problem, trace, playback.slots, i));
        engine_call(engine, harness->slot, 1);
        harness_record_slot(recorder, (RunView){read_lane, engine});
    }
    playback.failure = engine_failure(engine, 0);
    engine_hits(engine, 0, playback.hits);
    playback.stimulus = harness_record_end(recorder);
    playback.stimulus->name = "proof";
    for (uint32_t m = 0; m < harness->task->memories.count; m++)
        playback.stimulus->memories[m] = trace->memories[m];
    problem->work += engine_work(engine) - work;
    return playback;
}
