/* One run, slot by slot, with all of its state open to view. */
#include "run/runner_state.h"

Replay *replay_begin(Runner *runner, Arena *arena, const Stimulus *stimulus)
{
    const Harness *harness = runner->harness;
    if (!runner->replay_code)
        runner->replay_code = runner_compile(runner, true);
    Replay *replay = NEW(arena, Replay);
    *replay = (Replay){harness, engine_create(arena, runner->replay_code, 1),
                       harness_bind(arena, harness, stimulus)};
    engine_reset(replay->engine, 1);
    VEC_EACH (binding, replay->bindings)
        engine_bind(replay->engine, 0, *binding);
    engine_call(replay->engine, harness->start, 1);
    engine_write(replay->engine, 0, harness->burst, 0, &(uint64_t){1});
    return replay;
}

bool replay_step(Replay *replay)
{
    if (engine_failure(replay->engine, 0) || engine_lanes_where(replay->engine, replay->harness->done) & 1)
        return false;
    engine_call(replay->engine, replay->harness->advance, 1);
    return true;
}

uint64_t replay_read(const Replay *replay, IrVarId var)
{
    return lane_read(replay->engine, 0, replay->harness->program, var);
}

static void read_replay(void *run, IrVarId var, uint64_t index, uint64_t *words)
{
    engine_read(((const Replay *)run)->engine, 0, var, index, words);
}

RunView replay_view(Replay *replay)
{
    return (RunView){read_replay, replay};
}
