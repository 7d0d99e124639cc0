#include "prove/sums.h"

enum { MOST_WORDS = 12, LEAST_WIDTH = 2, WORK_PER_BIT = 8 };

static bool varies(const Machine *machine, const Sampling *sampling, uint32_t word)
{
    VEC_EACH (state, sampling->states)
        for (uint32_t bit = machine->word_starts[word]; bit < machine->word_starts[word + 1]; bit++)
            if ((*state)[bit] != machine->first[bit])
                return true;
    return false;
}

static void add_sum(Arena *arena, const Machine *machine, Sums *sums, Sum sum)
{
    sum.width = machine_word_width(machine, sum.words[0]);
    for (uint32_t i = 1; i < sum.count; i++) {
        uint32_t width = machine_word_width(machine, sum.words[i]);
        sum.width = sum.is_order ? MAX(sum.width, width) : MIN(sum.width, width);
    }
    VEC_PUSH(arena, *sums, sum);
}

Sums sums_possible(Arena *arena, const Machine *machine, const Sampling *sampling)
{
    uint32_t words[MOST_WORDS];
    uint32_t count = 0;
    for (uint32_t width = LEAST_WIDTH; width <= 64; width++)
        for (uint32_t word = 0; word < machine->problem->artifact_words && count < MOST_WORDS; word++)
            if (machine_word_width(machine, word) == width && varies(machine, sampling, word))
                words[count++] = word;
    Sums sums = {0};
    for (uint32_t a = 0; a < count; a++) {
        for (uint32_t b = 0; b < a; b++) {
            add_sum(arena, machine, &sums, (Sum){{words[a], words[b]}, .count = 2});
            add_sum(arena, machine, &sums, (Sum){{words[a], words[b]}, .count = 2, .subtracts_last = true});
            add_sum(arena, machine, &sums, (Sum){{words[a], words[b]}, .count = 2, .is_order = true});
            add_sum(arena, machine, &sums, (Sum){{words[b], words[a]}, .count = 2, .is_order = true});
            for (uint32_t c = 0; c < count; c++)
                if (c != a && c != b)
                    add_sum(arena, machine, &sums,
                            (Sum){{words[a], words[b], words[c]}, .count = 3, .subtracts_last = true});
        }
    }
    return sums;
}

static uint64_t word_bit(const Machine *machine, const uint64_t *state, uint32_t word, uint32_t bit)
{
    return bit < machine_word_width(machine, word) ? state[machine->word_starts[word] + bit] : 0;
}

static uint64_t lanes_in_order(const Machine *machine, const Sum *sum, const uint64_t *state)
{
    uint64_t at_most = UINT64_MAX;
    for (uint32_t bit = 0; bit < sum->width; bit++) {
        uint64_t zero = ~word_bit(machine, state, sum->words[0], bit);
        uint64_t one = word_bit(machine, state, sum->words[1], bit);
        at_most = (zero & one) | (at_most & (zero | one));
    }
    return at_most;
}

/* Those of the lanes in which it holds. With `learns`, the total becomes that of the first of them. */
static uint64_t lanes_holding(const Machine *machine, Sum *sum, const uint64_t *state, uint64_t lanes,
                              bool learns)
{
    machine->problem->work += (uint64_t)WORK_PER_BIT * sum->width;
    if (sum->is_order)
        return lanes & lanes_in_order(machine, sum, state);
    uint64_t flips[MOST_SUMMANDS] = {0};
    uint64_t carries[MOST_SUMMANDS] = {0};
    flips[sum->count - 1] = carries[sum->count - 1] = sum->subtracts_last ? UINT64_MAX : 0;
    for (uint32_t bit = 0; bit < sum->width && lanes; bit++) {
        uint64_t levels = 0;
        for (uint32_t i = 0; i < sum->count; i++) {
            uint64_t addend = word_bit(machine, state, sum->words[i], bit) ^ flips[i];
            uint64_t carry = carries[i];
            carries[i] = (levels & addend) | (carry & (levels | addend));
            levels ^= addend ^ carry;
        }
        if (learns)
            bits_set(&sum->total, bit, levels >> __builtin_ctzll(lanes) & 1);
        lanes &= sum->total >> bit & 1 ? levels : ~levels;
    }
    return lanes;
}

Sums sums_guess(Arena *arena, const Machine *machine, Sums possible, const uint64_t *state, uint64_t lanes)
{
    Sums sums = {0};
    VEC_EACH (form, possible) {
        Sum sum = *form;
        if (lanes_holding(machine, &sum, state, lanes, true) == lanes)
            VEC_PUSH(arena, sums, sum);
    }
    return sums;
}

uint64_t sums_hold(const Sums *sums, const Machine *machine, const uint64_t *state, uint64_t lanes)
{
    VEC_EACH (sum, *sums)
        lanes = lanes_holding(machine, sum, state, lanes, false);
    return lanes;
}

bool sums_observe(Sums *sums, const Machine *machine, const uint64_t *state, uint64_t lanes)
{
    uint32_t before = sums->count;
    sums->count = 0;
    for (uint32_t i = 0; i < before; i++)
        if (lanes_holding(machine, &sums->items[i], state, lanes, false) == lanes)
            sums->items[sums->count++] = sums->items[i];
    return sums->count < before;
}

Term sum_term(Terms *terms, const Sum *sum, const Term *state)
{
    if (sum->is_order) {
        Term first = term_zext(terms, state[sum->words[0]], sum->width);
        Term second = term_zext(terms, state[sum->words[1]], sum->width);
        return term_not(terms, term_binary(terms, TERM_ULT, second, first));
    }
    Term total = term_const(terms, sum->width, 0);
    for (uint32_t i = 0; i < sum->count; i++) {
        TermOp op = sum->subtracts_last && i + 1 == sum->count ? TERM_SUB : TERM_ADD;
        total = term_binary(terms, op, total, term_zext(terms, state[sum->words[i]], sum->width));
    }
    return term_eq(terms, total, term_const(terms, sum->width, sum->total));
}
