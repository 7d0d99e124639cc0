/* The messages between this process and the worker that runs a model on CPython (assets/worker/wire.py).
 *
 * A request is a WireRequest and one row of words for each of its lanes. The reply is, lane by lane, a list
 * of events: a WireEvent and the words of its payload. A model can forge replies, so none is trusted. */
#pragma once

#include "model/model.h"

typedef enum {
    WIRE_DESCRIBE, /* as WIRE_CONSTRUCT; the answer is the ModelStyle times 2, plus 1 if the model has
                      `allows` */
    WIRE_CONSTRUCT,
    WIRE_RESET,
    WIRE_STEP, /* the input fields; but for `process`, then a flag for each endpoint and the slot's variables
                */
    WIRE_ALLOWS, /* the input fields */
    WIRE_CELLS,  /* answers EVENT_READ with a block of cells, packed from bit 0 */
} WireCommand;

typedef struct {
    uint16_t command;
    uint16_t strikes; /* how often the model has reached a limit, in any worker */
    uint32_t size;    /* of the rows, in bytes */
    uint64_t lanes;
} WireRequest;

typedef enum {
    EVENT_DONE,  /* `index` is the answer */
    EVENT_EMIT,  /* a row for endpoint `index` */
    EVENT_WRITE, /* an address word and the data for memory `index` */
    EVENT_READ,  /* the first address of a block of memory `index`; the worker waits for WIRE_CELLS */
    EVENT_FAIL,  /* a RemarkRecord whose kind is a WireFailure */
    EVENT_WAIT,  /* never sent: the lane's turn has not come */
} WireEventKind;

typedef struct {
    uint8_t kind;
    uint8_t is_last; /* of its lane */
    uint16_t unused;
    uint32_t index;
} WireEvent;

typedef enum {
    FAILURE_ERROR,
    FAILURE_LIMIT,
    FAILURE_FORBIDDEN,
    FAILURE_COMPILE,
    FAILURE_INTERFACE
} WireFailure;

/* The cells that one EVENT_READ fetches: a power of two that divides the depth. */
static inline uint32_t wire_block_cells(const Memory *memory)
{
    enum { BLOCK_BITS = 2048, MOST_CELLS_LOG2 = 6 };
    uint32_t cells = UINT32_C(1) << MIN(memory->addr_width, MOST_CELLS_LOG2);
    while (cells > 1 && (uint64_t)cells * memory->data_width > BLOCK_BITS)
        cells /= 2;
    return cells;
}
