/* These runs go to their end, so that the tail and the closing checks see what the timing left behind. */
#include "search/stress.h"

#include "search/style.h"
#include "search/timing.h"

enum { USUAL_SLOTS = 200, USUAL_ROWS = 16, HAZARD_BATCHES = 4, LONGEST_MEMORY_LATENCY = 40 };

/* Pauses lie just past the powers of two and the round numbers at which a design's timers run out. */
static const struct {
    uint64_t scale, pause;
} rounds[] = {{3, 0},   {12, 0},  {6, 300},  {48, 0}, {4, 1100}, {2, 0},
              {24, 80}, {160, 0}, {4, 4200}, {5, 0},  {8, 0}};

enum { DEEP_PAUSE_FACTOR = 16 };

/* Plain data shows a lost or repeated transaction best; styled data reaches more states. */
static Stimulus *timed_stimulus(Campaign *campaign, Arena *scratch, Tempo tempo)
{
    Style style =
        rng_one_in(&campaign->rng, 3) ? style_uniform(campaign, scratch) : style_choose(campaign, scratch);
    uint64_t most = tempo.slots / campaign->row_slots / 2 + 3;
    uint64_t rows = rng_one_in(&campaign->rng, 8) ? random_scale(&campaign->rng, most) : most;
    Stimulus *stimulus = style_stimulus(campaign, scratch, style, rows);
    tempo.seed = rng_next(&campaign->rng);
    rows_truncate(campaign, stimulus, timing_apply(campaign, scratch, stimulus, tempo));
    return stimulus;
}

static Tempo usual_tempo(const Campaign *campaign, uint64_t scale, uint64_t work)
{
    uint64_t wanted = MAX(USUAL_SLOTS + 4 * scale, 2 * USUAL_ROWS * campaign->row_slots);
    return (Tempo){.slots = campaign_slots(campaign, wanted, work), .scale = scale};
}

Turn stress_turn(Campaign *campaign, uint32_t round, uint64_t work)
{
    if (!campaign->can_idle && !campaign->can_stall && !campaign->can_reset &&
        campaign->task->clocks.count < 2)
        return TURN_EXHAUSTED;
    Rng *rng = &campaign->rng;
    uint32_t lap = round / COUNT_OF(rounds);
    uint64_t scale = rounds[round % COUNT_OF(rounds)].scale, pause = rounds[round % COUNT_OF(rounds)].pause;
    if (campaign->is_deep && lap % 4 == 3)
        pause *= DEEP_PAUSE_FACTOR;
    Tempo tempo = usual_tempo(campaign, scale, work / 8);
    uint64_t slots = tempo.slots + pause + 2 * campaign->row_slots;
    uint32_t lanes = campaign_lanes(campaign, slots + TAIL_SLOTS, work);
    lanes = MAX(lanes, lap || pause ? 2 : 8);

    Arena *scratch = arena_child(campaign->arena);
    Stimuli stimuli = {0};
    while (stimuli.count < lanes) {
        /* A slow design has slow reactions, so its gaps and stalls must be as long as its work. */
        tempo.scale = scale + (campaign->row_slots - 1) * rng_below(rng, 3);
        tempo.pause = stimuli.count < 8 || rng_one_in(rng, 2) ? pause : pause - rng_below(rng, pause * 3 / 4);
        tempo.pause += pause ? 2 * campaign->row_slots : 0;
        VEC_PUSH(scratch, stimuli, timed_stimulus(campaign, scratch, tempo));
    }
    campaign_run(campaign, scratch, METHOD_STRESS, campaign->bare, stimuli,
                 &(RunOptions){.max_slots = campaign_patience(slots + pause)});
    arena_destroy(scratch);
    return TURN_IDLE;
}

static bool hazard_applies(const Campaign *campaign, Hazard hazard)
{
    if (!campaign->trial->harness->submission.design)
        return false;
    switch (hazard) {
    case HAZARD_POWER_UP: return campaign->task->clocks.count > 0;
    case HAZARD_IDLE_PAYLOAD: return campaign->can_idle;
    case HAZARD_MEMORY_TIMING: return campaign->task->memories.count > 0;
    case HAZARD_COUNT: break;
    }
    return false;
}

static void add_hazard(Rng *rng, Arena *scratch, Stimulus *stimulus, Hazard hazard, uint64_t slots)
{
    if (hazard == HAZARD_POWER_UP) {
        stimulus->power_up_ones = true;
    } else if (hazard == HAZARD_IDLE_PAYLOAD) {
        stimulus->idle_payload = rng_one_in(rng, 4) ? IDLE_ONES : IDLE_RANDOM;
    } else {
        uint64_t manner = rng_below(rng, 3), reach = rng_one_in(rng, 8) ? LONGEST_MEMORY_LATENCY : 4;
        if (manner != 0)
            stimulus->extra_memory_latency = random_scale(rng, reach);
        if (manner != 1)
            stimulus->memory_ready = timing_wave(scratch, rng_next(rng), reach, 2 * slots);
    }
}

static void run_hazard_batch(Campaign *campaign, Hazard hazard, uint32_t batch, uint64_t work)
{
    Tempo tempo = usual_tempo(campaign, UINT64_C(3) << batch % HAZARD_BATCHES, work / 2);
    uint32_t lanes = campaign_lanes(campaign, tempo.slots + TAIL_SLOTS, work);
    Arena *scratch = arena_child(campaign->arena);
    Stimuli stimuli = {0};
    while (stimuli.count < MAX(lanes, 8)) {
        Stimulus *stimulus = timed_stimulus(campaign, scratch, tempo);
        add_hazard(&campaign->rng, scratch, stimulus, hazard, tempo.slots);
        VEC_PUSH(scratch, stimuli, stimulus);
    }
    campaign_run(campaign, scratch, METHOD_STRESS, campaign->bare, stimuli,
                 &(RunOptions){.max_slots = campaign_patience(tempo.slots)});
    arena_destroy(scratch);
}

void stress_hazards(Campaign *campaign, uint64_t work)
{
    Trial *trial = campaign->trial;
    uint32_t most = campaign->is_deep ? HAZARD_BATCHES * HAZARD_BATCHES : HAZARD_BATCHES;
    for (Hazard hazard = 0; hazard < HAZARD_COUNT; hazard++) {
        uint64_t end = trial->work + work;
        for (uint32_t batch = 0; hazard_applies(campaign, hazard) && batch < most && trial->work < end;
             batch++)
            if (!trial_is_decided(trial) && !trial->warnings[hazard].stimulus)
                run_hazard_batch(campaign, hazard, batch, work);
    }
}
