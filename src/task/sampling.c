/* Reads a memory's `sampling`, and draws the contents that it describes. */
#include "task/sampling.h"

#include "base/bits.h"
#include "task/digest.h"

#include <gmp.h>
#include <inttypes.h>
#include <stdlib.h>

/* A draw is a digest plus a word's position. */
enum { DRAW_WORDS = SHA256_DIGEST_SIZE / 8 + 1 };

/* upper - lower, in `words` words with a sign bit. */
static uint64_t *lane_distance(Arena *arena, const SampledLane *lane, uint32_t *words)
{
    *words = bits_words(MAX(lane->lower.width, lane->upper.width) + 2);
    uint64_t *lower = bits_new(arena, 64 * *words), *distance = bits_new(arena, 64 * *words);
    integer_wrap(lane->lower, lower, 64 * *words);
    integer_wrap(lane->upper, distance, 64 * *words);
    mpn_sub_n(distance, distance, lower, *words);
    return distance;
}

static SampledLane read_lane(Cursor at, uint64_t *covered, uint32_t word_width)
{
    Arena *arena = at.document->arena;
    cursor_keys(at, "offset width values lower upper sequence edges", "");
    SampledLane lane = {.offset = (uint32_t)cursor_number(cursor_get(at, "offset"), 0, word_width - 1)};
    lane.width = (uint32_t)cursor_number(cursor_get(at, "width"), 1, word_width - lane.offset);
    for (uint32_t bit = lane.offset; bit < lane.offset + lane.width; bit++) {
        if (bits_get(covered, bit))
            cursor_fail(at, "bit %u is in two lanes", bit);
        bits_set(covered, bit, true);
    }
    CURSOR_EACH (value, cursor_get(at, "values"))
        VEC_PUSH(arena, lane.values, cursor_integer(value));
    CURSOR_EACH (value, cursor_get(at, "edges"))
        VEC_PUSH(arena, lane.edges, cursor_integer(value));
    lane.counts = cursor_choice(cursor_get(at, "sequence"), "counter random") == 0;

    Cursor lower = cursor_get(at, "lower"), upper = cursor_get(at, "upper");
    if (lane.values.count && !cursor_given(lower) && !cursor_given(upper))
        return lane;
    lane.lower = cursor_integer(lower);
    lane.upper = cursor_integer(upper);
    uint32_t words;
    const uint64_t *distance = lane_distance(arena, &lane, &words);
    if (distance[words - 1] >> 63)
        cursor_fail(upper, "must not be less than \"lower\"");
    return lane;
}

static SampledRegion read_region(Cursor at, const Memory *memory)
{
    Arena *arena = at.document->arena;
    cursor_keys(at, "start stop lanes", "");
    int64_t depth = memory->addr_width < 63 ? INT64_C(1) << memory->addr_width : INT64_MAX;
    int64_t start = cursor_number(cursor_get(at, "start"), 0, depth - 1);
    int64_t stop = cursor_number(cursor_get(at, "stop"), start + 1, depth);
    SampledRegion region = {.start = (uint64_t)start, .count = (uint64_t)(stop - start)};
    uint64_t *covered = bits_new(arena, memory->data_width);
    Cursor lanes = cursor_get(at, "lanes");
    CURSOR_EACH (lane, lanes)
        VEC_PUSH(arena, region.lanes, read_lane(lane, covered, memory->data_width));
    if (!bits_is_ones(covered, memory->data_width))
        cursor_fail(lanes, "must cover all %u bits of a word", memory->data_width);
    return region;
}

