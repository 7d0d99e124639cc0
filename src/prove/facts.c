#include "prove/facts.h"

#include "base/map.h"
#include "prove/sums.h"
#include "prove/unroll.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_CONDITIONS = 48, /* in each view */
    MOST_CONDITION_VALUES = 12,
    BOUND_DIGITS = 3, /* a bound is rounded up to this many leading bits */
    MOST_RAISES = 3,  /* after the samples; from then on a bound is a constant of the problem, or none */
    WORK_PER_BIT = 5,
};

typedef enum { VIEW_PRESENT, VIEW_DRAINED, VIEW_COUNT } View;

/* The facts that hold in one view while one word has one value, or always. Bit 0 is the constant 0, and bit i
 * + 1 is latch i. */
typedef struct {
    View view;
    int word; /* NONE for always */
    uint64_t value;
    uint32_t words, bits; /* the facts are about the first so many */
    bool was_seen;
    uint32_t *leaders; /* by bit: the first bit that it has always equalled, after `flips` */
    bool *flips;
    uint64_t *bounds; /* by state word */
    uint8_t *raises;
    Sums sums;
} Region;

struct Facts {
    Arena *arena;
    Machine *machine;
    FactForms forms;
    uint32_t bits;
    uint64_t *levels[VIEW_COUNT]; /* by bit, of the state last observed */
    Term *words[VIEW_COUNT];      /* by state word */
    Term *drain_is_good;          /* by idle slot; TERM_TRUE once it was not */
    VEC(Region) regions;          /* in each view, the unconditional one comes first */
    VEC(uint64_t) constants;      /* that the problem compares with, and one less; ascending */
    Sums possible_sums;
    uint64_t *shaken, *changes; /* facts_shake's */
    bool is_sampled;
};

static const uint64_t *word_levels(const Facts *facts, View view, uint32_t word)
{
    return facts->levels[view] + 1 + facts->machine->word_starts[word];
}

static uint64_t lanes_equal(const uint64_t *levels, uint32_t width, uint64_t value)
{
    uint64_t lanes = UINT64_MAX;
    for (uint32_t bit = 0; bit < width; bit++)
        lanes &= value >> bit & 1 ? levels[bit] : ~levels[bit];
    return lanes;
}

/* The greatest value in the lanes, of which there is at least one. */
static uint64_t greatest_value(const uint64_t *levels, uint32_t width, uint64_t lanes)
{
    uint64_t value = 0;
    for (uint32_t bit = width; bit-- > 0;) {
        if (levels[bit] & lanes) {
            lanes &= levels[bit];
            value |= UINT64_C(1) << bit;
        }
    }
    return value;
}

/* Returns the lanes in which an idle slot that was thought good is bad. With `learns`, it no longer is
 * thought so. */
static uint64_t fill_views(Facts *facts, const uint64_t *state, uint64_t lanes, bool learns)
{
    Machine *machine = facts->machine;
    uint64_t failing = 0;
    for (View view = 0; view < VIEW_COUNT; view++)
        memcpy(facts->levels[view] + 1, state, machine->latches.count * sizeof *state);
    for (uint32_t slot = 0; slot < facts->forms.drain_slots; slot++) {
        machine_evaluate(machine, facts->levels[VIEW_DRAINED] + 1, machine->idle);
        machine_advance(machine, facts->levels[VIEW_DRAINED] + 1, UINT64_MAX);
        uint64_t bad =
            facts->drain_is_good[slot] == TERM_TRUE ? 0 : machine_levels(machine, machine->bad) & lanes;
        if (bad && learns)
            facts->drain_is_good[slot] = TERM_TRUE;
        failing |= bad;
    }
    return failing;
}

/* The lanes in which a bit differs from its leader. */
static uint64_t lanes_apart(const Region *region, const uint64_t *levels, uint32_t bit)
{
    uint32_t leader = region->leaders[bit];
    return levels[bit] ^ levels[leader] ^ -(uint64_t)(region->flips[bit] != region->flips[leader]);
}

