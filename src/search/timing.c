/* Each gap list and each wave has a rhythm of its own, so that runs differ in kind and not only in detail. */
#include "search/timing.h"

enum { MOST_RESETS = 12, LONGEST_PERIOD = 13, LONGEST_SKEW = 12 };

/* Activity and rest in turn. */
typedef struct {
    Rng rng;
    uint64_t burst, rest; /* the longest of each */
    bool burst_is_fixed, rest_is_fixed;
} Rhythm;

static Rhythm rhythm_choose(uint64_t seed, uint64_t stream, uint64_t scale)
{
    Rhythm rhythm = {.rng = rng_seeded(seed, stream)};
    Rng *rng = &rhythm.rng;
    rhythm.burst = random_scale(rng, rng_one_in(rng, 2) ? 4 : 16 + scale);
    rhythm.rest = rng_one_in(rng, 2) ? 1 + rng_below(rng, scale) : random_scale(rng, scale);
    rhythm.burst_is_fixed = rng_one_in(rng, 6);
    rhythm.rest_is_fixed = rng_one_in(rng, 6);
    return rhythm;
}

static uint64_t next_burst(Rhythm *rhythm)
{
    return rhythm->burst_is_fixed ? rhythm->burst : 1 + rng_below(&rhythm->rng, rhythm->burst);
}

static uint64_t next_rest(Rhythm *rhythm)
{
    if (rhythm->rest_is_fixed)
        return rhythm->rest;
    Rng *rng = &rhythm->rng;
    return rng_one_in(rng, 2) ? 1 + rng_below(rng, rhythm->rest) : random_scale(rng, rhythm->rest);
}

/* The first stall from `pause_at` on is `pause` slots longer. */
static Wave make_wave(Arena *scratch, Rhythm rhythm, uint64_t slots, uint64_t pause_at, uint64_t pause)
{
    VEC(uint64_t) runs = {0};
    for (uint64_t slot = 0; slot < slots;) {
        uint64_t high = next_burst(&rhythm), low = next_rest(&rhythm);
        if (!slot && rng_one_in(&rhythm.rng, 4))
            high = 0;
        if (pause && slot + high >= pause_at) {
            high = pause_at > slot ? pause_at - slot : 1 - !slot;
            VEC_PUSH(scratch, runs, high);
            VEC_PUSH(scratch, runs, pause);
            pause = 0;
        } else {
            VEC_PUSH(scratch, runs, high);
            VEC_PUSH(scratch, runs, low);
        }
        slot += high + low;
    }
    return (Wave){.count = runs.count, .runs = runs.items};
}

Wave timing_wave(Arena *scratch, uint64_t seed, uint64_t scale, uint64_t slots)
{
    return make_wave(scratch, rhythm_choose(seed, 0, scale), slots, 0, 0);
}

/* Returns how many rows fit in `slots`. */
static uint64_t make_gaps(const Campaign *campaign, Arena *scratch, InputQueue *queue, Rhythm rhythm,
                          uint64_t slots)
{
    queue->gaps = NEW_ARRAY(scratch, uint64_t, queue->count);
    uint64_t row = rng_one_in(&rhythm.rng, 2) ? 0 : next_burst(&rhythm), idle = 0;
    for (; row < queue->count && idle + row * campaign->row_slots < slots; row += next_burst(&rhythm)) {
        queue->gaps[row] = next_rest(&rhythm);
        /* A gap that ends while the design is still busy would go unnoticed. */
        if (campaign->row_slots > 1 && rng_one_in(&rhythm.rng, 2))
            queue->gaps[row] += campaign->row_slots - rng_below(&rhythm.rng, MIN(campaign->row_slots, 4));
        idle += queue->gaps[row];
    }
    return MIN(row + 1, queue->count);
}

static void make_skews(Arena *scratch, InputQueue *queue, Rng rng, uint64_t scale)
{
    queue->skews = NEW_ARRAY(scratch, int64_t, queue->count);
    uint64_t reach = random_scale(&rng, MAX(scale, LONGEST_SKEW));
    for (uint64_t row = 0; row < queue->count; row++)
        queue->skews[row] = (int64_t)rng_below(&rng, 2 * reach + 1) - (int64_t)reach;
}

/* Pulses in consecutive slots make a longer one. */
static void make_resets(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, Rng rng, uint64_t slots)
{
    stimulus->resets_are_pulses = campaign->trial->harness->takes_reset_pulses;
    stimulus->resets = NEW_ARRAY(scratch, uint64_t, MOST_RESETS);
    uint64_t spacing = 8 + random_scale(&rng, 512), slot = rng_below(&rng, spacing);
    while (slot < slots && stimulus->reset_count < MOST_RESETS) {
        stimulus->resets[stimulus->reset_count++] = slot;
        slot += stimulus->resets_are_pulses && rng_one_in(&rng, 4) ? 1 : 4 + rng_below(&rng, spacing);
    }
}

/* Deadlines count the edges of all clocks together, so they hold only at the published periods. */
static bool has_deadline(const Task *task)
{
    VEC_EACH (endpoint, task->endpoints)
        if (endpoint->response_deadline != NONE)
            return true;
    VEC_EACH (instance, task->instances)
        if (instance->max_wait_cycles != NONE)
            return true;
    return false;
}

