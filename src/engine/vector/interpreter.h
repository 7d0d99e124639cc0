/* The vector interpreter, compiled once for each target. Only ELSE, END, REPEAT, RETURN and RESUME ever run
 * with an empty mask: a step that empties it jumps to the end of its list. */
#pragma once

#include "engine/vector/lane_kernels.h"

#define SIZES_FROM_8(Y, ...) Y(8, __VA_ARGS__)
#define SIZES_FROM_4(Y, ...) Y(4, __VA_ARGS__) SIZES_FROM_8(Y, __VA_ARGS__)
#define SIZES_FROM_2(Y, ...) Y(2, __VA_ARGS__) SIZES_FROM_4(Y, __VA_ARGS__)
#define SIZES_FROM_1(Y, ...) Y(1, __VA_ARGS__) SIZES_FROM_2(Y, __VA_ARGS__)
#define SIZES_FROM_0(Y, ...) Y(0, __VA_ARGS__) SIZES_FROM_1(Y, __VA_ARGS__)

INLINE void charge(Engine *engine, const Step *step, uint64_t mask)
{
    engine->ticks += step->ticks;
    engine->ticks_alone += step->ticks_alone * (uint64_t)__builtin_popcountll(mask);
}

/* Each step ends with its own jump to the next, which processors predict better than one shared jump. */
#define GO_TO(next) goto *labels[(step = (next))->code]

#define GO_ON_IF_ANY_LANE()          \
    do {                             \
        if (!mask)                   \
            GO_TO(steps + step->to); \
        charge(engine, step, mask);  \
        GO_TO(step + 1);             \
    } while (0)

#define CONDITION (*(Raw64 *)state_at(engine, step->a) ^ (uint64_t)step->flip)
#define SAVED (*(Raw64 *)state_at(engine, step->b))

#define CONTROL_LABEL(id) [STEP_##id] = &&step_##id,
#define SIZE_LABEL(size, id) [KERNEL_##id + SIZE_RANK(size)] = &&kernel_##id##_##size,
#define KERNEL_LABELS(id, function, constant, least) SIZES_FROM_##least(SIZE_LABEL, id)

/* A function for each kernel and size: compilers simplify these much faster than one huge function. */
#define SIZE_FUNCTION(size, id, function, constant)                                \
    INLINE void run_##id##_##size(Engine *engine, const Step *step, uint64_t mask) \
    {                                                                              \
        function((Job){engine, *step, mask, size, constant});                      \
    }
#define KERNEL_FUNCTIONS(id, function, constant, least) \
    SIZES_FROM_##least(SIZE_FUNCTION, id, function, constant)
ROW_KERNELS(KERNEL_FUNCTIONS)

#define SIZE_BODY(size, id)                                       \
    kernel_##id##_##size : run_##id##_##size(engine, step, mask); \
    GO_TO(step + 1);
#define KERNEL_BODIES(id, function, constant, least) SIZES_FROM_##least(SIZE_BODY, id)

// NOLINTNEXTLINE(readability-function-size,readability-function-cognitive-complexity): a label a kernel
static uint64_t run_steps(Engine *engine, const Step *steps, uint32_t first, uint64_t mask)
{
    static const void *const labels[STEP_CODES] = {CONTROL_STEPS(CONTROL_LABEL) ROW_KERNELS(KERNEL_LABELS)};
    const Step *step;
    uint64_t lanes;
    GO_TO(steps + first);

    ROW_KERNELS(KERNEL_BODIES)

step_IF:
    lanes = mask & CONDITION;
    SAVED = mask ^ lanes;
    mask = lanes;
    GO_ON_IF_ANY_LANE();
step_ELSE:
    lanes = SAVED;
    SAVED = mask;
    mask = lanes;
    GO_ON_IF_ANY_LANE();
step_OPEN:
    SAVED = 0;
    GO_ON_IF_ANY_LANE();
step_EXIT:
    lanes = mask & CONDITION;
    SAVED |= lanes;
    mask ^= lanes;
    GO_ON_IF_ANY_LANE();
step_END:
    mask |= SAVED;
    GO_ON_IF_ANY_LANE();
step_REPEAT:
    if (!mask)
        GO_TO(step + 1);
    charge(engine, step, mask);
    if (engine->ticks >= engine->next_check)
        serve_stop_check(engine);
    GO_TO(steps + step->to);
step_FAIL:
    lanes = mask & CONDITION;
    EACH_LANE (lane, lanes)
        engine->failures[lane] = step->c;
    mask ^= lanes;
    GO_ON_IF_ANY_LANE();
step_CALL:
    SAVED = (uint64_t)(step + 1 - steps);
    GO_TO(steps + step->to);
step_RESUME:
    GO_ON_IF_ANY_LANE();
step_RETURN:
    GO_TO(steps + SAVED);
step_HOST:
    serve_host(engine, step->c, mask);
    GO_TO(step + 1);
step_BIG:
    serve_big(engine, step->bits, step->c, mask);
    GO_TO(step + 1);
step_HALT:
    return mask;
}
