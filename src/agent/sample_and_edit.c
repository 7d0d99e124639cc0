/* The workflow `sample-and-edit`. A SystemVerilog testbench is written and reviewed, designs are sampled and
 * ranked by it, and the best are edited. It ends as soon as a design passes. The simulator is Icarus Verilog,
 * because a rollout runs it dozens of times. */
#include "agent/workflows.h"

#include "base/tools.h"

#include <stdlib.h>
#include <string.h>

enum { REVIEWS = 4, CANDIDATES = 20, EDITED = 2, EDIT_STEPS = 15, SIMULATION_SECONDS = 20 };

/* In place of a count of mismatches, and worse than any. */
static const uint64_t gave_no_count = UINT64_MAX - 1, did_not_compile = UINT64_MAX;

typedef struct {
    const char *design, *log;
    uint64_t mismatches;
} Candidate;

/* The episode's state. */
typedef struct {
    const char *testbench;
    Candidate *edited;
} Progress;

static uint64_t mismatches_in(const char *log)
{
    static const char mark[] = "MISMATCHES:";
    uint64_t count = gave_no_count;
    while ((log = strstr(log, mark))) {
        char *end;
        log += strlen(mark);
        uint64_t number = strtoull(log, &end, 10);
        count = end == log ? gave_no_count : MIN(number, gave_no_count);
    }
    return count;
}

/* Each run has a new workspace, since a testbench can write files. */
static Candidate simulate(Episode *episode, const char *design)
{
    const Progress *progress = episode->state;
    Arena *scratch = arena_child(episode->arena);
    episode_take_core(episode, scratch);
    Context context = episode->context;
    context.limits.child_seconds = MIN(context.limits.child_seconds, SIMULATION_SECONDS);
    const Workspace *workspace = workspace_create(scratch, &context, episode->spec);
    workspace_put(scratch, workspace, "design.sv", design);
    workspace_put(scratch, workspace, "testbench.sv", progress->testbench);
    CommandResult result =
        workspace_run(scratch, workspace, "iverilog -g2012 -o simulation testbench.sv design.sv");
    Candidate candidate = {.design = design, .mismatches = did_not_compile};
    if (result.status == 0) {
        result = workspace_run(scratch, workspace, "vvp -n simulation");
        candidate.mismatches = mismatches_in(result.output);
        if (result.status != 0 && !candidate.mismatches)
            candidate.mismatches = gave_no_count;
    }
    candidate.log = arena_strdup(episode->arena, result.output);
    arena_destroy(scratch);
    return candidate;
}

/* Outside a tool call, which keeps the time by itself. */
static Candidate simulate_timed(Episode *episode, const char *design)
{
    double began = episode_clock(episode);
    Candidate candidate = simulate(episode, design);
    episode->tool_seconds += episode_clock(episode) - began;
    return candidate;
}

/* The specification, then the testbench if there is one yet, then the candidate unless it is NULL. */
static const char *briefing(const Episode *episode, const Candidate *candidate)
{
    const Progress *progress = episode->state;
    Text text = {.arena = episode->arena};
    text_puts(&text, episode_task_prompt(episode));
    if (progress->testbench)
        text_printf(&text, "\ntestbench.sv:\n```systemverilog\n%s\n```\n", progress->testbench);
    if (candidate)
        text_printf(&text, "\ndesign.sv:\n```systemverilog\n%s\n```\n\nThe simulation:\n%s\n",
                    candidate->design, candidate->log);
    return text_string(&text);
}

static const char *ask_for_code(Rollout *rollout, const char *role, const Candidate *shown)
{
    return reply_code(rollout->episode->arena, rollout_ask(rollout, role, briefing(rollout->episode, shown)));
}

static Candidate sample(Rollout *rollout)
{
    return simulate_timed(rollout->episode, ask_for_code(rollout, "sample-design", NULL));
}

