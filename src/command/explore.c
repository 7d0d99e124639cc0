#include "command/explore.h"

#include "agent/explore.h"
#include "base/file.h"
#include "command/conditions.h"

#include <ctype.h>
#include <stdlib.h>

enum { MOST_LANES = 1 << 20 };

typedef VEC(Search) Searches;

bool explore_applies(const Call *call, const Workflow *workflow)
{
    if (workflow == &ppa_workflow || workflow == &ppa_no_compare_workflow)
        return true;
    const char *given = call_flag(call, "lanes") ? "lanes" : NULL;
    for (const Option *option = condition_options; option->name; option++)
        if (call_flag(call, option->name))
            given = option->name;
    if (given)
        bail(DIAG_BAD_CALL, NO_SPAN, "--%s needs --workflow ppa or ppa-no-compare", given);
    return false;
}

static Searches searches_from(const Call *call)
{
    const char *list = call_value(call, "lanes");
    Searches searches = {0};
    Strings hints = list ? split_at_commas(call->arena, list) : (Strings){0};
    VEC_EACH (hint, hints) {
        char *end;
        uint64_t lanes = strtoull(*hint, &end, 10);
        if (!isdigit((unsigned char)**hint) || *end || !lanes || lanes > MOST_LANES)
            bail(DIAG_BAD_CALL, NO_SPAN, "--lanes needs counts from 1 to %d, as in 1,4,32, not '%s'",
                 MOST_LANES, list);
        VEC_PUSH(call->arena, searches, (Search){.number = searches.count + 1, .lanes = lanes});
    }
    if (!list)
        VEC_PUSH(call->arena, searches, (Search){.number = 1});
    return searches;
}

BhaveStatus explore_run(Call *call, const Rollout *rollout, const Problem *problem, const Workflow *workflow,
                        const char *out)
{
    Arena *arena = call->arena;
    if (!problem->grader)
        bail(DIAG_BAD_CALL, NO_SPAN, "the workflow %s needs a task folder with a golden model",
             workflow->name);
    Searches searches = searches_from(call);
    /* Beside `out`, so that `bhave ppa` and later searches find the netlists. */
    const Conditions *conditions = conditions_from_options(call, problem->task, path_folder(arena, out));
    json_t *reports = json_owned(arena, json_array());
    Candidates candidates = {0};
    VEC_EACH (search, searches) {
        const char *folder = arena_printf(arena, "%s/search-%u", out, search->number);
        search->conditions = conditions;
        search->folder = path_join(arena, folder, "candidates");
        Rollout own = *rollout;
        own.episode = search_begin(arena, &call->context, problem, workflow, search);
        json_t *report =
            json_owned(arena, json_pack("{so?}", "lanes",
                                        search->lanes ? json_integer((json_int_t)search->lanes) : NULL));
        text_printf(&call->text, "search %u, in %s:\n", search->number, folder);
        rollout_run(&own, folder, report, &call->text);
        json_array_append(reports, report);
        VEC_EACH (candidate, search->kept)
            VEC_PUSH(arena, candidates, *candidate);
    }
    json_object_set(call->report, "searches", reports);
    call->context = context_hiding(arena, &call->context, problem->hidden);
    return conditions_report(call, conditions, problem->grader->reference, candidates, out);
}
