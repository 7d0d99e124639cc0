/* A Python model: screened, parsed and lowered, and its IR validated and run for a few steps. */
#include "fuzz/fuzzing.h"
#include "model/driver.h"

static void lower_model(const Source *source)
{
    /* Small limits keep each input quick. */
    Context *context = arena_copy(test_arena, test_context, 1, sizeof *test_context);
    context->limits.compile_steps = 20000;
    context->limits.loop_steps = 50;
    context->limits.width = 2048;
    context->limits.memory_mb = 8;
    test_context = context;
    const Task *task = test_task_of("stream a:8 b:s8 c:32 d:1 e:70 f:3 -> x:32 y:s16 z:100 @mem:4:12:rw");
    Driver driver = driver_create(task, source->text, source->size % 2 == 0);
    driver_step(&driver, "5 fe 80000001 1 20000000000000003 2");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_source(data, size, "model.py", lower_model);
}
