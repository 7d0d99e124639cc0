/* Most batches are cut at one slot in all lanes, with rows to spare, so that no lane idles and none runs a
 * tail. */
#include "search/fuzz.h"

#include "search/image.h"
#include "search/timing.h"

enum {
    WIDEST_SPACE = 24,
    OPENING_SLOTS = 4,
    DRAIN_SLOTS = 24,
    FRESH_BATCHES = 4, /* before the first guided one */
    MOST_BATCH_WORDS = 4 << 20,
};

struct Fuzzer {
    Campaign *campaign;
    Corpus *corpus;
    Runner *runner;
    const ReadLog *logs;
    MemoryImage *reads[IR_LANES];
    uint32_t batches;
};

typedef struct {
    uint64_t rows, slots;
    RunOptions options;
} Batch;

static uint64_t most_rows(const Campaign *campaign)
{
    return MOST_BATCH_WORDS / IR_LANES /
               (campaign->task->endpoints.items[campaign->main_input].row_words + 1) +
           2;
}

/* Memories are compared only at the end of a run, so with one that is written most runs must get there. */
static bool must_finish(Campaign *campaign)
{
    VEC_EACH (memory, campaign->task->memories)
        VEC_EACH (port, memory->ports)
            if (port->writes)
                return !rng_one_in(&campaign->rng, 3);
    return false;
}

static Batch plan_batch(Campaign *campaign, uint64_t rows, uint64_t work)
{
    rows = MIN(rows, most_rows(campaign));
    Batch batch = {.slots = campaign_slots(campaign, rows * campaign->row_slots, work)};
    batch.rows = MAX(batch.slots / campaign->row_slots, 1);
    uint64_t drain = campaign->can_idle ? MIN(batch.slots, DRAIN_SLOTS) + campaign->row_slots : 0;
    batch.options.max_slots =
        must_finish(campaign) ? campaign_patience(batch.slots) : OPENING_SLOTS + batch.slots + drain;
    return batch;
}

Turn random_turn(Campaign *campaign, uint64_t work)
{
    Rng *rng = &campaign->rng;
    /* Short runs try more styles and memory contents; long ones reach deeper states. */
    uint64_t rows = campaign->survey.golden_is_stateless ? 384 : 24 * random_scale(rng, 64);
    if (campaign->task->memories.count)
        rows = 6 * random_scale(rng, 16);
    Batch batch = plan_batch(campaign, rows, work);
    Arena *scratch = arena_child(campaign->arena);
    Stimuli stimuli = {0};
    while (stimuli.count < IR_LANES) {
        bool is_plain = rng_one_in(rng, 8);
        Style style = is_plain ? style_uniform(campaign, scratch) : style_choose(campaign, scratch);
        Stimulus *stimulus = is_plain ? rows_create(campaign, scratch, batch.rows)
                                      : style_stimulus(campaign, scratch, style, batch.rows);
        if (is_plain)
            style_fill(campaign, scratch, style, stimulus, 0, batch.rows);
        timing_sprinkle(campaign, scratch, stimulus, style.timing, batch.slots);
        VEC_PUSH(scratch, stimuli, stimulus);
    }
    campaign_run(campaign, scratch, METHOD_RANDOM, campaign->bare, stimuli, &batch.options);
    arena_destroy(scratch);
    return TURN_IDLE;
}

uint64_t random_space(const Campaign *campaign)
{
    uint64_t bits = 0;
    VEC_EACH (column, campaign->columns)
        bits += column->width;
    bool is_framed = campaign->task->endpoints.items[campaign->main_input].framing.count > 0;
    bool can_list = campaign->survey.golden_is_stateless && campaign->inputs == 1 && !is_framed;
    return can_list && bits <= WIDEST_SPACE ? UINT64_C(1) << bits : 0;
}

