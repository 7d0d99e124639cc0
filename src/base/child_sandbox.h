/* What a child may see and do, as a command line for bubblewrap and a filter of system calls. */
#pragma once

#include "base/child.h"
#include "base/child_process.h"

/* Where bubblewrap expects the filter of a child that `only_computes`. */
enum { SANDBOX_FILTER_DESCRIPTOR = 4 };

extern const struct sock_fprog sandbox_filter;

/* Both fill in the plan's arguments, environment and folder. */
void sandbox_plan(Arena *arena, const Context *context, const char *bubblewrap, const ChildSpec *spec,
                  ProcessPlan *plan);
void sandbox_plan_without(Arena *arena, const ChildSpec *spec, ProcessPlan *plan);
