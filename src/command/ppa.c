/* `bhave ppa`: the area-time frontier of several designs for one task. */
#include "base/file.h"
#include "command/conditions.h"
#include "command/subject.h"
#include "judge/task_folder.h"
#include "score/grader.h"

#include <string.h>

static const Option ppa_options[] = {
    {"sweep", "NAME=A,B,...", "measure each candidate with each of these values of a parameter", false},
    SOURCE_OPTIONS,
    EFFORT_OPTIONS,
    STRICT_OPTION,
    {"out", "DIR", "the plot, scripts and netlists go in its folder ppa (default: bhave-out)", false},
    {0}};

/* One NAME=VALUE for each value of --sweep; without it, one NULL. */
static Strings settings_from(const Call *call)
{
    const char *sweep = call_value(call, "sweep");
    Strings settings = {0};
    if (!sweep) {
        VEC_PUSH(call->arena, settings, NULL);
        return settings;
    }
    int name_size = (int)strcspn(sweep, "=");
    settings = split_at_commas(call->arena, sweep[name_size] ? sweep + name_size + 1 : "");
    VEC_EACH (setting, settings) {
        if (!name_size || !**setting)
            bail(DIAG_BAD_CALL, NO_SPAN, "--sweep needs a name and values, as in LANES=1,2,4, not '%s'",
                 sweep);
        *setting = arena_printf(call->arena, "%.*s=%s", name_size, sweep, *setting);
    }
    Strings fixed = call_values(call, "G");
    VEC_EACH (parameter, fixed)
        if (!strncmp(*parameter, sweep, (size_t)name_size + 1))
            bail(DIAG_BAD_CALL, NO_SPAN, "-G and --sweep both set %.*s", name_size, sweep);
    return settings;
}

static Strings files_from(const Call *call)
{
    Strings files = {0};
    for (uint32_t i = 1; i < call->operands.count; i++)
        VEC_PUSH(call->arena, files, call->operands.items[i]);
    const char *own = files.count ? NULL : task_folder_design(call->arena, call->operands.items[0]);
    if (own)
        VEC_PUSH(call->arena, files, own);
    if (!files.count)
        bail(DIAG_BAD_CALL, NO_SPAN, "the task has no rtl.sv: name the candidates after it");
    VEC_EACH (file, files)
        if (!file_exists(*file))
            bail(DIAG_BAD_CALL, NO_SPAN, "the candidate %s is not a file", *file);
    return files;
}

/* As short as tells the candidates apart. */
static const char *label_for(Arena *arena, Strings files, const char *file, const char *setting)
{
    const char *name = path_name(file);
    VEC_EACH (other, files)
        if (!same_text(*other, file) && same_text(path_name(*other), path_name(file)))
            name = file;
    return !setting ? name : files.count == 1 ? setting : arena_printf(arena, "%s %s", name, setting);
}

static Candidates candidates_from(const Call *call, const Grader *grader)
{
    Arena *arena = call->arena;
    Strings files = files_from(call), settings = settings_from(call);
    Candidates candidates = {0};
    VEC_EACH (file, files)
        VEC_EACH (setting, settings) {
            RtlSource *source = design_from_options(call, (Strings){file, 1, 1});
            source->task = grader->reference->task;
            source->hidden_files = grader->hidden;
            if (*setting)
                VEC_PUSH(arena, source->parameters, *setting);
            VEC_PUSH(arena, candidates,
                     (Candidate){.label = label_for(arena, files, *file, *setting), .source = *source});
        }
    return candidates;
}

static BhaveStatus run_ppa(Call *call)
{
    const Grader *grader = grader_open(call->arena, &call->context, call->operands.items[0], false);
    call->context = context_hiding(call->arena, &call->context, grader->hidden);
    Candidates candidates = candidates_from(call, grader);
    const Conditions *conditions =
        conditions_from_options(call, grader->reference->task, call_value_or(call, "out", USUAL_OUT));
    return conditions_report(call, conditions, grader->reference, candidates, conditions->folder);
}

const Command ppa_command = {
    .name = "ppa",
    .operands = "TASK [CANDIDATE]...",
    .least_operands = 1,
    .most_operands = UINT32_MAX,
    .summary = "measure the area, time and power of designs, and draw their frontier",
    .example = "bhave ppa tasks/adder8 tasks/adder8/rtl.sv tasks/adder8/submissions/ok_ripple_vector.sv "
               "--clock-mhz 100",
    .options = {condition_options, ppa_options},
    .run = run_ppa,
};
