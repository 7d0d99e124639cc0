/* A run's stages say roughly which row hit a goal. Short offspring of long specimens say it more exactly: a
 * shorter run that hits a goal takes it over. */
#include "search/corpus.h"

#include "search/image.h"
#include "search/vary.h"

enum {
    COMMON_HITS = 96, /* unguided runs after which a goal needs no help */
    MOST_BYTES = 64 << 20,
    TOURNAMENT = 3,
    PATH_ODDS = 3,
    HIT_COST = 4,       /* in picks */
    ROWS_PER_PUSH = 32, /* beside the parent's own */
    WORK_PER_NICHE = 4,
};

typedef struct {
    const Specimen *specimen;
    uint32_t hits; /* by unguided runs */
    uint32_t picks;
    uint64_t pushed_rows;
    GoalId goal; /* 0 for another method's find */
} Niche;

typedef VEC(Niche *) Niches;

struct Corpus {
    Campaign *campaign;
    uint32_t words;
    uint64_t *watched; /* a bit for each goal that is not common */
    Niche *niches;     /* by goal */
    Niches filled;
    Niches paths; /* those of `filled` whose goal is a piece of code, and not a value */
    const IrProgram *program;
    Specimens history, news;
    uint64_t bytes;
};

Corpus *corpus_create(Campaign *campaign)
{
    Corpus *corpus = NEW(campaign->arena, Corpus);
    corpus->campaign = campaign;
    return corpus;
}

void corpus_watch(Corpus *corpus, const IrProgram *program)
{
    uint32_t goals = program->goals.count;
    corpus->program = program;
    corpus->words = bits_words(goals);
    corpus->watched = bits_new(corpus->campaign->arena, goals);
    corpus->niches = NEW_ARRAY(corpus->campaign->arena, Niche, goals + 1); /* the last goal too has a next */
    for (GoalId goal = 1; goal < goals; goal++)
        bits_set(corpus->watched, goal, !goal_ends_run(program->goals.items[goal].kind));
}

/* NULL once the corpus is as large as it may get. */
static Specimen *preserve(Corpus *corpus, Specimen specimen, uint64_t rows, const MemoryImage *reads)
{
    const Campaign *campaign = corpus->campaign;
    if (corpus->bytes > MOST_BYTES)
        return NULL;
    Specimen *copy = NEW(campaign->arena, Specimen);
    *copy = specimen;
    copy->stimulus = rows_excerpt(campaign, campaign->arena, specimen.stimulus, 0, rows);
    copy->style = style_copy(campaign, campaign->arena, specimen.style);
    if (reads)
        image_adopt_reads(campaign, campaign->arena, copy->stimulus, reads);
    VEC_EACH (endpoint, campaign->task->endpoints)
        corpus->bytes += (rows + 4) * (endpoint->row_words + 1) * sizeof(uint64_t);
    for (uint32_t m = 0; m < campaign->task->memories.count; m++)
        corpus->bytes +=
            copy->stimulus->memories[m].count * (campaign->task->memories.items[m].data_width / 4 + 48);
    VEC_PUSH(campaign->arena, corpus->history, copy);
    return copy;
}

Specimens corpus_history(const Corpus *corpus)
{
    return corpus->history;
}

/* Much shorter, or much more exact. */
static bool is_better(const Campaign *campaign, uint64_t rows, uint64_t surplus, const Specimen *old)
{
    uint64_t old_rows = rows_count(campaign, old->stimulus);
    return 4 * rows <= 3 * old_rows || (rows <= old_rows && 2 * surplus < old->surplus);
}

static void enlist(Corpus *corpus, GoalId goal)
{
    Arena *arena = corpus->campaign->arena;
    corpus->niches[goal].goal = goal;
    VEC_PUSH(arena, corpus->filled, &corpus->niches[goal]);
    if (goal_is_path(corpus->program->goals.items[goal].kind))
        VEC_PUSH(arena, corpus->paths, &corpus->niches[goal]);
}

/* `earlier` is the stage before, or NULL. */
static bool learn_stage(Corpus *corpus, const Lesson *lesson, RunStage stage, const RunStage *earlier)
{
    const Campaign *campaign = corpus->campaign;
    Specimen specimen = lesson->specimen;
    specimen.slots = stage.slots;
    uint64_t rows = MIN(rows_count(campaign, specimen.stimulus), stage.accepted + 1);
    specimen.surplus = rows - MIN(rows, earlier ? earlier->accepted : 0);
    const Specimen *kept = NULL;
    bool is_new = false;
    for (uint32_t word = 0; word < corpus->words; word++) {
        uint64_t bits = stage.hits[word] & corpus->watched[word] & ~(earlier ? earlier->hits[word] : 0);
        for (; bits; bits &= bits - 1) {
            GoalId goal = word * 64 + (uint32_t)__builtin_ctzll(bits);
            Niche *niche = &corpus->niches[goal];
            if (!lesson->is_guided && ++niche->hits == COMMON_HITS)
                bits_set(corpus->watched, goal, false);
            if (niche->specimen && !is_better(campaign, rows, specimen.surplus, niche->specimen))
                continue;
            kept = kept ? kept : preserve(corpus, specimen, rows, lesson->reads);
            if (!kept)
                continue;
            if (!niche->specimen)
                enlist(corpus, goal);
            is_new |= !niche->specimen;
            niche->specimen = kept;
        }
    }
    if (is_new)
        VEC_PUSH(campaign->arena, corpus->news, kept);
    return is_new;
}

