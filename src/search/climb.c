/* An expedition instruments a group of aims, starts each from the best of a batch of seed runs, and then
 * climbs a few at a time, each in its own lanes. Expeditions start afresh, so an aim is reached by many
 * different inputs: the first, often all zeros, may well hide the fault. */
#include "search/climb.h"

#include "search/image.h"
#include "search/vary.h"

#include <gmp.h>
#include <stdlib.h>

enum {
    GROUP = 48,          /* aims in one expedition */
    SEED_ROUNDS = 4,     /* times that one group is seeded and climbed */
    EASY_LANES = 4,      /* seed runs that reach an aim which needs no climbing */
    SUMMIT_STEPS = 3,    /* generations spent wandering among the inputs that reach an aim */
    LONGEST_FLIGHT = 24, /* rows that may lie between a node's operands and the newest input */
    LONGEST_PATH = 160,  /* rows that lead to an aim, with state */
    EXTENSION = 6,       /* rows that follow them */
    WEIGHT_SCALE = 720,
    WORK_PER_READING = 25,
};

/* How near one run came to one aim. */
typedef struct {
    uint64_t *merit, *miss;
    uint64_t slot, accepted, answered;
} Reading;

typedef struct {
    uint32_t aim;
    AimProbe probe;
    uint32_t merit_width;
    Reading readings[IR_LANES];

    Reading best;
    Stimulus
        *path;    /* without state, the rows that may be the cause; with it, all rows so far. NULL at first */
    uint64_t lag; /* how far from the path's end the cause was last found */
    uint32_t column; /* where the last gain came from */
    uint32_t bit;
    uint32_t steps, idle_steps, summit_steps;
} Climber;

/* What one lane tries. */
typedef struct {
    Climber *climber;
    uint64_t lag;
} Attempt;

struct Climb {
    Campaign *campaign;
    Corpus *corpus;
    uint32_t *attention; /* by aim: how much it has had */
    bool *reached;       /* by aim */
    Style plain;

    Arena *arena; /* of the expedition; NULL between two */
    Runner *runner;
    const ReadLog *logs;
    MemoryImage *reads[IR_LANES];
    VEC(Climber) climbers;
    VEC(Climber *) waiting;
    VEC(Climber *) active; /* those that are read after a run */
    uint32_t seed_rounds;
    bool has_news;
};

Climb *climb_create(Campaign *campaign, Corpus *corpus)
{
    Climb *climb = NEW(campaign->arena, Climb);
    climb->campaign = campaign;
    climb->corpus = corpus;
    climb->attention = NEW_ARRAY(campaign->arena, uint32_t, campaign->survey.aims.count);
    climb->reached = NEW_ARRAY(campaign->arena, bool, campaign->survey.aims.count);
    climb->plain = style_uniform(campaign, campaign->arena);
    return climb;
}

static const Aim *aim_of(const Climb *climb, const Climber *climber)
{
    return &climb->campaign->survey.aims.items[climber->aim];
}

static int compare_keys(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static Reading reading_create(Arena *arena, uint32_t width)
{
    return (Reading){.merit = bits_new(arena, width), .miss = bits_new(arena, width)};
}

static void add_climber(Climb *climb, Harness *copy, uint32_t index)
{
    const Aim *aim = &climb->campaign->survey.aims.items[index];
    Climber climber = {.aim = index, .probe = probe_aim(copy, aim, climb->campaign->main_input)};
    climber.merit_width = ir_var(copy->program, climber.probe.merit)->width;
    climber.best = reading_create(climb->arena, aim->width);
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        climber.readings[lane] = reading_create(climb->arena, aim->width);
    VEC_PUSH(climb->arena, climb->climbers, climber);
}

/* Takes the aims that have had the least attention for their weight. */
static void begin_expedition(Climb *climb)
{
    Campaign *campaign = climb->campaign;
    climb->arena = arena_child(campaign->arena);
    uint32_t count = campaign->survey.aims.count;
    uint64_t *keys = NEW_ARRAY(climb->arena, uint64_t, count);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t load =
            (uint64_t)climb->attention[i] * WEIGHT_SCALE + rng_below(&campaign->rng, 2 * WEIGHT_SCALE);
        keys[i] = load / campaign->survey.aims.items[i].weight << 32 | i;
    }
    qsort(keys, count, sizeof *keys, compare_keys);
    Harness *copy = probe_copy(climb->arena, campaign->trial->harness);
    climb->climbers = (__typeof__(climb->climbers)){0};
    climb->waiting = (__typeof__(climb->waiting)){0};
    climb->active = (__typeof__(climb->active)){0};
    for (uint32_t i = 0; i < MIN(count, GROUP); i++)
        add_climber(climb, copy, (uint32_t)keys[i]);
    climb->logs = probe_reads(copy);
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        climb->reads[lane] = reads_create(campaign->task, climb->arena);
    climb->runner = campaign_runner(campaign, climb->arena, copy, 0);
    climb->seed_rounds = 0;
}

