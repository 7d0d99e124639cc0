#include "search/solve_question.h"

#include "base/map.h"
#include "smt/walk.h"

enum { WIDE_OPERATION_GATES = 300, MOST_THINNING_STEPS = 200000, WORK_PER_STEP = 45 };

struct Fingerprints {
    const Terms *terms;
    TermMap places; /* into `hashes`, from 1 */
    VEC(uint64_t) hashes;
};

Fingerprints *fingerprints_create(Arena *arena, const Terms *terms)
{
    Fingerprints *fingerprints = NEW(arena, Fingerprints);
    *fingerprints = (Fingerprints){.terms = terms, .places = {.arena = arena}};
    return fingerprints;
}

static uint64_t hash_of(const Fingerprints *fingerprints, Term term)
{
    return term ? fingerprints->hashes.items[term_map_get(&fingerprints->places, term) - 1] : 0;
}

/* A window makes its unknowns first, so their numbers are the same in each. */
static uint32_t hash_term(void *context, Term term)
{
    Fingerprints *fingerprints = context;
    const TermNode *node = term_node(fingerprints->terms, term);
    uint64_t own = node->op == TERM_INPUT ? term : node->low;
    if (node->op == TERM_CONST)
        own = hash_bytes(term_words(fingerprints->terms, term), bits_words(node->width) * sizeof(uint64_t));
    const uint64_t parts[] = {node->op,
                              node->width,
                              own,
                              hash_of(fingerprints, node->a),
                              hash_of(fingerprints, node->b),
                              hash_of(fingerprints, node->c)};
    VEC_PUSH(fingerprints->places.arena, fingerprints->hashes, hash_bytes(parts, sizeof parts));
    return fingerprints->hashes.count;
}

uint64_t fingerprint(Fingerprints *fingerprints, Term question)
{
    term_walk(fingerprints->terms, &fingerprints->places, question, hash_term, fingerprints);
    return hash_of(fingerprints, question);
}

/* The last unknown that each term of the cone depends on. A choice's condition does not count: it is control.
 */
static TermMap last_unknowns(Arena *arena, const Terms *terms, TermList cone)
{
    TermMap last = {.arena = arena};
    VEC_EACH (term, cone) {
        const TermNode *node = term_node(terms, *term);
        Term first = node->op == TERM_SELECT ? 0 : term_map_get(&last, node->a);
        Term others = MAX(term_map_get(&last, node->b), term_map_get(&last, node->c));
        term_map_set(&last, *term, node->op == TERM_INPUT ? *term : MAX(first, others));
    }
    return last;
}

/* `later` picks the operand that depends on later unknowns, which is the same one on both sides. */
static Term operand_to_pin(const Terms *terms, const TermMap *last, Term term, bool later)
{
    const TermNode *node = term_node(terms, term);
    bool is_nonlinear = node->op == TERM_MUL || node->op == TERM_UDIV || node->op == TERM_UREM;
    if (!is_nonlinear || term_is_const(terms, node->b) || term_gates(terms, term) < WIDE_OPERATION_GATES)
        return 0;
    if (node->op != TERM_MUL)
        return node->b;
    return (term_map_get(last, node->a) > term_map_get(last, node->b)) == later ? node->a : node->b;
}

static uint32_t count_ones(const Terms *terms, Valuation *values, TermList operands)
{
    uint32_t ones = 0;
    VEC_EACH (operand, operands)
        for (uint32_t word = 0; word < bits_words(term_width(terms, *operand)); word++)
            ones += (uint32_t)__builtin_popcountll(valuation_get(values, *operand)[word]);
    return ones;
}

/* Each one in a constant costs an adder. This flips bits of the unknowns while that leaves fewer, which keeps
 * the two sides' operands consistent however they are derived. Returns its work. */
static uint64_t thin_out(Arena *arena, const Terms *terms, Valuation *values, TermList operands, Rng *rng)
{
    TermList cone = term_cone(arena, terms, operands.items, operands.count);
    TermList inputs = {0};
    VEC_EACH (term, cone)
        if (term_node(terms, *term)->op == TERM_INPUT)
            VEC_PUSH(arena, inputs, *term);
    uint32_t enough = operands.count * (2 + (uint32_t)rng_below(rng, 2));
    uint32_t ones = count_ones(terms, values, operands);
    uint64_t steps = 0;
    for (; ones > enough && steps < MOST_THINNING_STEPS; steps += terms->nodes.count) {
        Term input = inputs.items[rng_below(rng, inputs.count)];
        uint32_t width = term_width(terms, input);
        uint64_t *words = arena_copy(arena, valuation_get(values, input), bits_words(width), sizeof *words);
        uint64_t bit = rng_below(rng, width);
        bits_set(words, bit, !bits_get(words, bit));
        valuation_set(values, input, words);
        uint32_t after = count_ones(terms, values, operands);
        if (after >= ones) {
            bits_set(words, bit, !bits_get(words, bit));
            valuation_set(values, input, words);
        }
        ones = MIN(ones, after);
    }
    return steps * WORK_PER_STEP;
}

Pinned pin_operands(Arena *arena, Terms *terms, Valuation *values, Term question, Rng *rng)
{
    TermList cone = term_cone(arena, terms, &question, 1);
    TermMap last = last_unknowns(arena, terms, cone);
    bool later = rng_one_in(rng, 2);
    TermList operands = {0};
    VEC_EACH (term, cone)
        if (operand_to_pin(terms, &last, *term, later))
            VEC_PUSH(arena, operands, operand_to_pin(terms, &last, *term, later));
    uint64_t work = (uint64_t)cone.count * WORK_PER_STEP;
    if (operands.count && !rng_one_in(rng, 4))
        work += thin_out(arena, terms, values, operands, rng);
    TermMap replaced = {.arena = arena};
    Term kept = TERM_TRUE;
    VEC_EACH (term, cone) {
        Term operand = operand_to_pin(terms, &last, *term, later);
        if (!operand)
            continue;
        TermNode node = *term_node(terms, *term);
        Term a = term_substitute(terms, &replaced, node.a);
        Term b = term_substitute(terms, &replaced, node.b);
        Term value = valuation_const(values, terms, operand);
        kept = term_and(terms, kept, term_eq(terms, operand == node.a ? a : b, value));
        term_map_set(
            &replaced, *term,
            term_binary(terms, node.op, operand == node.a ? value : a, operand == node.b ? value : b));
    }
    return (Pinned){term_and(terms, kept, term_substitute(terms, &replaced, question)), work};
}
