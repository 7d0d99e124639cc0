#include "command/check_options.h"

const Option search_options[] = {EFFORT_OPTIONS,
                                 {"budget", "SECONDS", "a cap on the time taken", false},
                                 {"without", "METHOD", "switch one search method off", true},
                                 {0}};

CheckOptions check_options_from(const Call *call)
{
    static const char *const efforts[] = {"baseline", "normal", "deep", "paper", NULL};
    static const char *const engines[] = {"native", "reference", NULL};
    CheckOptions options = {.search.effort = call_choice(call, "effort", efforts, EFFORT_NORMAL),
                            .seed = call_count(call, "seed", 0),
                            .strict = call_flag(call, "strict"),
                            .on_reference = call_choice(call, "engine", engines, 0),
                            .confirm = call_flag(call, "confirm"),
                            .all_goals = call_flag(call, "coverage")};
    Strings without = call_values(call, "without");
    VEC_EACH (method, without)
        options.search.without |= 1U << choice_index(call->arena, "without", *method, method_names);
    return options;
}
