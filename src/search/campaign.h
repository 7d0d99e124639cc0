/* What the search methods share: the inputs as columns, the pace of the design, and one way to run a batch.
 * In every stimulus that the search makes, all inputs have the same number of rows. */
#pragma once

#include "search/search.h"
#include "search/survey.h"

/* What a one-bit field is likely to be, going by its name. It only tilts the odds. */
typedef enum { ROLE_DATA, ROLE_CLOCK, ROLE_RESET_HIGH, ROLE_RESET_LOW } Role;

/* One scalar of one input. */
typedef struct {
    uint32_t endpoint;
    uint32_t bit, width; /* in the endpoint's row */

    Role role;
} Column;

typedef struct {
    Arena *arena;
    Trial *trial;
    const Task *task;
    Survey survey;
    Rng rng;
    bool is_deep;

    VEC(Column) columns;
    uint32_t main_input; /* the widest */
    uint32_t inputs;     /* how many there are */
    uint64_t *spare[2];  /* room for any column or memory word */
    bool can_idle, can_stall, can_reset;

    Runner *bare;            /* records no coverage, and so is the fastest */
    uint64_t row_slots;      /* the slots that a transaction typically takes */
    uint64_t slot_work;      /* of one slot in all lanes */
    uint64_t lone_slot_work; /* of one slot of a run by itself */
    uint64_t first_work;     /* the trial's work before the search */
    uint64_t straggler_work, harmless_stall;
} Campaign;

/* What a turn of one method came to. */
typedef enum { TURN_IDLE, TURN_PROGRESS, TURN_WAITING, TURN_EXHAUSTED } Turn;

/* The slots that follow the last output of a run. */
enum { TAIL_SLOTS = 200 };

Campaign *campaign_create(Arena *arena, Trial *trial, Stimuli baseline, const RunResult *results);

/* The work since the search began. */
uint64_t campaign_spent(const Campaign *campaign);

/* Counts the making of stimuli as work: `draws` values, or changes to one. */
static inline void campaign_charge(Campaign *campaign, uint64_t draws)
{
    enum { WORK_PER_DRAW = 36 };
    campaign->trial->work += draws * WORK_PER_DRAW;
}

/* A runner of the trial's harness or of an instrumented copy. Its compilation counts as work. */
Runner *campaign_runner(Campaign *campaign, Arena *arena, const Harness *harness, uint32_t goal_kinds);

/* Runs the stimuli through the trial. A run that seems stuck at `max_slots` is followed up. */
RunResult *campaign_run(Campaign *campaign, Arena *scratch, Method method, Runner *runner, Stimuli stimuli,
                        const RunOptions *options);

/* A bound that lets runs which are expected to take `slots` come to their end. */
uint64_t campaign_patience(uint64_t slots);

/* `wanted`, or as many slots of a full batch as `work` pays for, but enough for a few transactions. */
uint64_t campaign_slots(const Campaign *campaign, uint64_t wanted, uint64_t work);

/* How many runs of `slots` slots `work` pays for: a full batch, a few, or none. */
uint32_t campaign_lanes(const Campaign *campaign, uint64_t slots, uint64_t work);

/* A stimulus with `rows` rows of zeros. */
Stimulus *rows_create(const Campaign *campaign, Arena *arena, uint64_t rows);

/* A copy of `count` rows from `first`, with the same memory contents and no timing. */
Stimulus *rows_excerpt(const Campaign *campaign, Arena *arena, const Stimulus *from, uint64_t first,
                       uint64_t count);

/* The ranges may overlap. An input of `from` that is too short gives what it has. */
void rows_copy(const Campaign *campaign, Stimulus *to, uint64_t to_row, const Stimulus *from,
               uint64_t from_row, uint64_t count);

void rows_truncate(const Campaign *campaign, Stimulus *stimulus, uint64_t rows);

static inline uint64_t rows_count(const Campaign *campaign, const Stimulus *stimulus)
{
    return stimulus->inputs[campaign->main_input].count;
}

static inline uint64_t *row_at(const Campaign *campaign, const Stimulus *stimulus, uint32_t endpoint,
                               uint64_t row)
{
    return stimulus->inputs[endpoint].rows + row * campaign->task->endpoints.items[endpoint].row_words;
}

static inline void cell_read(const Campaign *campaign, const Stimulus *stimulus, const Column *column,
                             uint64_t row, uint64_t *value)
{
    number_read(value, row_at(campaign, stimulus, column->endpoint, row), column->bit, column->width);
}

static inline void cell_write(const Campaign *campaign, Stimulus *stimulus, const Column *column,
                              uint64_t row, const uint64_t *value)
{
    number_write(row_at(campaign, stimulus, column->endpoint, row), column->bit, value, column->width);
}

/* Any column of the given width, or any at all if there is none. There must be columns. */
const Column *column_like(const Campaign *campaign, Rng *rng, uint32_t width);
