/* The store of terms: sharing, constants, and the bounds that each term is known to lie in. */
#include "smt/term.h"

#include "base/map.h"

#include <string.h>

#define AS_INFO(id, smtlib, btor) [TERM_##id] = {IR_##id, smtlib, btor},
const TermOpInfo term_op_info[] = {TERM_OPERATIONS(AS_INFO)};
#undef AS_INFO

enum { FIRST_TABLE_SIZE = 1024 };

const uint64_t *term_words(const Terms *terms, Term constant)
{
    const TermNode *node = term_node(terms, constant);
    return node->width <= 64 ? &node->least : terms->words.items + node->low;
}

static bool is_wide_const(const TermNode *node)
{
    return node->op == TERM_CONST && node->width > 64;
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 29;
}

static uint64_t hash_node(const Terms *terms, const TermNode *node)
{
    uint64_t hash = mix(node->op, (uint64_t)node->width << 8);
    if (is_wide_const(node))
        return mix(hash,
                   hash_bytes(terms->words.items + node->low, bits_words(node->width) * sizeof(uint64_t)));
    if (node->op == TERM_CONST)
        return mix(hash, node->least);
    return mix(mix(hash, (uint64_t)node->a << 32 | node->b), (uint64_t)node->c << 32 | node->low);
}

static bool same_node(const Terms *terms, const TermNode *x, const TermNode *y)
{
    if (x->op != y->op || x->width != y->width)
        return false;
    if (is_wide_const(x))
        return bits_equal(terms->words.items + x->low, terms->words.items + y->low, x->width);
    if (x->op == TERM_CONST)
        return x->least == y->least;
    return x->a == y->a && x->b == y->b && x->c == y->c && x->low == y->low;
}

static Term *find_slot(const Terms *terms, const TermNode *node)
{
    uint32_t mask = terms->table_size - 1;
    uint32_t slot = (uint32_t)hash_node(terms, node) & mask;
    while (terms->table[slot] && !same_node(terms, term_node(terms, terms->table[slot]), node))
        slot = (slot + 1) & mask;
    return &terms->table[slot];
}

/* Unknowns are never shared, so they are not in the table. */
static void make_room(Terms *terms)
{
    if (terms->nodes.count < terms->table_size / 2)
        return;
    size_t bytes = terms->table_size * sizeof(Term);
    terms->table = arena_grow(terms->arena, terms->table, bytes, 4 * bytes);
    memset(terms->table, 0, bytes);
    terms->table_size *= 4;
    for (Term term = 1; term < terms->nodes.count; term++) {
        const TermNode *node = term_node(terms, term);
        if (node->op != TERM_INPUT && node->op != TERM_ARRAY)
            *find_slot(terms, node) = term;
    }
}

static Term append(Terms *terms, const TermNode *node)
{
    VEC_PUSH(terms->arena, terms->nodes, *node);
    return terms->nodes.count - 1;
}

static Term share(Terms *terms, const TermNode *node)
{
    make_room(terms);
    Term *slot = find_slot(terms, node);
    if (!*slot)
        *slot = append(terms, node);
    return *slot;
}

Terms *terms_create(Arena *arena)
{
    Terms *terms = NEW(arena, Terms);
    *terms = (Terms){.arena = arena, .table_size = FIRST_TABLE_SIZE};
    terms->table = NEW_ARRAY(arena, Term, FIRST_TABLE_SIZE);
    append(terms, &(TermNode){.op = TERM_INPUT});
    term_const(terms, 1, 0);
    term_const(terms, 1, 1);
    return terms;
}

/* Room for a wide constant's words, at the end of the pool. */
static uint64_t *push_words(Terms *terms, uint32_t width, uint64_t fill)
{
    for (uint32_t i = 0; i < bits_words(width); i++)
        VEC_PUSH(terms->arena, terms->words, fill);
    return terms->words.items + terms->words.count - bits_words(width);
}

/* The constant whose words were pushed last. They are dropped again if it exists already. */
static Term share_pushed(Terms *terms, uint32_t width)
{
    uint32_t count = bits_words(width);
    TermNode node = {.op = TERM_CONST, .width = width, .low = terms->words.count - count};
    uint64_t *words = terms->words.items + node.low;
    bits_trim(words, width);
    while (count > 1 && !words[count - 1])
        count--;
    node.used = 64 * (count - 1) + bits_needed(words[count - 1]);
    node.least = node.most = count > 1 ? UINT64_MAX : words[0];
    Term term = share(terms, &node);
    if (term_node(terms, term)->low != node.low)
        terms->words.count = node.low;
    return term;
}

Term term_const(Terms *terms, uint32_t width, uint64_t value)
{
    if (width > 64) {
        *push_words(terms, width, 0) = value;
        return share_pushed(terms, width);
    }
    value &= bits_mask(width);
    if (width == 1 && terms->nodes.count > TERM_TRUE)
        return value ? TERM_TRUE : TERM_FALSE;
    TermNode node = {
        .op = TERM_CONST, .width = width, .used = bits_needed(value), .least = value, .most = value};
    return share(terms, &node);
}

