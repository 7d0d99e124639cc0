/* What a trial covered of one side's goals. Coverage never changes a score. */
#pragma once

#include "base/json.h"
#include "judge/judge.h"

typedef struct {
    uint32_t hit, total;
} Tally;

typedef enum { LINE_NO_CODE, LINE_HIT, LINE_MISSED } LineState;

typedef struct {
    const Source *source;
    VEC(uint8_t) lines; /* a LineState by line number; a line is hit when all of its goals are */
} FileCoverage;

typedef struct {
    const Goal *goal;
    bool hit;
} GoalCoverage;

typedef struct {
    VEC(GoalCoverage) goals; /* the recorded coverage goals, in catalogue order */
    VEC(FileCoverage) files;
    Tally kinds[GOAL_FEEDBACK];
    Tally lines;
} Coverage;

/* The task's declared goals count with the submission. The verdict must have a trial. */
Coverage coverage_of(Arena *arena, const Verdict *verdict, GoalSide side);

/* The entry of a file, which is added without any goals if it has none. */
FileCoverage *coverage_file(Arena *arena, Coverage *coverage, const Source *source);

/* A new reference: "lines" and each family, as {"hit", "total"}; with `unhit`, also each goal that was
 * missed. */
json_t *coverage_json(const Coverage *coverage, bool unhit);

/* One line of totals, without a line end; nothing if there are no goals. */
void coverage_summarize(Text *out, const Coverage *coverage);

/* One line for each goal that was missed, with its source line. */
void coverage_list_unhit(Text *out, const Coverage *coverage);

void coverage_write_lcov(Text *out, const Coverage *coverage);
