/* Random expressions and statements over a set of variables, for random_design.c. */
#pragma once

#include "base/rng.h"
#include "base/text.h"
#include "base/vec.h"

typedef struct {
    const char *name;
    uint32_t width;
    int low;             /* the lowest index of its bits */
    bool is_ascending;   /* its bits are */
    uint32_t dimensions; /* unpacked ones */
    uint32_t sizes[2];
    int first; /* the lowest index of each unpacked dimension */
} Variable;
typedef VEC(Variable) Variables;

typedef struct {
    Arena *arena;
    Rng rng;
    Variables readable, writable;
    Strings functions;  /* each takes two arguments */
    const char *assign; /* "=" or "<=" */
    unsigned names;
    bool is_in_loop;
} Writer;

uint32_t random_below(Writer *writer, uint32_t bound);
uint32_t random_width(Writer *writer);
const char *random_literal(Writer *writer, uint32_t width);
const char *random_expression(Writer *writer, unsigned depth);
const char *random_statement(Writer *writer, unsigned depth);