bool corpus_learn(Corpus *corpus, const Lesson *lesson)
{
    const RunResult *result = lesson->result;
    if (result->status != RUN_COMPLETE && result->status != RUN_CUT)
        return false;
    const RunStage *earlier = NULL;
    bool is_new = false;
    for (uint32_t i = 0; i < result->stage_count; earlier = &result->stages[i++])
        is_new |= learn_stage(corpus, lesson, result->stages[i], earlier);
    return learn_stage(corpus, lesson, (RunStage){result->slots, result->accepted, result->hits}, earlier) ||
           is_new;
}

const Specimen *corpus_take_news(Corpus *corpus)
{
    return corpus->news.count ? corpus->news.items[--corpus->news.count] : NULL;
}

void corpus_keep(Corpus *corpus, const Stimulus *stimulus)
{
    Campaign *campaign = corpus->campaign;
    uint64_t rows = rows_count(campaign, stimulus);
    Specimen specimen = {.stimulus = (Stimulus *)stimulus, .style = style_uniform(campaign, campaign->arena)};
    Niche *niche = NEW(campaign->arena, Niche);
    niche->specimen = rows ? preserve(corpus, specimen, rows, NULL) : NULL;
    if (!niche->specimen)
        return;
    VEC_PUSH(campaign->arena, corpus->filled, niche);
    VEC_PUSH(campaign->arena, corpus->news, niche->specimen);
}

static uint64_t staleness(const Niche *niche)
{
    return (uint64_t)niche->hits * HIT_COST + niche->picks;
}

/* Drops the niches that it finds to have become common. */
static const Specimen *hold_tournament(Rng *rng, Niches *niches)
{
    Niche *best = NULL;
    for (uint32_t entrants = 0; entrants < TOURNAMENT && niches->count;) {
        Niche **place = &niches->items[rng_below(rng, niches->count)];
        if ((*place)->hits >= COMMON_HITS) {
            *place = niches->items[--niches->count];
            continue;
        }
        if (!best || staleness(*place) < staleness(best))
            best = *place;
        entrants++;
    }
    if (!best)
        return NULL;
    best->picks++;
    return best->specimen;
}

/* Rare values far outnumber rare paths, but what lies behind a validity check shows only on such a path. */
const Specimen *corpus_pick(Corpus *corpus)
{
    Rng *rng = &corpus->campaign->rng;
    const Specimen *specimen = rng_one_in(rng, PATH_ODDS) ? hold_tournament(rng, &corpus->paths) : NULL;
    return specimen ? specimen : hold_tournament(rng, &corpus->filled);
}

/* A probe's goals follow each other in the order of its values. */
static bool is_at_edge(const Corpus *corpus, const Niche *niche)
{
    return niche->goal && corpus->program->goals.items[niche->goal].kind == GOAL_FEEDBACK &&
           !corpus->niches[niche->goal + 1].specimen;
}

const Specimen *corpus_pick_neglected(Corpus *corpus, uint64_t most_rows, bool at_edge)
{
    const Campaign *campaign = corpus->campaign;
    Niche *best = NULL;
    uint64_t least = UINT64_MAX;
    VEC_EACH (each, corpus->filled) {
        Niche *niche = *each;
        uint64_t rows = rows_count(campaign, niche->specimen->stimulus);
        uint64_t cost = (niche->pushed_rows + rows + ROWS_PER_PUSH) * (niche->hits + 1);
        if (cost < least && rows <= most_rows && (!at_edge || is_at_edge(corpus, niche))) {
            least = cost;
            best = niche;
        }
    }
    campaign->trial->work += corpus->filled.count * WORK_PER_NICHE;
    if (!best)
        return NULL;
    best->pushed_rows += rows_count(campaign, best->specimen->stimulus) + ROWS_PER_PUSH;
    return best->specimen;
}

/* Takes one column of a row from some row of another specimen. */
static void cross_row(Campaign *campaign, const Specimen *donor, Stimulus *stimulus, uint64_t row)
{
    if (!campaign->columns.count)
        return;
    const Column *column = column_like(campaign, &campaign->rng, 0);
    const Column *source =
        rng_one_in(&campaign->rng, 2) ? column : column_like(campaign, &campaign->rng, column->width);
    uint64_t donor_row = rng_below(&campaign->rng, rows_count(campaign, donor->stimulus));
    cell_read(campaign, donor->stimulus, source, donor_row, campaign->spare[0]);
    cell_write(campaign, stimulus, column, row, campaign->spare[0]);
}

