/* The kernels that may go lane by lane: division, and access to arrays. */
#pragma once

#include "engine/services.h"
#include "engine/vector/row_kernels.h"

/* For each lane that runs. */
enum { ARRAY_TICKS = 28, TAPE_TICKS = 40, PAGED_TICKS = 64, DIVIDE_TICKS = 20 };

typedef uint64_t __attribute__((may_alias, aligned(1))) Unaligned64;

INLINE void charge_lanes(Job job, unsigned ticks)
{
    job.engine->ticks += (uint64_t)__builtin_popcountll(job.mask) * ticks;
}

INLINE uint8_t *lane_at(Job job, size_t offset, uint64_t lane)
{
    return state_at(job.engine, offset + lane * job.size);
}

INLINE void divide_lanes(Job job, bool wants_remainder)
{
    EACH_LANE (lane, job.mask) {
        uint64_t a = load_word(lane_at(job, job.step.a, lane), job.size), result = 0;
        uint64_t b = load_word(lane_at(job, job.step.b, lane), job.size);
        /* Many processors divide 32-bit numbers several times faster. */
        if (b && (a | b) <= UINT32_MAX)
            result = wants_remainder ? (uint32_t)a % (uint32_t)b : (uint32_t)a / (uint32_t)b;
        else if (b)
            result = wants_remainder ? a % b : a / b;
        store_word(lane_at(job, job.step.to, lane), job.size, result);
    }
    charge_lanes(job, DIVIDE_TICKS * job.size * job.size / 4);
}

INLINE void divide_rows(Job job)
{
    divide_lanes(job, false);
}

INLINE void remainder_rows(Job job)
{
    divide_lanes(job, true);
}

INLINE const Object *object_of(Job job)
{
    return low_object(job.engine->layout->low, job.step.c);
}

/* The size of an index is not a constant, so this reads a whole word and cuts it. */
INLINE uint64_t index_in(Job job, uint64_t lane)
{
    uint64_t word = *(const Unaligned64 *)state_at(job.engine, job.step.a + lane * job.step.bits);
    return word & UINT64_MAX >> (64 - 8 * job.step.bits);
}

INLINE uint64_t lanes_holding(Job job, uint64_t index, unsigned size)
{
    uint64_t lanes = 0;
    EACH_CHUNK (i, size)
        lanes |= lanes_equal(row(job, job.step.a)[i], splat(repeat_word(index, size)), size)
                 << i * (CHUNK_BYTES / size);
    return lanes;
}

/* Whether every lane that runs has the same index, as a loop's counter mostly does. */
static inline bool is_uniform(Job job, uint64_t *index)
{
    *index = index_in(job, (uint64_t)__builtin_ctzll(job.mask));
    switch (job.step.bits) {
    case 1: return !(job.mask & ~lanes_holding(job, *index, 1));
    case 2: return !(job.mask & ~lanes_holding(job, *index, 2));
    case 4: return !(job.mask & ~lanes_holding(job, *index, 4));
    default: return !(job.mask & ~lanes_holding(job, *index, 8));
    }
}

/* The rows of one word of a dense array. */
typedef struct {
    size_t first, distance;
    uint64_t last_index;
} Rows;

INLINE Rows rows_of(Job job)
{
    size_t bytes = (size_t)job.size * IR_LANES;
    return (Rows){job.engine->layout->places[job.step.c].offset + job.step.word * bytes,
                  object_of(job)->stride * bytes, object_of(job)->last_index};
}

INLINE void read_dense(Job job)
{
    Rows rows = rows_of(job);
    uint64_t index;
    if (is_uniform(job, &index) && index <= rows.last_index) {
        EACH_CHUNK (i, job.size)
            row(job, job.step.to)[i] = row(job, rows.first + index * rows.distance)[i];
        return;
    }
    EACH_LANE (lane, job.mask) {
        index = index_in(job, lane);
        uint64_t word = index <= rows.last_index
                            ? load_word(lane_at(job, rows.first + index * rows.distance, lane), job.size)
                            : 0;
        store_word(lane_at(job, job.step.to, lane), job.size, word);
    }
    charge_lanes(job, ARRAY_TICKS);
}

