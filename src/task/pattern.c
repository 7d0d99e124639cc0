/* The fifty cases of the baseline. docs/task-format.md lists them.
 * A row gives a value to each leaf of each input, and its position counts on through a case's pages. */
#include "task/pattern.h"

#include "task/digest.h"

#include <endian.h>
#include <nettle/sha3.h>
#include <string.h>

typedef enum { FROM_MIN, FROM_ZERO, FROM_MAX } Anchor;

/* A value of a leaf of any width. It wraps within the leaf's range. */
typedef struct {
    Anchor anchor;
    int64_t distance;
} Point;

typedef struct {
    uint32_t endpoint, row_words, bit, width;
    bool is_signed;
    uint64_t tags; /* the members of an enumeration; 0 if every bit pattern is a value */
    Point boundary[7];
    uint32_t boundary_count;
} PatternLeaf;

enum { DE_BRUIJN_ORDER = 8, DE_BRUIJN_LENGTH = 1 << DE_BRUIJN_ORDER };

struct Patterns {
    VEC(PatternLeaf) leaves;
    uint64_t bit_count, boundary_count; /* over all leaves */
    bool de_bruijn[DE_BRUIJN_LENGTH];
    uint64_t *value; /* room for the widest leaf, and as many bytes */
    uint8_t *bytes;
    InputQueue *queues;
    uint64_t row;
};

static void list_boundary(PatternLeaf *leaf)
{
    static const Point corners[] = {{FROM_MIN, 0},  {FROM_ZERO, 0},  {FROM_MAX, 0}, {FROM_MIN, 1},
                                    {FROM_MAX, -1}, {FROM_ZERO, -1}, {FROM_ZERO, 1}};
    /* Which corners coincide is the same for every width from 3 up. */
    int64_t count = leaf->tags ? (int64_t)leaf->tags : INT64_C(1) << MIN(leaf->width, 8);
    int64_t min = leaf->is_signed ? -count / 2 : 0, anchors[] = {min, 0, min + count - 1};
    for (const Point *corner = corners; corner < corners + COUNT_OF(corners); corner++) {
        int64_t value = anchors[corner->anchor] + corner->distance;
        bool is_wanted = anchors[FROM_MIN] <= value && value <= anchors[FROM_MAX];
        for (const Point *earlier = corners; earlier < corner; earlier++)
            is_wanted = is_wanted && anchors[earlier->anchor] + earlier->distance != value;
        if (is_wanted)
            leaf->boundary[leaf->boundary_count++] = *corner;
    }
}

/* The least cycle joins, in order, the Lyndon words whose length divides the order (Duval's algorithm). */
static void make_de_bruijn(bool *cycle)
{
    bool word[DE_BRUIJN_ORDER] = {false};
    for (size_t length = 1; length > 0;) {
        if (DE_BRUIJN_ORDER % length == 0)
            cycle = mempcpy(cycle, word, length);
        for (size_t i = length; i < DE_BRUIJN_ORDER; i++)
            word[i] = word[i - length];
        for (length = DE_BRUIJN_ORDER; length > 0 && word[length - 1];)
            length--;
        if (length > 0)
            word[length - 1] = true;
    }
}

Patterns *patterns_create(Arena *arena, const Task *task)
{
    Patterns *patterns = NEW(arena, Patterns);
    uint32_t widest = 1;
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        const Endpoint *endpoint = &task->endpoints.items[i];
        if (!endpoint->is_input)
            continue;
        VEC_EACH (part, endpoint->leaves) {
            PatternLeaf leaf = {.endpoint = i,
                                .row_words = endpoint->row_words,
                                .bit = part->bit,
                                .width = part->type->width,
                                .is_signed = part->type->is_signed,
                                .tags = part->type->tags.count};
            list_boundary(&leaf);
            patterns->bit_count += leaf.width;
            patterns->boundary_count += leaf.boundary_count;
            widest = MAX(widest, leaf.width);
            VEC_PUSH(arena, patterns->leaves, leaf);
        }
    }
    patterns->value = bits_new(arena, widest);
    patterns->bytes = (uint8_t *)bits_new(arena, widest);
    make_de_bruijn(patterns->de_bruijn);
    return patterns;
}