static void make_clocks(const Task *task, Arena *scratch, Stimulus *stimulus, Rng rng)
{
    stimulus->clocks = NEW_ARRAY(scratch, ClockTiming, task->clocks.count);
    uint64_t shared = rng_one_in(&rng, 5) ? 2 + rng_below(&rng, 3) : 0;
    for (uint32_t c = 0; c < task->clocks.count; c++) {
        uint64_t period = shared ? shared : 1 + random_scale(&rng, LONGEST_PERIOD - 1);
        stimulus->clocks[c] = (ClockTiming){period, rng_one_in(&rng, 2) ? rng_below(&rng, period) : 0};
    }
}

void timing_add_gap(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t row,
                    uint64_t length)
{
    for (uint32_t e = 0; e < campaign->task->endpoints.count; e++) {
        InputQueue *queue = &stimulus->inputs[e];
        if (row >= queue->count || !campaign->task->endpoints.items[e].valid)
            continue;
        if (!queue->gaps)
            queue->gaps = NEW_ARRAY(scratch, uint64_t, queue->count);
        queue->gaps[row] += length;
    }
}

void timing_set_stall(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t slot,
                      uint64_t length)
{
    uint64_t *runs = arena_copy(scratch, (uint64_t[]){slot, length}, 2, sizeof *runs);
    for (uint32_t e = 0; e < campaign->task->endpoints.count; e++)
        if (!campaign->task->endpoints.items[e].is_input && campaign->task->endpoints.items[e].ready)
            stimulus->ready[e] = (Wave){.count = 2, .runs = runs};
}

void timing_disturb(Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t row, uint64_t slot,
                    uint64_t longest)
{
    Rng *rng = &campaign->rng;
    uint64_t length = random_scale(rng, longest), manner = rng_below(rng, 4);
    uint64_t near = slot + random_halving(rng);
    near -= MIN(near, random_scale(rng, 2 * campaign->row_slots + 4) - 1);
    bool idles = campaign->can_idle && (manner % 2 || !campaign->can_stall);
    bool resets = campaign->can_reset && (manner < 2 || (!campaign->can_idle && !campaign->can_stall));
    if (resets) {
        near += idles ? 4 : 0; /* well inside the gap */
        stimulus->resets_are_pulses = campaign->trial->harness->takes_reset_pulses;
        stimulus->resets = arena_copy(scratch, &near, 1, sizeof near);
        stimulus->reset_count = 1;
    }
    if (idles)
        timing_add_gap(campaign, scratch, stimulus, row, resets ? length + 8 : length);
    else if (!resets || rng_one_in(rng, 4))
        timing_set_stall(campaign, scratch, stimulus, near - MIN(near, resets ? 2 : 0), length);
}

uint64_t timing_apply(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, Tempo tempo)
{
    const Task *task = campaign->task;
    Rng rng = {tempo.seed};
    uint64_t rows = rows_count(campaign, stimulus), manner = rng_next(&rng);
    bool pauses_output = tempo.pause && campaign->can_stall && manner % 4 != 0;
    bool pauses_input = tempo.pause && (!pauses_output || manner % 4 == 1);
    uint64_t pause_at = rng_one_in(&rng, 4) ? 0 : rng_below(&rng, tempo.slots / 2);
    uint32_t stream = 0;
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        const Endpoint *endpoint = &task->endpoints.items[e];
        Rhythm rhythm = rhythm_choose(tempo.seed, ++stream, tempo.scale);
        bool is_steady = rng_one_in(&rng, campaign->can_stall ? 4 : 16);
        if (endpoint->is_input && endpoint->valid && !is_steady) {
            uint64_t fitting = make_gaps(campaign, scratch, &stimulus->inputs[e], rhythm, tempo.slots);
            rows = MIN(rows, fitting);
        }
        if (endpoint->is_input && endpoint->adapter == ADAPTER_AXI_LITE_WRITE && !rng_one_in(&rng, 4))
            make_skews(scratch, &stimulus->inputs[e], rng_seeded(tempo.seed, ++stream), tempo.scale);
        if (!endpoint->is_input && endpoint->ready && (!is_steady || pauses_output)) {
            rhythm.burst = is_steady ? tempo.slots : rhythm.burst;
            stimulus->ready[e] =
                make_wave(scratch, rhythm, tempo.slots, pause_at, pauses_output ? tempo.pause : 0);
        }
    }
    if (campaign->can_reset && rng_one_in(&rng, 3))
        make_resets(campaign, scratch, stimulus, rng_seeded(tempo.seed, ++stream), tempo.slots + tempo.pause);
    if (task->clocks.count > 1 && !has_deadline(task) && !rng_one_in(&rng, 4))
        make_clocks(task, scratch, stimulus, rng_seeded(tempo.seed, ++stream));
    if (pauses_input) {
        uint64_t row = rng_one_in(&rng, 2) && !pauses_output ? rng_below(&rng, rows) : random_scale(&rng, 8);
        timing_add_gap(campaign, scratch, stimulus, MIN(row, rows - 1), tempo.pause);
    }
    return rows;
}

void timing_sprinkle(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t seed,
                     uint64_t slots)
{
    uint64_t scale = 1 + seed % 4 + (seed >> 2 & 1) * campaign->row_slots;
    if (seed)
        timing_apply(campaign, scratch, stimulus, (Tempo){.seed = seed, .slots = slots, .scale = scale});
}