/* Returns the first design, as the settled testbench finds it. */
static Candidate settle_testbench(Rollout *rollout, Progress *progress)
{
    progress->testbench = ask_for_code(rollout, "sample-testbench", NULL);
    Candidate first = sample(rollout);
    for (unsigned round = 0; round < REVIEWS && first.mismatches; round++) {
        if (!strcasestr(rollout_ask(rollout, "sample-review", briefing(rollout->episode, &first)),
                        "AT FAULT: testbench"))
            break;
        progress->testbench = ask_for_code(rollout, "sample-testbench", &first);
        first = simulate_timed(rollout->episode, first.design);
    }
    return first;
}

static const char *replace(Episode *episode, Arena *scratch, const json_t *arguments)
{
    Candidate *current = ((Progress *)episode->state)->edited;
    const char *old = json_string_value(json_object_get(arguments, "old")),
               *new = json_string_value(json_object_get(arguments, "new"));
    if (!old || !old[0] || !new)
        bail(DIAG_BAD_CALL, NO_SPAN, "replace needs the strings \"old\" and \"new\"");
    const char *place = strstr(current->design, old);
    if (!place || strstr(place + 1, old))
        bail(DIAG_BAD_CALL, NO_SPAN, "\"old\" occurs %s in the design", place ? "more than once" : "nowhere");
    Candidate trial =
        simulate(episode, arena_printf(episode->arena, "%.*s%s%s", (int)(place - current->design),
                                       current->design, new, place + strlen(old)));
    bool is_kept = trial.mismatches <= current->mismatches;
    if (is_kept)
        *current = trial;
    return arena_printf(scratch, "%s\n%s",
                        is_kept ? "The edit is kept." : "The edit did harm, and is undone.", trial.log);
}

static const Tool replace_tool = {
    {"replace", "Replaces text that occurs once in the design, and runs the testbench.",
     "{\"type\":\"object\",\"properties\":{\"old\":{\"type\":\"string\"},\"new\":{\"type\":\"string\"}},"
     "\"required\":[\"old\",\"new\"]}"},
    replace};

static void edit(Rollout *rollout, Progress *progress, Candidate *candidate)
{
    Episode *episode = rollout->episode;
    progress->edited = candidate;
    Chat *chat = rollout_chat(rollout, episode_system_prompt(episode), briefing(episode, candidate),
                              episode_tools(episode));
    while (candidate->mismatches && chat->turns.count < MIN(EDIT_STEPS, rollout->max_turns)) {
        Turn *turn = rollout_next(rollout, chat);
        if (!turn)
            return;
        for (uint32_t i = 1; i < turn->calls.count; i++)
            turn->calls.items[i].result = "Not run: a step is one edit.";
        if (turn->calls.count)
            episode_call(episode, turn->calls.items);
        else
            turn->answer = prompt_text(episode->arena, "sample-no-edit");
    }
}

/* Keeps `best` in order; of equals, the earlier stays ahead. */
static void rank(Candidate best[EDITED], Candidate candidate)
{
    unsigned place = 0;
    while (place < EDITED && best[place].design && best[place].mismatches <= candidate.mismatches)
        place++;
    if (place == EDITED)
        return;
    memmove(best + place + 1, best + place, (EDITED - 1 - place) * sizeof *best);
    best[place] = candidate;
}

static void require_icarus(Arena *arena)
{
    if (!tool_of_system(arena, "iverilog"))
        bail(DIAG_ENVIRONMENT, NO_SPAN, "the workflow sample-and-edit needs the package iverilog");
}

static void drive(Rollout *rollout)
{
    Episode *episode = rollout->episode;
    Progress *progress = episode->state = NEW(episode->arena, Progress);
    Candidate best[EDITED] = {settle_testbench(rollout, progress)};
    for (unsigned i = 0; i < CANDIDATES && best[0].mismatches; i++)
        rank(best, sample(rollout));
    const Candidate *winner = best;
    for (unsigned i = 0; i < EDITED && winner->mismatches; i++) {
        edit(rollout, progress, &best[i]);
        if (best[i].mismatches < winner->mismatches)
            winner = &best[i];
    }
    rollout_submit_design(rollout, winner->design);
}

const Workflow sample_and_edit_workflow = {.name = "sample-and-edit",
                                           .prompts = {"sample-edit"},
                                           .tools = {&replace_tool},
                                           .owes_rtl = true,
                                           .require = require_icarus,
                                           .drive = drive};