static void take_readings(void *context, size_t lane, RunView view)
{
    Climb *climb = context;
    VEC_EACH (each, climb->active) {
        Climber *climber = *each;
        Reading *reading = &climber->readings[lane];
        view.read(view.run, climber->probe.merit, 0, reading->merit);
        if (number_compare(reading->merit, climber->best.merit, climber->merit_width) < 0)
            continue;
        view.read(view.run, climber->probe.miss, 0, reading->miss);
        view.read(view.run, climber->probe.slot, 0, &reading->slot);
        view.read(view.run, climber->probe.accepted, 0, &reading->accepted);
        view.read(view.run, climber->probe.answered, 0, &reading->answered);
    }
    reads_collect(climb->campaign->task, climb->logs, view, climb->reads[lane]);
}

static void run_and_read(Climb *climb, Arena *scratch, Stimuli stimuli, uint64_t slots)
{
    VEC_EACH (climber, climb->active)
        for (uint32_t lane = 0; lane < IR_LANES; lane++)
            number_set((*climber)->readings[lane].merit, (*climber)->merit_width, 0);
    climb->campaign->trial->work += (uint64_t)climb->active.count * IR_LANES * WORK_PER_READING;
    campaign_run(climb->campaign, scratch, METHOD_CLIMB, climb->runner, stimuli,
                 &(RunOptions){.max_slots = slots, .inspect = take_readings, .context = climb});
}

static bool is_at_summit(const Climber *climber, const Reading *reading)
{
    return bits_is_ones(reading->merit, climber->merit_width);
}

/* The lane with the best reading; of equals, the one that got there with the fewest rows, and then any. */
static uint32_t best_lane(Climb *climb, const Climber *climber)
{
    uint32_t first = random_below(&climb->campaign->rng, IR_LANES), best = first;
    for (uint32_t i = 1; i < IR_LANES; i++) {
        const Reading *reading = &climber->readings[(first + i) % IR_LANES],
                      *leader = &climber->readings[best];
        int order = number_compare(reading->merit, leader->merit, climber->merit_width);
        if (order > 0 || (order == 0 && reading->accepted < leader->accepted))
            best = (first + i) % IR_LANES;
    }
    return best;
}

/* The rows that may have given a node its operands when it had this reading. */
static uint64_t flight_of(const Climb *climb, const Climber *climber, const Reading *reading)
{
    if (aim_of(climb, climber)->side == SIDE_GOLDEN && climb->campaign->trial->harness->golden.model)
        return 2;
    uint64_t open = reading->accepted > reading->answered ? reading->accepted - reading->answered : 0;
    return MIN(open + 2, LONGEST_FLIGHT);
}

