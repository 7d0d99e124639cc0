/* Runs stimuli through a harness, spread over lanes and threads. The results and the work counted depend on
 * the stimuli alone. */
#pragma once

#include "engine/engine.h"
#include "harness/harness.h"

typedef struct Runner Runner;

typedef enum {
    RUN_SKIPPED,  /* not run to its end, because an earlier one ended badly */
    RUN_COMPLETE, /* through the tail, with every check holding */
    RUN_ENDED,    /* at a FAIL */
    RUN_CUT,      /* at `max_slots` */
} RunStatus;

/* How far a run had come between two stretches of slots. */
typedef struct {
    uint64_t slots, accepted;
    uint64_t *hits;
} RunStage;

typedef struct {
    RunStatus status;
    GoalId goal; /* RUN_ENDED */
    uint64_t slots, accepted;
    uint64_t stalled;   /* the last slots, in which the design made no progress though it could */
    uint64_t unsettled; /* the length of a tail in which a golden design was not seen to come to rest */
    uint64_t *hits;     /* a bit for each goal of the harness's program */
    RunStage *stages;   /* at most as many as were asked for, before the run's end */
    uint32_t stage_count;
} RunResult;

typedef struct {
    uint64_t max_slots; /* for each run; 0 for no bound */
    uint32_t stages;    /* how often within `max_slots` to note each run's hits so far */
    bool lingers;       /* the tail waits long for a golden design, as it does without `max_slots` */
    /* If set, a run without a hazard that ends at a goal for which this is true makes later runs needless. */
    bool (*is_decisive)(const Goal *goal);
    /* If set, called on a worker thread as each run ends, to read observed variables. */
    void (*inspect)(void *context, size_t index, RunView view);
    void *context;
} RunOptions;

/* `goal_kinds` has bit `kind` set for the coverage goals to record. */
Runner *runner_create(Arena *arena, const Context *context, const Harness *harness, uint32_t goal_kinds);

const Harness *runner_harness(const Runner *runner);

/* One result for each stimulus, in `arena`. */
RunResult *runner_run(Runner *runner, Arena *arena, Stimuli stimuli, const RunOptions *options);

/* The engine's work units spent so far. */
uint64_t runner_work(const Runner *runner);

/* One run, slot by slot, in lane 0 of an engine where all state is observed. It borrows the stimulus. */
typedef struct {
    const Harness *harness;
    Engine *engine;
    Bindings bindings;
} Replay;

/* Runs the harness's `start`. */
Replay *replay_begin(Runner *runner, Arena *arena, const Stimulus *stimulus);

/* Runs one slot, unless the run has ended. Returns whether it did. */
bool replay_step(Replay *replay);

/* The low 64 bits of a scalar. */
uint64_t replay_read(const Replay *replay, IrVarId var);
RunView replay_view(Replay *replay);
