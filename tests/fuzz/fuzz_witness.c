/* Witnesses. Whatever is read must be written so that it reads back the same. */
#include "fuzz/fuzzing.h"
#include "fuzz/json_mutator.h"
#include "task/witness.h"

enum { SLOTS = 1 << 20 };

typedef struct {
    const Task *task;
    const Source *source;
    const char *written;
} Trip;

static void rewrite(void *context)
{
    Trip *trip = context;
    Stimulus *stimulus = witness_parse(test_arena, test_context, trip->task, trip->source);
    trip->written =
        witness_render(test_arena, trip->task, stimulus_clone(test_arena, trip->task, stimulus), SLOTS);
}

static void try_task(const Task *task, const Source *source)
{
    Trip first = {task, source, NULL};
    Diag diag;
    if (!guarded(rewrite, &first, &diag)) {
        ENSURE(diag.kind == DIAG_BAD_TASK || diag.kind == DIAG_LIMIT);
        return;
    }
    Trip second = {task, source_from_text(test_arena, "again.json", first.written), NULL};
    ENSURE(guarded(rewrite, &second, &diag) && same_text(first.written, second.written));
}

static const Task *load(Arena *arena, const char *path)
{
    return task_parse(arena, test_context, "fuzz", source_read(arena, path, 1 << 20));
}

static void read_witness(const Source *source)
{
    static Arena *lasting;
    static const Task *tasks[3];
    if (!lasting) {
        lasting = arena_create(1 << 24);
        tasks[0] = load(lasting, PROJECT_ROOT "/tests/task/data/everything.interface.json");
        tasks[1] = load(lasting, PROJECT_ROOT "/tests/task/data/two_clocks.interface.json");
        tasks[2] = load(lasting, PROJECT_ROOT "/tasks/dot_product/interface.json");
    }
    for (size_t i = 0; i < COUNT_OF(tasks); i++)
        try_task(tasks[i], source);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_source(data, size, "witness.json", read_witness);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed)
{
    return fuzz_mutate_json(data, size, most, seed);
}
