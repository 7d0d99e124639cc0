/* Prints the baseline of an interface.json as a list of witnesses, so that a peer can run the same stimuli.
 */
#include "task/witness.h"

#include <stdio.h>

static void print_baseline(void *path)
{
    Arena *arena = arena_create((size_t)1 << 30);
    Context context = {.limits = default_limits};
    const Task *task =
        task_parse(arena, &context, "task", source_read(arena, path, context.limits.source_bytes));
    Stimuli stimuli = baseline_stimuli(arena, task);
    for (uint32_t i = 0; i < stimuli.count; i++)
        printf("%s%s", i ? "," : "[", witness_render(arena, task, stimuli.items[i], UINT32_MAX));
    puts("]");
    arena_destroy(arena);
}

int main(int argc, char **argv)
{
    Diag diag = {.message = "usage: verdict_stimuli INTERFACE.json"};
    if (argc == 2 && guarded(print_baseline, argv[1], &diag))
        return 0;
    fprintf(stderr, "%s\n", diag.message);
    return 2;
}
