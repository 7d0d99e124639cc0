/* Walks over terms. None recurses, for a term may be millions deep. */
#pragma once

#include "smt/term.h"

/* A number for each term, 0 at first. Start from `{.arena = arena}`. */
typedef struct {
    Arena *arena;
    uint32_t *values;
    uint32_t capacity;
    TermList pending; /* term_walk's stack */
} TermMap;

static inline uint32_t term_map_get(const TermMap *map, Term term)
{
    return term < map->capacity ? map->values[term] : 0;
}

void term_map_set(TermMap *map, Term term, uint32_t value);

/* Gives each term under `root` that has no number in `map` the one that `visit` returns, operands first, and
 * returns the root's. If `visit` returns 0, the walk stops and returns 0. */
uint32_t term_walk(const Terms *terms, TermMap *map, Term root, uint32_t (*visit)(void *context, Term term),
                   void *context);

/* Every term under the roots, operands first. */
TermList term_cone(Arena *arena, const Terms *terms, const Term *roots, size_t count);

/* `root` with the terms that `replaced` maps put in their place, simplified anew. The map is filled on the
 * way, so later calls share the work. */
Term term_substitute(Terms *terms, TermMap *replaced, Term root);

/* About how many gates one term takes, without its operands; and all of a cone. */
uint64_t term_gates(const Terms *terms, Term term);
uint64_t term_cone_gates(const Terms *terms, TermList cone);
