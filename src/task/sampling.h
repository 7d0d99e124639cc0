/* The plausible operands that a task asks to have in a memory when a run starts. */
#pragma once

#include "task/cursor.h"
#include "task/stimulus.h"

/* Some bits of each word in a region. */
typedef struct {
    uint32_t offset, width;
    VEC(Integer) values, edges;
    Integer lower, upper; /* inclusive; used if there are no values */
    bool counts;          /* through its choices; otherwise it draws at random */
} SampledLane;

typedef struct {
    uint64_t start, count;
    VEC(SampledLane) lanes;
} SampledRegion;

struct MemorySampling {
    VEC(SampledRegion) regions; /* disjoint, by address */
    uint64_t cells;
};

const MemorySampling *sampling_read(Cursor at, const Memory *memory);

/* What the memory holds in the baseline's case `number`. Numbers past the baseline's give further draws. */
MemoryImage sampling_image(Arena *arena, const Memory *memory, uint64_t number);
