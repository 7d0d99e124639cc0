/* The scout has a trial of its own, of the golden model against itself, whose work counts as the real
 * trial's. */
#include "search/scout.h"

#include "search/climb.h"
#include "search/fuzz.h"
#include "search/vary.h"

enum { SLOW_ROW_SLOTS = 4, PACING_ROWS = 16, FUZZ_TURN_EVERY = 3, FOLLOWING_ROWS = 4 };

struct Scout {
    Campaign *real, *campaign;
    Corpus *real_corpus, *corpus;
    Fuzzer *fuzzer;
    Climb *climb;
    uint32_t turns, delivered;
};

static void settle_account(Scout *scout)
{
    Trial *trial = scout->campaign->trial;
    scout->real->trial->work += trial->work;
    trial->work = 0;
    /* A run that traps or breaks the model ends here at a goal of the "submission", and decides nothing. */
    trial->failure = trial->limit = (Finding){0};
}

Scout *scout_create(Campaign *campaign, Corpus *corpus)
{
    const Trial *real = campaign->trial;
    Artifact golden = real->harness->golden;
    bool is_dear = !campaign->survey.is_native || campaign->row_slots >= SLOW_ROW_SLOTS;
    if (!is_dear || !golden.model || !golden.model->is_native || !campaign->columns.count)
        return NULL;
    Arena *arena = campaign->arena;
    const Harness *harness =
        harness_build(arena, real->context, real->task, golden, golden, (HarnessOptions){0});
    Trial *trial = trial_create(arena, real->context, harness, 0);
    trial->seed = rng_next(&campaign->rng);
    Stimuli pacing = {0};
    VEC_PUSH(arena, pacing, rows_create(campaign, arena, PACING_ROWS));
    const RunResult *results = trial_run(trial, arena, method_names[METHOD_SCOUT], pacing, NULL);

    Scout *scout = NEW(arena, Scout);
    *scout = (Scout){.real = campaign, .real_corpus = corpus};
    scout->campaign = campaign_create(arena, trial, pacing, results);
    scout->campaign->first_work = 0;
    scout->corpus = corpus_create(scout->campaign);
    scout->fuzzer = fuzzer_create(scout->campaign, scout->corpus);
    scout->climb = climb_create(scout->campaign, scout->corpus);
    settle_account(scout);
    return scout;
}

/* Without state the finds can share runs, which saves the start and the tail of each. */
static Stimuli join_finds(const Campaign *real, Arena *scratch, const Specimen *const *finds, uint32_t count)
{
    Stimuli stimuli = {0};
    for (uint32_t lane = 0; lane < MIN(count, IR_LANES); lane++) {
        uint64_t rows = 0;
        for (uint32_t i = lane; i < count; i += IR_LANES)
            rows += rows_count(real, finds[i]->stimulus);
        Stimulus *stimulus = rows_create(real, scratch, rows);
        for (uint32_t i = lane; i < count; i += IR_LANES) {
            rows -= rows_count(real, finds[i]->stimulus);
            rows_copy(real, stimulus, rows, finds[i]->stimulus, 0, rows_count(real, finds[i]->stimulus));
        }
        VEC_PUSH(scratch, stimuli, stimulus);
    }
    return stimuli;
}

/* With state each has a run to itself, and a few more rows for what it did to show. */
static Stimuli extend_finds(Campaign *real, Arena *scratch, const Specimen *const *finds, uint32_t count)
{
    Stimuli stimuli = {0};
    for (uint32_t i = 0; i < count; i++) {
        uint64_t rows = rows_count(real, finds[i]->stimulus);
        Stimulus *stimulus = rows_excerpt(real, scratch, finds[i]->stimulus, 0, rows + FOLLOWING_ROWS);
        vary_echo(real, finds[i]->style, stimulus, rows, FOLLOWING_ROWS);
        VEC_PUSH(scratch, stimuli, stimulus);
    }
    return stimuli;
}

/* Tries the new finds on the submission, the shortest ones if `work` does not pay for all. */
static void deliver(Scout *scout, uint64_t work)
{
    Campaign *real = scout->real;
    Specimens all = corpus_history(scout->corpus);
    Arena *scratch = arena_child(real->arena);
    uint64_t longest = campaign_slots(real, UINT64_MAX, work) / real->row_slots + FOLLOWING_ROWS, rows = 0;
    Specimens finds = {0};
    for (; scout->delivered < all.count && rows < longest * IR_LANES; scout->delivered++) {
        const Specimen *find = all.items[scout->delivered];
        if (rows_count(real, find->stimulus) > longest)
            continue;
        rows += rows_count(real, find->stimulus);
        VEC_PUSH(scratch, finds, find);
        corpus_keep(scout->real_corpus, find->stimulus);
    }
    Stimuli stimuli = real->survey.golden_is_stateless
                          ? join_finds(real, scratch, finds.items, finds.count)
                          : extend_finds(real, scratch, finds.items, finds.count);
    if (stimuli.count)
        campaign_run(real, scratch, METHOD_SCOUT, real->bare, stimuli,
                     &(RunOptions){.max_slots = campaign_patience(2 * longest * real->row_slots)});
    arena_destroy(scratch);
}

Turn scout_turn(Scout *scout, uint64_t work)
{
    Turn turn = scout->turns++ % FUZZ_TURN_EVERY ? climb_turn(scout->climb, work) : TURN_EXHAUSTED;
    if (turn == TURN_EXHAUSTED)
        turn = fuzzer_turn(scout->fuzzer, work);
    settle_account(scout);
    deliver(scout, work);
    return turn;
}
