/* Making and copying stimuli. */
#include "task/stimulus.h"

#include "base/bits.h"

Stimulus *stimulus_create(Arena *arena, const Task *task, const char *name)
{
    Stimulus *stimulus = NEW(arena, Stimulus);
    stimulus->name = name;
    stimulus->inputs = NEW_ARRAY(arena, InputQueue, task->endpoints.count);
    stimulus->ready = NEW_ARRAY(arena, Wave, task->endpoints.count);
    stimulus->memories = NEW_ARRAY(arena, MemoryImage, task->memories.count);
    return stimulus;
}

static void *copy_or_null(Arena *arena, const void *items, size_t count, size_t size)
{
    return items ? arena_copy(arena, items, count, size) : NULL;
}

static uint64_t *copy_words(Arena *arena, const uint64_t *words, size_t count)
{
    return copy_or_null(arena, words, count, sizeof *words);
}

Stimulus *stimulus_clone(Arena *arena, const Task *task, const Stimulus *stimulus)
{
    Stimulus *clone = arena_copy(arena, stimulus, 1, sizeof *stimulus);
    clone->name = stimulus->name ? arena_strdup(arena, stimulus->name) : NULL;
    clone->inputs = arena_copy(arena, stimulus->inputs, task->endpoints.count, sizeof(InputQueue));
    clone->ready = arena_copy(arena, stimulus->ready, task->endpoints.count, sizeof(Wave));
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        InputQueue *queue = &clone->inputs[i];
        queue->rows = copy_words(arena, queue->rows, queue->count * task->endpoints.items[i].row_words);
        queue->gaps = copy_words(arena, queue->gaps, queue->count);
        queue->skews = copy_or_null(arena, queue->skews, queue->count, sizeof(int64_t));
        clone->ready[i].runs = copy_words(arena, clone->ready[i].runs, clone->ready[i].count);
    }
    clone->memories = copy_or_null(arena, stimulus->memories, task->memories.count, sizeof(MemoryImage));
    for (uint32_t i = 0; i < task->memories.count; i++) {
        MemoryImage *image = &clone->memories[i];
        uint32_t words = bits_words(task->memories.items[i].data_width);
        image->addresses = copy_words(arena, image->addresses, image->count);
        image->values = copy_words(arena, image->values, image->count * words);
        image->fill = copy_words(arena, image->fill, words);
    }
    clone->clocks = copy_or_null(arena, stimulus->clocks, task->clocks.count, sizeof(ClockTiming));
    clone->resets = copy_words(arena, stimulus->resets, stimulus->reset_count);
    clone->memory_ready.runs = copy_words(arena, stimulus->memory_ready.runs, stimulus->memory_ready.count);
    return clone;
}

bool wave_stalls(const Wave *wave)
{
    for (uint64_t i = 1; i < wave->count; i += 2)
        if (wave->runs[i])
            return true;
    return false;
}

bool stimulus_has_hazard(const Stimulus *stimulus)
{
    return stimulus->power_up_ones || stimulus->idle_payload != IDLE_ZERO || stimulus->extra_memory_latency ||
           wave_stalls(&stimulus->memory_ready);
}

ClockTiming published_timing(uint32_t clock)
{
    static const uint64_t periods[] = {2, 3, 5, 7, 11, 13};
    return (ClockTiming){.period = periods[clock % COUNT_OF(periods)]};
}
