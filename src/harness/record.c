/* From a proof's choices back to a stimulus: the inverse of player.c. */
#include "harness/adapters.h"
#include "harness/offers.h"
#include "harness/resets.h"

#include <string.h>

typedef VEC(uint64_t) Words;

typedef struct {
    uint64_t count;
    Words rows, gaps;
    VEC(int64_t) skews;
    uint64_t gap;  /* since the last row */
    bool in_frame; /* the last row left a frame open */
    uint64_t lag;  /* the part of the last row that is still held back */
    Words runs;    /* an output's wave */
} Track;

struct Recorder {
    Arena *arena;
    const Bench *bench;
    Track *tracks; /* by endpoint */
    Words resets;
    uint64_t slots;
};

Recorder *harness_record_begin(Arena *arena, const Harness *harness)
{
    ENSURE(harness->bench->for_proof);
    Recorder *recorder = NEW(arena, Recorder);
    *recorder = (Recorder){.arena = arena, .bench = harness->bench};
    recorder->tracks = NEW_ARRAY(arena, Track, harness->task->endpoints.count);
    return recorder;
}

/* 0 for variable 0. */
static uint64_t read_small(RunView view, IrVarId var)
{
    uint64_t value = 0;
    if (var)
        view.read(view.run, var, 0, &value);
    return value;
}

/* Returns its words, which are zero. */
static uint64_t *add_row(Recorder *recorder, const Endpoint *input, Track *track)
{
    for (uint32_t i = 0; i < input->row_words; i++)
        VEC_PUSH(recorder->arena, track->rows, 0);
    VEC_PUSH(recorder->arena, track->gaps, track->gap);
    VEC_PUSH(recorder->arena, track->skews, 0);
    track->gap = 0;
    track->count++;
    return input->row_words ? track->rows.items + track->rows.count - input->row_words : NULL;
}

static void record_input(Recorder *recorder, const Endpoint *input, RunView view)
{
    const Bench *bench = recorder->bench;
    uint32_t index = endpoint_index(bench, input);
    const HarnessEndpoint *shown = &bench->harness->endpoints[index];
    const Group *group = offers_group(bench, index);
    Track *track = &recorder->tracks[index];
    uint64_t lag = read_small(view, shown->lag);
    if (read_small(view, group->began)) {
        uint64_t *row = add_row(recorder, input, track);
        for (uint32_t i = 0; i < input->fields.count; i++)
            view.read(view.run, shown->next_row[i], 0, row + input->fields.items[i].word);
        track->in_frame = false;
        for (uint32_t i = 0; i < input->framing.count; i++)
            track->in_frame |= read_small(view, bench->submission.channels[index].framed[i]) != 0;
        track->lag = lag == LAG_ADDRESS || lag == LAG_DATA ? lag : LAG_NONE;
    } else {
        track->gap += read_small(view, group->paused);
    }
    if (track->lag != LAG_NONE && track->lag == lag)
        VEC_LAST(track->skews) += lag == LAG_DATA ? 1 : -1;
    else
        track->lag = LAG_NONE;
}

static void record_ready(Recorder *recorder, Track *track, bool is_ready)
{
    /* The runs at even places are high. */
    while (!track->runs.count || (track->runs.count % 2 == 1) != is_ready)
        VEC_PUSH(recorder->arena, track->runs, 0);
    VEC_LAST(track->runs)++;
}

void harness_record_slot(Recorder *recorder, RunView view)
{
    const Bench *bench = recorder->bench;
    if (bench->resets && read_small(view, bench->resets->began))
        VEC_PUSH(recorder->arena, recorder->resets, recorder->slots);
    VEC_EACH (endpoint, bench->task->endpoints) {
        uint32_t index = endpoint_index(bench, endpoint);
        IrVarId wants = bench->harness->endpoints[index].wants;
        if (endpoint->is_input)
            record_input(recorder, endpoint, view);
        else if (wants)
            record_ready(recorder, &recorder->tracks[index], read_small(view, wants));
    }
    recorder->slots++;
}

/* A run ends every frame with its last row, which must therefore be one that was not recorded. */
static void add_closing_row(Recorder *recorder, const Endpoint *input, Track *track)
{
    uint64_t *row = add_row(recorder, input, track);
    if (row && track->count > 1)
        memcpy(row, row - input->row_words, input->row_words * sizeof *row);
}

static bool ends_in_frame(const Recorder *recorder, const Group *group)
{
    VEC_EACH (input, group->inputs)
        if (recorder->tracks[*input].in_frame)
            return true;
    return false;
}

Stimulus *harness_record_end(Recorder *recorder)
{
    const Bench *bench = recorder->bench;
    Stimulus *stimulus = stimulus_create(recorder->arena, bench->task, "proof");
    VEC_EACH (endpoint, bench->task->endpoints) {
        uint32_t index = endpoint_index(bench, endpoint);
        Track *track = &recorder->tracks[index];
        if (!endpoint->is_input) {
            stimulus->ready[index] = (Wave){.count = track->runs.count, .runs = track->runs.items};
            continue;
        }
        /* A run of plain inputs ends with its last row, and so would miss a reset after that. */
        bool must_go_on = bench->inputs_are_plain && recorder->resets.count;
        if (must_go_on || ends_in_frame(recorder, offers_group(bench, index)))
            add_closing_row(recorder, endpoint, track);
        stimulus->inputs[index] = (InputQueue){.count = track->count, .rows = track->rows.items};
        if (!bench->inputs_are_plain)
            stimulus->inputs[index].gaps = track->gaps.items;
        if (bench->harness->endpoints[index].lag)
            stimulus->inputs[index].skews = track->skews.items;
    }
    stimulus->reset_count = recorder->resets.count;
    stimulus->resets = recorder->resets.items;
    stimulus->resets_are_pulses = bench->harness->takes_reset_pulses;
    return stimulus;
}