static int compare_regions(const void *left, const void *right)
{
    const SampledRegion *a = left, *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

const MemorySampling *sampling_read(Cursor at, const Memory *memory)
{
    Arena *arena = at.document->arena;
    cursor_keys(at, "version regions", "");
    cursor_choice(cursor_get(at, "version"), "memory-sampling/1");
    MemorySampling *sampling = NEW(arena, MemorySampling);
    Cursor regions = cursor_get(at, "regions");
    CURSOR_EACH (region, regions) {
        VEC_PUSH(arena, sampling->regions, read_region(region, memory));
        sampling->cells += VEC_LAST(sampling->regions).count;
        cursor_within(region, sampling->cells, &at.document->limits->stimulus_rows);
    }
    SampledRegion *sorted = sampling->regions.items;
    if (sorted)
        qsort(sorted, sampling->regions.count, sizeof *sorted, compare_regions);
    for (uint32_t i = 1; i < sampling->regions.count; i++)
        if (sorted[i].start < sorted[i - 1].start + sorted[i - 1].count)
            cursor_fail(regions, "address %" PRIu64 " is in two regions", sorted[i].start);
    return sampling;
}

/* Turns draws into one lane's values. */
typedef struct {
    const Integer *choices; /* or NULL to use the range */
    uint64_t choice_count;
    const uint64_t *lower, *range;
    uint32_t range_words, width;
    uint64_t *value; /* room for the lane and for a draw */
} Picker;

static Picker picker_create(Arena *arena, const SampledLane *lane, bool prefers_edges)
{
    Picker picker = {.choices = lane->values.items, .choice_count = lane->values.count, .width = lane->width};
    picker.value = bits_new(arena, MAX(lane->width, 64 * DRAW_WORDS));
    if (prefers_edges && lane->edges.count) {
        picker.choices = lane->edges.items;
        picker.choice_count = lane->edges.count;
    }
    if (picker.choices)
        return picker;
    uint64_t *lower = bits_new(arena, lane->width), *range = lane_distance(arena, lane, &picker.range_words);
    integer_wrap(lane->lower, lower, lane->width);
    mpn_add_1(range, range, picker.range_words, 1);
    while (!range[picker.range_words - 1])
        picker.range_words--;
    picker.lower = lower;
    picker.range = range;
    return picker;
}

static const uint64_t *pick(const Picker *picker, const uint64_t draw[DRAW_WORDS])
{
    if (picker->choices) {
        integer_wrap(picker->choices[mpn_mod_1(draw, DRAW_WORDS, picker->choice_count)], picker->value,
                     picker->width);
        return picker->value;
    }
    uint64_t quotient[DRAW_WORDS];
    bits_fill(picker->value, picker->width, false);
    if (picker->range_words > DRAW_WORDS)
        mpn_copyi(picker->value, draw, DRAW_WORDS);
    else
        mpn_tdiv_qr(quotient, picker->value, 0, draw, DRAW_WORDS, picker->range, picker->range_words);
    mpn_add_n(picker->value, picker->value, picker->lower, bits_words(picker->width));
    return picker->value;
}

static void draw_word(const uint8_t key[SHA256_DIGEST_SIZE], bool counts, uint64_t position,
                      uint64_t draw[DRAW_WORDS])
{
    if (counts) {
        digest_to_bits(key, SHA256_DIGEST_SIZE, draw, 64 * DRAW_WORDS);
        mpn_add_1(draw, draw, DRAW_WORDS, position);
        return;
    }
    struct sha256_ctx hash;
    char digits[DECIMAL_SIZE];
    uint8_t digest[SHA256_DIGEST_SIZE];
    sha256_init(&hash);
    sha256_update(&hash, SHA256_DIGEST_SIZE, key);
    sha256_update(&hash, write_decimal(digits, position), (const uint8_t *)digits);
    sha256_digest(&hash, sizeof digest, digest);
    digest_to_bits(digest, sizeof digest, draw, 64 * DRAW_WORDS);
}

static void fill_lane(Arena *arena, const Memory *memory, const SampledRegion *region,
                      const SampledLane *lane, uint64_t number, uint64_t *words)
{
    Text label = {.arena = arena};
    text_printf(&label, "memory-sampling/1%c" BASELINE_SEED "%c%s%c%" PRIu64 "%c%" PRIu64 "%c%u", 0, 0,
                memory->name, 0, number, 0, region->start, 0, lane->offset);
    struct sha256_ctx hash;
    uint8_t key[SHA256_DIGEST_SIZE];
    sha256_init(&hash);
    sha256_update(&hash, label.size, (const uint8_t *)label.data);
    sha256_digest(&hash, sizeof key, key);

    Picker picker = picker_create(arena, lane, number % 8 == 6);
    for (uint64_t i = 0; i < region->count; i++, words += bits_words(memory->data_width)) {
        uint64_t draw[DRAW_WORDS];
        draw_word(key, lane->counts, i, draw);
        bits_copy(words, lane->offset, pick(&picker, draw), 0, lane->width);
    }
}

MemoryImage sampling_image(Arena *arena, const Memory *memory, uint64_t number)
{
    MemoryImage image = {0};
    if (!memory->sampling || !memory->sampling->cells || number % 8 == 7)
        return image;
    uint32_t words = bits_words(memory->data_width);
    image.addresses = NEW_ARRAY(arena, uint64_t, memory->sampling->cells);
    image.values = arena_alloc(arena, memory->sampling->cells, words * sizeof(uint64_t));
    VEC_EACH (region, memory->sampling->regions) {
        if (number % 8 != 5)
            VEC_EACH (lane, region->lanes)
                fill_lane(arena, memory, region, lane, number, image.values + image.count * words);
        for (uint64_t i = 0; i < region->count; i++)
            image.addresses[image.count++] = region->start + i;
    }
    return image;
}
