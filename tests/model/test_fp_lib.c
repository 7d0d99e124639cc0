/* The lowered fp_lib against the processor's binary32 arithmetic. */
#include "base/rng.h"
#include "model/driver.h"

#include <math.h>
#include <string.h>

enum { PAIRS = 6000, CANONICAL_NAN = 0x7FC00000 };

static const char model[] =
    "from fp_lib import *\n"
    "class M:\n"
    " def reset(self): pass\n"
    " def process(self, a, b):\n"
    "  return {'sum': fp32_add(a, b), 'difference': fp32_sub(a, b), 'product': fp32_mul(a, b),\n"
    "   'quotient': fp32_div(a, b), 'root': fp32_sqrt(a), 'inverse_root': fp32_rsqrt(a), 'order': "
    "fp32_cmp(a, b),\n"
    "   'whole': fp32_to_int32_sat(a), 'rounded': int32_to_fp32(a - (a >> 31 << 32))}\n";

static float to_float(uint32_t bits)
{
    float number = 0;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static uint32_t to_bits(float number)
{
    uint32_t bits = CANONICAL_NAN;
    if (!isnan(number))
        memcpy(&bits, &number, sizeof bits);
    return bits;
}

static uint32_t to_whole(float number)
{
    return isnan(number) ? 0 : (uint32_t)(int32_t)fmax(INT32_MIN, fmin(number, INT32_MAX));
}

/* Leans to the ends of the exponent's range, to exponents near `other`'s, and to ties. */
static uint32_t draw(Rng *rng, uint32_t other)
{
    uint32_t random = (uint32_t)rng_next(rng), near = (other >> 23) + (uint32_t)rng_below(rng, 57) - 28;
    uint32_t exponents[] = {0, 1, 254, 255, 127, 158, random >> 23, near, near, other >> 23};
    uint32_t fractions[] = {0, 0x7FFFFF, 1U << rng_below(rng, 23), random, random, random << 12, other + 1};
    uint32_t exponent = exponents[rng_below(rng, COUNT_OF(exponents))] & 0xFF;
    return (random & 0x80000000) | exponent << 23 |
           (fractions[rng_below(rng, COUNT_OF(fractions))] & 0x7FFFFF);
}

static void arithmetic_matches_the_processor(void)
{
    const Task *task = test_task_of("stream a:32 b:32 -> sum:32 difference:32 product:32 quotient:32 root:32 "
                                    "inverse_root:32 order:s2 whole:s32 rounded:32");
    Driver driver = driver_create(task, model, true);
    Rng rng = rng_seeded(1, 0);
    for (int i = 0; i < PAIRS; i++) {
        uint32_t a = draw(&rng, (uint32_t)rng_next(&rng)), b = draw(&rng, a);
        float x = to_float(a), y = to_float(b);
        unsigned order = isunordered(x, y) ? 2 : (unsigned)((x > y) - (x < y)) & 3;
        const char *expected =
            arena_printf(test_arena, "%x,%x,%x,%x,%x,%x,%x,%x,%x;", to_bits(x + y), to_bits(x - y),
                         to_bits(x * y), to_bits(x / y), to_bits(sqrtf(x)), to_bits(1 / sqrtf(x)), order,
                         to_whole(x), to_bits((float)(int32_t)a));
        assert_string_equal(driver_step(&driver, arena_printf(test_arena, "%x %x", a, b)), expected);
    }
}

static void bfloat16_rounds_to_even(void)
{
    static const char *const cases[][2] = {{"40008000", "4000,40000000;"}, {"40018000", "4002,40020000;"},
                                           {"40008001", "4001,40010000;"}, {"7f7fffff", "7f80,7f800000;"},
                                           {"ff800400", "ffc0,ffc00000;"}, {"80000001", "8000,80000000;"}};
    Driver driver = driver_create(
        test_task_of("stream a:32 -> half:16 full:32"),
        "import fp_lib\nclass M:\n def reset(self): pass\n def process(self, a):\n"
        "  half = fp_lib.fp32_to_bf16(a)\n  return {'half': half, 'full': fp_lib.bf16_to_fp32(half)}\n",
        true);
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(driver_step(&driver, cases[i][0]), cases[i][1]);
}

TEST_MAIN(TEST(arithmetic_matches_the_processor), TEST(bfloat16_rounds_to_even))