static void move_to(Climb *climb, Climber *climber, uint32_t lane, const Stimulus *stimulus)
{
    const Campaign *campaign = climb->campaign;
    const Reading *reading = &climber->readings[lane];
    uint32_t width = aim_of(climb, climber)->width;
    number_assign(climber->best.merit, climber->merit_width, reading->merit, climber->merit_width);
    number_assign(climber->best.miss, width, reading->miss, width);
    if (bits_get(climber->best.miss, width - 1))
        number_negate(climber->best.miss, width);
    climber->best.slot = reading->slot;
    climber->best.accepted = reading->accepted;
    climber->best.answered = reading->answered;
    uint64_t end = MIN(reading->accepted + 1, rows_count(campaign, stimulus));
    uint64_t length =
        campaign->survey.golden_is_stateless ? MIN(end, flight_of(climb, climber, reading)) : end;
    climber->path = rows_excerpt(campaign, climb->arena, stimulus, end - length, length);
    image_adopt_reads(campaign, climb->arena, climber->path, climb->reads[lane]);
}

static Stimulus *seed_stimulus(Climb *climb, Arena *scratch, uint64_t family, uint64_t rows)
{
    Campaign *campaign = climb->campaign;
    if (family % 2)
        return corpus_breed(climb->corpus, scratch, rows).stimulus;
    if (family == 0)
        return style_stimulus(campaign, scratch, style_choose(campaign, scratch), rows);
    Stimulus *stimulus = rows_create(campaign, scratch, rows);
    style_fill(campaign, scratch, climb->plain, stimulus, 0, rows);
    return stimulus;
}

static void seed_climbers(Climb *climb, uint64_t work)
{
    Campaign *campaign = climb->campaign;
    uint64_t rows = campaign->task->memories.count ? random_scale(&campaign->rng, 4)
                                                   : 4 * random_scale(&campaign->rng, 8);
    uint64_t slots = campaign_slots(campaign, (rows + 2) * campaign->row_slots + 8, work);
    uint64_t family = SEED_ROUNDS - ++climb->seed_rounds;
    Arena *scratch = arena_child(climb->arena);
    Stimuli stimuli = {0};
    while (stimuli.count < IR_LANES)
        VEC_PUSH(scratch, stimuli, seed_stimulus(climb, scratch, family, slots / campaign->row_slots + 1));
    VEC_EACH (climber, climb->climbers) {
        number_set(climber->best.merit, climber->merit_width, 0);
        VEC_PUSH(climb->arena, climb->active, climber);
    }
    run_and_read(climb, scratch, stimuli, slots);
    climb->active.count = 0;
    /* Backward, so that the most deserving are the first to leave the stack. */
    for (uint32_t i = climb->climbers.count; i-- > 0;) {
        Climber *climber = &climb->climbers.items[i];
        uint32_t lane = best_lane(climb, climber), summits = 0;
        for (uint32_t other = 0; other < IR_LANES; other++)
            summits += is_at_summit(climber, &climber->readings[other]);
        bool is_futile =
            summits >= EASY_LANES || bits_is_zero(climber->readings[lane].merit, climber->merit_width);
        climb->attention[climber->aim] += is_futile ? 2 : 1;
        if (is_futile)
            continue;
        move_to(climb, climber, lane, stimuli.items[lane]);
        climber->steps = climber->idle_steps = climber->summit_steps = climber->bit = 0;
        climber->lag = 1;
        climber->column = UINT32_MAX;
        VEC_PUSH(climb->arena, climb->waiting, climber);
    }
    arena_destroy(scratch);
}

/* One step in a row: mostly arithmetic, and often at the place and scale of the last gain. */
static void step_row(Climb *climb, const Climber *climber, Stimulus *stimulus, uint64_t row)
{
    Campaign *campaign = climb->campaign;
    Rng *rng = &campaign->rng;
    campaign_charge(campaign, 2);
    uint64_t manner = rng_below(rng, 16), *value = campaign->spare[0];
    if (manner < (climber->summit_steps ? 10 : 2) || !campaign->columns.count) {
        vary_row(campaign, climb->plain, stimulus, row);
        return;
    }
    bool follows_up = climber->column != UINT32_MAX && manner >= 9;
    const Column *column =
        follows_up ? &campaign->columns.items[climber->column] : column_like(campaign, rng, 0);
    uint32_t bit = random_below(rng, column->width);
    if (follows_up) {
        uint32_t finer = random_below(rng, 11), from = climber->bit + 2;
        bit = MIN(from > finer ? from - finer : 0, column->width - 1);
    }
    cell_read(campaign, stimulus, column, row, value);
    uint32_t width = aim_of(climb, climber)->width;
    if (manner == 2 || manner == 3)
        value_offset(rng, value, column->width, &(Constant){climber->best.miss, width, false});
    else
        value_nudge(rng, value, column->width, bit);
    cell_write(campaign, stimulus, column, row, value);
}

