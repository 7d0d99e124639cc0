#include "task/refusals.h"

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
