/* Framing, and queue lengths under several clocks. */
#include "task/legal.h"

enum { RESET_EDGES = 3, DISTINCT_PERIODS = 6 };

typedef struct {
    uint64_t children; /* that have ended */
    bool is_open, ends;
} Frame;

static uint64_t *marker(const Endpoint *endpoint, uint64_t *row, uint32_t field)
{
    return row + endpoint->fields.items[field].word;
}

static void frame_row(const Endpoint *endpoint, Frame *frames, uint64_t *row, bool must_end)
{
    const FrameLevel *levels = endpoint->framing.items;
    for (uint32_t i = 0; i < endpoint->framing.count; i++) {
        must_end = must_end || *marker(endpoint, row, levels[i].end);
        frames[i].ends = must_end;
    }
    bool child_ends = true;
    for (uint32_t i = endpoint->framing.count; i-- > 0;) {
        uint64_t *start = marker(endpoint, row, levels[i].start), *end = marker(endpoint, row, levels[i].end);
        Frame *frame = &frames[i];
        frame->children += child_ends;
        child_ends = frame->ends || frame->children == levels[i].max_count;
        *start = !frame->is_open;
        *end = child_ends;
        *frame = (Frame){.children = child_ends ? 0 : frame->children, .is_open = !child_ends};
    }
}

void queue_frame(Arena *arena, const Endpoint *endpoint, InputQueue *queue, bool closes)
{
    if (!endpoint->framing.count)
        return;
    Frame *frames = NEW_ARRAY(arena, Frame, endpoint->framing.count);
    for (uint64_t i = 0; i < queue->count; i++)
        frame_row(endpoint, frames, queue->rows + i * endpoint->row_words, closes && i + 1 == queue->count);
}

static uint32_t distinct_periods(const Task *task)
{
    return MIN(task->clocks.count, DISTINCT_PERIODS);
}

/* Plain domains all wait for the slowest. Otherwise the fastest goes ahead. */
static uint64_t reset_end_time(const Task *task)
{
    if (!task->clocks.count)
        return 0;
    return RESET_EDGES * published_timing(task_is_plain(task) ? distinct_periods(task) - 1 : 0).period;
}

uint64_t opening_reset_slots(const Task *task)
{
    uint64_t slots = 0;
    for (uint64_t time = 1, end = reset_end_time(task); time <= end; time++) {
        bool has_edge = false;
        for (uint32_t clock = 0; clock < distinct_periods(task); clock++)
            has_edge = has_edge || time % published_timing(clock).period == 0;
        slots += has_edge;
    }
    return slots;
}

void stimulus_align_queues(const Task *task, Stimulus *stimulus)
{
    if (task->clocks.count < 2 || !task_is_plain(task))
        return;
    uint64_t start = reset_end_time(task), duration = UINT64_MAX, common_period = 1;
    for (uint32_t clock = 0; clock < distinct_periods(task); clock++)
        common_period *= published_timing(clock).period;
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        const Endpoint *endpoint = &task->endpoints.items[i];
        if (endpoint->is_input)
            duration =
                MIN(duration, stimulus->inputs[i].count * published_timing((uint32_t)endpoint->clock).period);
    }
    if (duration >= common_period)
        duration -= duration % common_period;
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        const Endpoint *endpoint = &task->endpoints.items[i];
        uint64_t period = published_timing((uint32_t)endpoint->clock).period;
        if (endpoint->is_input)
            stimulus->inputs[i].count = (start + duration) / period - start / period;
    }
}
