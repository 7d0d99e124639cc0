/* A large array in one lane: a hash table of the small pages that the run has written. */
#pragma once

#include "engine/low/low.h"

/* No page has this number, since each holds at least two elements. */
#define NO_PAGE UINT64_MAX

typedef struct {
    uint64_t number; /* the index of its first element, shifted right by pages_shift */
    uint8_t *data;   /* words of bytes_for(width) bytes each */
} Page;

typedef struct {
    /* A page's first place is its number & `mask`. The back ends look there before they call for help. */
    Page *table;
    uint64_t mask;

    uint64_t table_capacity;
    VEC(Page) pages; /* those from `used` on are spare */
    uint32_t used;
    const uint64_t *initial; /* what absent pages hold, until the first fill */
    uint64_t *rest;          /* the element that fills absent pages otherwise */
} Pages;

/* A page holds 2^shift elements. */
unsigned pages_shift(const Object *object);

/* Gives a zeroed or used `pages` the object's initial contents. Allocates only the first time. */
void pages_reset(Pages *pages, Arena *arena, const Object *object);

/* The index must be in range. */
uint64_t pages_read(const Pages *pages, const Object *object, uint64_t index, uint32_t word);
void pages_write(Pages *pages, Arena *arena, const Object *object, uint64_t index, uint32_t word,
                 uint64_t value);

/* Must be called for every word of the element before the array is used again. */
void pages_fill(Pages *pages, uint32_t word, uint64_t value);

void pages_copy(Pages *to, Arena *arena, const Object *object, const Pages *from);

/* Puts the pages in use in the order of their numbers. */
void pages_sort(Pages *pages);

/* Words in memory that is also used at other sizes. */
typedef uint16_t __attribute__((may_alias)) Raw16;
typedef uint32_t __attribute__((may_alias)) Raw32;
typedef uint64_t __attribute__((may_alias)) Raw64;

static inline uint64_t load_word(const uint8_t *from, unsigned size)
{
    switch (size) {
    case 1: return *from;
    case 2: return *(const Raw16 *)from;
    case 4: return *(const Raw32 *)from;
    default: return *(const Raw64 *)from;
    }
}

static inline void store_word(uint8_t *to, unsigned size, uint64_t value)
{
    switch (size) {
    case 1: *to = (uint8_t)value; break;
    case 2: *(Raw16 *)to = (uint16_t)value; break;
    case 4: *(Raw32 *)to = (uint32_t)value; break;
    default: *(Raw64 *)to = value;
    }
}
