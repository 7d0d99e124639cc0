/* Draws values from palettes. A palette enables only a few recipes, so that a run has many values of one
 * kind: the bugs that need several rare values at once are then likely in some run. */
#include "search/value.h"

typedef enum {
    RECIPE_UNIFORM,
    RECIPE_BOUNDARY,
    RECIPE_TINY,
    RECIPE_MAGNITUDE,
    RECIPE_SCALED,
    RECIPE_EXTREME,
    RECIPE_POWER,
    RECIPE_SPARSE,
    RECIPE_RUN,
    RECIPE_ROUND,
    RECIPE_BLOCKS,
    RECIPE_CLUSTER,
    RECIPE_CONSTANT,
    RECIPE_NEAR_CONSTANT,
    RECIPE_ZERO,
    RECIPE_COUNT,
} Recipe;

typedef enum {
    EXPONENT_MODERATE,
    EXPONENT_UNIFORM,
    EXPONENT_CLUSTER,
    EXPONENT_SPREAD,
    EXPONENT_SPECIAL,
    EXPONENT_LOW,
    EXPONENT_HIGH,
    EXPONENT_HALFWAY,
    EXPONENT_COUNT,
} ExponentRecipe;

enum { ECHO_SCALE = 16 };

/* Fills `choices` with one recipe, with the plain recipe 0 and a rare other, or with a mixture. */
static void choose_recipes(Rng *rng, uint8_t *choices, uint32_t count)
{
    uint32_t kinds = (uint32_t)random_scale(rng, PALETTE_CHOICES);
    for (uint32_t i = 0; i < PALETTE_CHOICES; i++)
        choices[i] = i < kinds ? (uint8_t)random_below(rng, count) : choices[random_below(rng, kinds)];
    if (rng_one_in(rng, 4))
        for (uint32_t i = 1 + random_below(rng, 3); i < PALETTE_CHOICES; i++)
            choices[i] = 0;
}

static uint32_t choose_lane_width(Rng *rng, uint32_t width)
{
    static const uint32_t usual[] = {4, 8, 8, 16, 16, 32, 32, 64};
    if (width < 8 || rng_below(rng, 8) < (width <= 64 ? 6 : 2))
        return width;
    for (int attempt = 0; attempt < 4; attempt++) {
        uint32_t lane = usual[random_below(rng, COUNT_OF(usual))];
        if (rng_one_in(rng, 4))
            lane = 3 + random_below(rng, 62);
        if (width % lane == 0)
            return lane;
    }
    return width;
}

/* The exponent widths of the IEEE 754 formats, bfloat16 and the two 8-bit formats. */
static uint32_t choose_exponent_bits(Rng *rng, uint32_t lane_width)
{
    uint32_t draw = random_below(rng, 8);
    switch (lane_width) {
    case 8: return draw < 2 ? 4 + draw : 0;
    case 16: return draw < 2 ? 8 : draw < 4 ? 5 : 0;
    case 32: return draw < 4 ? 8 : 0;
    case 64: return draw < 2 ? 11 : 0;
    default: return 0;
    }
}

