#include "model/symbolic/big.h"

#include "base/bits.h"
#include "base/map.h"

#include <gmp.h>
#include <string.h>

_Static_assert(GMP_NUMB_BITS == 64, "a limb is a word");

static const int64_t small_bound = INT64_C(1) << 62;

struct BigPool {
    Arena *arena;
    mpz_t scratch;
    size_t bytes;
};

/* GMP's view of a Big. */
typedef struct {
    mpz_t number;
    mp_limb_t limb;
} View;

static void release_pool(void *pool)
{
    mpz_clear(((BigPool *)pool)->scratch);
}

BigPool *big_pool_create(Arena *arena)
{
    BigPool *pool = NEW(arena, BigPool);
    pool->arena = arena;
    mpz_init(pool->scratch);
    arena_defer(arena, release_pool, pool);
    return pool;
}

size_t big_pool_bytes(const BigPool *pool)
{
    return pool->bytes;
}

static mpz_srcptr view(View *room, Big x)
{
    if (!big_is_small(x))
        return (mpz_srcptr)(const void *)(x.tagged - 1);
    int64_t value = x.doubled / 2;
    room->limb = (mp_limb_t)(value < 0 ? -value : value);
    return mpz_roinit_n(room->number, &room->limb, value < 0 ? -1 : 1);
}

static bool fits_small(int64_t value)
{
    return value >= -small_bound && value < small_bound;
}

static Big keep_scratch(BigPool *pool)
{
    if (mpz_fits_slong_p(pool->scratch) && fits_small(mpz_get_si(pool->scratch)))
        return big(mpz_get_si(pool->scratch));
    size_t count = mpz_size(pool->scratch), bytes = sizeof(mpz_t) + count * sizeof(mp_limb_t);
    mpz_ptr kept = arena_alloc(pool->arena, 1, bytes);
    mp_limb_t *limbs = memcpy(kept + 1, mpz_limbs_read(pool->scratch), count * sizeof(mp_limb_t));
    mpz_roinit_n(kept, limbs, (mp_size_t)count * mpz_sgn(pool->scratch));
    pool->bytes += bytes;
    return (Big){.tagged = (const char *)kept + 1};
}

static Big through_gmp(BigPool *pool, void (*operation)(mpz_ptr, mpz_srcptr, mpz_srcptr), Big a, Big b)
{
    operation(pool->scratch, view(&(View){0}, a), view(&(View){0}, b));
    return keep_scratch(pool);
}

static bool both_small(Big a, Big b)
{
    return big_is_small(a) && big_is_small(b);
}

int big_compare_large(Big a, Big b)
{
    int order = mpz_cmp(view(&(View){0}, a), view(&(View){0}, b));
    return (order > 0) - (order < 0);
}

Big big_add(BigPool *pool, Big a, Big b)
{
    Big sum = {0};
    if (both_small(a, b) && !__builtin_add_overflow(a.doubled, b.doubled, &sum.doubled))
        return sum;
    return through_gmp(pool, mpz_add, a, b);
}

Big big_subtract(BigPool *pool, Big a, Big b)
{
    Big difference = {0};
    if (both_small(a, b) && !__builtin_sub_overflow(a.doubled, b.doubled, &difference.doubled))
        return difference;
    return through_gmp(pool, mpz_sub, a, b);
}

Big big_multiply(BigPool *pool, Big a, Big b)
{
    Big product = {0};
    if (both_small(a, b) && !__builtin_mul_overflow(a.doubled, b.doubled / 2, &product.doubled))
        return product;
    return through_gmp(pool, mpz_mul, a, b);
}

Big big_divide(BigPool *pool, Big a, Big b)
{
    if (both_small(a, b) && a.doubled >= 0 && b.doubled > 0)
        return big(a.doubled / b.doubled);
    return through_gmp(pool, mpz_fdiv_q, a, b);
}

Big big_modulo(BigPool *pool, Big a, Big b)
{
    if (both_small(a, b) && a.doubled >= 0 && b.doubled > 0)
        return (Big){.doubled = a.doubled % b.doubled};
    return through_gmp(pool, mpz_fdiv_r, a, b);
}

Big big_and(BigPool *pool, Big a, Big b)
{
    return both_small(a, b) ? (Big){.doubled = a.doubled & b.doubled} : through_gmp(pool, mpz_and, a, b);
}

Big big_or(BigPool *pool, Big a, Big b)
{
    return both_small(a, b) ? (Big){.doubled = a.doubled | b.doubled} : through_gmp(pool, mpz_ior, a, b);
}

