/* Values that tend to matter: boundaries, bit patterns, floating-point classes, the sources' constants, and
 * values related to others. A field has no declared meaning, so a palette is one guess at it. */
#pragma once

#include "search/number.h"

typedef struct {
    const uint64_t *words; /* the magnitude */
    uint32_t width;        /* without leading zeros */
    bool is_negative;
} Constant;

/* Narrowest first. */
typedef VEC(Constant) Constants;

enum { PALETTE_CHOICES = 8 };

typedef struct {
    const Constants *constants;
    uint32_t fitting; /* how many of them fit a lane */
    uint32_t width;
    uint32_t lane_width;    /* divides `width`: the field is read as a vector of these */
    uint32_t exponent_bits; /* a lane is floating-point; 0 for an integer */
    uint8_t recipes[PALETTE_CHOICES], exponents[PALETTE_CHOICES];
    uint8_t echoes;  /* sixteenths of the lanes that derive from the one before */
    uint8_t signs;   /* 0 for positive, 1 for negative, else either */
    uint32_t scale;  /* the bits of a typical magnitude */
    uint64_t centre; /* what clustered values lie around */
} Palette;

Palette palette_choose(Rng *rng, const Constants *constants, uint32_t width);

/* Every value equally likely. */
Palette palette_uniform(const Constants *constants, uint32_t width);

void value_draw(Rng *rng, const Palette *palette, uint64_t *value);

enum { STOCK_LANES = 64, FEW_LANES = 4 };

/* The same, far faster for a long vector: its lanes come from a stock of STOCK_LANES, of which each call
 * draws a few anew. Start with palette_stock. */
void value_draw_stocked(Rng *rng, const Palette *palette, uint64_t *stock, uint64_t *value);
void palette_stock(Rng *rng, const Palette *palette, uint64_t *stock);

/* Turns a value into one that is equal, opposite, complementary or a multiple, exactly or nearly. `manner` is
 * any number: equal ones give the same kind of relation. */
void value_relate(Rng *rng, const Palette *palette, uint64_t manner, uint64_t *value);

/* A small change at or near `bit`. */
void value_nudge(Rng *rng, uint64_t *value, uint32_t width, uint32_t bit);

/* Adds or subtracts the amount by which a comparison missed, perhaps shifted: where the value feeds the
 * comparison directly, that makes it hit. */
void value_offset(Rng *rng, uint64_t *value, uint32_t width, const Constant *miss);
