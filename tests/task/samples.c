#include "task/samples.h"

#include "task/cursor.h"

void parse_draft(void *draft)
{
    test_draft_task(*(Draft *)draft);
}

Diag assert_refused(Draft draft, const char *message)
{
    return assert_bails(parse_draft, &draft, DIAG_BAD_TASK, message);
}

void assert_refusals(Draft (*good)(void), const Refusal *refusals, size_t count)
{
    assert_non_null(test_draft_task(good()));
    for (size_t i = 0; i < count; i++) {
        Draft draft = good();
        test_draft_set(draft, refusals[i].path, refusals[i].json);
        assert_refused(draft, refusals[i].message);
    }
}

const Source *sample_source(const char *file)
{
    return source_read(test_arena, arena_printf(test_arena, PROJECT_ROOT "/tests/task/data/%s", file),
                       1 << 20);
}

Draft sample_draft(const char *name)
{
    const Source *source = sample_source(arena_printf(test_arena, "%s.interface.json", name));
    /* The reader's own parser keeps the integers that Jansson refuses. */
    return (Draft){test_arena, cursor_open(test_arena, test_context, source).value};
}