static bool split_classes(const Facts *facts, Region *region, uint64_t lanes)
{
    const uint64_t *levels = facts->levels[region->view];
    Map splits = {0};
    for (uint32_t bit = 1; bit < region->bits; bit++) {
        uint32_t leader = region->leaders[bit];
        uint64_t differing = lanes_apart(region, levels, bit) & lanes;
        if (!differing)
            continue;
        if (!splits.arena)
            splits.arena = arena_child(facts->arena);
        const uint64_t key[] = {leader, differing};
        uint64_t *first = map_slot(&splits, key, sizeof key);
        *first = *first ? *first : bit;
        region->leaders[bit] = (uint32_t)*first;
    }
    arena_destroy(splits.arena);
    return splits.count;
}

static uint64_t bound_above(const Facts *facts, uint64_t value, bool may_round)
{
    uint32_t digits = bits_needed(value);
    uint64_t bound = may_round ? value | bits_mask(digits - MIN(digits, BOUND_DIGITS)) : UINT64_MAX;
    VEC_EACH (constant, facts->constants)
        if (*constant >= value)
            return MIN(bound, *constant);
    return bound;
}

static bool raise_bounds(const Facts *facts, Region *region, uint64_t lanes)
{
    bool changed = false;
    for (uint32_t word = 0; word < region->words; word++) {
        uint32_t width = machine_word_width(facts->machine, word);
        if (width < 2 || width > 64 || region->bounds[word] >= bits_mask(width))
            continue;
        uint64_t greatest = greatest_value(word_levels(facts, region->view, word), width, lanes);
        if (greatest <= region->bounds[word])
            continue;
        region->raises[word] += facts->is_sampled && region->raises[word] <= MOST_RAISES;
        region->bounds[word] = bound_above(facts, greatest, region->raises[word] <= MOST_RAISES);
        changed = true;
    }
    return changed;
}

static uint64_t lanes_within(const Facts *facts, const Region *region)
{
    if (region->word == NONE)
        return UINT64_MAX;
    uint32_t word = (uint32_t)region->word;
    return lanes_equal(word_levels(facts, region->view, word), machine_word_width(facts->machine, word),
                       region->value);
}

static bool observe_region(const Facts *facts, Region *region, uint64_t lanes)
{
    lanes &= lanes_within(facts, region);
    if (!lanes)
        return false;
    bool changed = !region->was_seen;
    for (uint32_t bit = 1; !region->was_seen && bit < region->bits; bit++)
        region->flips[bit] = facts->levels[region->view][bit] >> __builtin_ctzll(lanes) & 1;
    const uint64_t *state = facts->levels[region->view] + 1;
    if (!region->was_seen)
        region->sums = sums_guess(facts->arena, facts->machine, facts->possible_sums, state, lanes);
    region->was_seen = true;
    changed |= sums_observe(&region->sums, facts->machine, state, lanes);
    changed |= split_classes(facts, region, lanes);
    changed |= raise_bounds(facts, region, lanes);
    facts->machine->problem->work += (uint64_t)region->bits * WORK_PER_BIT;
    return changed;
}

bool facts_observe(Facts *facts, const uint64_t *state, uint64_t lanes)
{
    bool changed = fill_views(facts, state, lanes, true);
    VEC_EACH (region, facts->regions)
        changed |= observe_region(facts, region, lanes);
    return changed;
}

static uint64_t lanes_above(const uint64_t *levels, uint32_t width, uint64_t bound)
{
    uint64_t above = 0;
    for (uint32_t bit = 0; bit < width; bit++)
        above = bound >> bit & 1 ? above & levels[bit] : above | levels[bit];
    return above;
}

/* Those of the lanes, all within the region, that have its facts. */
static uint64_t lanes_keeping(const Facts *facts, const Region *region, uint64_t lanes)
{
    const Machine *machine = facts->machine;
    if (!lanes || !region->was_seen)
        return 0;
    for (uint32_t bit = 1; bit < region->bits; bit++)
        lanes &= ~lanes_apart(region, facts->levels[region->view], bit);
    for (uint32_t word = 0; word < region->words; word++) {
        uint32_t width = machine_word_width(machine, word);
        if (width >= 2 && width <= 64 && region->bounds[word] < bits_mask(width))
            lanes &= ~lanes_above(word_levels(facts, region->view, word), width, region->bounds[word]);
    }
    machine->problem->work += (uint64_t)region->bits * WORK_PER_BIT;
    return sums_hold(&region->sums, machine, facts->levels[region->view] + 1, lanes);
}

