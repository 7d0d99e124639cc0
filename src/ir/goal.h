/* Goals: the events that a run can hit. The catalogue is fixed from the source, before any optimization. */
#pragma once

#include "base/source.h"

#include <stdbool.h>

typedef uint32_t GoalId;

/* Hit by MARK. These are the paper's coverage schemas.
 *  id          schema        family */
#define GOAL_COVERAGE_KINDS(X)               \
    X(LOCATION, "location", "structure")     \
    X(BRANCH, "branch", "structure")         \
    X(EXPRESSION, "expression", "structure") \
    X(LOOP, "loop", "structure")             \
    X(VALUE, "value", "value")               \
    X(OPERATION, "operation", "value")       \
    X(TOGGLE, "toggle", "value")             \
    X(SEQUENCE, "sequence", "scenario")      \
    X(LATENCY, "latency", "scenario")        \
    X(SCHEDULE, "schedule", "scenario")      \
    X(FEEDBACK, "feedback", "internal") /* guides the search and is in no report */

/* Hit by FAIL, which ends the run. */
#define GOAL_ENDING_KINDS(X)                                                                                 \
    X(MODEL_ERROR, "model-error", "failure") /* Python would raise, or the output does not fit */            \
    X(ASSERTION, "assertion", "failure")                                                                     \
    X(FORBIDDEN, "forbidden", "failure")                                                                     \
    X(MISMATCH, "mismatch", "obligation")                                                                    \
    X(PROTOCOL, "protocol", "obligation")                                                                    \
    X(HANG, "hang", "obligation")                                                                            \
    X(TRAP, "trap", "internal")       /* a chosen width or capacity was too small: rerun on the reference */ \
    X(LIMIT, "limit", "internal")     /* a stated limit was reached; the goal's text is the message */       \
    X(ILLEGAL, "illegal", "internal") /* the stimulus left what the task allows; nobody is at fault */

#define GOAL_KINDS(X) GOAL_COVERAGE_KINDS(X) GOAL_ENDING_KINDS(X)

#define AS_ENUM(id, schema, family) GOAL_##id,
typedef enum { GOAL_KINDS(AS_ENUM) GOAL_KIND_COUNT } GoalKind;
#undef AS_ENUM

typedef struct {
    const char *schema, *family;
} GoalKindInfo;
extern const GoalKindInfo goal_kind_info[];

static inline bool goal_ends_run(GoalKind kind)
{
    return kind >= GOAL_MODEL_ERROR;
}

typedef enum { SIDE_HARNESS, SIDE_GOLDEN, SIDE_SUBMISSION } GoalSide;

typedef struct {
    GoalKind kind;
    GoalSide side; /* set by ir_link */
    Span at;
    const char *text; /* for a person: "else branch", "count[3] rises", "ZeroDivisionError: ..." */
    /* The source lines that count as run when this goal is hit; 0 if it adds nothing to line coverage. */
    uint32_t first_line, last_line;
} Goal;
