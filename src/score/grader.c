#include "score/grader.h"

#include "judge/task_folder.h"
#include "report/scorecard.h"

typedef struct {
    Arena *arena;
    const Context *context;
    const Grader *grader;
    const CheckOptions *options;
    bool is_design;
    Strings files;
    Verdict *verdict;
} Attempt;

Context context_hiding(Arena *arena, const Context *context, Strings hidden)
{
    Context copy = *context;
    copy.private_paths = (Strings){0};
    VEC_EACH (path, context->private_paths)
        VEC_PUSH(arena, copy.private_paths, *path);
    VEC_EACH (path, hidden)
        VEC_PUSH(arena, copy.private_paths, *path);
    return copy;
}

const Grader *grader_open(Arena *arena, const Context *context, const char *folder, bool on_reference)
{
    Grader *grader = NEW(arena, Grader);
    const Task *task = task_folder_read(arena, context, folder);
    task_folder_hide(arena, folder, &grader->hidden);
    Context *own = NEW(arena, Context); /* a golden model on CPython keeps it */
    *own = context_hiding(arena, context, grader->hidden);
    own->stop.deadline = 0;
    grader->reference =
        reference_open(arena, own, task, task_folder_golden(arena, own, folder), on_reference);
    return grader;
}

static void attempt(void *context)
{
    Attempt *attempt = context;
    Arena *arena = attempt->arena;
    if (!attempt->files.count)
        bail(DIAG_INTERFACE, NO_SPAN, "no %s was delivered", attempt->is_design ? "design" : "model");
    Submission submission = {0};
    if (attempt->is_design) {
        RtlSource source = {.files = attempt->files,
                            .task = attempt->grader->reference->task,
                            .hidden_files = attempt->grader->hidden};
        submission.rtl = arena_copy(arena, &source, 1, sizeof source);
    } else {
        submission = submission_of_model(arena, attempt->context, attempt->files);
    }
    attempt->verdict =
        judge(arena, attempt->context, attempt->grader->reference, submission, attempt->options);
}

static Verdict *verdict_of(Attempt *work, const Diag *cause)
{
    Diag diag;
    if (cause)
        diag = *cause;
    else if (guarded(attempt, work, &diag))
        return work->verdict;
    if (diag.kind == DIAG_BAD_CALL) /* a file that is not there, or several top modules */
        diag.kind = DIAG_INTERFACE;
    return judge_refusal(work->arena, &diag);
}

static double fill_card(Arena *arena, const Context *context, const Grader *grader, const Grading *grading,
                        const Diag *cause, json_t *report)
{
    Scorecard card = {.arena = arena,
                      .json = report,
                      .text = grading->text,
                      .folder = grading->out,
                      .owed = grading->rtl.asked + grading->model.asked};
    ENSURE(card.owed);
    scorecard_begin(&card, grader->reference->task->name);
    const Delivery *deliveries[] = {&grading->rtl, &grading->model};
    for (size_t i = 0; i < COUNT_OF(deliveries); i++) {
        if (!deliveries[i]->asked)
            continue;
        double began = seconds_now();
        const char *side = i ? "model" : "rtl";
        card.arena = arena_child(arena);
        Attempt work = {.arena = card.arena,
                        .context = scorecard_context(&card, context, began),
                        .grader = grader,
                        .options = &grading->options,
                        .is_design = deliveries[i] == &grading->rtl,
                        .files = deliveries[i]->files};
        scorecard_add(&card, side, work.files.count ? work.files.items[0] : side, verdict_of(&work, cause),
                      began);
        arena_destroy(card.arena);
    }
    return (double)card.counts[VERDICT_PASS] / card.owed;
}

double grader_score(Arena *arena, const Context *context, const Grader *grader, const Grading *grading,
                    json_t *report)
{
    Context hidden = context_hiding(arena, context, grader->hidden);
    return fill_card(arena, &hidden, grader, grading, NULL, report);
}

void grader_score_as(Arena *arena, const Grader *grader, const Grading *grading, const Diag *cause,
                     json_t *report)
{
    fill_card(arena, &(Context){0}, grader, grading, cause, report);
}
