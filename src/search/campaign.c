/* Sets a campaign up, runs its stimuli, and counts what they cost to make. */
#include "search/campaign.h"

#include <string.h>

/* The work of what the engine does not count, in its units. */
enum { WORK_PER_WORD = 3, WORK_PER_MEMORY_CELL = 40, WORK_PER_STIMULUS = 1500, WORK_PER_COMPILED_NODE = 700 };

enum { STRAGGLER_SHARE = 12 }; /* following up stuck runs may take one part in this many of the work */

static Role guess_role(const char *name)
{
    if (strcasestr(name, "rst") || strcasestr(name, "reset")) {
        bool is_low = ends_with(name, "n") || ends_with(name, "N") || ends_with(name, "_b") ||
                      strstr(name, "_n_") || ends_with(name, "_ni") || name[0] == 'n';
        return strcasestr(name, "first") || strcasestr(name, "burst") ? ROLE_DATA
               : is_low                                               ? ROLE_RESET_LOW
                                                                      : ROLE_RESET_HIGH;
    }
    bool names_clock = strcasestr(name, "clk") || strcasestr(name, "clock");
    return names_clock && !strcasestr(name, "_en") ? ROLE_CLOCK : ROLE_DATA;
}

static void add_input(Campaign *campaign, uint32_t index)
{
    const Endpoint *endpoints = campaign->task->endpoints.items, *input = &endpoints[index];
    if (!campaign->inputs++ || input->row_words > endpoints[campaign->main_input].row_words)
        campaign->main_input = index;
    campaign->can_idle |= input->valid != NULL;

    VEC_EACH (leaf, input->leaves) {
        const ValueType *type = leaf->type;
        Column column = {.endpoint = index, .bit = leaf->bit, .width = type->width};

        column.role = type->width == 1 ? guess_role(input->fields.items[leaf->field].name) : ROLE_DATA;
        VEC_PUSH(campaign->arena, campaign->columns, column);
    }
}

static void measure_pace(Campaign *campaign, Stimuli baseline, const RunResult *results)
{
    uint64_t slots = 0, accepted = 0, longest = 1;
    for (uint32_t i = 0; i < baseline.count; i++) {
        slots += results[i].slots - (campaign->can_idle ? MIN(results[i].slots, TAIL_SLOTS) : 0);
        accepted += results[i].accepted;
        longest = MAX(longest, results[i].slots);
    }
    campaign->row_slots = MAX(slots * campaign->inputs / MAX(accepted, 1), 1);
    /* First guesses, which the first runs replace. */
    campaign->lone_slot_work = campaign->trial->work / longest / 2 + 1;
    campaign->slot_work = campaign->lone_slot_work * (campaign->survey.is_native ? 8 : IR_LANES / 2);
}

Campaign *campaign_create(Arena *arena, Trial *trial, Stimuli baseline, const RunResult *results)
{
    Campaign *campaign = NEW(arena, Campaign);
    *campaign = (Campaign){.arena = arena,
                           .trial = trial,
                           .task = trial->task,
                           .survey = survey_take(arena, trial->harness),
                           .rng = rng_seeded(trial->seed, METHOD_RANDOM),
                           .can_reset = trial->harness->takes_resets,
                           .first_work = trial->work};
    for (uint32_t e = 0; e < trial->task->endpoints.count; e++) {
        const Endpoint *endpoint = &trial->task->endpoints.items[e];
        if (endpoint->is_input)
            add_input(campaign, e);
        else
            campaign->can_stall |= endpoint->ready != NULL;
    }
    uint32_t widest = 1;
    VEC_EACH (column, campaign->columns)
        widest = MAX(widest, column->width);
    VEC_EACH (memory, trial->task->memories)
        widest = MAX(widest, memory->data_width);
    for (size_t i = 0; i < COUNT_OF(campaign->spare); i++)
        campaign->spare[i] = bits_new(arena, widest);
    measure_pace(campaign, baseline, results);
    /* A new runner would start the reference engines again. */
    campaign->bare =
        campaign->survey.is_native ? campaign_runner(campaign, arena, trial->harness, 0) : trial->runner;
    return campaign;
}

uint64_t campaign_spent(const Campaign *campaign)
{
    return campaign->trial->work - campaign->first_work;
}

Runner *campaign_runner(Campaign *campaign, Arena *arena, const Harness *harness, uint32_t goal_kinds)
{
    campaign->trial->work += (uint64_t)harness->program->nodes.count * WORK_PER_COMPILED_NODE;
    return runner_create(arena, campaign->trial->context, harness, goal_kinds);
}

static uint64_t making_work(const Campaign *campaign, const Stimulus *stimulus)
{
    uint64_t work = WORK_PER_STIMULUS;
    for (uint32_t e = 0; e < campaign->task->endpoints.count; e++)
        work +=
            stimulus->inputs[e].count * (campaign->task->endpoints.items[e].row_words + 1) * WORK_PER_WORD;
    for (uint32_t m = 0; m < campaign->task->memories.count; m++)
        work += stimulus->memories[m].count * WORK_PER_MEMORY_CELL;
    return work;
}

/* A hang whose state never repeats shows only in a run that is not cut. So a run that was cut after stalling
 * for longer than any that proved harmless is given all the time it wants, as far as the row where it stood.
 */
