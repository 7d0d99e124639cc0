/* What the batch runner and the slot-by-slot replay share. */
#pragma once

#include "run/runner.h"

/* One thread's engines, made on first use. */
typedef struct {
    Arena *arena;
    Engine *wide, *single;
} Seat;

struct Runner {
    Arena *arena;
    const Context *context;
    const Harness *harness;
    uint32_t goal_kinds;
    const EngineCode *code, *replay_code;
    unsigned break_even_lanes;
    Seat *seats;
    uint64_t work;
};

const EngineCode *runner_compile(Runner *runner, bool observe_state);

typedef struct {
    const Engine *engine;
    unsigned lane;
} LaneRef;

RunView lane_view(LaneRef *lane);

/* The low 64 bits of an observed scalar. */
uint64_t lane_read(const Engine *engine, unsigned lane, const IrProgram *program, IrVarId var);
