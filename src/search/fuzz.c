/* Most batches are cut at one slot in all lanes, with rows to spare, so that no lane idles and none runs a
 * tail. */
#include "search/fuzz.h"

#include "search/frontier.h"
#include "search/image.h"
#include "search/timing.h"

enum {
    WIDEST_SPACE = 24,
    OPENING_SLOTS = 4,
    DRAIN_SLOTS = 24,
    FRESH_BATCHES = 4, /* before the first guided one */
    MOST_BATCH_WORDS = 4 << 20,
    STAGES = 24,
    WORK_PER_STAGE = 100, /* of one run, and one more for each GOALS_PER_WORK */
    GOALS_PER_WORK = 4,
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

static RunOptions batch_options(Campaign *campaign, uint64_t slots)
{
    uint64_t drain = campaign->can_idle ? MIN(slots, DRAIN_SLOTS) + campaign->row_slots : 0;
    return (RunOptions){.max_slots =
                            must_finish(campaign) ? campaign_patience(slots) : OPENING_SLOTS + slots + drain};
}

static Batch plan_batch(Campaign *campaign, uint64_t rows, uint64_t work)
{
    rows = MIN(rows, most_rows(campaign));
    Batch batch = {.slots = campaign_slots(campaign, rows * campaign->row_slots, work)};
    batch.rows = MAX(batch.slots / campaign->row_slots, 1);
    batch.options = batch_options(campaign, batch.slots);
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
        probe_occupancy(copy, &campaign->survey);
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

/* Learns from the first `lessons` of the runs. Returns whether one hit a new goal. */
static bool run_and_learn(Fuzzer *fuzzer, Arena *scratch, const Specimen *specimens, uint32_t lessons,
                          RunOptions options, bool is_guided)
{
    Campaign *campaign = fuzzer->campaign;
    if (fuzzer->logs && campaign->task->memories.count) {
        options.inspect = collect_reads;
        options.context = fuzzer;
    }
    if (campaign->survey.is_native && !campaign->survey.golden_is_stateless)
        options.stages = (uint32_t)MIN(options.max_slots / 2, STAGES);
    campaign->trial->work +=
        (uint64_t)options.stages * IR_LANES *
        (WORK_PER_STAGE + runner_harness(fuzzer->runner)->program->goals.count / GOALS_PER_WORK);
    Stimuli stimuli = {0};
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        VEC_PUSH(scratch, stimuli, specimens[lane].stimulus);
    const RunResult *results =
        campaign_run(campaign, scratch, METHOD_FUZZ, fuzzer->runner, stimuli, &options);
    bool is_new = false;
    for (uint32_t lane = 0; lane < lessons; lane++)
        is_new |= corpus_learn(fuzzer->corpus,
                               &(Lesson){specimens[lane], &results[lane], fuzzer->reads[lane], is_guided});
    return is_new;
}

static bool breed_batch(Fuzzer *fuzzer, Arena *scratch, uint64_t work)
{
    Campaign *campaign = fuzzer->campaign;
    Rng *rng = &campaign->rng;
    bool is_guided = fuzzer->batches >= FRESH_BATCHES && !rng_one_in(rng, 6);
    bool is_stateless = campaign->survey.golden_is_stateless;
    uint64_t rows = random_scale(rng, is_stateless || campaign->task->memories.count ? 64 : 160);
    Batch batch = plan_batch(campaign, is_stateless && is_guided ? rows : 4 * rows, work);
    Specimen specimens[IR_LANES] = {0};
    for (Specimen *specimen = specimens; specimen < specimens + IR_LANES; specimen++) {
        if (is_guided) {
            *specimen = corpus_breed(fuzzer->corpus, scratch, batch.rows);
        } else {
            specimen->style = style_choose(campaign, scratch);
            specimen->stimulus = style_stimulus(campaign, scratch, specimen->style, batch.rows);
        }
        timing_sprinkle(campaign, scratch, specimen->stimulus, specimen->style.timing, batch.slots);
    }
    return run_and_learn(fuzzer, scratch, specimens, IR_LANES, batch.options, is_guided);
}

static bool push_batch(Fuzzer *fuzzer, Arena *scratch, uint64_t work)
{
    Campaign *campaign = fuzzer->campaign;
    uint64_t most_slots = campaign_slots(campaign, most_rows(campaign) * campaign->row_slots, work);
    Push push;
    if (!frontier_push(campaign, fuzzer->corpus, scratch, most_slots, &push))
        return breed_batch(fuzzer, scratch, work);
    return run_and_learn(fuzzer, scratch, push.children, push.undisturbed,
                         batch_options(campaign, push.slots), true);
}

Turn fuzzer_turn(Fuzzer *fuzzer, uint64_t work)
{
    Campaign *campaign = fuzzer->campaign;
    Trial *trial = campaign->trial;
    bool is_new = false;
    for (uint64_t end = trial->work + work; trial->work < end && !trial_is_decided(trial);
         fuzzer->batches++) {
        bool pushes = fuzzer->batches >= FRESH_BATCHES && !campaign->survey.golden_is_stateless &&
                      campaign->columns.count && rng_one_in(&campaign->rng, 2);
        Arena *scratch = arena_child(campaign->arena);
        is_new |= pushes ? push_batch(fuzzer, scratch, work) : breed_batch(fuzzer, scratch, work);
        arena_destroy(scratch);
    }
    return is_new ? TURN_PROGRESS : TURN_IDLE;
}
