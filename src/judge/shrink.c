/* Greedy: each step proposes a batch of simpler stimuli, which run side by side, and keeps the first that
 * still fails. A proposal shares every array that it does not change. */
#include "judge/shrink.h"

#include <string.h>

enum { SLACK_SLOTS = 300, FIELD_EDITS_UP_TO = 512 };

typedef struct {
    Arena *arena, *scratch;
    const Task *task;
    Finding best;
    uint64_t spend_until;
    unsigned batch_size;
    Stimuli proposals;
} Shrinker;

static bool can_spend(const Shrinker *shrinker)
{
    return runner_work(shrinker->best.runner) < shrinker->spend_until;
}

static Stimulus *propose(Shrinker *shrinker)
{
    Arena *arena = shrinker->scratch;
    const Task *task = shrinker->task;
    Stimulus *copy = arena_copy(arena, shrinker->best.stimulus, 1, sizeof *copy);
    copy->inputs = arena_copy(arena, copy->inputs, task->endpoints.count, sizeof(InputQueue));
    copy->ready = arena_copy(arena, copy->ready, task->endpoints.count, sizeof(Wave));
    copy->memories = arena_copy(arena, copy->memories, task->memories.count, sizeof(MemoryImage));
    VEC_PUSH(arena, shrinker->proposals, copy);
    return copy;
}

/* Runs the proposals. Returns the index of the one adopted, or NONE. */
static int adopt_first(Shrinker *shrinker)
{
    Finding *best = &shrinker->best;
    const Goal *goals = runner_harness(best->runner)->program->goals.items;
    RunOptions options = {.max_slots = 2 * best->result.slots + SLACK_SLOTS, .lingers = true};
    const RunResult *results = runner_run(best->runner, shrinker->scratch, shrinker->proposals, &options);
    int adopted = NONE;
    for (uint32_t i = 0; i < shrinker->proposals.count && adopted == NONE; i++) {
        const Goal *goal = &goals[results[i].goal], *wanted = finding_goal(best);
        if (results[i].status == RUN_ENDED && goal->kind == wanted->kind &&
            (goal->side == SIDE_GOLDEN) == (wanted->side == SIDE_GOLDEN)) {
            best->stimulus = stimulus_clone(shrinker->arena, shrinker->task, shrinker->proposals.items[i]);
            best->result = results[i];
            best->result.hits = NULL;
            adopted = (int)i;
        }
    }
    arena_destroy(shrinker->scratch);
    shrinker->scratch = arena_child(shrinker->arena);
    shrinker->proposals = (Stimuli){0};
    return adopted;
}

static void *without_range(Arena *arena, const void *items, uint64_t count, size_t size, uint64_t from,
                           uint64_t length)
{
    if (!items)
        return NULL;
    char *rest = arena_alloc(arena, count - length, size);
    memcpy(rest, items, from * size);
    memcpy(rest + from * size, (const char *)items + (from + length) * size, (count - from - length) * size);
    return rest;
}

/* One list in a stimulus whose ranges can be removed or cleared. */
typedef struct {
    uint64_t (*length)(const Stimulus *stimulus, uint32_t which);
    /* Returns false if that would change nothing. */
    bool (*simplify)(const Shrinker *shrinker, Stimulus *stimulus, uint32_t which, uint64_t from,
                     uint64_t length);
} Part;

static uint64_t row_count(const Stimulus *stimulus, uint32_t endpoint)
{
    return stimulus->inputs[endpoint].count;
}

static bool remove_rows(const Shrinker *shrinker, Stimulus *stimulus, uint32_t endpoint, uint64_t from,
                        uint64_t length)
{
    InputQueue *queue = &stimulus->inputs[endpoint];
    size_t row_size = shrinker->task->endpoints.items[endpoint].row_words * sizeof(uint64_t);
    queue->rows = without_range(shrinker->scratch, queue->rows, queue->count, row_size, from, length);
    queue->gaps =
        without_range(shrinker->scratch, queue->gaps, queue->count, sizeof *queue->gaps, from, length);
    queue->skews =
        without_range(shrinker->scratch, queue->skews, queue->count, sizeof *queue->skews, from, length);
    queue->count -= length;
    return true;
}

