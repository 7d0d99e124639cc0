/* The goals and monitors that a task declares. Names are resolved to indices when the task is read. */
#pragma once

#include "base/vec.h"

#include <stdbool.h>

typedef enum {
    COND_EQ,
    COND_NE,
    COND_LT,
    COND_LE,
    COND_GT,
    COND_GE,
    COND_NOT,
    COND_AND,
    COND_OR,
    COND_INTEGER,
    COND_BOOLEAN,
    COND_FIELD,
} ConditionOp;

typedef struct Condition Condition;
struct Condition {
    ConditionOp op;
    VEC(const Condition *) args;
    const uint64_t *value; /* INTEGER and BOOLEAN: two's complement in `width` bits, a sign bit included */
    uint32_t width;
    /* FIELD: a field of the endpoint. In an operation rule the operands, then the result; in a read rule 0.
     */
    uint32_t field;
    bool previous;
    int bit; /* or -1 for the whole value */
};

typedef struct {
    const char *name;
    uint32_t endpoint;
    const Condition *condition;
} ObservationGoal;

typedef struct {
    uint32_t endpoint;
    VEC(uint32_t) key;          /* fields */
    const Condition *condition; /* or NULL */
} LatencyEvent;

typedef struct {
    const char *name;
    uint64_t lower, upper; /* inclusive; UINT64_MAX for no upper end */
} LatencyBin;

typedef enum { TIMEBASE_CLOCK, TIMEBASE_TRANSACTION, TIMEBASE_GLOBAL } Timebase;

typedef struct {
    const char *name;
    LatencyEvent start, end;
    VEC(LatencyBin) bins;
    Timebase timebase;
    uint32_t source; /* the clock or the endpoint that is counted */
    bool end_first;
    VEC(uint32_t) reset_clocks;
} LatencyGoal;

typedef struct {
    const char *name;
    const char *operator_name; /* as in the file: "add", "shift-left", ... */
    const Condition *condition;
    VEC(bool) is_boolean; /* the operands, then the result */
} OperationRule;

typedef struct {
    const char *name, *symbol;
    const Condition *condition;
    bool is_boolean;
} ReadRule;

typedef enum { SAMPLE_TRANSACTION, SAMPLE_ENTRY_SET, SAMPLE_SCHEDULE_ENTRY } MonitorSampling;
typedef enum { LABEL_TRANSFER, LABEL_CLOCK_EDGE, LABEL_RESET_ACTIVE } LabelKind;

/* Gives a label to a transfer, where the endpoint's first match wins, or to a slot. */
typedef struct {
    LabelKind kind;
    uint32_t source;            /* the endpoint or the clock */
    const Condition *condition; /* or NULL */
    uint32_t label; /* equal labels have one number; under SAMPLE_TRANSACTION it is the event's index */
} MonitorLabel;

typedef struct {
    uint32_t next_state;
    VEC(uint32_t) goals;
} MonitorTransition;

typedef struct {
    const char *name;
    bool is_violation;
} MonitorGoal;

typedef struct {
    VEC(uint32_t) labels; /* of the tuple; empty under SAMPLE_TRANSACTION */
} MonitorEvent;

typedef struct {
    const char *name;
    MonitorSampling sampling;
    uint32_t state_count, initial;
    VEC(MonitorEvent) events;
    VEC(MonitorLabel) labels;
    VEC(uint32_t) order; /* endpoints */
    VEC(MonitorGoal) goals;
    const MonitorTransition *transitions; /* [state * events.count + event] */
} Monitor;

typedef struct {
    VEC(ObservationGoal) observations;
    VEC(LatencyGoal) latencies;
    VEC(OperationRule) operations;
    VEC(ReadRule) reads;
    VEC(Monitor) monitors;
} Declared;
