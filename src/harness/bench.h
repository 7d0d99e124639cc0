/* What the parts of a harness share while it is built. A function here or in another private header either
 * declares variables (`_create`) or appends nodes to the function under construction. */
#pragma once

#include "harness/harness.h"
#include "ir/build.h"

typedef struct Adapters Adapters;
typedef struct Clocks Clocks;
typedef struct Contents Contents;
typedef struct Junk Junk;
typedef struct MemoryBus MemoryBus;
typedef struct Observers Observers;
typedef struct Queue Queue;
typedef struct Requests Requests;
typedef struct Resets Resets;
typedef struct Scoreboard Scoreboard;
typedef struct Tapes Tapes;

typedef VEC(IrVarId) Vars;

/* The slots of a tail, as published. */
enum { TAIL_SLOTS = 200 };

/* One endpoint as one party sees it. */
typedef struct {
    IrVarId *fields;               /* the transaction on offer */
    IrVarId holding;               /* input, 1 bit: an offer has begun and is not accepted yet */
    IrVarId offering, transferred; /* 1 bit each, in this slot */
    IrVarId *framed;               /* submission's input, by frame level: children of the open frame */
} Channel;

/* The golden artifact or the submission. A golden model shares the submission's input channels. */
typedef struct {
    bool is_golden;
    const Model *model;
    const Design *design, *twin; /* the twin is the design with `x` as 1 */
    IrLink link, twin_link;
    Channel *channels; /* by endpoint */
    Observers *observers;

    IrVarId is_resetting; /* model, 1 bit: what it writes to memory is dropped */

    /* A design's. */
    IrVarId *levels, *twin_levels; /* by output pin: as sampled in this slot */
    Adapters *adapters;
    Requests **requests; /* by instance; NULL without a correlation */
    MemoryBus *bus;
} Party;

/* Inputs whose offers begin together, because one call of the model takes them all. */
typedef struct {
    VEC(uint32_t) inputs;
    int clock;
    IrVarId wants;
    IrVarId complete; /* 1 bit: the submission accepted the last of them in this slot */
    IrVarId began;    /* proofs, 1 bit: an offer began in this slot */
    IrVarId paused;   /* proofs, 1 bit: one could have begun, and none did */
    IrVarId rows;     /* runs, 32 bits: rows read so far */
    Queue *backlog;   /* what a golden design has yet to be offered */
} Group;

typedef enum { CAUSE_MISMATCH, CAUSE_SURPLUS, CAUSE_MISSING, CAUSE_MEMORY, CAUSE_HANG } CauseKind;

/* A goal whose explanation needs more than its text. */
typedef struct {
    GoalId goal;
    CauseKind kind;
    uint32_t subject; /* the endpoint or the memory */
} Cause;

struct Bench {
    Arena *arena;
    const Context *context;
    const Task *task;
    Harness *harness;
    IrProgram *program;
    IrBuilder *b;
    HarnessOptions options;
    bool for_proof;
    bool inputs_are_plain;
    /* The golden model takes an input when its offer begins, since it is then sure to be accepted next. An
     * input that breaks the model thus ends the run before the design can be blamed for it. */
    bool steps_on_offer;

    Party golden, submission;
    VEC(Group) groups;
    Scoreboard **boards; /* by endpoint; NULL for an input */
    Contents **contents; /* by memory */
    Clocks *clocks;
    Resets *resets; /* NULL unless the task takes them */
    Tapes *tapes;   /* runs */

    /* One slot is these three in turn. The first does nothing unless an offer or a reset can begin. */
    IrFuncId open, exchange, close;
    IrFuncId prepare;   /* runs: the end of `start`, which reads the stimulus */
    IrVarId progress;   /* 1 bit: in this slot an input that can wait was accepted, or an output matched */
    IrVarId last_group; /* the one that began last, where they take turns */

    /* Runs. Each is 0 where the task has no use for it. */
    IrVarId waits_for_identifiers, extra_latency, memory_ready;
    IrVarId **idle; /* by input and field: the pins between offers */
    Junk *junk;
    IrVarId quiet, has_repeated; /* for a hang: slots without progress; whether the state repeated */
    IrVarId longest_wait;        /* the most slots without progress so far, roughly */

    Vars registers; /* the harness's state that decides what a design sees next */
    VEC(Cause) causes;
};

/* Variables, named "harness.OWNER.NAME". A register is state that counts when looking for a repeat. */
IrVarId bench_local(Bench *bench, const char *owner, const char *name, uint32_t width);
IrVarId bench_state(Bench *bench, const char *owner, const char *name, uint32_t width);
IrVarId bench_register(Bench *bench, const char *owner, const char *name, uint32_t width);
IrVarId bench_observed(Bench *bench, const char *owner, const char *name, uint32_t width);
IrVarId bench_choice(Bench *bench, const char *owner, const char *name, uint32_t width);
IrVarId bench_array(Bench *bench, const char *owner, const char *name, IrStorage storage, uint32_t width,
                    uint64_t last_index);

/* "golden.NAME" or NAME, as an owner. */
const char *party_owner(const Bench *bench, const Party *party, const char *name);

/* A goal that blames the party. */
GoalId party_goal(Bench *bench, const Party *party, GoalKind kind, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* The same, where harness_explain has more to say. */
GoalId party_cause(Bench *bench, const Party *party, Cause cause, const char *text);

void bench_set(Bench *bench, IrVarId var, uint64_t value);
void bench_add(Bench *bench, IrVarId var, int64_t amount);
void bench_raise(Bench *bench, IrVarId flag, IrValue condition); /* flag |= condition */
IrValue bench_nonzero(Bench *bench, IrVarId var);                /* false for variable 0 */
IrValue bench_exceeds(Bench *bench, IrValue value, uint64_t bound);
IrValue bench_and_not(Bench *bench, IrValue x, IrValue y);

/* Counts consecutive slots in which the condition holds, and fails when there are more than `bound`. */
void bench_bound_streak(Bench *bench, const char *owner, IrValue condition, uint64_t bound, GoalId goal);

/* A record is an endpoint's fields side by side, the first lowest; one zero bit if it has none. */
uint32_t record_width(const Endpoint *endpoint);
uint32_t record_offset(const Endpoint *endpoint, uint32_t field);
IrValue record_pack(Bench *bench, const Endpoint *endpoint, const IrVarId *fields);
IrValue record_field(Bench *bench, const Endpoint *endpoint, IrValue record, uint32_t field);

static inline const Endpoint *bench_endpoint(const Bench *bench, uint32_t index)
{
    return &bench->task->endpoints.items[index];
}

static inline uint32_t endpoint_index(const Bench *bench, const Endpoint *endpoint)
{
    return (uint32_t)(endpoint - bench->task->endpoints.items);
}

static inline bool party_steps_every_slot(const Party *party)
{
    return party->model && party->model->style != MODEL_PER_TRANSACTION;
}

static inline bool bench_has_design(const Bench *bench)
{
    return bench->golden.design || bench->submission.design;
}

static inline bool bench_has_model_of_slots(const Bench *bench)
{
    return party_steps_every_slot(&bench->golden) || party_steps_every_slot(&bench->submission);
}

/* Whether an idle slot can change anything. */
static inline bool bench_feels_time(const Bench *bench)
{
    return bench_has_design(bench) || bench_has_model_of_slots(bench);
}

/* Declares `party` as the golden one, then as the submission. Where both fail in one slot, the golden's
 * failure thus comes first. */
#define EACH_PARTY(party, bench) \
    for (Party *party = &(bench)->golden; (party); (party) = (party)->is_golden ? &(bench)->submission : NULL)
