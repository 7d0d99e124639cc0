/* Many rollouts wait on a language model at once, but only as many compute as there are cores. That also
 * bounds the memory of their checks. */
#pragma once

#include "base/arena.h"
#include "base/stop.h"

typedef struct Cores Cores;

Cores *cores_create(Arena *arena, unsigned count);

/* Waits for a core, and holds it until `holder` is destroyed. Take only one at a time. Accepts NULL, which
 * never waits. Bails when the stop is due. */
void cores_take(Cores *cores, Arena *holder, const Stop *stop);
