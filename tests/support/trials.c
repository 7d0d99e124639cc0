#include "support/trials.h"

#include "judge/task_folder.h"

const Reference *test_reference(const char *name)
{
    Submission golden = task_folder_golden(test_arena, test_context, test_task_path(name, "."));
    return reference_open(test_arena, test_context, test_task(name), golden, false);
}

Opened test_submission(const Reference *reference, const char *file)
{
    RtlSource *design = NEW(test_arena, RtlSource);
    design->task = reference->task;
    VEC_PUSH(test_arena, design->files, test_task_path(reference->task->name, file));
    Submission source = ends_with(file, ".py") ? submission_of_model(test_arena, test_context, design->files)
                                               : (Submission){.rtl = design};
    return artifact_open(test_arena, test_context, reference->task, source, false);
}

Trial *test_trial(Arena *arena, const Reference *reference, Artifact submission)
{
    const Harness *harness = harness_build(arena, test_context, reference->task, reference->golden.artifact,
                                           submission, (HarnessOptions){0});
    return trial_create(arena, test_context, harness, (1U << GOAL_FEEDBACK) - 1);
}