/* A climber that is stuck takes several steps at once, as where one factor must rise and another fall. */
static uint32_t choose_stride(Rng *rng, const Climber *climber)
{
    return 1 + (climber->idle_steps || rng_one_in(rng, 4) ? random_halving(rng) : 0);
}

static Stimulus *attempt_rows(Climb *climb, Arena *scratch, const Attempt *attempt, uint64_t rows)
{
    Campaign *campaign = climb->campaign;
    const Stimulus *path = attempt->climber->path;
    Stimulus *stimulus = rows_create(campaign, scratch, rows);
    for (uint64_t row = 0; row < rows; row++) {
        rows_copy(campaign, stimulus, row, path, rows_count(campaign, path) - 1 - attempt->lag, 1);
        for (uint32_t stride = choose_stride(&campaign->rng, attempt->climber); stride > 0; stride--)
            step_row(climb, attempt->climber, stimulus, row);
    }
    return stimulus;
}

static Stimulus *attempt_sequence(Climb *climb, Arena *scratch, const Attempt *attempt)
{
    Campaign *campaign = climb->campaign;
    Rng *rng = &campaign->rng;
    const Climber *climber = attempt->climber;
    uint64_t known = rows_count(campaign, climber->path), done = known, rows = known + EXTENSION;
    Stimulus *stimulus = rows_excerpt(campaign, scratch, climber->path, 0, rows);
    Constant miss = {climber->best.miss, aim_of(climb, climber)->width, false};
    for (uint32_t stride = choose_stride(rng, climber); stride > 0; stride--) {
        if (!rng_one_in(rng, 3) && image_mutate(campaign, stimulus, &miss))
            continue;
        if (rng_one_in(rng, 6))
            done = vary_sequence(campaign, climb->plain, stimulus, done);
        else
            step_row(climb, climber, stimulus, known - 1 - attempt->lag);
    }
    vary_echo(campaign, climb->plain, stimulus, done, rows - done);
    return stimulus;
}

/* Remembers the highest bit of the first column in which the winning row differs from its parent. */
static void note_gain(const Campaign *campaign, Climber *climber, const Stimulus *before, uint64_t lag)
{
    uint64_t old_rows = rows_count(campaign, before), new_rows = rows_count(campaign, climber->path);
    climber->lag = lag;
    for (uint32_t i = 0; lag < new_rows && i < campaign->columns.count; i++) {
        const Column *column = &campaign->columns.items[i];
        uint64_t *old = campaign->spare[0], *new = campaign->spare[1];
        cell_read(campaign, before, column, old_rows - 1 - lag, old);
        cell_read(campaign, climber->path, column, new_rows - 1 - lag, new);
        if (number_compare(old, new, column->width) < 0) {
            old = campaign->spare[1];
            new = campaign->spare[0];
        }
        mpn_sub_n(old, old, new, bits_words(column->width));
        if (number_length(old, column->width)) {
            climber->column = i;
            climber->bit = number_length(old, column->width) - 1;
            return;
        }
    }
}

