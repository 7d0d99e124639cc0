/* A hash map from byte strings to 64-bit values, in an arena. Start from `{.arena = arena}`. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct MapEntry MapEntry;
typedef struct {
    Arena *arena;
    MapEntry *entries;
    uint32_t count, capacity;
} Map;

uint64_t hash_bytes(const void *data, size_t size);

/* The value's place, valid until the next insertion, or NULL. */
uint64_t *map_find(const Map *map, const void *key, size_t size);

/* As map_find, but adds a copy of a missing key with the value 0. */
uint64_t *map_slot(Map *map, const void *key, size_t size);

/* The same for text keys and pointer values. A missing key gives NULL. */
void *map_get(const Map *map, const char *key);
void map_put(Map *map, const char *key, const void *value);