Big big_xor(BigPool *pool, Big a, Big b)
{
    return both_small(a, b) ? (Big){.doubled = a.doubled ^ b.doubled} : through_gmp(pool, mpz_xor, a, b);
}

Big big_negate(BigPool *pool, Big x)
{
    return big_subtract(pool, big(0), x);
}

Big big_offset(BigPool *pool, Big x, int64_t amount)
{
    return big_add(pool, x, big(amount));
}

Big big_shift_left(BigPool *pool, Big x, uint64_t count)
{
    if (count < 62)
        return big_multiply(pool, x, big(INT64_C(1) << count));
    mpz_mul_2exp(pool->scratch, view(&(View){0}, x), count);
    return keep_scratch(pool);
}

Big big_shift_right(BigPool *pool, Big x, uint64_t count)
{
    if (big_is_small(x))
        return big(x.doubled / 2 >> (count < 63 ? count : 63));
    mpz_fdiv_q_2exp(pool->scratch, view(&(View){0}, x), count);
    return keep_scratch(pool);
}

Big big_power_of_two(BigPool *pool, uint64_t exponent)
{
    return big_shift_left(pool, big(1), exponent);
}

Big big_mask(BigPool *pool, uint64_t width)
{
    return big_offset(pool, big_power_of_two(pool, width), -1);
}

uint32_t big_width(Big x)
{
    if (big_is_small(x))
        return bits_needed((uint64_t)(x.doubled < 0 ? ~(x.doubled / 2) : x.doubled / 2));
    View room;
    mpz_srcptr number = view(&room, x);
    size_t length = mpz_sizeinbase(number, 2);
    return (uint32_t)(mpz_sgn(number) < 0 && mpz_scan1(number, 0) == length - 1 ? length - 1 : length);
}

uint32_t big_ones(Big x)
{
    if (big_is_small(x))
        return (uint32_t)__builtin_popcountll((uint64_t)x.doubled);
    return (uint32_t)mpz_popcount(view(&(View){0}, x));
}

uint32_t big_trailing_zeros(Big x)
{
    if (big_is_small(x))
        return (uint32_t)__builtin_ctzll((uint64_t)x.doubled) - 1;
    return (uint32_t)mpz_scan1(view(&(View){0}, x), 0);
}

bool big_is_mask(Big x)
{
    return big_sign(x) >= 0 && big_ones(x) == big_width(x);
}

uint64_t big_hash(Big x)
{
    if (big_is_small(x))
        return (uint64_t)x.doubled;
    View room;
    mpz_srcptr number = view(&room, x);
    return hash_bytes(mpz_limbs_read(number), mpz_size(number) * sizeof(mp_limb_t)) + (mpz_sgn(number) < 0);
}

Big big_parse(BigPool *pool, const char *literal)
{
    static const char prefixes[] = "bBoOxX";
    static const int bases[] = {2, 8, 16};
    const char *prefix = literal[1] ? strchr(prefixes, literal[1]) : NULL;
    char *digits = arena_strdup(pool->arena, prefix ? literal + 2 : literal);
    for (char *digit = digits; *digit; digit++)
        if (*digit == '_')
            *digit = ' '; /* which GMP skips */
    mpz_set_str(pool->scratch, digits, prefix ? bases[(prefix - prefixes) / 2] : 10);
    return keep_scratch(pool);
}

char *big_text(Arena *arena, Big x, int base)
{
    View room;
    mpz_srcptr number = view(&room, x);
    return mpz_get_str(NEW_ARRAY(arena, char, mpz_sizeinbase(number, base < 0 ? -base : base) + 2), base,
                       number);
}

Big big_from_bits(BigPool *pool, const uint64_t *words, uint32_t width)
{
    mpz_import(pool->scratch, bits_words(width), -1, sizeof *words, 0, 0, words);
    Big pattern = keep_scratch(pool);
    return bits_get(words, width - 1) ? big_subtract(pool, pattern, big_power_of_two(pool, width)) : pattern;
}

void big_to_bits(Big x, uint64_t *words, uint32_t width)
{
    View room;
    mpz_srcptr number = view(&room, x);
    bool is_negative = mpz_sgn(number) < 0, carry = is_negative;
    for (uint32_t i = 0; i < bits_words(width); i++) {
        uint64_t limb = mpz_getlimbn(number, i);
        words[i] = (is_negative ? ~limb : limb) + carry;
        carry = carry && limb == 0;
    }
    bits_trim(words, width);
}