/* Moves to the generation's best unless that is worse. Returns whether the climber goes on. */
static bool advance_climber(Climb *climb, Climber *climber, Stimuli stimuli, const Attempt *attempts)
{
    const Campaign *campaign = climb->campaign;
    bool is_stateless = campaign->survey.golden_is_stateless;
    uint32_t lane = best_lane(climb, climber);
    const Reading *reading = &climber->readings[lane];
    int order = number_compare(reading->merit, climber->best.merit, climber->merit_width);
    const Stimulus *before = climber->path;
    if (order > 0 || (order == 0 && (is_stateless || reading->accepted <= climber->best.accepted)))
        move_to(climb, climber, lane, stimuli.items[lane]);
    if (order > 0 && attempts[lane].climber == climber)
        note_gain(campaign, climber, before, attempts[lane].lag);
    climber->idle_steps = order > 0 ? 0 : climber->idle_steps + 1;
    uint32_t patience = is_stateless ? 4 : 12;
    if (is_at_summit(climber, &climber->best)) {
        climb->has_news |= !climb->reached[climber->aim];
        climb->reached[climber->aim] = true;
        if (climber->path != before && climber->summit_steps < SUMMIT_STEPS)
            corpus_keep(climb->corpus, climber->path);
        return ++climber->summit_steps <= SUMMIT_STEPS;
    }
    return climber->idle_steps < patience && ++climber->steps < patience * (4 + climber->merit_width / 8) &&
           rows_count(campaign, climber->path) < LONGEST_PATH;
}

/* Long enough for every active climber to get where it was, and without state to try several rows. */
static uint64_t generation_slots(const Climb *climb)
{
    const Campaign *campaign = climb->campaign;
    uint64_t slots = 0;
    VEC_EACH (each, climb->active) {
        const Reading *best = &(*each)->best;
        uint64_t pace = MAX(best->slot / (best->accepted + 1), campaign->row_slots);
        uint64_t wanted = campaign->survey.golden_is_stateless
                              ? 20 + (flight_of(climb, *each, best) + 1) * pace
                              : best->slot + 4 + MIN(EXTENSION * pace, 2 * pace + 8);
        slots = MAX(slots, wanted);
    }
    return slots;
}

static void run_generation(Climb *climb)
{
    Campaign *campaign = climb->campaign;
    Rng *rng = &campaign->rng;
    bool is_stateless = campaign->survey.golden_is_stateless;
    uint32_t party = is_stateless && campaign->row_slots < 4 ? 8 : 3;
    while (climb->active.count < party && climb->waiting.count)
        VEC_PUSH(climb->arena, climb->active, climb->waiting.items[--climb->waiting.count]);
    uint64_t slots = generation_slots(climb);
    Arena *scratch = arena_child(climb->arena);
    Attempt attempts[IR_LANES];
    Stimuli stimuli = {0};
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        Climber *climber = climb->active.items[lane % climb->active.count];
        uint64_t known = rows_count(campaign, climber->path);
        bool keeps_lag = climber->lag < known && !rng_one_in(rng, climber->column == UINT32_MAX ? 2 : 4);
        attempts[lane] = (Attempt){climber, keeps_lag ? climber->lag : random_scale(rng, known) - 1};
        VEC_PUSH(scratch, stimuli,
                 is_stateless ? attempt_rows(climb, scratch, &attempts[lane], slots / campaign->row_slots + 1)
                              : attempt_sequence(climb, scratch, &attempts[lane]));
    }
    run_and_read(climb, scratch, stimuli, slots);
    for (uint32_t i = climb->active.count; i-- > 0;) {
        Climber *climber = climb->active.items[i];
        if (advance_climber(climb, climber, stimuli, attempts))
            continue;
        if (climber->summit_steps || climber->column != UINT32_MAX)
            corpus_keep(climb->corpus, climber->path);
        climb->attention[climber->aim] += !climber->summit_steps;
        climb->active.items[i] = climb->active.items[--climb->active.count];
    }
    arena_destroy(scratch);
}

Turn climb_turn(Climb *climb, uint64_t work)
{
    Campaign *campaign = climb->campaign;
    if (!campaign->survey.aims.count || !campaign->survey.is_native)
        return TURN_EXHAUSTED;
    climb->has_news = false;
    for (uint64_t end = campaign->trial->work + work;
         campaign->trial->work < end && !trial_is_decided(campaign->trial);) {
        if (!climb->arena) {
            begin_expedition(climb);
        } else if (climb->active.count || climb->waiting.count) {
            run_generation(climb);
        } else if (climb->seed_rounds < SEED_ROUNDS) {
            seed_climbers(climb, work);
        } else {
            arena_destroy(climb->arena);
            climb->arena = NULL;
        }
    }
    return climb->has_news ? TURN_PROGRESS : TURN_IDLE;
}
