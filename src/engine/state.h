/* An engine's memory, which every back end shares: where each object lies, and the slow but general ways to
 * use it.
 *
 * A dense object is rows of one word for each lane. A paged object or a tape has one record for each lane. */
#pragma once

#include "base/stop.h"
#include "engine/pages.h"

typedef struct {
    const uint64_t *words;
    uint64_t stride, count;
} Tape;

typedef struct {
    uint32_t offset; /* from the start of the Engine; 0 for an object that takes no memory */
    uint8_t size;    /* bytes in one lane's word; 0 if the row is a lane mask */
} Place;

typedef struct {
    const Low *low;
    unsigned lanes; /* 1 or IR_LANES */
    Place *places;  /* by object */
    size_t bytes;   /* of the Engine with its objects, and with what the back end adds after them */
} Layout;

typedef struct Engine Engine;
typedef struct Backend Backend;
struct Backend {
    Layout layout;
    /* Runs an entry in the lanes of the mask, and returns the mask of those that fail. */
    uint64_t (*call)(const Backend *backend, Engine *engine, IrFuncId entry, uint64_t lanes);
};

/* The work of a node is counted in these parts of a nanosecond. */
enum { TICKS_PER_WORK = 8 };

typedef struct {
    void *instance;
    uint64_t *in, *out;
} HostState;

/* The objects follow it in memory. */
struct Engine {
    uint64_t ticks;
    uint64_t next_check;  /* of `stop`, in ticks */
    uint64_t ticks_alone; /* with many lanes: what the same runs would have cost in one-lane engines */
    Arena *arena;
    const Stop *stop;
    const Backend *backend;
    const Layout *layout;
    HostState *hosts;
    uint64_t *big_words; /* room for GMP */
    GoalId failures[IR_LANES];
};

#define EACH_LANE(lane, mask)                                                    \
    for (uint64_t rest_##lane = (mask), lane = 0;                                \
         rest_##lane && ((lane) = (uint64_t)__builtin_ctzll(rest_##lane), true); \
         rest_##lane &= rest_##lane - 1)

Layout layout_objects(Arena *arena, const Low *low, unsigned lanes);

/* Bails if the memory has outgrown the offsets that name it. */
void layout_check(const Layout *layout);

static inline size_t row_bytes(const Layout *layout, unsigned size)
{
    return size ? (size_t)size * layout->lanes : sizeof(uint64_t);
}

static inline uint32_t cell_offset(const Layout *layout, CellId id)
{
    Cell cell = layout->low->cells.items[id];
    Place place = layout->places[cell.object];
    return place.offset + (uint32_t)(cell.position * row_bytes(layout, place.size));
}

static inline unsigned cell_size(const Layout *layout, CellId id)
{
    return layout->places[layout->low->cells.items[id].object].size;
}

/* A word of `size` bytes, or a bit for size 0, repeated to fill 64 bits. */
static inline uint64_t repeat_word(uint64_t word, unsigned size)
{
    unsigned bits = size ? 8 * size : 1;
    return (word & bits_mask(bits)) * (UINT64_MAX / bits_mask(bits));
}

static inline uint8_t *state_at(const Engine *engine, size_t offset)
{
    return (uint8_t *)engine + offset;
}

static inline Pages *state_pages(const Engine *engine, ObjectId object, uint64_t lane)
{
    return (Pages *)state_at(engine, engine->layout->places[object].offset) + lane;
}

static inline Tape *state_tape(const Engine *engine, ObjectId object, uint64_t lane)
{
    return (Tape *)state_at(engine, engine->layout->places[object].offset) + lane;
}

Engine *state_create(Arena *arena, const Backend *backend, const Stop *stop);

/* Whether an object is reset and moved with its run. Locals are too: code may compute with one that it has
 * not yet written and drop the result, and the work that this takes must not depend on earlier runs. */
bool state_belongs_to_run(const Engine *engine, ObjectId object);

void state_reset(Engine *engine, uint64_t lanes);

/* As the nodes READ, WRITE, FILL and COPY do. */
uint64_t state_read(const Engine *engine, uint64_t lane, ObjectId object, uint64_t index, uint32_t word);
void state_write(Engine *engine, uint64_t lane, ObjectId object, uint64_t index, uint32_t word,
                 uint64_t value);
void state_fill(Engine *engine, uint64_t lane, ObjectId object, uint32_t word, uint64_t value);
void state_copy(Engine *to, uint64_t to_lane, ObjectId to_object, const Engine *from, uint64_t from_lane,
                ObjectId from_object);

/* A whole scalar, or one element of an array. */
void state_read_value(const Engine *engine, uint64_t lane, ObjectId object, uint64_t index, uint64_t *words);
void state_write_value(Engine *engine, uint64_t lane, ObjectId object, uint64_t index, const uint64_t *words);