static uint32_t count_fitting(const Constants *constants, uint32_t width)
{
    uint32_t low = 0, high = constants->count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (constants->items[middle].width <= width)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

Palette palette_uniform(const Constants *constants, uint32_t width)
{
    return (Palette){.constants = constants,
                     .fitting = count_fitting(constants, width),
                     .width = width,
                     .lane_width = width,
                     .scale = width};
}

Palette palette_choose(Rng *rng, const Constants *constants, uint32_t width)
{
    Palette palette = palette_uniform(constants, choose_lane_width(rng, width));
    palette.width = width;
    palette.exponent_bits = choose_exponent_bits(rng, palette.lane_width);
    choose_recipes(rng, palette.recipes, RECIPE_COUNT);
    if (palette.exponent_bits)
        choose_recipes(rng, palette.exponents, EXPONENT_COUNT);
    palette.echoes = rng_one_in(rng, 2) ? 0 : (uint8_t)random_scale(rng, ECHO_SCALE);
    palette.signs = (uint8_t)(rng_one_in(rng, 3) ? 0 : random_below(rng, 8));
    palette.scale = 1 + random_below(rng, palette.lane_width);
    palette.centre = rng_next(rng);
    return palette;
}

static bool draw_sign(Rng *rng, const Palette *palette)
{
    return palette->signs < 2 ? palette->signs : rng_next(rng) & 1;
}

/* Wider constants are the more telling, so they are the more likely. Leaves `x` alone if there are none. */
static void draw_constant(Rng *rng, const Palette *palette, uint32_t width, uint64_t *x)
{
    uint32_t count = rng_one_in(rng, 16) ? palette->constants->count : palette->fitting;
    if (!count)
        return;
    uint32_t from_top =
        rng_one_in(rng, 2) ? (uint32_t)random_scale(rng, count) - 1 : random_below(rng, count);
    const Constant *constant = &palette->constants->items[count - 1 - from_top];
    number_assign(x, width, constant->words, constant->width);
    if (constant->is_negative)
        number_negate(x, width);
}

static void draw_near_constant(Rng *rng, const Palette *palette, uint32_t width, uint64_t *x)
{
    draw_constant(rng, palette, width, x);
    uint32_t bit = random_below(rng, width);
    switch (rng_below(rng, 8)) {
    case 0: number_negate(x, width); break;
    case 1: number_flip(x, bit); break;
    case 2: number_scramble(x, bit, width, rng); break;
    case 3: number_scramble(x, 0, bit, rng); break;
    case 4:
        if (width <= 64)
            number_set(x, width, rng_one_in(rng, 2) ? x[0] << bit : x[0] * (2 + rng_below(rng, 4)));
        break;
    default: number_add(x, width, (int64_t[]){1, -1, 1, -1, 1, -1, 2, -2}[rng_below(rng, 8)], 0);
    }
}

/* Each block of bits is zeros, ones or random: carries then start and stop at block edges. */
static void draw_blocks(Rng *rng, uint32_t width, uint64_t *x)
{
    uint32_t block = UINT32_C(1) << bits_needed(width / 16);
    block <<= random_below(rng, 3);
    uint64_t kinds = rng_next(rng);
    for (uint32_t low = 0; low < width; low += block, kinds >>= 2) {
        uint32_t high = MIN(low + block, width);
        if (kinds & 2)
            number_fill(x, low, high, true);
        else if (kinds & 1)
            number_scramble(x, low, high, rng);
    }
}

/* Random above a point, and below it zeros, ones or an exact half. */
static void draw_round(Rng *rng, uint32_t width, uint64_t *x)
{
    uint32_t point = random_below(rng, width);
    number_scramble(x, point, width, rng);
    uint64_t kind = rng_below(rng, 8);
    if (kind >= 2)
        number_fill(x, point, point + 1, true);
    if (kind == 0 || kind == 2)
        number_add(x, width, -1, 0);
    if (kind == 3)
        number_add(x, width, 1, 0);
}

static void draw_integer(Rng *rng, const Palette *palette, uint32_t width, uint64_t *x)
{
    uint64_t draw = rng_next(rng);
    Recipe recipe = palette->recipes[draw % PALETTE_CHOICES];
    bool heads = draw >> 3 & 1, other_heads = draw >> 4 & 1;
    uint32_t bit = (uint32_t)((draw >> 32) * width >> 32);
    number_set(x, width, 0);
    switch (recipe) {
    case RECIPE_UNIFORM: number_scramble(x, 0, width, rng); break;
    case RECIPE_BOUNDARY:
        number_fill(x, width - 1, width, heads);
        number_add(x, width, (int64_t[]){0, 0, 0, -1, -1, -1, 1, -2}[draw >> 5 & 7], 0);
        break;
    case RECIPE_TINY: number_set(x, width, rng_below(rng, heads ? palette->scale + 2 : 5)); break;
    case RECIPE_MAGNITUDE:
    case RECIPE_SCALED:
        number_scramble(x, 0, recipe == RECIPE_SCALED ? MIN(palette->scale, width) : bit + 1, rng);
        if (draw_sign(rng, palette))
            number_invert(x, width);
        break;
    case RECIPE_EXTREME:
        number_scramble(x, 0, bit, rng);
        number_fill(x, width - 1, width, palette->centre & 1);
        if (!draw_sign(rng, palette))
            number_invert(x, width);
        break;
    case RECIPE_POWER:
        number_flip(x, bit);
        number_add(x, width, (int64_t[]){0, 0, -1, 1}[draw >> 5 & 3], 0);
        if (draw_sign(rng, palette))
            number_negate(x, width);
        break;
    case RECIPE_SPARSE:
        for (uint32_t count = 1 + (draw >> 5 & 3); count > 0; count--)
            number_flip(x, random_below(rng, width));
        if (heads && other_heads)
            number_invert(x, width);
        break;
    case RECIPE_RUN:
        if (heads)
            number_scramble(x, 0, width, rng);
        number_fill(x, random_below(rng, bit + 1), bit + 1, true);
        if (other_heads)
            number_invert(x, width);
        break;
    case RECIPE_ROUND: draw_round(rng, width, x); break;
    case RECIPE_BLOCKS: draw_blocks(rng, width, x); break;
    case RECIPE_CLUSTER:
        number_scramble(x, 0, width, &(Rng){palette->centre});
        number_add(x, width, (int64_t)rng_below(rng, palette->scale + 2), 0);
        break;
    case RECIPE_CONSTANT: draw_constant(rng, palette, width, x); break;
    case RECIPE_NEAR_CONSTANT: draw_near_constant(rng, palette, width, x); break;
    case RECIPE_ZERO:
    case RECIPE_COUNT: break;
    }
}

static uint64_t draw_exponent(Rng *rng, const Palette *palette, uint32_t fraction_bits)
{
    uint64_t top = bits_mask(palette->exponent_bits), bias = top / 2, draw = rng_next(rng);
    uint64_t near = (draw >> 8 & 3) + (draw >> 10 & 3) - 3;
    uint64_t reach = rng_below(rng, draw >> 12 & 1 ? fraction_bits + 4 : 2);
    switch ((ExponentRecipe)palette->exponents[draw % PALETTE_CHOICES]) {
    case EXPONENT_MODERATE: return bias + near;
    case EXPONENT_CLUSTER: return palette->centre + near;
    case EXPONENT_SPREAD: return bias + (draw >> 13 & 1 ? reach : -reach);
    case EXPONENT_SPECIAL: return draw >> 13 & 1 ? top : 0;
    case EXPONENT_LOW: return reach;
    case EXPONENT_HIGH: return top - 1 - reach;
    case EXPONENT_HALFWAY:
        return bias / 2 + (palette->centre & 1) * bias + near; /* a square leaves the range */
    case EXPONENT_UNIFORM:
    case EXPONENT_COUNT: break;
    }
    return draw >> 32;
}

static uint64_t draw_float(Rng *rng, const Palette *palette)
{
    uint32_t fraction_bits = palette->lane_width - 1 - palette->exponent_bits;
    uint64_t top = bits_mask(palette->exponent_bits);
    uint64_t exponent = draw_exponent(rng, palette, fraction_bits) & top, fraction = 0;
    /* Zero and infinity are one value each in their class, and far more telling than the rest of it. */
    if ((exponent != 0 && exponent != top) || rng_next(rng) & 1)
        draw_integer(rng, palette, fraction_bits, &fraction);
    return (uint64_t)draw_sign(rng, palette) << (palette->lane_width - 1) | exponent << fraction_bits |
           fraction;
}

static void draw_lane(Rng *rng, const Palette *palette, uint64_t *x)
{
    if (palette->exponent_bits)
        x[0] = draw_float(rng, palette);
    else
        draw_integer(rng, palette, palette->lane_width, x);
}

/* Exchanges `x` for a multiple of it, or for what it must be added to or multiplied by to give a round
 * number. */
static void relate_arithmetically(Rng *rng, const Palette *palette, uint32_t width, uint64_t manner,
                                  uint64_t *x)
{
    uint64_t target = UINT64_C(1) << rng_below(rng, width);
    target -= rng_next(rng) & 1;
    if (rng_one_in(rng, 2))
        draw_constant(rng, palette, width, &target);
    uint64_t factor = random_scale(rng, MAX(bits_mask(width) / MAX(x[0], 1), 1));
    switch (manner % 4) {
    case 0: number_set(x, width, target - x[0]); break;
    case 1: number_set(x, width, target / MAX(x[0], 1)); break;
    case 2: number_set(x, width, x[0] * factor + (rng_one_in(rng, 3) ? x[0] / 2 : 0)); break;
    default: number_set(x, width, x[0] / random_scale(rng, 16));
    }
}

static void blur(Rng *rng, uint32_t width, uint64_t manner, uint64_t *x)
{
    uint32_t bit = random_below(rng, width);
    switch (manner % 8) {
    case 0: number_add(x, width, (int64_t)rng_below(rng, 3) - 1, 0); break;
    case 1: number_flip(x, bit); break;
    case 2: number_scramble(x, 0, bit + 1, rng); break;
    case 3: number_scramble(x, bit, width, rng); break;
    case 4: number_scramble(x, random_below(rng, bit + 1), bit + 1, rng); break;
    case 5: value_nudge(rng, x, width, bit); break;
    default: break;
    }
}

static void relate(Rng *rng, const Palette *palette, uint32_t width, uint64_t manner, uint64_t *x)
{
    switch (manner % 8) {
    case 0: number_invert(x, width); break;
    case 1: number_negate(x, width); break;
    case 2: number_flip(x, width - 1); break;
    case 3:
        if (width <= 64)
            relate_arithmetically(rng, palette, width, manner >> 6, x);
        break;
    default: break;
    }
    blur(rng, width, manner >> 3, x);
}

void value_relate(Rng *rng, const Palette *palette, uint64_t manner, uint64_t *value)
{
    uint32_t lanes = palette->width / palette->lane_width;
    if (lanes == 1 || (lanes > FEW_LANES && manner >> 10 & 1)) {
        relate(rng, palette, palette->width, manner, value);
        return;
    }
    uint32_t count = lanes > FEW_LANES ? 1 + random_below(rng, FEW_LANES) : lanes;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t bit = (lanes > FEW_LANES ? random_below(rng, lanes) : i) * palette->lane_width;
        uint64_t lane = 0;
        number_read(&lane, value, bit, palette->lane_width);
        relate(rng, palette, palette->lane_width, manner, &lane);
        number_write(value, bit, &lane, palette->lane_width);
    }
}

