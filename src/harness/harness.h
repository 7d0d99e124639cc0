/* The closed system as one IR program: environment, submission, golden model, monitors and scoreboard.
 *
 * One slot is built once, and runs from choices, every value of which is legal or ends at GOAL_ILLEGAL. A
 * harness for proofs has `slot`, which leaves the choices free. A harness for runs has `advance`, which makes
 * them from a stimulus bound to tapes. A run ends when `done` is 1, or at a FAIL. A goal on SIDE_GOLDEN
 * blames the golden artifact, and any other the submission. */
#pragma once

#include "model/model.h"
#include "rtl/design.h"
#include "task/stimulus.h"

/* One of `model` and `design` is set. */
typedef struct {
    const Model *model;
    const Design *design;
    /* A golden design again, with `x` as 1, if it has any: the output bits that differ are free. */
    const Design *design_x_ones;
} Artifact;

/* Both are 0 for runs. In a proof every failure that a run could reach is a FAIL in `slot`, the hazards are
 * at their defaults, and no state is kept that only a report or `advance` needs. */
typedef struct {
    uint32_t proof_capacity; /* the entries in each queue; one more is a GOAL_TRAP */
    /* The slots for which a design may make no progress, or leave memory unfinished; one more is a GOAL_TRAP.
     */
    uint32_t proof_patience;
} HarnessOptions;

typedef struct {
    /* Choices. Inputs that go together share `wants`, as do outputs on one ready pin. */
    IrVarId wants; /* 1 bit: an idle input offers a transaction; an output is ready. 0 without such a pin */
    IrVarId *next_row; /* input, by field: the payload, taken when an offer starts */
    IrVarId lag;       /* AXI4-Lite write, 2 bits: 1 holds the address back, 2 the data */

    IrVarId *row_tapes; /* input, by field: the stimulus's rows */
    IrVarId rows_read;  /* input, 32 bits: the rows from this one on have not been read yet */

    IrVarId offering, transferred; /* 1 bit each: what the last slot did */
    IrVarId transfers;             /* 64 bits: the count in this run */
} HarnessEndpoint;

enum { HARNESS_READ_LOG = 512 };

typedef struct {
    /* Runs: the tapes of a MemoryImage. `start` reads the addresses; a value is read when its cell is. */
    IrVarId address_tape, value_tape, fill_tape;
    /* Runs: the addresses of the first HARNESS_READ_LOG reads by either side, and their 32-bit count. */
    IrVarId read_log, read_count;
    /* Proofs: the contents at power-up, by address. Nothing writes it, and a proof must leave it free. */
    IrVarId initial;
} HarnessMemory;

typedef struct Bench Bench;

typedef struct {
    IrProgram *program;
    const Task *task;
    Artifact golden, submission;
    IrLink golden_link, submission_link;

    IrFuncId start;    /* power-up and the opening reset, with the tapes bound */
    IrFuncId slot;     /* proofs */
    IrFuncId advance;  /* runs */
    GoalId impatience; /* proofs: the trap at the end of the patience, if there is one */

    VEC(IrVarId) choices; /* every variable that `slot` takes as a free choice */
    HarnessEndpoint *endpoints;
    HarnessMemory *memories;
    bool takes_resets;       /* the task allows a reset in traffic; otherwise a stimulus's are ignored */
    bool takes_reset_pulses; /* likewise for pulses. They can do all that a reset can, so a proof has only
                                them */

    /* The variables here and above are observed. */
    IrVarId ticks; /* several clocks: a bit for each one that had an edge in the last slot; a choice */
    IrVarId slots; /* 64 bits: slots begun, the opening reset included */

    /* The rest is for runs only. */
    /* 32 bits: the rounds in one `advance`, each of at most that many slots and at most 64. Set it to 1 after
     * `start` to see each slot. The last call of a run may begin none. */
    IrVarId burst;
    /* 1 bit, set by `start`: look for a repeated state, which shows a hang early and, unless `burst` is 1,
     * cuts the tail short. The solver clears it. */
    IrVarId watches;
    /* 32 bits, set by `start`: the slots by which the tail waits longer for a golden design that is not seen
     * at rest. Clear it to keep a run short. */
    IrVarId lingers;
    IrVarId unsettled; /* 32 bits: the length of a tail that ended although the golden design may have more to
                          give */
    IrVarId done;      /* 1 bit: the tail has ended and the closing checks held */
    IrVarId accepted;  /* 64 bits: inputs accepted */
    IrVarId quiet;     /* the slots for which the design has now been stalling */
    IrVarId
        excluded; /* 32 bits: rows skipped because the golden model does not allow them; 0 if it allows all */
    IrVarId *pins; /* by task pin: the level sampled in the last slot; NULL when the submission is a model */

    const Bench *bench; /* private */
} Harness;

const Harness *harness_build(Arena *arena, const Context *context, const Task *task, Artifact golden,
                             Artifact submission, HarnessOptions options);

typedef VEC(IrBinding) Bindings;

/* The tapes for one run. They borrow the stimulus's arrays. */
Bindings harness_bind(Arena *arena, const Harness *harness, const Stimulus *stimulus);

/* Reads a cell of an observed variable, index 0 of a scalar, in one run. */
typedef struct {
    void (*read)(void *run, IrVarId var, uint64_t index, uint64_t *words);
    void *run;
} RunView;

typedef struct {
    const char *name;
    uint32_t width;
    bool is_signed;
    const uint64_t *expected, *actual; /* either is NULL for a surplus or a missing output */
} FieldDifference;

typedef struct {
    const char *message; /* one line, complete by itself */
    Span at;             /* of a failed assertion or a raised error */
    int output;          /* the endpoint concerned, or NONE */
    uint64_t output_index;
    int input; /* the endpoint and the row of the input that the failure answers, or NONE */
    uint64_t input_index;
    VEC(FieldDifference) fields;
} Explanation;

/* Says what went wrong in a run that ended at `goal`. */
Explanation harness_explain(Arena *arena, const Harness *harness, GoalId goal, RunView view);

/* Whether the goal checks a design's registers, which only the native engine shows. */
bool harness_goal_needs_registers(const Harness *harness, GoalId goal);

/* Turns a concrete run of a proof's harness into a stimulus that gives the same slots in a run. The memory
 * images are left to the caller. Clocks get their published periods, whatever `ticks` were chosen. */
typedef struct Recorder Recorder;
Recorder *harness_record_begin(Arena *arena, const Harness *harness);
void harness_record_slot(Recorder *recorder, RunView view); /* after each `slot`, a failed one too */
Stimulus *harness_record_end(Recorder *recorder);
