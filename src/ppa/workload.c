#include "ppa/workload.h"

#include "ppa/ppa.h"
#include "task/legal.h"

const Stimulus *workload_default(Arena *arena, const Task *task)
{
    Arena *scratch = arena_child(arena);
    Stimuli baseline = baseline_stimuli(scratch, task);
    /* The baseline drops a case that repeats an earlier one, as all do where there is no payload. */
    const Stimulus *chosen = baseline.items[0];
    VEC_EACH (stimulus, baseline)
        if (same_text((*stimulus)->name, "case 3"))
            chosen = *stimulus;
    Stimulus *workload = stimulus_clone(arena, task, chosen);
    arena_destroy(scratch);
    workload->name = "the workload";
    workload->waits_for_identifiers = true;
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        workload->ready[i] = (Wave){0};
        workload->inputs[i].count = MIN(workload->inputs[i].count, WORKLOAD_TRANSACTIONS);
        queue_frame(arena, &task->endpoints.items[i], &workload->inputs[i], true);
    }
    return workload;
}

static bool is_offering(const Replay *replay)
{
    const Harness *harness = replay->harness;
    for (uint32_t i = 0; i < harness->task->endpoints.count; i++)
        if (harness->task->endpoints.items[i].is_input && replay_read(replay, harness->endpoints[i].offering))
            return true;
    return false;
}

static uint64_t transfers_so_far(const Replay *replay)
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < replay->harness->task->endpoints.count; i++)
        count += replay_read(replay, replay->harness->endpoints[i].transfers);
    return count;
}

static uint64_t run_on(Arena *arena, Runner *runner, const Stimulus *workload, Watcher watcher)
{
    Replay *replay = replay_begin(runner, arena, workload);
    const Harness *harness = replay->harness;
    uint64_t slots = replay_read(replay, harness->slots), transfers = 0, cycle = 0, cycles = 0;
    while (replay_step(replay)) {
        uint64_t slots_before = slots, transfers_before = transfers;
        slots = replay_read(replay, harness->slots);
        transfers = transfers_so_far(replay);
        if (slots == slots_before || (!cycle && !is_offering(replay)))
            continue;
        if (watcher.watch)
            watcher.watch(watcher.context, replay, cycle);
        cycle++;
        if (transfers != transfers_before)
            cycles = cycle;
    }
    return engine_failure(replay->engine, 0) ? 0 : cycles;
}

uint64_t workload_run(Arena *arena, const Trial *trial, const Stimulus *workload, Watcher watcher)
{
    uint64_t cycles = run_on(arena, trial->runner, workload, watcher);
    /* The run may have ended at a trap of the golden model, which the check then finished on CPython. */
    return cycles || !trial->fallback ? cycles : run_on(arena, trial->fallback, workload, watcher);
}

static void run_workload(void *workload, Trial *trial)
{
    Stimuli one = {0};
    VEC_PUSH(trial->arena, one, (Stimulus *)workload);
    if (!trial_is_decided(trial))
        trial_run(trial, trial->arena, "workload", one, NULL);
}

CheckOptions workload_checked(CheckOptions options, const Stimulus *workload)
{
    options.after_search = run_workload;
    options.after_search_context = (void *)workload;
    return options;
}
