/* Parents are the newest finds, or those that have had the least work, most often at the edge of what a
 * register has reached. So a chain of steps is followed while it lasts. */
#include "search/frontier.h"

#include "search/image.h"
#include "search/timing.h"
#include "search/vary.h"

enum { PARENTS = 4, MOST_PICKS = 16, SHORTEST_SEQUEL = 6, LONGEST_PAUSE = 40 };

static uint64_t slots_of(const Campaign *campaign, const Specimen *specimen)
{
    return specimen->slots ? specimen->slots : rows_count(campaign, specimen->stimulus) * campaign->row_slots;
}

/* A batch costs as much as its longest run, so the first parent bounds the others. */
static Specimens choose_parents(Campaign *campaign, Corpus *corpus, Arena *scratch, uint64_t most_slots)
{
    Specimens parents = {0};
    bool takes_news = rng_one_in(&campaign->rng, 3), at_edge = !rng_one_in(&campaign->rng, 3);
    for (int picks = 0; picks < MOST_PICKS && parents.count < PARENTS; picks++) {
        const Specimen *parent = takes_news ? corpus_take_news(corpus) : NULL;
        if (!parent)
            parent = corpus_pick_neglected(corpus, most_slots / campaign->row_slots, at_edge);
        at_edge &= parent != NULL;
        if (!parent || slots_of(campaign, parent) >= most_slots)
            continue;
        if (!parents.count && !takes_news)
            most_slots =
                MIN(most_slots, 2 * slots_of(campaign, parent) + SHORTEST_SEQUEL * campaign->row_slots);
        VEC_PUSH(scratch, parents, parent);
    }
    return parents;
}

/* Most often the rows that got the parent further than its own parent. */
static void repeat_last_rows(Campaign *campaign, const Specimen *parent, Stimulus *stimulus, uint64_t first,
                             uint64_t count)
{
    uint64_t period = parent->inherited < first && rng_one_in(&campaign->rng, 2)
                          ? first - parent->inherited
                          : random_scale(&campaign->rng, first);
    for (uint64_t done = 0; done < count; done += period)
        rows_copy(campaign, stimulus, first + done, stimulus, first - period, MIN(period, count - done));
}

/* Returns how many rows it wrote, from 1 to `count`. */
static uint64_t borrow_rows(Campaign *campaign, const Specimen *donor, Stimulus *stimulus, uint64_t first,
                            uint64_t count)
{
    uint64_t known = rows_count(campaign, donor->stimulus);
    uint64_t length = rng_one_in(&campaign->rng, 2) ? known : random_scale(&campaign->rng, known);
    rows_copy(campaign, stimulus, first, donor->stimulus, known - length, MIN(length, count));
    return MIN(length, count);
}

static void write_sequel(Campaign *campaign, Corpus *corpus, Arena *scratch, const Specimen *parent,
                         Stimulus *stimulus, uint64_t done)
{
    Rng *rng = &campaign->rng;
    for (uint64_t rows = rows_count(campaign, stimulus), length; done < rows; done += length) {
        length = rng_one_in(rng, 2) ? rows - done : random_scale(rng, rows - done);
        uint64_t manner = rng_below(rng, 8);
        if (manner < 2) {
            repeat_last_rows(campaign, parent, stimulus, done, length);
            if (rng_one_in(rng, 2))
                vary_row(campaign, parent->style, stimulus, done + rng_below(rng, length));
        } else if (manner < 4) {
            const Specimen *donor = corpus_pick(corpus);
            length = borrow_rows(campaign, donor ? donor : parent, stimulus, done, rows - done);
        } else if (manner == 4) {
            vary_echo(campaign, parent->style, stimulus, done, length);
        } else {
            Style style = manner == 5 ? parent->style : style_vary(campaign, scratch, parent->style);
            style_fill(campaign, scratch, style, stimulus, done, length);
            if (rng_one_in(rng, 2))
                vary_freeze(campaign, stimulus, done, length, stimulus, done - random_scale(rng, done));
        }
    }
}

/* The last rows may be past the one that mattered, or be nearly what would show a fault. */
static Specimen make_child(Campaign *campaign, Corpus *corpus, Arena *scratch, const Specimen *parent,
                           uint64_t sequel)
{
    Rng *rng = &campaign->rng;
    uint64_t known = rows_count(campaign, parent->stimulus), kept = known;
    kept -= rng_one_in(rng, 4) ? random_scale(rng, MIN(known, known / 8 + 4)) - 1
                               : rng_below(rng, MIN(known, parent->surplus + 1));
    Specimen child = {.stimulus = rows_excerpt(campaign, scratch, parent->stimulus, 0, known + sequel),
                      .style = parent->style,
                      .inherited = kept};
    /* A shorter way there makes all that follows cheaper. */
    if (kept > SHORTEST_SEQUEL && rng_one_in(rng, 6)) {
        uint64_t from = rng_one_in(rng, 2) ? 0 : rng_below(rng, kept / 2);
        uint64_t tail = random_scale(rng, kept - from - 1);
        rows_copy(campaign, child.stimulus, from, parent->stimulus, kept - tail, tail);
        child.inherited = kept = from + tail;
    }
    for (uint32_t changes = rng_one_in(rng, 3) ? 1 + random_halving(rng) : 0; changes > 0; changes--)
        if (!rng_one_in(rng, 3) || !image_mutate(campaign, child.stimulus, NULL))
            vary_row(campaign, child.style, child.stimulus, kept - random_scale(rng, MIN(kept, 6)));
    write_sequel(campaign, corpus, scratch, parent, child.stimulus, kept);
    /* The style that got this far may lack the value that leads on. */
    if (rng_one_in(rng, 3))
        style_fill(campaign, scratch,
                   rng_one_in(rng, 2) ? style_uniform(campaign, scratch) : style_choose(campaign, scratch),
                   child.stimulus, kept, 1);
    return child;
}

bool frontier_push(Campaign *campaign, Corpus *corpus, Arena *scratch, uint64_t most_slots, Push *push)
{
    Specimens parents = choose_parents(campaign, corpus, scratch, most_slots);
    if (!parents.count)
        return false;
    uint64_t lead = 0;
    VEC_EACH (parent, parents)
        lead = MAX(lead, slots_of(campaign, *parent));
    uint64_t room = (most_slots - lead) / campaign->row_slots + 1;
    uint64_t usual = lead / campaign->row_slots + 16;
    uint64_t sequel = rng_one_in(&campaign->rng, 2) ? usual : random_scale(&campaign->rng, 4 * usual);
    sequel = SHORTEST_SEQUEL + MIN(sequel, room);
    push->slots = lead + sequel * campaign->row_slots;
    bool has_timing = campaign->can_idle || campaign->can_stall || campaign->can_reset;
    push->undisturbed = has_timing ? IR_LANES * 3 / 4 : IR_LANES;
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        const Specimen *parent = parents.items[lane % parents.count];
        uint64_t slots = slots_of(campaign, parent);
        Specimen *child = &push->children[lane];
        *child = make_child(campaign, corpus, scratch, parent, sequel + (lead - slots) / campaign->row_slots);
        timing_sprinkle(campaign, scratch, child->stimulus, child->style.timing, push->slots);
        uint64_t dropped = rows_count(campaign, parent->stimulus) - child->inherited;
        uint64_t junction = slots - MIN(slots, dropped * campaign->row_slots);
        if (lane >= push->undisturbed)
            timing_disturb(campaign, scratch, child->stimulus, child->inherited, junction,
                           MIN(LONGEST_PAUSE, (push->slots - slots) / 2));
    }
    return true;
}