/* Gives a word new values in some lanes, and with it every bit that equals one of its own in the region. */
static void redraw_word(const Facts *facts, const Region *region, Rng *rng, uint64_t lanes, uint64_t *state)
{
    const Machine *machine = facts->machine;
    uint32_t word = (uint32_t)rng_below(rng, region->words);
    uint64_t *changes = memset(facts->changes, 0, facts->bits * sizeof *changes); /* by leader */
    uint64_t ones = rng_next(rng); /* these make a counter carry */
    for (uint32_t latch = machine->word_starts[word]; latch < machine->word_starts[word + 1]; latch++)
        changes[region->leaders[latch + 1]] = (state[latch] ^ (ones | rng_next(rng))) & lanes;
    changes[0] = 0;
    for (uint32_t bit = 1; bit < facts->bits; bit++)
        state[bit - 1] ^= changes[region->leaders[bit]];
}

void facts_shake(Facts *facts, Rng *rng, uint64_t *state)
{
    enum { WORDS_REDRAWN = 6 };
    uint32_t latches = facts->bits - 1;
    uint64_t *shaken = memcpy(facts->shaken, state, latches * sizeof *state);
    for (unsigned i = 0; i < WORDS_REDRAWN && latches; i++) {
        const Region *region = &facts->regions.items[i % 2 ? rng_below(rng, facts->regions.count) : 0];
        uint64_t lanes = rng_next(rng);
        redraw_word(facts, region, rng, lanes & rng_next(rng), shaken);
    }
    uint64_t kept = ~fill_views(facts, shaken, UINT64_MAX, false);
    VEC_EACH (region, facts->regions) {
        uint64_t within = kept & lanes_within(facts, region);
        kept &= ~within | lanes_keeping(facts, region, within);
    }
    for (uint32_t i = 0; i < latches; i++)
        state[i] = (state[i] & ~kept) | (shaken[i] & kept);
}

static void add_region(Facts *facts, View view, int word, uint64_t value)
{
    Arena *arena = facts->arena;
    const Problem *problem = facts->machine->problem;
    /* Draining says all that is needed about the harness's queues. */
    uint32_t words =
        word != NONE && facts->forms.drain_slots ? problem->artifact_words : problem->system.states.count;
    VEC_PUSH(arena, facts->regions,
             (Region){view,
                      word,
                      value,
                      words,
                      facts->machine->word_starts[words] + 1,
                      false,
                      NEW_ARRAY(arena, uint32_t, facts->bits),
                      NEW_ARRAY(arena, bool, facts->bits),
                      NEW_ARRAY(arena, uint64_t, words),
                      NEW_ARRAY(arena, uint8_t, words),
                      {0}});
}

/* The values that a word has in the samples; 0 of them if there are too many. */
static uint32_t sampled_values(const Machine *machine, const Sampling *sampling, uint32_t word,
                               uint64_t *values)
{
    uint32_t width = machine_word_width(machine, word);
    uint32_t count = 0;
    for (uint32_t sample = 0; width <= 64 && sample < sampling->states.count; sample++) {
        const uint64_t *levels = sampling->states.items[sample] + machine->word_starts[word];
        uint64_t lanes = UINT64_MAX;
        for (uint32_t i = 0; lanes; i++) {
            if (i == MOST_CONDITION_VALUES)
                return 0;
            if (i == count)
                values[count++] = greatest_value(levels, width, lanes);
            lanes &= ~lanes_equal(levels, width, values[i]);
        }
    }
    return count;
}

/* Words with fewer values go first. */
static void add_conditions(Facts *facts, const Sampling *sampling, View view)
{
    uint32_t words = facts->machine->problem->system.states.count;
    uint64_t *values = NEW_ARRAY(facts->arena, uint64_t, (size_t)words * MOST_CONDITION_VALUES);
    uint32_t *counts = NEW_ARRAY(facts->arena, uint32_t, words);
    for (uint32_t word = 0; word < words; word++)
        if (word < facts->machine->problem->artifact_words || machine_word_width(facts->machine, word) == 1 ||
            facts->forms.level == FACTS_ALL)
            counts[word] =
                sampled_values(facts->machine, sampling, word, values + (size_t)word * MOST_CONDITION_VALUES);
    uint32_t most = facts->regions.count + MOST_CONDITIONS;
    for (uint32_t count = 2; count <= MOST_CONDITION_VALUES; count++)
        for (uint32_t word = 0; word < words && facts->regions.count < most; word++)
            for (uint32_t i = 0; counts[word] == count && i < count; i++)
                add_region(facts, view, (int)word, values[(size_t)word * MOST_CONDITION_VALUES + i]);
}