Term term_const_bits(Terms *terms, uint32_t width, const uint64_t *words)
{
    if (width <= 64)
        return term_const(terms, width, words[0]);
    memcpy(push_words(terms, width, 0), words, bits_words(width) * sizeof *words);
    return share_pushed(terms, width);
}

Term term_ones(Terms *terms, uint32_t width)
{
    if (width <= 64)
        return term_const(terms, width, UINT64_MAX);
    push_words(terms, width, UINT64_MAX);
    return share_pushed(terms, width);
}

Term term_input(Terms *terms, uint32_t width)
{
    return append(terms,
                  &(TermNode){.op = TERM_INPUT, .width = width, .used = width, .most = bits_mask(width)});
}

static uint64_t used_bits(const TermNode *node, const TermNode *a, const TermNode *b, const TermNode *c)
{
    switch (node->op) {
    case TERM_AND:
    case TERM_UREM: return MIN(a->used, b->used);
    case TERM_OR:
    case TERM_XOR: return MAX(a->used, b->used);
    case TERM_ADD: return MAX(a->used, b->used) + UINT64_C(1);
    case TERM_MUL: return (uint64_t)a->used + b->used;
    case TERM_UDIV:
    case TERM_LSHR: return a->used;
    case TERM_SHL: return a->used + MIN(b->most, node->width);
    case TERM_SELECT: return MAX(b->used, c->used);
    case TERM_SLICE: return a->used > node->low ? a->used - node->low : 0;
    case TERM_CONCAT: return a->used ? (uint64_t)a->used + b->width : b->used;
    default: return node->width;
    }
}

/* Takes bounds that were worked out in 128 bits, unless the operation may have wrapped. */
static void bound_unless_wrapped(TermNode *node, unsigned __int128 least, unsigned __int128 most)
{
    if (most <= node->most && most < UINT64_MAX) {
        node->least = (uint64_t)least;
        node->most = (uint64_t)most;
    }
}

/* Adding a constant is also how one is subtracted: then every sum wraps, once. */
static void bound_sum(TermNode *node, const TermNode *a, const TermNode *b)
{
    unsigned __int128 least = (unsigned __int128)a->least + b->least;
    unsigned __int128 most = (unsigned __int128)a->most + b->most;
    unsigned __int128 wrap =
        node->width <= 64 && least >> node->width ? (unsigned __int128)1 << node->width : 0;
    bound_unless_wrapped(node, least - wrap, most - wrap);
}

static void narrow_bounds(TermNode *node, const TermNode *a, const TermNode *b, const TermNode *c)
{
    typedef unsigned __int128 Wide;
    switch (node->op) {
    case TERM_AND: node->most = MIN(a->most, b->most); break;
    case TERM_OR: node->least = MAX(a->least, b->least); break;
    case TERM_ADD: bound_sum(node, a, b); break;
    case TERM_SUB:
        if (a->least >= b->most && a->most < UINT64_MAX)
            bound_unless_wrapped(node, a->least - b->most, a->most - b->least);
        break;
    case TERM_MUL: bound_unless_wrapped(node, (Wide)a->least * b->least, (Wide)a->most * b->most); break;
    case TERM_UDIV:
        if (a->most < UINT64_MAX)
            bound_unless_wrapped(node, 0, a->most / MAX(b->least, 1));
        break;
    case TERM_UREM:
        if (b->most && b->most < UINT64_MAX)
            node->most = MIN(a->most, b->most - 1);
        break;
    case TERM_SELECT:
        node->least = MIN(b->least, c->least);
        node->most = MAX(b->most, c->most);
        break;
    case TERM_SLICE:
        if (node->low < 64 && a->most < UINT64_MAX)
            bound_unless_wrapped(node, a->least >> node->low, a->most >> node->low);
        break;
    case TERM_CONCAT:
        if (b->width < 64)
            bound_unless_wrapped(node, (Wide)a->least << b->width | b->least,
                                 (Wide)a->most << b->width | b->most);
        else if (!a->used)
            bound_unless_wrapped(node, b->least, b->most);
        break;
    default: break;
    }
}

Term term_intern(Terms *terms, TermNode node)
{
    if (node.op == TERM_ARRAY)
        return append(terms, &node);
    if (node.op > TERM_ARRAY)
        return share(terms, &node);
    const TermNode *a = term_node(terms, node.a);
    const TermNode *b = term_node(terms, node.b);
    const TermNode *c = term_node(terms, node.c);
    node.used = (uint32_t)MIN(used_bits(&node, a, b, c), node.width);
    node.least = 0;
    node.most = bits_mask(node.used);
    narrow_bounds(&node, a, b, c);
    if (node.most < UINT64_MAX) {
        if (node.least == node.most)
            return term_const(terms, node.width, node.least);
        node.used = bits_needed(node.most);
    }
    return share(terms, &node);
}
