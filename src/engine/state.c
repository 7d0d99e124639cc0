/* Lays out, resets, reads and writes the objects of an engine. */
#include "engine/state.h"

#include "base/diag.h"

#include <string.h>

enum { CACHE_LINE = 64, ALIGNED_BLOCK = 4096 };

/* With this many lanes or more to reset, whole rows are faster than single words. */
enum { LANES_FOR_ROWS = 6 };

static bool *find_used_objects(Arena *arena, const Low *low)
{
    bool *is_used = NEW_ARRAY(arena, bool, low->objects.count);
    VEC_EACH (node, low->nodes) {
        if (node->op >= LOW_LOAD && node->op <= LOW_MARK)
            is_used[low->cells.items[node->ref].object] = true;
        else if (node->op >= LOW_READ && node->op <= LOW_BIG)
            is_used[node->ref] = true;
        if (node->op == LOW_COPY)
            is_used[node->word] = true;
    }
    VEC_EACH (host, low->program->hosts) {
        VEC_EACH (input, host->inputs)
            is_used[*input] = true;
        VEC_EACH (output, host->outputs)
            is_used[*output] = true;
    }
    return is_used;
}

static size_t positions_of(const Object *object)
{
    return (object->last_index + 1) * object->stride;
}

static unsigned word_size(const Object *object, unsigned lanes)
{
    if (object->is_array)
        return bytes_for(object->width);
    return lanes == 1 ? sizeof(uint64_t) : object->width == 1 ? 0 : bytes_for(object->width);
}

static size_t object_bytes(const Layout *layout, const Object *object, unsigned size)
{
    switch (object->kind) {
    case OBJECT_DENSE: return (positions_of(object) * row_bytes(layout, size) + 7) / 8 * 8;
    case OBJECT_PAGED: return layout->lanes * sizeof(Pages);
    case OBJECT_TAPE: return layout->lanes * sizeof(Tape);
    case OBJECT_ROM: break;
    }
    return 0;
}

