#include "base/map.h"

#include <string.h>

struct MapEntry {
    const void *key; /* NULL in a free entry */
    uint32_t size, hash;
    uint64_t value;
};

uint64_t hash_bytes(const void *data, size_t size)
{
    const unsigned char *bytes = data;
    uint64_t hash = size * UINT64_C(0x9E3779B97F4A7C15);
    for (size_t at = 0; at < size; at += 8) {
        uint64_t word = 0;
        if (size - at >= 8)
            memcpy(&word, bytes + at, 8);
        else
            memcpy(&word, bytes + at, size - at);
        hash = (hash ^ word) * UINT64_C(0xBF58476D1CE4E5B9);
        hash ^= hash >> 29;
    }
    hash *= UINT64_C(0x94D049BB133111EB);
    return hash ^ hash >> 32;
}

static MapEntry *probe(const Map *map, const void *key, size_t size, uint32_t hash)
{
    for (uint32_t at = hash;; at++) {
        MapEntry *entry = &map->entries[at & (map->capacity - 1)];
        if (!entry->key ||
            (entry->hash == hash && entry->size == size && (!size || !memcmp(entry->key, key, size))))
            return entry;
    }
}

static void grow(Map *map)
{
    Map larger = {map->arena, NULL, map->count, map->capacity ? 2 * map->capacity : 16};
    larger.entries = NEW_ARRAY(map->arena, MapEntry, larger.capacity);
    for (uint32_t i = 0; i < map->capacity; i++) {
        const MapEntry *entry = &map->entries[i];
        if (entry->key)
            *probe(&larger, entry->key, entry->size, entry->hash) = *entry;
    }
    *map = larger;
}

uint64_t *map_find(const Map *map, const void *key, size_t size)
{
    if (!map->count)
        return NULL;
    MapEntry *entry = probe(map, key, size, (uint32_t)hash_bytes(key, size));
    return entry->key ? &entry->value : NULL;
}

uint64_t *map_slot(Map *map, const void *key, size_t size)
{
    if (map->count >= map->capacity / 4 * 3)
        grow(map);
    uint32_t hash = (uint32_t)hash_bytes(key, size);
    MapEntry *entry = probe(map, key, size, hash);
    if (!entry->key) {
        *entry = (MapEntry){arena_copy(map->arena, key, size, 1), (uint32_t)size, hash, 0};
        map->count++;
    }
    return &entry->value;
}

void *map_get(const Map *map, const char *key)
{
    const uint64_t *value = map_find(map, key, strlen(key));
    return value ? (void *)(uintptr_t)*value : NULL;
}

void map_put(Map *map, const char *key, const void *value)
{
    *map_slot(map, key, strlen(key)) = (uintptr_t)value;
}