/* Without state each row is a test of its own, so each is a variation of one of the parent's. */
static void breed_rows(Campaign *campaign, Arena *scratch, const Specimen *parent, const Specimen *donor,
                       Specimen child)
{
    Rng *rng = &campaign->rng;
    uint64_t rows = rows_count(campaign, child.stimulus), known = rows_count(campaign, parent->stimulus);
    uint64_t first = rng_below(rng, known);
    if (rng_one_in(rng, 4)) {
        Style style = rng_one_in(rng, 2) ? style_choose(campaign, scratch) : child.style;
        style_fill(campaign, scratch, style, child.stimulus, 0, rows);
        vary_freeze(campaign, child.stimulus, 0, rows, parent->stimulus, first);
        return;
    }
    bool only_selects = rows < known && rng_one_in(rng, 2);
    for (uint64_t row = 0; row < rows; row++) {
        rows_copy(campaign, child.stimulus, row, parent->stimulus, (first + row) % known, 1);
        for (uint32_t changes = only_selects ? 0 : 1 + random_halving(rng); changes > 0; changes--) {
            if (rng_one_in(rng, 6))
                cross_row(campaign, donor, child.stimulus, row);
            else
                vary_row(campaign, child.style, child.stimulus, row);
        }
    }
}

/* With state the parent is a way to get somewhere, and the child goes on from there. */
static void breed_sequence(Campaign *campaign, Arena *scratch, const Specimen *parent, const Specimen *donor,
                           Specimen child)
{
    Rng *rng = &campaign->rng;
    uint64_t rows = rows_count(campaign, child.stimulus), known = rows_count(campaign, parent->stimulus);
    uint64_t done = MIN(rows, known);
    if (rng_one_in(rng, 4))
        done = 1 + rng_below(rng, done);
    uint64_t first = done < known && rng_one_in(rng, 2) ? rng_below(rng, known - done + 1) : 0;
    rows_copy(campaign, child.stimulus, 0, parent->stimulus, first, done);
    for (uint64_t changes = random_scale(rng, 8) - 1; changes > 0; changes--)
        done = vary_sequence(campaign, child.style, child.stimulus, done);
    while (done < rows) {
        uint64_t length = 4 + random_scale(rng, rows), manner = rng_below(rng, 8);
        length = MIN(length, rows - done);
        if (manner == 0) {
            length = MIN(length, rows_count(campaign, donor->stimulus));
            rows_copy(campaign, child.stimulus, done, donor->stimulus, 0, length);
        } else if (manner < 4) {
            vary_echo(campaign, child.style, child.stimulus, done, length);
        } else {
            Style style = manner < 6 ? child.style : style_vary(campaign, scratch, child.style);
            style_fill(campaign, scratch, style, child.stimulus, done, length);
            if (manner % 2)
                vary_freeze(campaign, child.stimulus, done, length, child.stimulus,
                            done - random_scale(rng, done));
        }
        done += length;
    }
}

Specimen corpus_breed(Corpus *corpus, Arena *scratch, uint64_t rows)
{
    Campaign *campaign = corpus->campaign;
    Rng *rng = &campaign->rng;
    const Specimen *parent = corpus_pick(corpus);
    /* A specimen that does not fit is mostly lost by cutting it. */
    for (int tries = 0; parent && rows_count(campaign, parent->stimulus) > 4 * rows && tries < 2; tries++)
        parent = corpus_pick(corpus);
    if (!parent || rng_one_in(rng, 8)) {
        Style style = parent ? style_vary(campaign, scratch, parent->style) : style_choose(campaign, scratch);
        return (Specimen){.stimulus = style_stimulus(campaign, scratch, style, rows), .style = style};
    }
    const Specimen *donor = corpus_pick(corpus);
    donor = donor ? donor : parent;
    Specimen child = {.stimulus = rows_create(campaign, scratch, rows), .style = parent->style};
    child.stimulus->memories = rows_excerpt(campaign, scratch, parent->stimulus, 0, 0)->memories;
    if (rng_one_in(rng, 4))
        child.style.timing = rng_one_in(rng, 2) ? rng_next(rng) : 0;
    if (campaign->survey.golden_is_stateless)
        breed_rows(campaign, scratch, parent, donor, child);
    else
        breed_sequence(campaign, scratch, parent, donor, child);
    for (uint64_t changes = campaign->task->memories.count ? random_scale(rng, 16) - 1 : 0; changes > 0;
         changes--)
        image_mutate(campaign, child.stimulus, NULL);
    return child;
}