static int compare_numbers(const void *x, const void *y)
{
    uint64_t a = *(const uint64_t *)x;
    uint64_t b = *(const uint64_t *)y;
    return (a > b) - (a < b);
}

static void find_constants(Facts *facts)
{
    const Problem *problem = facts->machine->problem;
    TermList roots = {0};
    VEC_PUSH(facts->arena, roots, problem->bad);
    VEC_EACH (word, problem->system.states)
        VEC_PUSH(facts->arena, roots, word->next);
    TermList cone = term_cone(facts->arena, problem->terms, roots.items, roots.count);
    VEC_EACH (term, cone) {
        const TermNode *node = term_node(problem->terms, *term);
        if (node->op != TERM_EQ && node->op != TERM_ULT)
            continue;
        const TermNode *constant =
            term_node(problem->terms, term_is_const(problem->terms, node->a) ? node->a : node->b);
        for (uint64_t less = 0; constant->op == TERM_CONST && constant->least && less < 2; less++)
            VEC_PUSH(facts->arena, facts->constants, constant->least - less);
    }
    if (facts->constants.count)
        qsort(facts->constants.items, facts->constants.count, sizeof(uint64_t), compare_numbers);
}

static void build_views(Facts *facts)
{
    Problem *problem = facts->machine->problem;
    Term *present = facts->words[VIEW_PRESENT] = NEW_ARRAY(facts->arena, Term, problem->system.states.count);
    for (uint32_t i = 0; i < problem->system.states.count; i++)
        present[i] = problem->system.states.items[i].current;
    Term *idle = NEW_ARRAY(facts->arena, Term, problem->system.inputs.count);
    for (uint32_t i = 0; i < problem->system.inputs.count; i++)
        idle[i] = problem->choices[i].idle;
    Unrolling *drain = unrolling_begin(facts->arena, problem, present);
    facts->drain_is_good = NEW_ARRAY(facts->arena, Term, facts->forms.drain_slots);
    for (uint32_t slot = 0; slot < facts->forms.drain_slots; slot++) {
        unrolling_step(drain, idle);
        facts->drain_is_good[slot] = term_not(problem->terms, unrolling_term(drain, problem->bad));
    }
    facts->words[VIEW_DRAINED] = drain->slots ? unrolling_next_state(drain) : present;
}

Facts *facts_guess(Arena *arena, Machine *machine, const Sampling *sampling, FactForms forms)
{
    Facts *facts = NEW(arena, Facts);
    *facts = (Facts){.arena = arena, .machine = machine, .forms = forms, .bits = machine->latches.count + 1};
    facts->shaken = NEW_ARRAY(arena, uint64_t, facts->bits);
    facts->changes = NEW_ARRAY(arena, uint64_t, facts->bits);
    build_views(facts);
    find_constants(facts);
    if (forms.level == FACTS_ALL)
        facts->possible_sums = sums_possible(arena, machine, sampling);
    for (View view = 0; view < VIEW_COUNT; view++) {
        facts->levels[view] = NEW_ARRAY(arena, uint64_t, facts->bits);
        if (view == VIEW_DRAINED && !forms.drain_slots)
            continue;
        add_region(facts, view, NONE, 0);
        if (forms.level >= (view == VIEW_PRESENT ? FACTS_CONDITIONAL : FACTS_ALL))
            add_conditions(facts, sampling, view);
    }
    /* Draining is dear, so it sees only some of the samples. */
    for (uint32_t i = 0; i < sampling->states.count; i += 1 + forms.drain_slots / 2)
        facts_observe(facts, sampling->states.items[i], UINT64_MAX);
    facts->is_sampled = true;
    return facts;
}

static Term *bit_terms(Arena *arena, const Facts *facts, View view)
{
    const Machine *machine = facts->machine;
    Term *bits = NEW_ARRAY(arena, Term, facts->bits);
    bits[0] = TERM_FALSE;
    for (uint32_t word = 0; word < machine->problem->system.states.count; word++)
        for (uint32_t bit = 0; bit < machine_word_width(machine, word); bit++)
            bits[1 + machine->word_starts[word] + bit] =
                term_slice(machine->problem->terms, facts->words[view][word], bit, 1);
    return bits;
}

