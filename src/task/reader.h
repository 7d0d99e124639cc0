/* What the parts of the interface.json reader share. Each part fills its lists in the task. */
#pragma once

#include "base/map.h"
#include "task/cursor.h"
#include "task/task.h"

/* A pin has one role. Only resets, the design's controls and outputs' ready pins may be named twice. */
typedef enum {
    ROLE_CLOCK,
    ROLE_RESET_HIGH,
    ROLE_RESET_LOW,
    ROLE_PAYLOAD,
    ROLE_MEMORY,
    ROLE_SIDE,
    ROLE_INPUT_CONTROL,
    ROLE_OUTPUT_READY,
    ROLE_DESIGN_CONTROL,
} PinRole;

typedef struct {
    Arena *arena;
    const Limits *limits;
    Task *task;
    int version;
    Map roles;             /* pin name to PinRole */
    Map clocks, endpoints; /* name to index */
    Map *fields;           /* by endpoint: name to index */
    Cursors endpoint_at;   /* by endpoint */
} Reader;

/* Fails if the file's version is older than `version`. */
void reader_needs(const Reader *reader, Cursor at, int version);

/* The optional key's value. It is an error in a file older than `version`. */
Cursor reader_optional(const Reader *reader, Cursor object, const char *key, int version);

/* A count of at least `least`, or NONE for null. */
int64_t reader_count(Cursor at, int64_t least);

uint32_t reader_width(const Reader *reader, Cursor at);

/* Gives the name at `at` the next index of `names`, or fails if it has one. */
uint32_t reader_declare(Map *names, Cursor at);

/* The index of the name at `at`. `what` completes "... is not": "a clock". */
uint32_t reader_find(const Map *names, Cursor at, const char *what);
uint32_t reader_field(const Reader *reader, uint32_t endpoint, Cursor at);

/* Adds the pin to the task and returns its name. */
const char *reader_pin(Reader *reader, Cursor at, PinRole role, Pin pin);

const ValueType *read_field_type(const Reader *reader, Cursor at);
void list_leaves(const Reader *reader, Cursor at, Endpoint *endpoint);

void read_endpoints(Reader *reader, Cursor list);
void read_instances(Reader *reader, Cursor list);
void read_memories(Reader *reader, Cursor list);
void read_goals(Reader *reader, Cursor root);
void read_monitors(Reader *reader, Cursor list);

/* A condition on one transaction of the endpoint, or NULL for null. */
const Condition *read_event_condition(const Reader *reader, Cursor at, uint32_t endpoint);