/* `lane` holds the one before. */
static void next_lane(Rng *rng, const Palette *palette, uint64_t *lane)
{
    if (!palette->echoes || rng_below(rng, ECHO_SCALE) >= palette->echoes)
        draw_lane(rng, palette, lane);
    else if (palette->centre & 2)
        relate(rng, palette, palette->lane_width, palette->centre >> 2, lane);
}

void palette_stock(Rng *rng, const Palette *palette, uint64_t *stock)
{
    draw_lane(rng, palette, &stock[0]);
    for (uint32_t i = 1; i < STOCK_LANES; i++) {
        stock[i] = stock[i - 1];
        next_lane(rng, palette, &stock[i]);
    }
}

void value_draw_stocked(Rng *rng, const Palette *palette, uint64_t *stock, uint64_t *value)
{
    uint64_t draw = rng_next(rng);
    draw_lane(rng, palette, &stock[draw % STOCK_LANES]);
    stock[(draw >> 8) % STOCK_LANES] = stock[draw % STOCK_LANES];
    next_lane(rng, palette, &stock[(draw >> 8) % STOCK_LANES]);
    uint32_t width = palette->width, lane_width = palette->lane_width, filled = 0;
    uint64_t word = 0;
    for (uint32_t bit = 0, lane = 0; bit < width; bit += lane_width, lane++, draw >>= 8) {
        draw = lane % 8 ? draw : rng_next(rng);
        uint64_t taken = stock[draw % STOCK_LANES];
        word |= taken << filled;
        filled += lane_width;
        if (filled >= 64) {
            *value++ = word;
            filled -= 64;
            word = filled ? taken >> (lane_width - filled) : 0;
        }
    }
    if (filled)
        *value = word;
}

