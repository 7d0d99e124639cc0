#include "prove/sums.h"

enum { MOST_WORDS = 12, LEAST_WIDTH = 2, WORK_PER_SUM = 40 };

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
    sum.width = 64;
    for (uint32_t i = 0; i < sum.count; i++)
        sum.width = MIN(sum.width, machine_word_width(machine, sum.words[i]));
    VEC_PUSH(arena, *sums, sum);
}

Sums sums_possible(Arena *arena, const Machine *machine, const Sampling *sampling)
{
    uint32_t words[MOST_WORDS];
    uint32_t count = 0;
    for (uint32_t width = LEAST_WIDTH; width <= 64; width++)
        for (uint32_t word = 0; word < machine->problem->system.states.count && count < MOST_WORDS; word++)
            if (machine_word_width(machine, word) == width && varies(machine, sampling, word))
                words[count++] = word;
    Sums sums = {0};
    for (uint32_t a = 0; a < count; a++) {
        for (uint32_t b = 0; b < a; b++) {
            add_sum(arena, machine, &sums, (Sum){{words[a], words[b]}, .count = 2});
            add_sum(arena, machine, &sums, (Sum){{words[a], words[b]}, .count = 2, .subtracts_last = true});
            for (uint32_t c = 0; c < count; c++)
                if (c != a && c != b)
                    add_sum(arena, machine, &sums,
                            (Sum){{words[a], words[b], words[c]}, .count = 3, .subtracts_last = true});
        }
    }
    return sums;
}

/* False unless the total is the same in all the lanes. */
static bool find_total(const Machine *machine, const Sum *sum, const uint64_t *state, uint64_t lanes,
                       uint64_t *total)
{
    uint64_t flips[MOST_SUMMANDS] = {0};
    uint64_t carries[MOST_SUMMANDS] = {0};
    flips[sum->count - 1] = carries[sum->count - 1] = sum->subtracts_last ? UINT64_MAX : 0;
    machine->problem->work += WORK_PER_SUM;
    *total = 0;
    for (uint32_t bit = 0; bit < sum->width; bit++) {
        uint64_t levels = 0;
        for (uint32_t i = 0; i < sum->count; i++) {
            uint64_t addend = state[machine->word_starts[sum->words[i]] + bit] ^ flips[i];
            uint64_t carry = carries[i];
            carries[i] = (levels & addend) | (carry & (levels | addend));
            levels ^= addend ^ carry;
        }
        if (levels & lanes && ~levels & lanes)
            return false;
        *total |= (uint64_t)((levels & lanes) != 0) << bit;
    }
    return true;
}

Sums sums_guess(Arena *arena, const Machine *machine, Sums possible, const uint64_t *state, uint64_t lanes)
{
    Sums sums = {0};
    VEC_EACH (form, possible) {
        Sum sum = *form;
        if (find_total(machine, form, state, lanes, &sum.total))
            VEC_PUSH(arena, sums, sum);
    }
    return sums;
}

bool sums_observe(Sums *sums, const Machine *machine, const uint64_t *state, uint64_t lanes)
{
    uint32_t before = sums->count;
    sums->count = 0;
    for (uint32_t i = 0; i < before; i++) {
        uint64_t total = 0;
        if (find_total(machine, &sums->items[i], state, lanes, &total) && total == sums->items[i].total)
            sums->items[sums->count++] = sums->items[i];
    }
    return sums->count < before;
}

Term sum_term(Terms *terms, const Sum *sum, const Term *state)
{
    Term total = term_const(terms, sum->width, 0);
    for (uint32_t i = 0; i < sum->count; i++) {
        TermOp op = sum->subtracts_last && i + 1 == sum->count ? TERM_SUB : TERM_ADD;
        total = term_binary(terms, op, total, term_zext(terms, state[sum->words[i]], sum->width));
    }
    return term_eq(terms, total, term_const(terms, sum->width, sum->total));
}
