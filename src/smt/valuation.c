#include "smt/valuation.h"

#include "ir/eval.h"

#include <string.h>

struct Valuation {
    Arena *arena;
    const Terms *terms;
    VEC(uint32_t) offsets; /* by term, into `words` */
    VEC(uint64_t) words;
    Term fresh_below; /* the terms before this one have their values */
};

Valuation *valuation_create(Arena *arena, const Terms *terms)
{
    Valuation *valuation = NEW(arena, Valuation);
    *valuation = (Valuation){.arena = arena, .terms = terms, .fresh_below = 1};
    return valuation;
}

static void make_room(Valuation *valuation, Term term)
{
    while (valuation->offsets.count <= term) {
        Term next = valuation->offsets.count;
        VEC_PUSH(valuation->arena, valuation->offsets, valuation->words.count);
        if (term_is_const(valuation->terms, next) || term_is_array(valuation->terms, next))
            continue;
        for (uint32_t i = 0; i < bits_words(term_width(valuation->terms, next)); i++)
            VEC_PUSH(valuation->arena, valuation->words, 0);
    }
}

static uint64_t *place_of(const Valuation *valuation, Term term)
{
    return valuation->words.items + valuation->offsets.items[term];
}

static const uint64_t *value_of(const Valuation *valuation, Term term)
{
    return term_is_const(valuation->terms, term) ? term_words(valuation->terms, term)
                                                 : place_of(valuation, term);
}

void valuation_set(Valuation *valuation, Term unknown, const uint64_t *words)
{
    make_room(valuation, unknown);
    uint32_t width = term_width(valuation->terms, unknown);
    memmove(place_of(valuation, unknown), words, bits_words(width) * sizeof *words);
    bits_trim(place_of(valuation, unknown), width);
    valuation->fresh_below = MIN(valuation->fresh_below, unknown);
}

static void evaluate(const Valuation *valuation, Term term)
{
    const TermNode *node = term_node(valuation->terms, term);
    if (node->op >= TERM_CONST)
        return;
    IrBits operands[3] = {0};
    const Term parts[3] = {node->a, node->b, node->c};
    for (unsigned i = 0; i < 3 && parts[i]; i++)
        operands[i] = (IrBits){value_of(valuation, parts[i]), term_width(valuation->terms, parts[i])};
    ir_eval(term_op_info[node->op].ir, node->width, node->low, operands, place_of(valuation, term));
}

const uint64_t *valuation_get(Valuation *valuation, Term term)
{
    make_room(valuation, term);
    if (term_node(valuation->terms, term)->op < TERM_CONST)
        for (; valuation->fresh_below <= term; valuation->fresh_below++)
            evaluate(valuation, valuation->fresh_below);
    return value_of(valuation, term);
}

Term valuation_const(Valuation *valuation, Terms *terms, Term term)
{
    if (term_is_const(terms, term))
        return term;
    return term_const_bits(terms, term_width(terms, term), valuation_get(valuation, term));
}
