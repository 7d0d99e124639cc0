/* The worker processes that run one model on CPython, as a service for the IR's host calls. */
#pragma once

#include "base/child.h"
#include "model/cpython_wire.h"

/* What all the workers of one model share. */
typedef struct {
    const Context *context;
    const Task *task;
    const ModelSource *source;
    ChildSpec spec;
    uint32_t field_words, step_words; /* of a row for WIRE_ALLOWS and for WIRE_STEP */
    uint32_t payload_words;           /* room for any event's payload */
    uint32_t block_words;             /* room for any block of cells */
    atomic_uint strikes;
} WorkerPlan;

/* Fills in `spec`, with a scratch folder that holds the worker's code and its setup. */
void worker_set_up(Arena *arena, WorkerPlan *plan);

/* Loads and constructs the model once. Returns the answer to WIRE_DESCRIBE, or false and a record whose kind
 * is a WireFailure. */
bool worker_describe(Arena *arena, WorkerPlan *plan, uint32_t *answer, RemarkRecord *failure);

/* IrService.open, for a WorkerPlan. */
void *worker_open(void *plan, Arena *arena);

/* Host calls. Each gives a lane its next event, as a word for the WireEvent and `payload_words` more. The
 * first four begin a call into the model. `worker_continue` takes `block_words`, which matter after an
 * EVENT_READ. */
void worker_construct(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
void worker_reset(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
void worker_step(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
void worker_allows(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
void worker_continue(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);

/* The host call for a Remark, after an EVENT_FAIL. */
void worker_remark(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);
