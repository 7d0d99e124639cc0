/* Wide arithmetic against GMP, and the values that palettes draw. */
#include "support/testing.h"

#include "search/value.h"

#include <gmp.h>

enum { WORDS = 5, ROUNDS = 4000 };

static const Constants no_constants = {0};

static void load(mpz_t number, const uint64_t *words, uint32_t width)
{
    mpz_import(number, bits_words(width), -1, sizeof *words, 0, 0, words);
}

static void adding_agrees_with_gmp(void)
{
    Rng rng = {1};
    mpz_t expected, actual, term;
    mpz_inits(expected, actual, term, NULL);
    for (int round = 0; round < ROUNDS; round++) {
        uint32_t width = 1 + random_below(&rng, 64 * WORDS), shift = random_below(&rng, width);
        uint64_t x[WORDS] = {0};
        Palette palette = palette_choose(&rng, &no_constants, width);
        value_draw(&rng, &palette, x);
        int64_t amount = (int64_t)rng_next(&rng) >> rng_below(&rng, 64);
        load(expected, x, width);
        mpz_set_si(term, amount);
        mpz_mul_2exp(term, term, shift);
        mpz_add(expected, expected, term);
        mpz_fdiv_r_2exp(expected, expected, width);
        number_add(x, width, amount, shift);
        load(actual, x, width);
        assert_int_equal(mpz_cmp(expected, actual), 0);
    }
    mpz_clears(expected, actual, term, NULL);
}

static void values_stay_within_their_width(void)
{
    Rng rng = {2};
    Constant wide = {(uint64_t[]){UINT64_MAX, UINT64_MAX, 7}, 131, true};
    Constants constants = {&wide, 1, 1};
    for (int round = 0; round < 10 * ROUNDS; round++) {
        uint32_t width = round % 2 ? 8U << random_below(&rng, 6) : 1 + random_below(&rng, 64 * (WORDS - 1));
        uint64_t x[WORDS] = {0};
        Palette palette = palette_choose(&rng, &constants, width);
        value_draw(&rng, &palette, x);
        assert_true(number_length(x, 64 * WORDS) <= width);
        value_relate(&rng, &palette, rng_next(&rng), x);
        value_nudge(&rng, x, width, random_below(&rng, width));
        value_offset(&rng, x, width, &wide);
        assert_true(number_length(x, 64 * WORDS) <= width);
    }
}

static unsigned count_draws_of(uint64_t wanted, uint32_t width, const Constants *constants)
{
    Rng rng = {3};
    unsigned count = 0;
    for (int round = 0; round < 10 * ROUNDS; round++) {
        uint64_t x = 0;
        Palette palette = palette_choose(&rng, constants, width);
        value_draw(&rng, &palette, &x);
        count += x == wanted;
    }
    return count;
}

static void telling_values_are_common(void)
{
    Constant magic = {(uint64_t[]){0x5EED1234}, 31, false};
    Constants constants = {&magic, 1, 1};
    assert_true(count_draws_of(0x5EED1234, 32, &constants) >= 100);
    assert_true(count_draws_of(0x5EED1235, 32, &constants) >= 10);
    assert_true(count_draws_of(0x7F800000, 32, &constants) >= 10); /* infinity in binary32 */
    assert_true(count_draws_of(0x7C00, 16, &constants) >= 10);     /* in binary16 */
    assert_true(count_draws_of(0x7F80, 16, &constants) >= 10);     /* in bfloat16 */
    assert_true(count_draws_of(UINT64_C(1) << 63, 64, &constants) >= 10);
}

static void scales_cover_their_whole_range(void)
{
    Rng rng = {4};
    for (uint64_t most = 1; most < 20; most++) {
        uint64_t seen = 0;
        for (int round = 0; round < ROUNDS; round++)
            seen |= UINT64_C(1) << random_scale(&rng, most);
        assert_int_equal(seen, bits_mask((uint32_t)most) << 1);
    }
}

TEST_MAIN(TEST(adding_agrees_with_gmp), TEST(values_stay_within_their_width), TEST(telling_values_are_common),
          TEST(scales_cover_their_whole_range))