Layout layout_objects(Arena *arena, const Low *low, unsigned lanes)
{
    Layout layout = {low, lanes, NEW_ARRAY(arena, Place, low->objects.count), sizeof(Engine)};
    const bool *is_used = find_used_objects(arena, low);
    /* Single words and lane masks first: they share cache lines, and the rows after them stay aligned. */
    for (int round = 0; round < 2; round++) {
        for (ObjectId id = 1; id < low->objects.count; id++) {
            const Object *object = low_object(low, id);
            Place *place = &layout.places[id];
            place->size = word_size(object, lanes);
            size_t bytes = object_bytes(&layout, object, place->size);
            if (bytes && (is_used[id] || object->observed) && (bytes > sizeof(uint64_t)) == round) {
                place->offset = (uint32_t)layout.bytes;
                layout.bytes += bytes;
            }
        }
        layout.bytes = (layout.bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    }
    return layout;
}

void layout_check(const Layout *layout)
{
    if (layout->bytes > INT32_MAX)
        bail(DIAG_LIMIT, NO_SPAN, "the program's variables need more than the native engine's 2 GiB");
}

Engine *state_create(Arena *arena, const Backend *backend, const Stop *stop)
{
    const Layout *layout = &backend->layout;
    /* The vector code may read a whole word from the last byte. */
    Engine *engine = arena_alloc(arena, MAX(ALIGNED_BLOCK, layout->bytes + sizeof(uint64_t)), 1);
    *engine = (Engine){.arena = arena, .stop = stop, .backend = backend, .layout = layout};
    engine->hosts = NEW_ARRAY(arena, HostState, layout->low->program->hosts.count);
    size_t longest = 0;
    VEC_EACH (node, layout->low->nodes)
        if (node->op == LOW_BIG)
            longest = MAX(longest, positions_of(low_object(layout->low, node->ref)));
    engine->big_words = NEW_ARRAY(arena, uint64_t, 2 * longest);
    state_reset(engine, bits_mask(layout->lanes));
    return engine;
}

static uint8_t *dense_word(const Engine *engine, Place place, uint64_t lane, uint64_t position)
{
    return state_at(engine, place.offset + (position * engine->layout->lanes + lane) * place.size);
}

static uint64_t read_dense(const Engine *engine, Place place, uint64_t lane, uint64_t position)
{
    const uint8_t *word = dense_word(engine, place, lane, position);
    return place.size ? load_word(word, place.size) : *(const Raw64 *)word >> lane & 1;
}

static void write_dense(Engine *engine, Place place, uint64_t lane, uint64_t position, uint64_t value)
{
    uint8_t *word = dense_word(engine, place, lane, position);
    if (place.size)
        store_word(word, place.size, value);
    else
        *(Raw64 *)word = (*(Raw64 *)word & ~(UINT64_C(1) << lane)) | value << lane;
}

/* For each word size, a row with all the bits of the chosen lanes set. */
typedef struct {
    uint64_t by_size[sizeof(uint64_t) + 1][IR_LANES];
} ChosenRows;

static void choose_rows(ChosenRows *rows, uint64_t lanes)
{
    rows->by_size[0][0] = lanes;
    for (unsigned size = 1; size <= sizeof(uint64_t); size *= 2)
        for (size_t lane = 0; lane < IR_LANES; lane++)
            store_word((uint8_t *)rows->by_size[size] + lane * size, size, -(lanes >> lane & 1));
}

static void reset_dense(Engine *engine, const Object *object, Place place, uint64_t lanes,
                        const ChosenRows *rows)
{
    size_t row = row_bytes(engine->layout, place.size), count = positions_of(object);
    if (!object->initial && lanes == bits_mask(engine->layout->lanes)) {
        memset(state_at(engine, place.offset), 0, count * row);
        return;
    }
    for (size_t position = 0; position < count; position++) {
        uint64_t initial = object->initial ? object->initial[position] : 0;
        if (!rows) {
            EACH_LANE (lane, lanes)
                write_dense(engine, place, lane, position, initial);
            continue;
        }
        Raw64 *words = (Raw64 *)dense_word(engine, place, 0, position);
        uint64_t pattern = initial ? repeat_word(initial, place.size) : 0;
        for (size_t i = 0; i < row / sizeof *words; i++)
            words[i] ^= (words[i] ^ pattern) & rows->by_size[place.size][i];
    }
}

bool state_belongs_to_run(const Engine *engine, ObjectId id)
{
    const Low *low = engine->layout->low;
    return engine->layout->places[id].offset &&
           (id < low->program->vars.count || low_object(low, id)->is_state);
}

void state_reset(Engine *engine, uint64_t lanes)
{
    const Low *low = engine->layout->low;
    ChosenRows rows;
    bool by_rows = __builtin_popcountll(lanes) >= LANES_FOR_ROWS;
    if (by_rows)
        choose_rows(&rows, lanes);
    for (ObjectId id = 1; id < low->objects.count; id++) {
        const Object *object = low_object(low, id);
        Place place = engine->layout->places[id];
        if (!state_belongs_to_run(engine, id))
            continue;
        if (object->kind == OBJECT_DENSE) {
            reset_dense(engine, object, place, lanes, by_rows ? &rows : NULL);
            continue;
        }
        EACH_LANE (lane, lanes) {
            if (object->kind == OBJECT_PAGED)
                pages_reset(state_pages(engine, id, lane), engine->arena, object);
            else
                *state_tape(engine, id, lane) = (Tape){0};
        }
    }
    EACH_LANE (lane, lanes)
        engine->failures[lane] = 0;
}

uint64_t state_read(const Engine *engine, uint64_t lane, ObjectId id, uint64_t index, uint32_t word)
{
    const Object *object = low_object(engine->layout->low, id);
    if (index > object->last_index)
        return 0;
    switch (object->kind) {
    case OBJECT_DENSE:
        return read_dense(engine, engine->layout->places[id], lane, index * object->stride + word);
    case OBJECT_PAGED: return pages_read(state_pages(engine, id, lane), object, index, word);
    case OBJECT_ROM: return object->initial ? object->initial[index * object->stride + word] : 0;
    case OBJECT_TAPE: break;
    }
    const Tape *tape = state_tape(engine, id, lane);
    return index < tape->count
               ? tape->words[index * tape->stride + word] & bits_mask(object->width - 64 * word)
               : 0;
}

void state_write(Engine *engine, uint64_t lane, ObjectId id, uint64_t index, uint32_t word, uint64_t value)
{
    const Object *object = low_object(engine->layout->low, id);
    if (index > object->last_index)
        return;
    if (object->kind == OBJECT_PAGED)
        pages_write(state_pages(engine, id, lane), engine->arena, object, index, word, value);
    else
        write_dense(engine, engine->layout->places[id], lane, index * object->stride + word, value);
}

void state_fill(Engine *engine, uint64_t lane, ObjectId id, uint32_t word, uint64_t value)
{
    const Object *object = low_object(engine->layout->low, id);
    Place place = engine->layout->places[id];
    if (object->kind == OBJECT_PAGED)
        pages_fill(state_pages(engine, id, lane), word, value);
    else if (engine->layout->lanes == 1 && object->stride == 1 && !value)
        memset(state_at(engine, place.offset), 0, positions_of(object) * place.size);
    else
        for (size_t position = word, count = positions_of(object); position < count;
             position += object->stride)
            write_dense(engine, place, lane, position, value);
}

void state_copy(Engine *to, uint64_t to_lane, ObjectId to_object, const Engine *from, uint64_t from_lane,
                ObjectId from_object)
{
    const Object *object = low_object(to->layout->low, to_object);
    Place target = to->layout->places[to_object], source = from->layout->places[from_object];
    if (object->kind == OBJECT_TAPE)
        *state_tape(to, to_object, to_lane) = *state_tape(from, from_object, from_lane);
    else if (object->kind == OBJECT_PAGED)
        pages_copy(state_pages(to, to_object, to_lane), to->arena, object,
                   state_pages(from, from_object, from_lane));
    else if (to->layout->lanes == 1 && from->layout->lanes == 1)
        memcpy(state_at(to, target.offset), state_at(from, source.offset),
               positions_of(object) * target.size);
    else
        for (size_t position = 0, count = positions_of(object); position < count; position++)
            write_dense(to, target, to_lane, position, read_dense(from, source, from_lane, position));
}

void state_read_value(const Engine *engine, uint64_t lane, ObjectId id, uint64_t index, uint64_t *words)
{
    const Object *object = low_object(engine->layout->low, id);
    for (uint32_t i = 0; i < bits_words(object->width); i++)
        words[i] =
            object->is_array ? state_read(engine, lane, id, index, i) : state_read(engine, lane, id, i, 0);
}

void state_write_value(Engine *engine, uint64_t lane, ObjectId id, uint64_t index, const uint64_t *words)
{
    const Object *object = low_object(engine->layout->low, id);
    for (uint32_t i = 0; i < bits_words(object->width); i++)
        state_write(engine, lane, id, object->is_array ? index : i, object->is_array ? i : 0,
                    words[i] & bits_mask(object->width - 64 * i));
}
