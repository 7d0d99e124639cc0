/* The workflow `cycle-reference`. One role writes a design and another a cycle-level Python model, and
 * neither sees the other's code. The pair that agrees longest on random inputs is the start of the next
 * round. */
#include "agent/workflows.h"

#include "agent/feedback.h"
#include "base/bits.h"
#include "base/file.h"
#include "base/rng.h"
#include "infer/infer.h"
#include "task/legal.h"

enum { ROUNDS = 3, PAIRS = 3, RANDOM_INPUTS = 1000 };

/* A pair's score is one of these, or SCORE_RAN plus the cycles before its first difference. */
enum { SCORE_NO_DESIGN, SCORE_NO_MODEL, SCORE_RAN };
static const uint64_t score_agrees = UINT64_MAX;

typedef struct {
    const Episode *episode;
    const char *design, *model; /* `model` is NULL until the design compiles */
    const char *skeleton;       /* of a model for the design's pins */
    const char *feedback;
    uint64_t score;
} Pair;

static Stimulus *random_inputs(Arena *arena, const Task *task, uint64_t seed)
{
    Stimulus *stimulus = stimulus_create(arena, task, "random inputs");
    Rng rng = rng_seeded(seed, 0);
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        const Endpoint *endpoint = &task->endpoints.items[i];
        if (!endpoint->is_input)
            continue;
        uint64_t *row = NEW_ARRAY(arena, uint64_t, (size_t)RANDOM_INPUTS * endpoint->row_words);
        stimulus->inputs[i] = (InputQueue){.count = RANDOM_INPUTS, .rows = row};
        for (unsigned count = 0; count < RANDOM_INPUTS; count++, row += endpoint->row_words) {
            for (uint32_t word = 0; word < endpoint->row_words; word++)
                row[word] = rng_next(&rng);
            VEC_EACH (field, endpoint->fields)
                bits_trim(row + field->word, field->width);
        }
    }
    stimulus_align_queues(task, stimulus);
    return stimulus;
}

static Strings put_file(Arena *arena, const Episode *episode, const char *name, const char *text)
{
    Strings paths = {0};
    workspace_put(arena, episode->workspace, name, text);
    VEC_PUSH(arena, paths, path_join(arena, episode->workspace->folder, name));
    return paths;
}

/* Without a model, this only reads the design's pins. */
static Verdict *compare_cycles(Arena *arena, void *subject, Text *preface)
{
    (void)preface;
    Pair *pair = subject;
    const Episode *episode = pair->episode;
    const Context *context = &episode->context;
    RtlSource *source =
        problem_design(arena, episode->problem, put_file(arena, episode, "design.sv", pair->design));
    Submission design = {.rtl = source, .elaborated = rtl_elaborate(arena, context, source)};
    const Task *task =
        infer_interface(arena, context, design.elaborated, (InferOptions){.cycle_exact = true})->task;
    pair->skeleton = arena_strdup(episode->arena, model_skeleton(arena, task));
    if (!pair->model)
        return NULL;
    Strings files = put_file(arena, episode, "model.py", pair->model);
    CheckOptions *options = NEW(arena, CheckOptions);
    options->replay = random_inputs(arena, task, episode->check.seed);
    return judge(arena, context, episode_own_reference(episode, arena, task, files), design, options);
}

static void examine(Episode *episode, Pair *pair)
{
    double began = episode_clock(episode);
    Arena *scratch = arena_child(episode->arena);
    Inquest inquest = {.side = "rtl",
                       .title = "the design against the model",
                       .folder = episode->workspace->folder,
                       .judge = compare_cycles,
                       .subject = pair};
    Feedback feedback = feedback_on(episode, scratch, &inquest);
    const Verdict *verdict = feedback.verdict;
    pair->feedback = arena_strdup(episode->arena, feedback.text);
    if (verdict && verdict->kind == VERDICT_PASS)
        pair->score = score_agrees;
    else if (verdict && verdict->example)
        pair->score = SCORE_RAN + verdict->example->finding.result.slots;
    else
        pair->score = pair->skeleton ? SCORE_NO_MODEL : SCORE_NO_DESIGN;
    arena_destroy(scratch);
    episode->tool_seconds += episode_clock(episode) - began;
}

/* `earlier` is this role's code in the best pair so far, or NULL. */
static const char *ask_for_code(Rollout *rollout, const char *role, const char *task, const char *earlier,
                                const char *feedback)
{
    Arena *arena = rollout->episode->arena;
    if (earlier)
        task = arena_printf(arena, "%s\n%s\n```\n%s\n```\n\n%s", task, prompt_text(arena, "cycle-repair"),
                            earlier, feedback);
    return reply_code(arena, rollout_ask(rollout, role, task));
}

static Pair sample_pair(Rollout *rollout, const Pair *start)
{
    Episode *episode = rollout->episode;
    const char *task = episode_task_prompt(episode);
    Pair pair = {.episode = episode,
                 .design = ask_for_code(rollout, "sample-design", task, start->design, start->feedback)};
    examine(episode, &pair);
    if (!pair.skeleton)
        return pair;
    task = arena_printf(episode->arena, "%s\n%s\n```python\n%s```\n", task,
                        prompt_text(episode->arena, "cycle-skeleton"), pair.skeleton);
    pair.model = ask_for_code(rollout, "cycle-model", task, start->model, start->feedback);
    examine(episode, &pair);
    return pair;
}

static void drive(Rollout *rollout)
{
    Pair best = {0};
    for (unsigned round = 0; round < ROUNDS && best.score != score_agrees; round++) {
        Pair start = best;
        for (unsigned i = 0; i < PAIRS; i++) {
            Pair pair = sample_pair(rollout, &start);
            if (!best.design || pair.score > best.score)
                best = pair;
        }
    }
    rollout_submit_design(rollout, best.design);
}

const Workflow cycle_reference_workflow = {.name = "cycle-reference", .owes_rtl = true, .drive = drive};
