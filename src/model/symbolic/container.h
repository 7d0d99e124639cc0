/* The storage of sequences and dicts. Nothing here checks an index or raises. */
#pragma once

#include "model/symbolic/machine.h"

enum { MOST_ELEMENTS = 1 << 30, MOST_IN_SHORT_TUPLE = 8 };

Sequence *sequence_create(Machine *m, SequenceType type);
Sequence *sequence_of(Machine *m, SequenceType type, const Value *values, uint32_t count);
Sequence *sequence_filled(Machine *m, SequenceType type, Value fill, Num length);

static inline Num sequence_length(const Sequence *sequence)
{
    return sequence->length.value.num;
}

/* The most elements that it can have on this path. */
static inline uint32_t sequence_reach(const Sequence *sequence)
{
    return num_most(sequence_length(sequence));
}

/* Where its elements are, if not in its cells. */
static inline Place *sequence_array(const Sequence *sequence)
{
    return sequence->array.value.kind == VALUE_PLACE ? sequence->array.value.place : NULL;
}

/* Whether every element is `fill`. */
static inline bool sequence_is_uniform(const Sequence *sequence)
{
    return !sequence_array(sequence) && sequence->cells.count == 0 &&
           sequence_reach(sequence) <= sequence->filled;
}

static inline bool value_is_short_tuple(Value value)
{
    return value_is_sequence(value, SEQUENCE_TUPLE) && !value.sequence->record &&
           sequence_reach(value.sequence) <= MOST_IN_SHORT_TUPLE && !sequence_array(value.sequence);
}

/* The content of a cell. */
Value sequence_peek(const Sequence *sequence, uint32_t index);

/* Past the length, the first gives junk or ABSENT. The second ignores ABSENT. */
Value sequence_get(Machine *m, Sequence *sequence, Num index);
void sequence_set(Machine *m, Sequence *sequence, Num index, Value value);

void sequence_resize(Machine *m, Sequence *sequence, Num length);
void sequence_append(Machine *m, Sequence *sequence, Value value);
void sequence_extend(Machine *m, Sequence *sequence, Sequence *more);

/* A new sequence of `count` elements from `start`, `step` apart. */
Sequence *sequence_slice(Machine *m, Sequence *sequence, Num start, Num count, int64_t step);
Sequence *sequence_copy(Machine *m, Sequence *sequence, SequenceType type);

/* Replaces the elements from `start` to before `stop`, which lie in order inside it. */
void sequence_splice(Machine *m, Sequence *sequence, Num start, Num stop, Sequence *values);

Dict *dict_create(Machine *m);

/* What tells a key from unequal ones; NULL unless it is a constant that can be a key. */
const char *dict_key_id(Machine *m, Value key);

/* A string's id is its text. */
Cell *dict_find(const Dict *dict, const char *id);
Value dict_get(const Dict *dict, const char *id);
void dict_set(Machine *m, Dict *dict, Value key, const char *id, Value value);
void dict_set_name(Machine *m, Dict *dict, const char *name, Value value);

/* Adds an entry at the end, for a key that no other entry has where `value` is bound. */
void dict_add_open_key(Machine *m, Dict *dict, Value key, Value value);

/* How many entries are bound. */
Num dict_count_entries(Machine *m, const Dict *dict);