/* Stores `patterns->value` as the leaf's value in the current row. */
static void store(const Patterns *patterns, const PatternLeaf *leaf)
{
    if (leaf->tags)
        *patterns->value %= leaf->tags;
    uint64_t *row = patterns->queues[leaf->endpoint].rows + patterns->row * leaf->row_words;
    bits_copy(row, leaf->bit, patterns->value, 0, leaf->width);
}

static void store_point(const Patterns *patterns, const PatternLeaf *leaf, Point point)
{
    uint64_t *value = patterns->value;
    if (leaf->tags) {
        int64_t tags = (int64_t)leaf->tags;
        *value = (uint64_t)(point.distance % tags + tags + (point.anchor == FROM_MAX ? tags - 1 : 0));
    } else {
        /* The unsigned max is -1, and flipping the top bit moves either end to the signed range's. */
        int64_t low = point.distance - (point.anchor == FROM_MAX);
        *value = (uint64_t)low;
        for (uint32_t i = 1; i < bits_words(leaf->width); i++)
            value[i] = low < 0 ? UINT64_MAX : 0;
        if (leaf->is_signed && point.anchor != FROM_ZERO)
            bits_set(value, leaf->width - 1, !bits_get(value, leaf->width - 1));
    }
    store(patterns, leaf);
}

static void store_boundary(const Patterns *patterns, const PatternLeaf *leaf, uint64_t entry)
{
    store_point(patterns, leaf, leaf->boundary[entry % leaf->boundary_count]);
}

static void row_constant(const Patterns *patterns, Point point)
{
    VEC_EACH (leaf, patterns->leaves)
        store_point(patterns, leaf, point);
}

static size_t append_decimal(char *text, size_t size, const char *label, uint64_t value)
{
    size = (size_t)(stpcpy(text + size, label) - text);
    return size + write_decimal(text + size, value);
}

static void row_random(const Patterns *patterns, unsigned number, uint64_t position)
{
    char message[128];
    uint64_t seed_length = htobe64(strlen(BASELINE_SEED));
    memcpy(message, &seed_length, sizeof seed_length);
    size_t stem = append_decimal(message, sizeof seed_length, BASELINE_SEED "case:", number);
    stem = append_decimal(message, stem, "/row:", position);
    for (uint32_t i = 0; i < patterns->leaves.count; i++) {
        const PatternLeaf *leaf = &patterns->leaves.items[i];
        uint32_t size = (leaf->width + 7) / 8;
        struct sha3_256_ctx hash;
        sha3_256_init(&hash);
        sha3_256_update(&hash, append_decimal(message, stem, "/leaf:", i), (const uint8_t *)message);
        sha3_256_shake(&hash, size, patterns->bytes);
        digest_to_bits(patterns->bytes, size, patterns->value, 8 * size);
        if (leaf->is_signed)
            bits_set(patterns->value, leaf->width - 1, !bits_get(patterns->value, leaf->width - 1));
        store(patterns, leaf);
    }
}

static void row_walking(const Patterns *patterns, uint64_t position, bool is_inverted)
{
    const PatternLeaf *leaf = patterns->leaves.items;
    uint64_t bit = position % patterns->bit_count;
    for (; bit >= leaf->width; leaf++)
        bit -= leaf->width;
    bits_fill(patterns->value, leaf->width, is_inverted);
    bits_set(patterns->value, bit, !is_inverted);
    store(patterns, leaf);
}

static void row_one_boundary(const Patterns *patterns, uint64_t position)
{
    const PatternLeaf *leaf = patterns->leaves.items;
    uint64_t entry = position % patterns->boundary_count;
    for (; entry >= leaf->boundary_count; leaf++)
        entry -= leaf->boundary_count;
    store_boundary(patterns, leaf, entry);
}

static void row_boundary_pair(const Patterns *patterns, uint64_t position)
{
    uint64_t count = patterns->leaves.count, pairs = count * (count - 1) / 2;
    uint64_t pair = position % pairs, entry = position / pairs + pair;
    const PatternLeaf *first = patterns->leaves.items;
    for (uint64_t partners = count - 1; pair >= partners; partners--, first++)
        pair -= partners;
    const PatternLeaf *second = first + 1 + pair;
    store_boundary(patterns, first, entry / second->boundary_count);
    store_boundary(patterns, second, entry);
}