static void follow_straggler(Campaign *campaign, Arena *scratch, Method method, Stimuli stimuli,
                             const RunResult *results)
{
    uint32_t last = 0;
    for (uint32_t i = 1; i < stimuli.count; i++)
        if (results[i].status == RUN_CUT &&
            (results[last].status != RUN_CUT || results[i].stalled > results[last].stalled))
            last = i;
    if (results[last].status != RUN_CUT || results[last].stalled <= campaign->harmless_stall ||
        campaign->straggler_work * STRAGGLER_SHARE > campaign_spent(campaign))
        return;
    uint64_t before = campaign->trial->work;
    Stimulus *again = stimulus_clone(scratch, campaign->task, stimuli.items[last]);
    rows_truncate(campaign, again, results[last].accepted + 2);
    trial_run_on(campaign->trial, campaign->bare, scratch, method_names[method], (Stimuli){&again, 1, 1},
                 NULL);
    campaign->straggler_work += campaign->trial->work - before;
    campaign->harmless_stall = results[last].stalled + results[last].stalled / 4;
}

static void update_pace(Campaign *campaign, uint32_t runs, const RunResult *results, uint64_t work)
{
    uint64_t slots = 1;
    for (uint32_t i = 0; i < runs; i++)
        slots += results[i].slots;
    if (runs == 1)
        campaign->lone_slot_work = work / slots + 1;
    else if (runs >= IR_LANES)
        campaign->slot_work = work * IR_LANES / slots + 1;
    if (!campaign->survey.is_native)
        campaign->lone_slot_work = MIN(campaign->lone_slot_work, campaign->slot_work);
}

RunResult *campaign_run(Campaign *campaign, Arena *scratch, Method method, Runner *runner, Stimuli stimuli,
                        const RunOptions *options)
{
    Trial *trial = campaign->trial;
    uint64_t before = trial->work;
    VEC_EACH (stimulus, stimuli) {
        (*stimulus)->waits_for_identifiers = true;
        trial->work += making_work(campaign, *stimulus);
    }
    RunResult *results = trial_run_on(trial, runner, scratch, method_names[method], stimuli, options);
    if (trial_is_decided(trial))
        return results;
    if (runner == campaign->bare)
        update_pace(campaign, stimuli.count, results, trial->work - before);
    follow_straggler(campaign, scratch, method, stimuli, results);
    return results;
}

uint64_t campaign_patience(uint64_t slots)
{
    return 3 * slots + 4 * TAIL_SLOTS;
}

uint64_t campaign_slots(const Campaign *campaign, uint64_t wanted, uint64_t work)
{
    return MIN(wanted, MAX(work / campaign->slot_work, 3 * campaign->row_slots + 24));
}

uint32_t campaign_lanes(const Campaign *campaign, uint64_t slots, uint64_t work)
{
    uint64_t slot_allowance = work / MAX(slots, 1);
    if (slot_allowance >= campaign->slot_work)
        return IR_LANES;
    return (uint32_t)MIN(slot_allowance / campaign->lone_slot_work, IR_LANES - 1);
}

Stimulus *rows_create(const Campaign *campaign, Arena *arena, uint64_t rows)
{
    Stimulus *stimulus = stimulus_create(arena, campaign->task, "search");
    for (uint32_t e = 0; e < campaign->task->endpoints.count; e++) {
        const Endpoint *endpoint = &campaign->task->endpoints.items[e];
        if (endpoint->is_input)
            stimulus->inputs[e] =
                (InputQueue){.count = rows, .rows = NEW_ARRAY(arena, uint64_t, rows * endpoint->row_words)};
    }
    return stimulus;
}

Stimulus *rows_excerpt(const Campaign *campaign, Arena *arena, const Stimulus *from, uint64_t first,
                       uint64_t count)
{
    Stimulus *excerpt = rows_create(campaign, arena, count);
    rows_copy(campaign, excerpt, 0, from, first, count);
    for (uint32_t m = 0; m < campaign->task->memories.count; m++) {
        const MemoryImage *image = &from->memories[m];
        uint32_t words = bits_words(campaign->task->memories.items[m].data_width);
        excerpt->memories[m] = (MemoryImage){
            .count = image->count,
            .addresses = arena_copy(arena, image->addresses, image->count, sizeof(uint64_t)),
            .values = arena_copy(arena, image->values, image->count * words, sizeof(uint64_t)),
            .fill = image->fill ? arena_copy(arena, image->fill, words, sizeof(uint64_t)) : NULL};
    }
    return excerpt;
}

void rows_copy(const Campaign *campaign, Stimulus *to, uint64_t to_row, const Stimulus *from,
               uint64_t from_row, uint64_t count)
{
    for (uint32_t e = 0; e < campaign->task->endpoints.count; e++) {
        uint64_t available = from->inputs[e].count;
        if (from_row < available)
            memmove(row_at(campaign, to, e, to_row), row_at(campaign, from, e, from_row),
                    MIN(count, available - from_row) * campaign->task->endpoints.items[e].row_words *
                        sizeof(uint64_t));
    }
}

void rows_truncate(const Campaign *campaign, Stimulus *stimulus, uint64_t rows)
{
    for (uint32_t e = 0; e < campaign->task->endpoints.count; e++)
        stimulus->inputs[e].count = MIN(stimulus->inputs[e].count, rows);
}

const Column *column_like(const Campaign *campaign, Rng *rng, uint32_t width)
{
    uint32_t count = campaign->columns.count, first = random_below(rng, count);
    for (uint32_t i = 0; i < count; i++)
        if (campaign->columns.items[(first + i) % count].width == width)
            return &campaign->columns.items[(first + i) % count];
    return &campaign->columns.items[first];
}