/* Whether a word is neither constant nor a mere copy, in which case sums would add nothing to the classes. */
static bool leads_a_class(const Facts *facts, const Region *region, uint32_t word)
{
    for (uint32_t bit = facts->machine->word_starts[word] + 1; bit <= facts->machine->word_starts[word + 1];
         bit++)
        if (region->leaders[bit] == bit)
            return true;
    return false;
}

static Term sums_term(const Facts *facts, const Region *region)
{
    Terms *terms = facts->machine->problem->terms;
    Term all = TERM_TRUE;
    VEC_EACH (sum, region->sums) {
        bool is_news = true;
        for (uint32_t i = 0; i < sum->count; i++)
            is_news &= leads_a_class(facts, region, sum->words[i]);
        if (is_news)
            all = term_and(terms, all, sum_term(terms, sum, facts->words[region->view]));
    }
    return all;
}

/* Leaves out what `always`, the view's unconditional region, implies. */
static Term region_term(Arena *arena, const Facts *facts, const Region *region, const Region *always,
                        const Term *bits, Term condition, FactTerms *result)
{
    Terms *terms = facts->machine->problem->terms;
    Term all = sums_term(facts, region);
    for (uint32_t bit = 1; bit < region->bits; bit++) {
        uint32_t leader = region->leaders[bit];
        if (leader == bit || (region != always && always->leaders[bit] != bit))
            continue;
        Term right =
            region->flips[bit] != region->flips[leader] ? term_not(terms, bits[leader]) : bits[leader];
        VEC_PUSH(arena, result->equations, (Equation){condition, bits[bit], right});
        all = term_and(terms, all, term_eq(terms, bits[bit], right));
    }
    for (uint32_t word = 0; word < region->words; word++) {
        uint32_t width = machine_word_width(facts->machine, word);
        uint64_t bound = region->bounds[word];
        bool says_more = region == always || bound < always->bounds[word];
        /* A bound of all ones only says that the higher bits are 0. */
        if (width >= 2 && width <= 64 && bound < bits_mask(width) && says_more && (bound & (bound + 1)))
            all = term_and(terms, all,
                           term_binary(terms, TERM_ULT, facts->words[region->view][word],
                                       term_const(terms, width, bound + 1)));
    }
    return all;
}

FactTerms facts_terms(Arena *arena, const Facts *facts)
{
    Terms *terms = facts->machine->problem->terms;
    FactTerms result = {.all = TERM_TRUE};
    const Region *always = facts->regions.items;
    const Term *bits = bit_terms(arena, facts, VIEW_PRESENT);
    VEC_EACH (region, facts->regions) {
        if (region->view != always->view) {
            always = region;
            bits = bit_terms(arena, facts, region->view);
        }
        Term condition = TERM_TRUE;
        if (region->word != NONE) {
            Term word = facts->words[region->view][region->word];
            condition = term_eq(terms, word, term_const(terms, term_width(terms, word), region->value));
        }
        Term holds = region->was_seen ? region_term(arena, facts, region, always, bits, condition, &result)
                                      : TERM_FALSE;
        result.all = term_and(terms, result.all, term_or(terms, term_not(terms, condition), holds));
        if (region->view == VIEW_PRESENT)
            result.present_equations = result.equations.count;
    }
    for (uint32_t slot = 0; slot < facts->forms.drain_slots; slot++)
        result.all = term_and(terms, result.all, facts->drain_is_good[slot]);
    return result;
}

uint32_t slots_to_drain(Arena *arena, Machine *machine, const Sampling *sampling, uint32_t most)
{
    enum { SAMPLES_TRIED = 6, QUIET_SLOTS = 8 };
    uint32_t needed = 0;
    for (uint32_t i = 1; i <= SAMPLES_TRIED; i++) {
        const uint64_t *sample = sampling->states.items[i * (sampling->states.count - 1) / SAMPLES_TRIED];
        uint64_t *state = arena_copy(arena, sample, machine->latches.count, sizeof *state);
        for (uint32_t slot = 1; slot <= (i == 1 ? most : needed) + QUIET_SLOTS && needed <= most; slot++) {
            machine_evaluate(machine, state, machine->idle);
            machine_advance(machine, state, UINT64_MAX);
            needed = machine_levels(machine, machine->transfers) ? MAX(needed, slot) : needed;
        }
    }
    return needed <= most ? needed : 0;
}
