/* Tasks for tests, in the running test's arena. */
#pragma once

#include "support/testing.h"
#include "task/draft.h"

/* The path of tasks/NAME/FILE. */
const char *test_task_path(const char *name, const char *file);

/* The task in tasks/NAME. */
const Task *test_task(const char *name);

/* A task from a description such as "stream a:8 b:s8 -> sum:s9 @table:10:16:rw". The first word is one of
 *   stream   ready-valid: in_valid, in_ready, out_valid, out_ready
 *   strobe   sampled-edge: in_valid, out_valid
 *   plain    sampled-edge without controls
 *   start    start-done: start, done
 *   comb     combinational-settled
 * Fields are PORT:WIDTH, with an "s" if signed. A memory is @NAME:ADDRESS_WIDTH:DATA_WIDTH:KIND. The
 * endpoints are "in" and "out", and all but comb have the clock "clk" and the active-high reset "rst". */
const Task *test_task_of(const char *description);

/* The same in steps, to change the JSON in between. `path` is like "endpoints.1.matching"; an index one past
 * the end appends. `json` may use ' for ", and NULL removes the key. */
Draft test_draft(const char *description);
void test_draft_set(Draft draft, const char *path, const char *json);
const Task *test_draft_task(Draft draft);