static void row_alternating(const Patterns *patterns, uint64_t position)
{
    VEC_EACH (leaf, patterns->leaves) {
        /* (2^width - 1) / 3 has a one in every other bit, and a zero at the top. */
        memset(patterns->value, (leaf->width + position) % 2 ? 0xAA : 0x55,
               bits_words(leaf->width) * sizeof(uint64_t));
        bits_trim(patterns->value, leaf->width);
        store(patterns, leaf);
    }
}

static void row_mixed_radix(const Patterns *patterns, uint64_t position)
{
    VEC_EACH (leaf, patterns->leaves) {
        store_point(patterns, leaf, (Point){FROM_MIN, (int64_t)position});
        position /= leaf->tags ? leaf->tags : UINT64_C(1) << MIN(leaf->width, 63);
    }
}

static void row_walk(const Patterns *patterns, unsigned variant, uint64_t position)
{
    static const struct {
        unsigned count;
        int steps[8];
    } walks[] = {{1, {1}},
                 {1, {-1}},
                 {2, {1, -1}},
                 {4, {1, 1, -1, -1}},
                 {8, {1, 2, 4, 8, -1, -2, -4, -8}},
                 {8, {1, 0, 1, 0, -1, 0, -1, 0}},
                 {2, {3, -1}}};
    unsigned walk = variant % COUNT_OF(walks), count = walks[walk].count;
    Point point = {.anchor = variant / COUNT_OF(walks)};
    for (unsigned i = 0; i < count; i++)
        point.distance += walks[walk].steps[i] * (int64_t)((position + count - i) / count);
    row_constant(patterns, point);
}

/* Cases 4 to 12, which are also the ones with a second page. */
static void row_regular(const Patterns *patterns, unsigned number, uint64_t position)
{
    const PatternLeaf *leaves = patterns->leaves.items;
    uint32_t count = patterns->leaves.count;
    switch (number == 9 && count == 1 ? 7 : number) {
    case 4:
        for (uint32_t i = 0; i < count; i++)
            store_point(patterns, &leaves[i], (Point){FROM_ZERO, (int64_t)(position + i)});
        break;
    case 5: row_walking(patterns, position, false); break;
    case 6: row_walking(patterns, position, true); break;
    case 7:
        for (uint32_t i = 0; i < count; i++)
            store_boundary(patterns, &leaves[i], position + i);
        break;
    case 8: row_one_boundary(patterns, position); break;
    case 9: row_boundary_pair(patterns, position); break;
    case 10: row_alternating(patterns, position); break;
    case 11: row_mixed_radix(patterns, position); break;
    default: row_constant(patterns, (Point){FROM_MAX, 0}); row_one_boundary(patterns, position);
    }
}

static void row_de_bruijn(const Patterns *patterns, uint64_t position)
{
    for (uint32_t i = 0; i < patterns->leaves.count; i++) {
        Anchor end = patterns->de_bruijn[(position + i) % DE_BRUIJN_LENGTH] ? FROM_MAX : FROM_MIN;
        store_point(patterns, &patterns->leaves.items[i], (Point){end, 0});
    }
}

static void fill_row(const Patterns *patterns, unsigned number, uint64_t row)
{
    /* Pages overlap so that no window of the cycle is cut. */
    const uint64_t de_bruijn_page = BASELINE_ROWS - (DE_BRUIJN_ORDER - 1), page = BASELINE_ROWS;
    if (number <= 2)
        row_constant(patterns, (Point){(Anchor)number, 0});
    else if (number == 3)
        row_random(patterns, number, row);
    else if (number <= 12)
        row_regular(patterns, number, row);
    else if (number <= 33)
        row_walk(patterns, number - 13, row);
    else if (number <= 36)
        row_de_bruijn(patterns, (number - 34) * de_bruijn_page + row);
    else if (number % 2)
        row_random(patterns, number, (number - 35) / 2 * page + row);
    else
        row_regular(patterns, 4 + (number - 38) / 2, page + row);
}

void patterns_fill(Patterns *patterns, unsigned number, InputQueue *queues)
{
    if (!patterns->leaves.count)
        return;
    patterns->queues = queues;
    for (patterns->row = 0; patterns->row < BASELINE_ROWS; patterns->row++)
        fill_row(patterns, number, patterns->row);
}