uint64_t random_enumerate(Campaign *campaign, uint64_t first, uint64_t work)
{
    uint64_t space = random_space(campaign);
    uint64_t rows = plan_batch(campaign, (space - first + IR_LANES - 1) / IR_LANES, work).rows;
    Arena *scratch = arena_child(campaign->arena);
    Stimuli stimuli = {0};
    while (stimuli.count < IR_LANES && first < space) {
        Stimulus *stimulus = rows_create(campaign, scratch, MIN(rows, space - first));
        for (uint64_t row = 0; row < rows_count(campaign, stimulus); row++) {
            /* An odd multiplier spreads the rows, in case the effort ends before the space does. */
            uint64_t number = first++ * UINT64_C(0x9E3779B97F4A7C15);
            VEC_EACH (column, campaign->columns) {
                cell_write(campaign, stimulus, column, row, &(uint64_t){number & bits_mask(column->width)});
                number >>= column->width;
            }
        }
        VEC_PUSH(scratch, stimuli, stimulus);
    }
    campaign_run(campaign, scratch, METHOD_RANDOM, campaign->bare, stimuli, &(RunOptions){0});
    arena_destroy(scratch);
    return first;
}

Fuzzer *fuzzer_create(Campaign *campaign, Corpus *corpus)
{
    Fuzzer *fuzzer = NEW(campaign->arena, Fuzzer);
    *fuzzer = (Fuzzer){.campaign = campaign, .corpus = corpus, .runner = campaign->trial->runner};
    if (campaign->survey.is_native) {
        Harness *copy = probe_copy(campaign->arena, campaign->trial->harness);
        probe_occupancy(copy, &campaign->survey.registers);
        probe_repeats(copy, &campaign->survey);
        fuzzer->logs = probe_reads(copy);
        fuzzer->runner = campaign_runner(campaign, campaign->arena, copy, UINT32_MAX);
        for (uint32_t lane = 0; lane < IR_LANES; lane++)
            fuzzer->reads[lane] = reads_create(campaign->task, campaign->arena);
    }
    corpus_watch(corpus, runner_harness(fuzzer->runner)->program);
    return fuzzer;
}

static void collect_reads(void *context, size_t index, RunView view)
{
    Fuzzer *fuzzer = context;
    reads_collect(fuzzer->campaign->task, fuzzer->logs, view, fuzzer->reads[index]);
}

/* Returns whether a new goal was hit. */
static bool fuzz_batch(Fuzzer *fuzzer, uint64_t work)
{
    Campaign *campaign = fuzzer->campaign;
    Rng *rng = &campaign->rng;
    bool is_guided = fuzzer->batches++ >= FRESH_BATCHES && !rng_one_in(rng, 6);
    bool is_stateless = campaign->survey.golden_is_stateless;
    uint64_t rows = random_scale(rng, is_stateless || campaign->task->memories.count ? 64 : 160);
    Batch batch = plan_batch(campaign, is_stateless && is_guided ? rows : 4 * rows, work);
    if (fuzzer->logs && campaign->task->memories.count) {
        batch.options.inspect = collect_reads;
        batch.options.context = fuzzer;
    }
    Arena *scratch = arena_child(campaign->arena);
    Specimen specimens[IR_LANES];
    Stimuli stimuli = {0};
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        Specimen *specimen = &specimens[lane];
        if (is_guided) {
            *specimen = corpus_breed(fuzzer->corpus, scratch, batch.rows);
        } else {
            specimen->style = style_choose(campaign, scratch);
            specimen->stimulus = style_stimulus(campaign, scratch, specimen->style, batch.rows);
        }
        timing_sprinkle(campaign, scratch, specimen->stimulus, specimen->style.timing, batch.slots);
        VEC_PUSH(scratch, stimuli, specimen->stimulus);
    }
    const RunResult *results =
        campaign_run(campaign, scratch, METHOD_FUZZ, fuzzer->runner, stimuli, &batch.options);
    bool is_new = false;
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        is_new |= corpus_learn(fuzzer->corpus,
                               &(Lesson){specimens[lane], &results[lane], fuzzer->reads[lane], is_guided});
    arena_destroy(scratch);
    return is_new;
}

Turn fuzzer_turn(Fuzzer *fuzzer, uint64_t work)
{
    Trial *trial = fuzzer->campaign->trial;
    bool is_new = false;
    for (uint64_t end = trial->work + work; trial->work < end && !trial_is_decided(trial);)
        is_new |= fuzz_batch(fuzzer, work);
    return is_new ? TURN_PROGRESS : TURN_IDLE;
}