static bool clear_words(Arena *arena, uint64_t **words, uint64_t count, uint64_t from, uint64_t length)
{
    uint64_t first = from;
    while (*words && first < from + length && !(*words)[first])
        first++;
    if (!*words || first == from + length)
        return false;
    *words = arena_copy(arena, *words, count, sizeof **words);
    memset(*words + from, 0, length * sizeof **words);
    return true;
}

static bool clear_gaps(const Shrinker *shrinker, Stimulus *stimulus, uint32_t endpoint, uint64_t from,
                       uint64_t length)
{
    InputQueue *queue = &stimulus->inputs[endpoint];
    return clear_words(shrinker->scratch, &queue->gaps, queue->count, from, length);
}

static uint64_t stall_count(const Stimulus *stimulus, uint32_t endpoint)
{
    return stimulus->ready[endpoint].count / 2;
}

static bool remove_stalls(const Shrinker *shrinker, Stimulus *stimulus, uint32_t endpoint, uint64_t from,
                          uint64_t length)
{
    Wave *wave = &stimulus->ready[endpoint];
    wave->runs =
        without_range(shrinker->scratch, wave->runs, wave->count, sizeof *wave->runs, 2 * from, 2 * length);
    wave->count -= 2 * length;
    return true;
}

static bool halve_words(Arena *arena, uint64_t **words, uint64_t count, uint64_t from, uint64_t length)
{
    const uint64_t *old = *words;
    if (!clear_words(arena, words, count, from, length))
        return false;
    for (uint64_t i = from; i < from + length; i++)
        (*words)[i] = old[i] / 2;
    return true;
}

static bool halve_gaps(const Shrinker *shrinker, Stimulus *stimulus, uint32_t endpoint, uint64_t from,
                       uint64_t length)
{
    InputQueue *queue = &stimulus->inputs[endpoint];
    return halve_words(shrinker->scratch, &queue->gaps, queue->count, from, length);
}

static uint64_t wave_run_count(const Stimulus *stimulus, uint32_t endpoint)
{
    return stimulus->ready[endpoint].count;
}

static bool halve_wave_runs(const Shrinker *shrinker, Stimulus *stimulus, uint32_t endpoint, uint64_t from,
                            uint64_t length)
{
    Wave *wave = &stimulus->ready[endpoint];
    return halve_words(shrinker->scratch, &wave->runs, wave->count, from, length);
}

static uint64_t repetition_count(const Stimulus *stimulus, uint32_t endpoint)
{
    return stimulus->ready[endpoint].repeat_until > 0;
}

static bool halve_repetition(const Shrinker *shrinker, Stimulus *stimulus, uint32_t endpoint, uint64_t from,
                             uint64_t length)
{
    (void)shrinker, (void)from, (void)length;
    stimulus->ready[endpoint].repeat_until /= 2;
    return true;
}

static uint64_t reset_count(const Stimulus *stimulus, uint32_t unused)
{
    (void)unused;
    return stimulus->reset_count;
}

static bool remove_resets(const Shrinker *shrinker, Stimulus *stimulus, uint32_t unused, uint64_t from,
                          uint64_t length)
{
    (void)unused;
    stimulus->resets = without_range(shrinker->scratch, stimulus->resets, stimulus->reset_count,
                                     sizeof(uint64_t), from, length);
    stimulus->reset_count -= length;
    return true;
}

static uint64_t cell_count(const Stimulus *stimulus, uint32_t memory)
{
    return stimulus->memories[memory].count;
}