INLINE void write_dense(Job job)
{
    Rows rows = rows_of(job);
    uint64_t index;
    if (is_uniform(job, &index) && index <= rows.last_index) {
        merge_rows(job, rows.first + index * rows.distance, job.mask, job.step.b,
                   rows.first + index * rows.distance);
        return;
    }
    EACH_LANE (lane, job.mask) {
        index = index_in(job, lane);
        if (index <= rows.last_index)
            store_word(lane_at(job, rows.first + index * rows.distance, lane), job.size,
                       load_word(lane_at(job, job.step.b, lane), job.size));
    }
    charge_lanes(job, ARRAY_TICKS);
}

INLINE void read_rom(Job job)
{
    const Object object = *object_of(job);
    const uint64_t *words = object.initial + job.step.word;
    uint64_t index;
    if (is_uniform(job, &index) && index <= object.last_index) {
        EACH_CHUNK (i, job.size)
            row(job, job.step.to)[i] = splat(repeat_word(words[index * object.stride], job.size));
        return;
    }
    EACH_LANE (lane, job.mask) {
        index = index_in(job, lane);
        store_word(lane_at(job, job.step.to, lane), job.size,
                   index <= object.last_index ? words[index * object.stride] : 0);
    }
    charge_lanes(job, ARRAY_TICKS);
}

INLINE void read_tape(Job job)
{
    const Tape *tapes = state_tape(job.engine, job.step.c, 0);
    uint64_t keep = bits_mask(object_of(job)->width - 64 * job.step.word);
    EACH_LANE (lane, job.mask) {
        uint64_t index = index_in(job, lane);
        const Tape *tape = &tapes[lane];
        uint64_t word = index < tape->count ? tape->words[index * tape->stride + job.step.word] & keep : 0;
        store_word(lane_at(job, job.step.to, lane), job.size, word);
    }
    charge_lanes(job, TAPE_TICKS);
}

INLINE void access_paged(Job job, bool writes)
{
    const Object object = *object_of(job);
    const Pages *pages = state_pages(job.engine, job.step.c, 0);
    unsigned shift = pages_shift(&object);
    EACH_LANE (lane, job.mask) {
        uint64_t index = index_in(job, lane), number = index >> shift;
        const Page *page = &pages[lane].table[number & pages[lane].mask];
        uint8_t *value = lane_at(job, writes ? job.step.b : job.step.to, lane);
        if (page->number == number && index <= object.last_index) {
            uint8_t *word =
                page->data + ((index - (number << shift)) * object.stride + job.step.word) * job.size;
            store_word(writes ? word : value, job.size, load_word(writes ? value : word, job.size));
        } else if (writes) {
            state_write(job.engine, lane, job.step.c, index, job.step.word, load_word(value, job.size));
        } else if (page->number == NO_PAGE && !pages[lane].initial && index <= object.last_index) {
            store_word(value, job.size, pages[lane].rest[job.step.word]);
        } else {
            store_word(value, job.size, state_read(job.engine, lane, job.step.c, index, job.step.word));
        }
    }
    charge_lanes(job, PAGED_TICKS);
}

INLINE void read_paged(Job job)
{
    access_paged(job, false);
}

INLINE void write_paged(Job job)
{
    access_paged(job, true);
}

INLINE void fill_object(Job job)
{
    Rows rows = rows_of(job);
    if (object_of(job)->kind == OBJECT_PAGED) {
        EACH_LANE (lane, job.mask)
            state_fill(job.engine, lane, job.step.c, job.step.word,
                       load_word(lane_at(job, job.step.a, lane), job.size));
        return;
    }
    for (size_t index = 0, at = rows.first; index <= rows.last_index; index++, at += rows.distance)
        merge_rows(job, at, job.mask, job.step.a, at);
}

/* The source is object `word`. */
INLINE void copy_object(Job job)
{
    const Object *object = object_of(job);
    if (object->kind == OBJECT_PAGED) {
        serve_copy(job.engine, job.step.c, job.step.word, job.mask);
        return;
    }
    const Place *places = job.engine->layout->places;
    uint32_t to = places[job.step.c].offset, from = places[job.step.word].offset, bytes = job.size * IR_LANES;
    for (uint64_t rows = (object->last_index + 1) * object->stride; rows--; to += bytes, from += bytes)
        merge_rows(job, to, job.mask, from, to);
}
