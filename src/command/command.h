/* A command of the public surface. Each lives in its own file and is listed once, in commands.c. */
#pragma once

#include "base/context.h"
#include "base/json.h"
#include "base/vec.h"
#include "bhave.h"

/* Where files go without --out. */
#define USUAL_OUT "bhave-out"

typedef struct {
    const char *name;  /* one letter is spelled -I, more are spelled --name */
    const char *value; /* what help calls its value; NULL for a flag */
    const char *help;
    bool repeats;
} Option;

/* One run of a command. Everything lives in `arena`. */
typedef struct Call Call;

typedef struct {
    const char *name;
    const char *operands; /* as help shows them */
    unsigned least_operands, most_operands;
    const char *summary, *example;
    /* Tables that end with a NULL name. --json, --help, --threads, --limit and --allow-unsandboxed are
     * implied. */
    const Option *options[4];
    /* Fills `report` and `text`. A bail becomes BHAVE_ERROR. */
    BhaveStatus (*run)(Call *call);
    /* If set, the call outlives its run, and this fills a new `report` for each action of bhave_job_step. */
    void (*step)(Call *call, json_t *action);
} Command;

/* Ends with NULL. */
extern const Command *const commands[];

/* NULL if there is none. */
const Command *command_named(const char *name);

typedef struct {
    const char *option;
    const char *value;
} Argument;

struct Call {
    Arena *arena;
    const Command *command;
    Context context;
    VEC(Argument) arguments;
    Strings operands;
    json_t *report; /* an object that already holds "format" */
    Text text;      /* the report for a person */
    bool streams;   /* set by a command whose whole output goes through call_output */
    void *state;    /* the command's own, from `run` to `step` */
    BhaveJob *job;
};

bool call_flag(const Call *call, const char *option);

/* NULL if the option was not given. */
const char *call_value(const Call *call, const char *option);
const char *call_value_or(const Call *call, const char *option, const char *otherwise);
Strings call_values(const Call *call, const char *option);

/* These bail with DIAG_BAD_CALL on a value of the wrong form. `choices` ends with NULL; the index is
 * returned. */
uint64_t call_count(const Call *call, const char *option, uint64_t otherwise);
unsigned call_count_within(const Call *call, const char *option, unsigned least, unsigned most,
                           unsigned otherwise);
double call_positive(const Call *call, const char *option, double otherwise);
unsigned call_choice(const Call *call, const char *option, const char *const *choices, unsigned otherwise);

/* As call_choice, for one value of an option that repeats. */
unsigned choice_index(Arena *arena, const char *option, const char *text, const char *const *choices);

/* Should the call end in an error: lines to print before it, and advice or NULL to add to a DIAG_BAD_TASK. */
void call_explain_errors(Call *call, const char *preface, const char *advice);

/* Sends one line of output at once. Any thread may call it. */
void call_output(Call *call, const char *line);
