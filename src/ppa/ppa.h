/* Area, time and power of designs for one task, and their area-time frontier. */
#pragma once

#include "base/json.h"
#include "judge/judge.h"
#include "ppa/library.h"

enum { WORKLOAD_TRANSACTIONS = 64 };

/* What all the candidates are measured under. It does not change, so threads may share it. */
typedef struct {
    const Task *task; /* with at most one clock */
    const Library *library;
    double clock_mhz;
    const Stimulus *workload;
    const char *flow;   /* the user's program that gives the area and the slack, or NULL */
    Strings flow_reads; /* the folders that it may read, beside its own */
    const char *folder; /* each netlist is kept in a folder below it, and found there again */
    CheckOptions check;
} Conditions;

/* What keeps a candidate off the frontier even with no rival. Of several, the first here is reported. */
#define CAUSES(X)             \
    X(VERDICT, "verdict")     \
    X(WORKLOAD, "workload")   \
    X(SYNTHESIS, "synthesis") \
    X(NETLIST, "netlist")     \
    X(FLOW, "flow")           \
    X(TIMING, "timing")

#define AS_ENUM(id, name) CAUSE_##id,
typedef enum { CAUSE_NONE, CAUSES(AS_ENUM) } Cause;
#undef AS_ENUM

/* A figure that was not measured is NAN, as is a slack without any path. */
typedef struct {
    double area_um2, slack_ns, hold_slack_ns, power_mw;
} Figures;

typedef struct {
    const char *label;
    RtlSource source;
    unsigned search; /* the agent's search that it came from, counted from 1; else 0 */

    VerdictKind verdict;
    const char *reason; /* the verdict's */
    Cause cause;
    const char *message; /* one line on the cause */
    uint64_t cycles;     /* 0 unless it finished the workload */
    Figures figures;
    const char *folder; /* with the scripts, the netlist and the reports; NULL if it did not compile */
    bool is_reused;     /* the netlist was there already */
    bool on_frontier;
} Candidate;
typedef VEC(Candidate) Candidates;

/* Fills in the candidates, side by side. With a NULL `reference` nothing is simulated: there are only the
 * area and the slacks. Whatever is wrong with a design is its cause; a bad call or a missing tool bails. */
void ppa_measure(Arena *arena, const Context *context, const Conditions *conditions,
                 const Reference *reference, Candidates candidates);

/* Sets `on_frontier` for those without a cause that no other such candidate beats, and returns their count.
 */
unsigned ppa_mark_frontier(Candidates candidates);

/* NAN unless it finished the workload. */
double candidate_time_us(const Conditions *conditions, const Candidate *candidate);

/* NULL for CAUSE_NONE. */
const char *cause_name(Cause cause);

/* One candidate's figures. The arena owns the result. */
json_t *candidate_json(Arena *arena, const Conditions *conditions, const Candidate *candidate);

/* Adds "candidates" and the conditions to `report`, writes the table, and draws FOLDER/frontier.svg. */
void ppa_report(const Conditions *conditions, Candidates candidates, const char *folder, json_t *report,
                Text *text);

/* The same as an HTML page. */
void ppa_save_page(Arena *arena, const Conditions *conditions, Candidates candidates, const char *path);
