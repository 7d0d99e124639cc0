/* The published baseline: its cases, their backpressure, and the continuous runs that join them. */
#include "base/bits.h"
#include "task/legal.h"
#include "task/pattern.h"
#include "task/sampling.h"

#include <string.h>

enum { STALL_PERIOD = 3 };

static bool same_words(const uint64_t *a, const uint64_t *b, uint64_t count)
{
    return a == b || count == 0 || (a && b && memcmp(a, b, count * sizeof *a) == 0);
}

static bool same_memories(const Task *task, const Stimulus *left, const Stimulus *right)
{
    for (uint32_t i = 0; i < task->memories.count; i++) {
        const MemoryImage *a = &left->memories[i], *b = &right->memories[i];
        uint32_t words = bits_words(task->memories.items[i].data_width);
        if (a->count != b->count || !same_words(a->values, b->values, a->count * words) ||
            !same_words(a->addresses, b->addresses, a->count) || !same_words(a->fill, b->fill, words))
            return false;
    }
    return true;
}

static bool same_case(const Task *task, const Stimulus *a, const Stimulus *b)
{
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        if (!same_words(a->inputs[i].rows, b->inputs[i].rows,
                        a->inputs[i].count * task->endpoints.items[i].row_words))
            return false;
    return same_memories(task, a, b);
}

static uint64_t *new_rows(Arena *arena, const Endpoint *endpoint, uint64_t count)
{
    return arena_alloc(arena, count, endpoint->row_words * sizeof(uint64_t));
}

/* Ready is low in every third slot, counted from the start of the reset, while entries are being released. */
static Wave backpressure(Arena *arena, const Task *task)
{
    uint64_t lead = (STALL_PERIOD - opening_reset_slots(task) % STALL_PERIOD) % STALL_PERIOD;
    uint64_t runs[] = {lead, 1, STALL_PERIOD - 1 - lead};
    return (Wave){COUNT_OF(runs), arena_copy(arena, runs, COUNT_OF(runs), sizeof *runs),
                  BASELINE_ROWS - lead};
}

static Stimulus *make_case(Arena *arena, const Task *task, Patterns *patterns, unsigned number)
{
    Stimulus *stimulus = stimulus_create(arena, task, arena_printf(arena, "case %u", number));
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        const Endpoint *endpoint = &task->endpoints.items[i];
        if (endpoint->is_input)
            stimulus->inputs[i] =
                (InputQueue){.count = BASELINE_ROWS, .rows = new_rows(arena, endpoint, BASELINE_ROWS)};
        else if (endpoint->ready)
            stimulus->ready[i] = backpressure(arena, task);
    }
    patterns_fill(patterns, number, stimulus->inputs);
    stimulus_align_queues(task, stimulus);
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        queue_frame(arena, &task->endpoints.items[i], &stimulus->inputs[i], true);
    for (uint32_t i = 0; i < task->memories.count; i++)
        stimulus->memories[i] = sampling_image(arena, &task->memories.items[i], number);
    return stimulus;
}

Stimuli baseline_stimuli(Arena *arena, const Task *task)
{
    Patterns *patterns = patterns_create(arena, task);
    Stimuli stimuli = {0};
    for (unsigned number = 0; number < BASELINE_CASES; number++) {
        Stimulus *stimulus = make_case(arena, task, patterns, number);
        bool is_new = true;
        VEC_EACH (earlier, stimuli)
            is_new = is_new && !same_case(task, *earlier, stimulus);
        if (is_new)
            VEC_PUSH(arena, stimuli, stimulus);
    }
    Stimuli runs = continuous_stimuli(arena, task, stimuli);
    VEC_EACH (run, runs)
        VEC_PUSH(arena, stimuli, *run);
    return stimuli;
}

static InputQueue join_queues(Arena *arena, const Task *task, Stimuli parts, uint32_t index)
{
    const Endpoint *endpoint = &task->endpoints.items[index];
    InputQueue joined = {0};
    VEC_EACH (part, parts)
        joined.count += (*part)->inputs[index].count;
    uint64_t *end = joined.rows = new_rows(arena, endpoint, joined.count);
    VEC_EACH (part, parts) {
        const InputQueue *queue = &(*part)->inputs[index];
        if (queue->count && endpoint->row_words)
            end = mempcpy(end, queue->rows, queue->count * endpoint->row_words * sizeof *end);
    }
    queue_frame(arena, endpoint, &joined, false); /* a part may leave a frame open */
    return joined;
}

static Stimulus *join(Arena *arena, const Task *task, Stimuli parts)
{
    Stimulus *run = stimulus_create(arena, task, "continuous run");
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        if (task->endpoints.items[i].is_input)
            run->inputs[i] = join_queues(arena, task, parts, i);
    for (uint32_t i = 0; i < task->memories.count; i++)
        run->memories[i] = parts.items[0]->memories[i];
    VEC_EACH (part, parts)
        run->waits_for_identifiers = run->waits_for_identifiers || (*part)->waits_for_identifiers;
    stimulus_align_queues(task, run);
    return run;
}

Stimuli continuous_stimuli(Arena *arena, const Task *task, Stimuli parts)
{
    VEC(Stimuli) groups = {0};
    VEC_EACH (part, parts) {
        uint32_t group = 0;
        while (group < groups.count && !same_memories(task, groups.items[group].items[0], *part))
            group++;
        if (group == groups.count)
            VEC_PUSH(arena, groups, (Stimuli){0});
        VEC_PUSH(arena, groups.items[group], *part);
    }
    Stimuli runs = {0};
    VEC_EACH (group, groups)
        VEC_PUSH(arena, runs, join(arena, task, *group));
    return runs;
}