static bool remove_cells(const Shrinker *shrinker, Stimulus *stimulus, uint32_t memory, uint64_t from,
                         uint64_t length)
{
    MemoryImage *image = &stimulus->memories[memory];
    size_t cell_size = bits_words(shrinker->task->memories.items[memory].data_width) * sizeof(uint64_t);
    image->addresses =
        without_range(shrinker->scratch, image->addresses, image->count, sizeof(uint64_t), from, length);
    image->values = without_range(shrinker->scratch, image->values, image->count, cell_size, from, length);
    image->count -= length;
    return true;
}

/* Delta debugging: tries ranges of the whole length, then of halves, and so on down to single entries. */
static void shrink_part(Shrinker *shrinker, Part part, uint32_t which)
{
    for (uint64_t size = part.length(shrinker->best.stimulus, which); size;
         size = size == 1 ? 0 : (size + 1) / 2) {
        uint64_t from = 0, total;
        while (from < (total = part.length(shrinker->best.stimulus, which)) && can_spend(shrinker)) {
            uint64_t starts[IR_LANES];
            for (; from < total && shrinker->proposals.count < shrinker->batch_size; from += size) {
                starts[shrinker->proposals.count] = from;
                if (!part.simplify(shrinker, propose(shrinker), which, from, MIN(size, total - from)))
                    shrinker->proposals.count--;
            }
            int adopted = adopt_first(shrinker);
            if (adopted != NONE)
                from = starts[adopted];
        }
    }
}

/* What the run never came to, and then as much of the start as possible: most failures need only their end.
 */
static void keep_the_end(Shrinker *shrinker, uint32_t endpoint)
{
    uint64_t count = row_count(shrinker->best.stimulus, endpoint), accepted = shrinker->best.result.accepted;
    for (uint64_t kept = accepted; kept <= accepted + 1 && kept < count; kept++)
        remove_rows(shrinker, propose(shrinker), endpoint, kept, count - kept);
    adopt_first(shrinker);
    count = row_count(shrinker->best.stimulus, endpoint);
    for (uint64_t kept = 1; kept < count && kept <= 256; kept *= 2)
        remove_rows(shrinker, propose(shrinker), endpoint, 0, count - kept);
    adopt_first(shrinker);
}

static void clear_fields(Shrinker *shrinker, uint32_t index)
{
    const Endpoint *endpoint = &shrinker->task->endpoints.items[index];
    uint64_t rows = row_count(shrinker->best.stimulus, index), edits = rows * endpoint->fields.count;
    for (uint64_t next = 0; next < edits && edits <= FIELD_EDITS_UP_TO && can_spend(shrinker);) {
        uint64_t proposed[IR_LANES];
        for (; next < edits && shrinker->proposals.count < shrinker->batch_size; next++) {
            const Field *field = &endpoint->fields.items[next % endpoint->fields.count];
            proposed[shrinker->proposals.count] = next;
            if (!clear_words(shrinker->scratch, &propose(shrinker)->inputs[index].rows,
                             rows * endpoint->row_words,
                             next / endpoint->fields.count * endpoint->row_words + field->word,
                             bits_words(field->width)))
                shrinker->proposals.count--;
        }
        int adopted = adopt_first(shrinker);
        if (adopted != NONE)
            next = proposed[adopted] + 1;
    }
}

/* Holding inputs back for their identifiers becomes plain gaps, which any simulator can replay. */
static void spell_out_waits(Shrinker *shrinker)
{
    const Task *task = shrinker->task;
    propose(shrinker)->waits_for_identifiers = false;
    if (adopt_first(shrinker) != NONE)
        return;
    Stimulus *spelled = propose(shrinker);
    spelled->waits_for_identifiers = false;
    for (uint32_t e = 0; e < task->endpoints.count; e++)
        spelled->inputs[e].gaps = NEW_ARRAY(shrinker->scratch, uint64_t, spelled->inputs[e].count);
    Replay *replay = replay_begin(shrinker->best.runner, shrinker->scratch, shrinker->best.stimulus);
    while (replay_step(replay)) {
        for (uint32_t e = 0; e < task->endpoints.count; e++) {
            const HarnessEndpoint *endpoint = &replay->harness->endpoints[e];
            if (spelled->inputs[e].count && !replay_read(replay, endpoint->offering) &&
                replay_read(replay, endpoint->transfers) < spelled->inputs[e].count)
                spelled->inputs[e].gaps[replay_read(replay, endpoint->transfers)]++;
        }
    }
    adopt_first(shrinker);
}