void value_draw(Rng *rng, const Palette *palette, uint64_t *value)
{
    if (palette->lane_width == palette->width) {
        draw_lane(rng, palette, value);
        return;
    }
    value[bits_words(palette->width) - 1] = 0;
    uint64_t lane = 0;
    for (uint32_t bit = 0; bit < palette->width; bit += palette->lane_width) {
        if (bit)
            next_lane(rng, palette, &lane);
        else
            draw_lane(rng, palette, &lane);
        number_write(value, bit, &lane, palette->lane_width);
    }
}

void value_nudge(Rng *rng, uint64_t *value, uint32_t width, uint32_t bit)
{
    uint64_t draw = rng_next(rng);
    int64_t sign = draw & 1 ? 1 : -1;
    uint32_t fine = MIN(bit, 6);
    switch (draw >> 1 & 3) {
    case 0: number_flip(value, bit); break;
    case 1: number_add(value, width, sign, bit); break;
    default: number_add(value, width, sign * (int64_t)(1 + (draw >> 8 & bits_mask(fine + 1))), bit - fine);
    }
}

void value_offset(Rng *rng, uint64_t *value, uint32_t width, const Constant *miss)
{
    int64_t sign = rng_next(rng) & 1 ? 1 : -1;
    uint32_t shift = rng_one_in(rng, 2) ? 0 : random_below(rng, width);
    if (rng_one_in(rng, 2))
        shift &= ~UINT32_C(7);
    for (uint32_t low = 0; low < miss->width && shift + low < width; low += 32)
        number_add(value, width, sign * (int64_t)(uint32_t)(miss->words[low / 64] >> (low % 64)),
                   shift + low);
}
