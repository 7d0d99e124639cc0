#include "judge/counterexample.h"

#include "judge/shrink.h"

typedef struct {
    Arena *arena;
    Counterexample *example;
} Explaining;

static void explain_run(void *context, size_t index, RunView view)
{
    (void)index;
    Explaining *explaining = context;
    const Finding *finding = &explaining->example->finding;
    explaining->example->explanation =
        harness_explain(explaining->arena, runner_harness(finding->runner), finding->result.goal, view);
}

const Counterexample *counterexample_make(Arena *arena, Finding finding, uint64_t shrink_work)
{
    Counterexample *example = NEW(arena, Counterexample);
    example->finding = shrink_work ? shrink_finding(arena, finding, shrink_work) : finding;
    Stimuli one = {0};
    VEC_PUSH(arena, one, (Stimulus *)example->finding.stimulus);
    RunOptions options = {.inspect = explain_run, .context = &(Explaining){arena, example}};
    const RunResult *again = runner_run(finding.runner, arena, one, &options);
    const Goal *goal = finding_goal(&example->finding);
    if (again->status != RUN_ENDED || again->goal != example->finding.result.goal)
        bail(goal->kind == GOAL_LIMIT ? DIAG_LIMIT : DIAG_INTERNAL, NO_SPAN,
             "a run that ended at \"%s\" did not do so again", goal->text);
    example->reason = goal_kind_info[goal->kind].schema;
    Span at = example->explanation.at;
    if (at.source) {
        Diag diag = diag_make(DIAG_MODEL_ERROR, at, "%s", example->explanation.message);
        example->diag = arena_copy(arena, &diag, 1, sizeof diag);
    }
    return example;
}

const char *counterexample_message(Arena *arena, const Counterexample *example)
{
    if (!example->diag)
        return example->explanation.message;
    Text text = {.arena = arena};
    diag_render(&text, example->diag, false);
    return text_string(&text);
}
