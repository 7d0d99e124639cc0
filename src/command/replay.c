/* `bhave replay`: one witness, again. */
#include "command/subject.h"

#include "base/file.h"
#include "task/witness.h"

static const Option replay_options[] = {
    {"witness", "FILE", "the witness, if it is not the last operand", false}, {0}};

/* A witness spells out every cycle of a long run, so it may be far larger than any source. */
enum { WITNESS_SIZE_FACTOR = 16 };

static BhaveStatus run_replay(Call *call)
{
    Strings operands = call->operands;
    const char *path = call_value(call, "witness");
    if (!path && operands.count && (operands.count > 1 || path_has_extension(operands.items[0], ".json")))
        path = operands.items[--operands.count];
    if (!path || operands.count > 1 || folder_exists(path))
        bail(DIAG_BAD_CALL, NO_SPAN, "replay needs one witness, after the task; see `bhave replay --help`");
    const Source *witness =
        source_read(call->arena, path, WITNESS_SIZE_FACTOR * call->context.limits.source_bytes);
    CheckOptions options = check_options_from(call);
    options.search.effort = EFFORT_BASELINE;
    Subject subject = subject_open(call, operands.count ? operands.items[0] : NULL, false);
    if (subject.reference)
        options.replay = witness_parse(call->arena, &call->context, subject.reference->task, witness);
    return subject_report(call, &subject, examine_by_check, &options);
}

const Command replay_command = {
    .name = "replay",
    .operands = "[TASK] WITNESS",
    .most_operands = 2,
    .summary = "run one witness again",
    .example = "bhave replay tasks/div32 tasks/div32/submissions/bug_ignores_ready.witness.json --rtl "
               "tasks/div32/rtl.sv",
    .options = {replay_options, subject_options, verdict_options},
    .run = run_replay,
};
