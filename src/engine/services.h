/* The work that every back end hands to C. Each function adds its own cost to the engine's ticks. */
#pragma once

#include "engine/state.h"

void serve_host(Engine *engine, IrHostId host, uint64_t lanes);

/* As the node BIG does. */
void serve_big(Engine *engine, LowOp op, ObjectId numbers, uint64_t lanes);

/* As the node COPY does, one lane after another. */
void serve_copy(Engine *engine, ObjectId to, ObjectId from, uint64_t lanes);

/* For the end of a loop's round, once `ticks` has passed `next_check`. Bails if the work must stop. */
void serve_stop_check(Engine *engine);
