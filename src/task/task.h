/* A task's interface, as read from interface.json or inferred from a design's ports. */
#pragma once

#include "base/context.h"
#include "base/vec.h"
#include "task/declared.h"

/* An absent index, and an absent count or limit. */
enum { NONE = -1 };

typedef enum { TYPE_INTEGER, TYPE_BOOLEAN, TYPE_ENUMERATION, TYPE_ARRAY, TYPE_RECORD } TypeKind;

typedef struct ValueType ValueType;
typedef struct {
    const char *name;
    const ValueType *type;
} RecordMember;

/* Parts are packed from bit 0 upward. */
struct ValueType {
    TypeKind kind;
    uint32_t width;
    bool is_signed;            /* integer */
    Strings tags;              /* enumeration: the member for each tag */
    uint32_t cells;            /* array */
    const ValueType *element;  /* array */
    VEC(RecordMember) members; /* record */
};

typedef struct {
    const char *name, *port;
    const ValueType *type;
    uint32_t width;
    bool is_signed; /* the port is */
    uint32_t word;  /* where it starts in a row */
} Field;

/* A scalar inside a field. */
typedef struct {
    uint32_t field;
    uint32_t bit; /* where it starts in a row */
    const ValueType *type;
} Leaf;

typedef enum {
    ADAPTER_READY_VALID,
    ADAPTER_SAMPLED_EDGE,
    ADAPTER_COMBINATIONAL,
    ADAPTER_START_DONE,
    ADAPTER_APB,
    ADAPTER_AXI_LITE_WRITE,
    ADAPTER_AXI_LITE_READ,
} Adapter;

typedef enum { MATCH_ORDERED, MATCH_IDENTIFIER, MATCH_CONTENT } Matching;
typedef enum { RESET_UNDECLARED, RESET_CLEARS, RESET_KEEPS } ResetPolicy;

typedef struct {
    uint32_t start, end; /* fields */
    uint64_t max_count;
} FrameLevel;

typedef struct {
    const char *name;
    bool is_input;
    int clock;    /* index, or NONE */
    int instance; /* index */
    VEC(Field) fields;
    VEC(Leaf) leaves;
    uint32_t row_words; /* a row is one transaction: its fields in order, each on a word boundary */

    Adapter adapter;
    /* Control pins, NULL where the adapter has none. `valid` is also start, done, select, awvalid, arvalid,
     * bvalid and rvalid; `ready` answers it. APB's ready is the input's `ready` and the output's `valid`. */
    const char *valid, *ready;
    const char *second_valid, *second_ready; /* wvalid and wready; APB's enable is `second_valid` */

    Matching matching;
    int identifier; /* field index, or NONE. On an input: the field named as its output's identifier */
    int64_t answers_per_transaction, max_outstanding, response_deadline; /* or NONE */
    ResetPolicy reset_policy;
    VEC(FrameLevel) framing; /* outermost first */
} Endpoint;

/* Endpoints that share a protocol. Where the file declares none, there is one for each clock domain. */
typedef struct {
    const char *name;
    VEC(uint32_t) inputs, outputs; /* endpoints */
    int64_t max_wait_cycles;       /* or NONE */
    bool is_lenient; /* a bus may answer in the cycle of acceptance, and against a model is never reset */
    int address, data, strobe, protection,
        response; /* AXI4-Lite: field indices in their endpoints, or NONE */
} Instance;

typedef struct {
    const char *name, *pin;
    bool falling;
    const char *reset; /* or NULL */
    bool reset_active_low;
    uint64_t reset_hold_cycles;
    bool reset_restores;
} Clock;

typedef struct {
    bool reads, writes;
    /* NULL where the port has no such pin */
    const char *req_valid, *req_ready, *req_addr, *req_we, *req_wdata, *resp_valid, *resp_rdata;
} MemoryPort;

typedef struct MemorySampling MemorySampling;

typedef struct {
    const char *name;
    uint32_t addr_width, data_width; /* an address has at most 64 bits */
    int clock;
    VEC(MemoryPort) ports;
    const uint64_t *junk_a, *junk_b, *junk_c; /* the constants that give an unwritten cell its value */
    const MemorySampling *sampling;           /* or NULL */
} Memory;

typedef struct {
    const char *name;
    uint32_t width;
    bool is_input; /* to the design */
    bool is_payload, is_signed;
    /* A side pin belongs to no endpoint. An output is not compared; an input stays all zeros, or all ones. */
    bool is_side, is_held_high;
} Pin;

typedef struct {
    const char *name;
    VEC(Endpoint) endpoints; /* this list and the next three are sorted by name */
    VEC(Instance) instances;
    VEC(Clock) clocks;
    VEC(Memory) memories;
    VEC(Pin) pins; /* every port that the design must have, once */
    Declared declared;
    /* Two designs must agree in every cycle whatever the reset pins do. No file says so, only inference. */
    bool resets_are_inputs;
} Task;

/* Reads the text of an interface.json. Bails with DIAG_BAD_TASK, naming the file, the key and the cause. */
const Task *task_parse(Arena *arena, const Context *context, const char *name, const Source *source);

/* The index in `pins`, or NONE. */
int task_pin(const Task *task, const char *name);

/* It has no valid pin, so each of its slots is a transaction. Either every input is plain or none is, and an
 * output is plain only if the inputs are. */
bool endpoint_is_plain(const Endpoint *endpoint);

/* Every endpoint is plain. */
bool task_is_plain(const Task *task);

/* The index of the only input, or of the only output; NONE if there are several. */
int task_sole_endpoint(const Task *task, bool is_input);
