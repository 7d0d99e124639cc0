/* The workflows, and parts of them, that have files of their own. */
#pragma once

#include "agent/rollout.h"

extern const Workflow cycle_reference_workflow, sample_and_edit_workflow, port_workflow;

/* Stands in for `port_workflow` when a synthesis command is named. */
extern const Workflow port_to_hls_workflow;

/* The files source.* of a task folder. */
Strings port_sources_in(Arena *arena, const char *folder);

/* Bails with DIAG_ENVIRONMENT if no cocotb testbench can run here: that must not look like a coverage of 0.
 */
void testbench_require(Arena *arena);

/* Runs the submitted testbench on the submitted design, and adds "testbench" to the report. */
void testbench_measure(Episode *episode, json_t *report, Text *text);
