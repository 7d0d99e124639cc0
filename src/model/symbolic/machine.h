/* The machine that evaluates a model ahead of time. It follows one path at a time; where a condition depends
 * on the inputs it takes both ways and merges them. What is left for run time is a list of steps. */
#pragma once

#include "base/context.h"
#include "model/symbolic/term.h"

typedef struct Frame Frame;
typedef struct Carry Carry;
typedef struct Label Label;
typedef struct Catcher Catcher;
typedef struct Routine Routine;
typedef struct Gap Gap;

/* Where the exits from a block meet. */
typedef struct Join {
    VEC(const Edge *) edges;
    Term *selector; /* or NULL */

    /* For emission. */
    bool is_flat;
    IrValue block, taken, edge_number;
    IrVarId variable;
} Join;

typedef enum {
    STEP_NOTHING,
    STEP_TERM,
    STEP_STORE, /* `variable` = `value` */
    STEP_WRITE, /* `variable[index]` = `value` */
    STEP_FILL,
    STEP_CALL,
    STEP_MARK, /* if `value`, and any `test` */
    STEP_FAIL, /* if `value` */
    STEP_IF,   /* `value` */
    STEP_ELSE,
    STEP_BLOCK,
    STEP_LOOP,
    STEP_END,
    STEP_EXIT, /* to `join`, as edge `number` */
} StepKind;

/* A condition that the task declares, on the operands and the result of an operation or on a value. */
typedef struct {
    const struct Condition *condition;
    Option operands[3];
    uint32_t count;
} Test;

typedef struct {
    StepKind kind;
    uint32_t number; /* a goal, a kind of goal or an edge */
    Span at;
    Num value, index;
    union {
        Variable *variable;
        Routine *routine;
        const char *text;
        Join *join;
        const Test *test;
    };
} Step;

typedef VEC(Step) Steps;

/* A function of the IR: an import if it has no steps. */
struct Routine {
    const char *name;
    Steps steps;
    IrFuncId id;
};

/* What must be put back when a path ends. */
typedef struct {
    Span at;
    Frame *frame;
    Label *label;
    Catcher *catcher;
    Carry *carry;
    uint32_t depth;
    uint32_t open_arms;
    uint64_t rounds; /* the most times that the open rolled loops get here */
} Position;

typedef struct {
    Cell *cell;
    Value old;
} Change;

/* A constant that some loop variables were compared with or masked by, and so may be their bound. */
typedef struct {
    Big value;
    uint64_t sources;
} Hint;

struct Machine {
    Arena *arena;
    const Context *context;
    BigPool *bigs;
    Map names;
    struct Interpreter *python;
    Position position;

    bool is_residual; /* false while the module and the constructor run, when nothing depends on an input */
    Steps steps;
    uint64_t cost; /* of `steps`, roughly in operations */
    uint64_t work; /* done by the evaluation itself */
    size_t bytes;

    uint32_t clock; /* moves on wherever evaluation may come back to */
    VEC(Change) trail;
    const Gap *gaps;  /* the times that were spent on other paths, latest first */
    VEC(GoalId) hits; /* the goals that every run which gets here has hit */
    VEC(bool) is_hit; /* by goal */

    VEC(Term *) shared; /* those made on the way here, which can be used again */
    Term **buckets;
    uint32_t bucket_count, term_count;
    uint32_t array_version;

    VEC(Hint) hints;
    Map hint_positions;
    uint32_t source_counts[2]; /* the bits given to numbers, and to lengths */
};

Machine *machine_start(Arena *arena, const Context *context);

/* Zeroed memory that counts against what one lowering may use. */
void *machine_allocate(Machine *m, size_t count, size_t size);
#define MAKE(m, type) ((type *)machine_allocate(m, 1, sizeof(type)))
#define MAKE_ARRAY(m, type, count) ((type *)machine_allocate(m, count, sizeof(type)))

/* Accounts for work, and bails if there has been too much. */
void machine_spend(Machine *m, uint64_t work);

/* Bound the recursion of the evaluation. */
void machine_descend(Machine *m);
void machine_ascend(Machine *m);

const char *machine_intern(Machine *m, const char *text);

/* Bails with DIAG_UNSUPPORTED at the current position. */
_Noreturn void machine_refuse(const Machine *m, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Refuses an integer too wide to be worth lowering. */
void machine_check_width(const Machine *m, uint64_t width);

void machine_add_step(Machine *m, Step step);
void machine_add_hint(Machine *m, Num bounded, Big value);

Variable *variable_create(Machine *m, const char *name, Range range, IrStorage storage);
Num variable_load(Machine *m, Variable *variable);
void variable_store(Machine *m, Variable *variable, Num value);
Num variable_read(Machine *m, Variable *array, Num index);
void variable_write(Machine *m, Variable *array, Num index, Num value);
void variable_fill(Machine *m, Variable *array, Num value);

void cell_init(const Machine *m, Cell *cell, Value value);
void cell_set(Machine *m, Cell *cell, Value value);
void object_init(const Machine *m, Object *object);

/* A moment to come back to. */
typedef struct {
    uint32_t clock, changes, shared, hits, steps;
    uint64_t cost;
    const Gap *gaps;
} Moment;

Moment machine_now(const Machine *m);

/* As machine_now, and from here on every cell that exists can be put back. */
Moment machine_checkpoint(Machine *m);

/* Puts the cells back and forgets the terms and hits since. The steps stay. */
void machine_undo(Machine *m, Moment moment);
