/* `bhave improve`: the self-improvement loop. */
#include "train/improve.h"

#include "base/parallel.h"
#include "command/check_options.h"
#include "command/llm_options.h"

enum {
    USUAL_ROUNDS = 5,
    USUAL_UPDATES = 3,
    USUAL_ADMISSIONS = 20,
    USUAL_ANALYSTS = 5,
    USUAL_PROPOSALS = 6,
    USUAL_CONVERSATIONS = 32,
    USUAL_ROLE_TURNS = 100,
    MOST = 100000
};

static const Option improve_options[] = {
    {"library", "DIR", "the source files to make tasks from", false},
    {"train", "COMMAND", "a shell command that trains on $BHAVE_POOL for $BHAVE_UPDATES updates", false},
    {"exclude", "PATH", "evaluation tasks and their sources, which are never used or admitted", true},
    {"rounds", "N", "rounds of new tasks (default 5)", false},
    {"updates", "N", "before the first round and after each (default 3)", false},
    {"admissions", "N", "the new tasks wanted in a round (default 20)", false},
    {"analysts", "N", "Analysts in a batch (default 5)", false},
    {"proposals", "N", "the most from one Analyst (default 6)", false},
    {"conversations", "N", "the most at once (default 32); each has 100 turns, unless --max-turns is given",
     false},
    EFFORT_OPTIONS,
    {"out", "DIR", "holds every step and the new tasks; a run resumes from it (default: bhave-out/improve)",
     false},
    {"html", "FILE", "write the training curves and the proposals as one page, after each training", false},
    {0}};

static Plan plan_from(const Call *call)
{
    if (!call_flag(call, "library") || !call_flag(call, "train"))
        bail(DIAG_BAD_CALL, NO_SPAN, "improve needs --library DIR and --train COMMAND");
    return (Plan){.pool = call->operands.items[0],
                  .out = call_value_or(call, "out", USUAL_OUT "/improve"),
                  .page = call_value(call, "html"),
                  .train = call_value(call, "train"),
                  .rounds = call_count_within(call, "rounds", 1, MOST, USUAL_ROUNDS),
                  .updates = call_count_within(call, "updates", 1, MOST, USUAL_UPDATES),
                  .admissions = call_count_within(call, "admissions", 1, MOST, USUAL_ADMISSIONS),
                  .analysts = call_count_within(call, "analysts", 1, MOST, USUAL_ANALYSTS),
                  .proposals_each = call_count_within(call, "proposals", 1, MOST, USUAL_PROPOSALS),
                  .parallel = call_count_within(call, "conversations", 1, MOST_THREADS, USUAL_CONVERSATIONS)};
}

static BhaveStatus run_improve(Call *call)
{
    Arena *arena = call->arena;
    Plan plan = plan_from(call);
    const char *sources = call_value(call, "library");
    Strings excluded = call_values(call, "exclude"), hidden = call_values(call, "exclude");
    VEC_PUSH(arena, hidden, sources);
    VEC_PUSH(arena, hidden, plan.out);
    VEC_PUSH(arena, hidden, plan.pool);
    Studio studio = {.context = context_hiding(arena, &call->context, hidden),
                     .llm = llm_from_options(call),
                     .max_turns = max_turns_from(call, USUAL_ROLE_TURNS),
                     .check = check_options_from(call),
                     .library = source_library_open(arena, &call->context, sources, excluded),
                     .cores = cores_create(arena, call->context.threads)};
    studio.context.threads = 1;
    studio.context.progress = NULL;
    const SourceLibrary *library = studio.library;
    json_object_set_new(call->report, "library",
                        json_pack("{si si si si}", "files", (int)library->texts.count, "duplicates",
                                  (int)library->duplicates, "excluded", (int)library->excluded, "unreadable",
                                  (int)library->unreadable));
    text_printf(&call->text,
                "library: %u files; left out: %u duplicates, %u excluded, %u not text or too long\n",
                library->texts.count, library->duplicates, library->excluded, library->unreadable);
    improve(arena, &call->context, &studio, &plan, call->report, &call->text);
    return BHAVE_PASS;
}

const Command improve_command = {
    .name = "improve",
    .operands = "POOL",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "let a policy write new tasks for itself, and train it on the growing pool",
    .example = "bhave improve pool.sqlite --library sources --train ./train.sh --endpoint "
               "http://127.0.0.1:8000/v1 --llm policy",
    .options = {improve_options, llm_options},
    .run = run_improve,
};
