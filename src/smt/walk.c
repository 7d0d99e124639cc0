#include "smt/walk.h"

#include "smt/array.h"

void term_map_set(TermMap *map, Term term, uint32_t value)
{
    if (term >= map->capacity) {
        uint32_t capacity = MAX(2 * term, 256);
        uint32_t *values = map->values;
        map->values =
            values ? arena_grow(map->arena, values, map->capacity * sizeof *values, capacity * sizeof *values)
                   : NEW_ARRAY(map->arena, uint32_t, capacity);
        map->capacity = capacity;
    }
    map->values[term] = value;
}

static Term unvisited_operand(const Terms *terms, const TermMap *map, Term term)
{
    const TermNode *node = term_node(terms, term);
    const Term operands[3] = {node->a, node->b, node->c};
    for (unsigned i = 0; i < 3 && operands[i]; i++)
        if (!term_map_get(map, operands[i]))
            return operands[i];
    return 0;
}

uint32_t term_walk(const Terms *terms, TermMap *map, Term root, uint32_t (*visit)(void *context, Term term),
                   void *context)
{
    map->pending.count = 0;
    if (!term_map_get(map, root))
        VEC_PUSH(map->arena, map->pending, root);
    while (map->pending.count) {
        Term term = VEC_LAST(map->pending);
        Term operand = unvisited_operand(terms, map, term);
        if (operand) {
            VEC_PUSH(map->arena, map->pending, operand);
            continue;
        }
        uint32_t value = visit(context, term);
        if (!value)
            return 0;
        term_map_set(map, term, value);
        map->pending.count--;
    }
    return term_map_get(map, root);
}

typedef struct {
    Arena *arena;
    TermList list;
} Collection;

static uint32_t collect(void *context, Term term)
{
    Collection *collection = context;
    VEC_PUSH(collection->arena, collection->list, term);
    return 1;
}

TermList term_cone(Arena *arena, const Terms *terms, const Term *roots, size_t count)
{
    Collection collection = {.arena = arena};
    TermMap seen = {.arena = arena_child(arena)};
    for (size_t i = 0; i < count; i++)
        term_walk(terms, &seen, roots[i], collect, &collection);
    arena_destroy(seen.arena);
    return collection.list;
}

typedef struct {
    Terms *terms;
    const TermMap *replaced;
} Substitution;

static uint32_t rebuild(void *context, Term term)
{
    const Substitution *substitution = context;
    Terms *terms = substitution->terms;
    TermNode node = *term_node(terms, term);
    Term a = term_map_get(substitution->replaced, node.a);
    Term b = term_map_get(substitution->replaced, node.b);
    Term c = term_map_get(substitution->replaced, node.c);
    if (a == node.a && b == node.b && c == node.c)
        return term;
    switch (node.op) {
    case TERM_CELL: return array_read(terms, a, b);
    case TERM_WRITE: return array_write(terms, a, b, c);
    case TERM_CHOOSE: return array_select(terms, a, b, c);
    case TERM_SPLIT:
        node.a = a;
        node.b = b;
        return a == b ? a : term_intern(terms, node);
    default: return term_make(terms, node.op, node.width, node.low, a, b, c);
    }
}

Term term_substitute(Terms *terms, TermMap *replaced, Term root)
{
    return term_walk(terms, replaced, root, rebuild, &(Substitution){terms, replaced});
}

/* The bits of an operand that are not mere extension. */
static uint64_t own_bits(const Terms *terms, Term term)
{
    const TermNode *node = term_node(terms, term);
    return node->op == TERM_SEXT ? term_width(terms, node->a) : node->used;
}

uint64_t term_gates(const Terms *terms, Term term)
{
    enum { ADDER = 3, GATES_PER_CELL_BIT = 16 };
    const TermNode *node = term_node(terms, term);
    uint64_t a = own_bits(terms, node->a);
    uint64_t b = own_bits(terms, node->b);
    switch (node->op) {
    case TERM_AND:
    case TERM_OR:
    case TERM_XOR:
    case TERM_SELECT: return node->used;
    case TERM_ADD:
    case TERM_SUB: return ADDER * MAX(a, b);
    case TERM_EQ:
    case TERM_ULT:
    case TERM_SLT: return 2 * MAX(a, b);
    case TERM_MUL: return term_is_const(terms, node->b) ? a * b : (ADDER + 1) * a * b;
    case TERM_UDIV:
    case TERM_UREM: return (ADDER + 1) * a * b;
    case TERM_SHL:
    case TERM_LSHR:
    case TERM_ASHR: return (uint64_t)node->used * MIN(b, bits_needed(node->width));
    case TERM_CELL: return (uint64_t)node->width * GATES_PER_CELL_BIT;
    default: return 0;
    }
}

uint64_t term_cone_gates(const Terms *terms, TermList cone)
{
    uint64_t gates = 0;
    VEC_EACH (term, cone)
        gates += term_gates(terms, *term);
    return gates;
}