static void shrink_once(Shrinker *shrinker)
{
    const Task *task = shrinker->task;
    shrink_part(shrinker, (Part){reset_count, remove_resets}, 0);
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        shrink_part(shrinker, (Part){repetition_count, halve_repetition}, e);
        shrink_part(shrinker, (Part){row_count, remove_rows}, e);
        shrink_part(shrinker, (Part){row_count, clear_gaps}, e);
        shrink_part(shrinker, (Part){stall_count, remove_stalls}, e);
        shrink_part(shrinker, (Part){row_count, halve_gaps}, e);
        shrink_part(shrinker, (Part){wave_run_count, halve_wave_runs}, e);
    }
    for (uint32_t m = 0; m < task->memories.count; m++)
        shrink_part(shrinker, (Part){cell_count, remove_cells}, m);
    for (uint32_t e = 0; e < task->endpoints.count; e++)
        clear_fields(shrinker, e);
}

/* Tries the stimulus with all timing left to the defaults, which also measures what one run costs. */
static void drop_timing(Shrinker *shrinker, uint64_t work)
{
    Stimulus *plain = propose(shrinker);
    plain->reset_count = 0;
    plain->clocks = NULL;
    for (uint32_t e = 0; e < shrinker->task->endpoints.count; e++) {
        plain->ready[e] = (Wave){0};
        plain->inputs[e].gaps = NULL;
        plain->inputs[e].skews = NULL;
    }
    uint64_t before = runner_work(shrinker->best.runner);
    adopt_first(shrinker);
    uint64_t one_run = runner_work(shrinker->best.runner) - before + 1;
    shrinker->batch_size = (unsigned)MAX(MIN(work / one_run / 4, IR_LANES), 1);
}

/* Prefers the forms that a witness can state without its optional keys. */
static void simplify_environment(Shrinker *shrinker)
{
    if (shrinker->best.stimulus->idle_payload == IDLE_RANDOM) {
        propose(shrinker)->idle_payload = IDLE_ONES;
        adopt_first(shrinker);
    }
    if (shrinker->best.stimulus->memory_ready.count) {
        propose(shrinker)->memory_ready = (Wave){0};
        adopt_first(shrinker);
    }
    for (uint32_t m = 0; m < shrinker->task->memories.count; m++) {
        propose(shrinker)->memories[m] = (MemoryImage){0};
        adopt_first(shrinker);
    }
}

Finding shrink_finding(Arena *arena, Finding finding, uint64_t work)
{
    const Task *task = runner_harness(finding.runner)->task;
    Shrinker shrinker = {.arena = arena_child(arena), .task = task, .best = finding};
    shrinker.scratch = arena_child(shrinker.arena);
    shrinker.spend_until = runner_work(finding.runner) + work;
    drop_timing(&shrinker, work);
    simplify_environment(&shrinker);
    for (uint32_t e = 0; e < task->endpoints.count && can_spend(&shrinker); e++)
        keep_the_end(&shrinker, e);
    for (const Stimulus *before = NULL; before != shrinker.best.stimulus && can_spend(&shrinker);) {
        before = shrinker.best.stimulus;
        shrink_once(&shrinker);
    }
    if (shrinker.best.stimulus->waits_for_identifiers)
        spell_out_waits(&shrinker);
    finding = shrinker.best;
    finding.stimulus = stimulus_clone(arena, task, finding.stimulus);
    arena_destroy(shrinker.arena);
    return finding;
}
