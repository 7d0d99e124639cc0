/* `bhave check`: the main job. */
#include "command/subject.h"

static BhaveStatus run_check(Call *call)
{
    CheckOptions options = check_options_from(call);
    Subject subject = subject_open(call, call->operands.count ? call->operands.items[0] : NULL, true);
    return subject_report(call, &subject, examine_by_check, &options);
}

const Command check_command = {
    .name = "check",
    .operands = "[TASK]",
    .most_operands = 1,
    .summary = "judge a design or a model against the golden model",
    .example = "bhave check tasks/div32 --rtl tasks/div32/submissions/ok_early_exit.sv",
    .options = {subject_options, search_options, verdict_options},
    .run = run_check,
};
