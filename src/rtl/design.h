/* A SystemVerilog design as IR: lowered from Verilator's tree, or standing for a compiled Verilator child. */
#pragma once

#include "ir/ir.h"
#include "ir/remark.h"
#include "task/task.h"

typedef struct {
    Strings files;           /* in compile order; a name ending in .f is a list of files and options */
    Strings include_folders; /* -I */
    Strings defines;         /* -D, as NAME or NAME=VALUE */
    Strings parameters;      /* -G, as NAME=VALUE */
    const char *top;         /* NULL to find it */
    const Task *task;        /* may be NULL. Of several top modules, the one with this task's pins is taken */
    Strings hidden_files;    /* the golden's files: out of reach unless they are in `files` too */
    /* A user's own reference: it may include the designs of a task beside it. Nothing else is relaxed. */
    bool is_golden;
} RtlSource;

typedef enum { PORT_INPUT, PORT_OUTPUT, PORT_INOUT } PortDirection;

typedef struct {
    const char *name;
    PortDirection direction;
    uint32_t width;
    bool is_signed;
    /* How the design uses an input, through any hierarchy: hints for inferring an interface. */
    bool clocks_on_rise, clocks_on_fall, resets_when_high, resets_when_low;
    Span at;
} Port;

typedef struct RtlTree RtlTree;

/* A clean copy of a user's file, under the name that Verilator knows it by. */
typedef struct {
    const char *name;
    const Source *source;
} StagedFile;
typedef VEC(StagedFile) StagedFiles;

/* A design that compiles and stays inside its own files. */
typedef struct {
    const char *top;
    VEC(Port) ports;
    /* A scratch folder with clean copies of the submission's files and nothing else, and the arguments that
     * name them and the top module to a Verilator run in that folder. */
    const char *folder;
    Strings arguments;
    StagedFiles files;
    const RtlTree *tree; /* NULL if this Verilator's tree cannot be read */
    Span unchecked;      /* what keeps its concurrent assertions from being checked; else no source */
} Elaborated;

/* Bails with DIAG_COMPILE, DIAG_FORBIDDEN, DIAG_INTERFACE, DIAG_LIMIT, or DIAG_BAD_CALL if the top module is
 * ambiguous. */
const Elaborated *rtl_elaborate(Arena *arena, const Context *context, const RtlSource *source);

/* Bails with DIAG_INTERFACE unless the ports are exactly the task's pins. */
void rtl_check_ports(const Elaborated *elaborated, const Task *task);

typedef struct {
    const char *name; /* with its instance path, joined by dots */
    IrVarId var;
} Signal;

typedef struct {
    IrProgram *program;
    bool is_native;
    IrVarId *pins; /* by task pin. The harness stores the inputs other than clocks; the design, the rest */

    /* Once, with the inputs set: fills the state, runs the initializers, idles the clocks and settles. */
    IrFuncId power_up;
    IrVarId power_up_ones; /* 1 bit: state without an initializer starts as ones, not zeros */

    /* After the inputs changed, all in one instant: runs every resulting event to rest and sets the outputs.
     */
    IrFuncId settle;

    /* After `settle`: makes the active edge of the clocks in `ticks` together, settles, idles them and
     * settles. The outputs mean nothing until the next `settle`. It uses locals that `settle` set, so both
     * belong in one call by the engine. 0 without clocks. */
    IrFuncId pulse;
    IrVarId ticks; /* one bit for each clock, and at least one bit; a sole clock always ticks */

    VEC(Signal) registers; /* the design's own state; empty on the reference engine */
    /* On the reference engine, 128 bits that stand for the whole state after a slot: if they repeat, so has
     * it. */
    IrVarId state_digest;
    VEC(uint64_t) literals; /* on the reference engine: the numbers in the source, as hints for the search */
    Remark remark;          /* on the reference engine: the message and the line of a failure */

    bool has_x; /* LowerOptions.x_is_one may change an output */
} Design;

/* A design with its pins, `power_up_ones`, `ticks` and its functions, which are yet to be defined. */
Design *design_declare(Arena *arena, const Task *task);

typedef struct {
    /* The value of an `x` in the source. With ones, assertions are off: `$past` starts as `x`. */
    bool x_is_one;
    bool is_short_run; /* the reference engine should spend no time on optimizing */
    /* The test of an asynchronous reset is made even at the reset's own edge, so that a fault in it shows. */
    bool keeps_reset_tests;
} LowerOptions;

/* Bails with DIAG_UNSUPPORTED, naming the construct and its line, if only Verilator can run it; or
 * DIAG_LIMIT. */
const Design *rtl_lower(Arena *arena, const Context *context, const Task *task, const Elaborated *elaborated,
                        LowerOptions options);

/* The same design compiled by Verilator. */
const Design *rtl_on_verilator(Arena *arena, const Context *context, const Task *task,
                               const Elaborated *elaborated, LowerOptions options);
