#include "train/construct.h"

#include "base/asset.h"
#include "base/file.h"
#include "train/vet.h"

#include <string.h>

enum { MOST_ROUNDS = 3, SHORTEST_QUOTATION = 16 };

typedef struct {
    Arena *arena;
    const Studio *studio;
    const json_t *proposal;
    const char *folder;
    unsigned round;
    json_t *sources;                           /* texts by their name under /task */
    json_t *draft, *second;                    /* the Builder's files and the Implementer's; NULL at first */
    const char *for_builder, *for_implementer; /* the repairs asked for, or NULL */
} Site;

static void take_file(Episode *episode, Arena *scratch, json_t *files, const char *name)
{
    Strings names = {0};
    VEC_PUSH(scratch, names, name);
    const char *copy = workspace_export(scratch, episode->workspace, names, folder_scratch(scratch)).items[0];
    json_object_set_new(files, name,
                        json_text(source_read(scratch, copy, episode->context.limits.source_bytes)->text));
}

static const char *hand_in(Episode *episode, json_t *result)
{
    const RoleState *state = episode->state;
    json_object_update(state->result, result);
    episode->is_over = true;
    return "Recorded.";
}

static const char *submit_task(Episode *episode, Arena *scratch, const json_t *arguments)
{
    (void)arguments;
    json_t *draft = json_owned(scratch, json_object());
    for (size_t i = 0; i < COUNT_OF(draft_files); i++)
        take_file(episode, scratch, draft, draft_files[i]);
    episode_take_core(episode, scratch);
    const char *problem = draft_problem(scratch, &episode->context, draft);
    if (problem)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s", problem);
    return hand_in(episode, draft);
}

static const char *submit_model(Episode *episode, Arena *scratch, const json_t *arguments)
{
    (void)arguments;
    json_t *files = json_owned(scratch, json_object());
    take_file(episode, scratch, files, "model.py");
    return hand_in(episode, files);
}

/* Refuses a note that holds a line of `secret` which the Implementer has not seen. */
static void refuse_quotation(Arena *arena, const Site *site, const char *note, const char *secret)
{
    while (*secret) {
        secret += strspn(secret, " \t\n");
        size_t length = strcspn(secret, "\n");
        const char *line = arena_strndup(arena, secret, length);
        if (length >= SHORTEST_QUOTATION && strstr(note, line) &&
            !strstr(text_in(site->draft, "spec.md"), line) &&
            !strstr(text_in(site->second, "model.py"), line))
            bail(DIAG_BAD_CALL, NO_SPAN,
                 "the Implementer must not see the sources or behavior.py; do not quote '%s'", line);
        secret += length;
    }
}

static const char *decide(Episode *episode, Arena *scratch, const json_t *arguments)
{
    const RoleState *state = episode->state;
    const Site *site = state->assignment->subject;
    const char *decision = required_text(arguments, "decision"), *for_builder = text_in(arguments, "builder"),
               *for_implementer = text_in(arguments, "implementer");
    json_t *result = json_owned(scratch, json_pack("{ss}", "decision", decision));
    if (same_text(decision, "accept") || same_text(decision, "reject"))
        return hand_in(episode, result);
    if (!same_text(decision, "repair"))
        bail(DIAG_BAD_CALL, NO_SPAN, "\"decision\" is accept, repair or reject");
    if (for_builder && *for_builder)
        json_object_set_new(result, "builder", json_text(for_builder));
    if (for_implementer && *for_implementer) {
        const char *name;
        json_t *source;
        json_object_foreach (site->sources, name, source)
            refuse_quotation(scratch, site, for_implementer, json_string_value(source));
        refuse_quotation(scratch, site, for_implementer, text_in(site->draft, "behavior.py"));
        json_object_set_new(result, "implementer", json_text(for_implementer));
    }
    if (json_object_size(result) == 1)
        bail(DIAG_BAD_CALL, NO_SPAN, "a repair needs a note for the \"builder\" or the \"implementer\"");
    return hand_in(episode, result);
}

static const Tool submit_task_tool = {{"submit_task",
                                       "Hands in spec.md, interface.json and behavior.py from /workspace, "
                                       "and ends the work if they open as a task.",
                                       NO_PARAMETERS},
                                      submit_task};

static const Tool submit_model_tool = {
    {"submit_model", "Hands in /workspace/model.py and ends the work.", NO_PARAMETERS}, submit_model};

static const Tool decide_tool = {
    {"decide",
     "Gives the decision and ends the work. For a repair, \"builder\" and \"implementer\" say what each must "
     "change.",
     "{\"type\":\"object\",\"properties\":{\"decision\":{\"type\":\"string\",\"enum\":[\"accept\",\"repair\","
     "\"reject\"]},"
     "\"builder\":{\"type\":\"string\"},\"implementer\":{\"type\":\"string\"}},\"required\":[\"decision\"]}"},
    decide};

static const Role builder = {.prompt = "builder", .tools = {&submit_task_tool}};
static const Role implementer = {.prompt = "implementer", .tools = {&submit_model_tool}};
static const Role reviewer = {.prompt = "reviewer", .tools = {&decide_tool}};

static const char *step_file(const Site *site, const char *name)
{
    return arena_printf(site->arena, "%s/%u-%s.json", site->folder, site->round, name);
}

/* NULL if the role handed nothing in. */
static json_t *perform(const Site *site, Assignment assignment)
{
    assignment.file = step_file(site, assignment.role->prompt);
    assignment.subject = site;
    json_t *result = role_perform(site->arena, site->studio, &assignment);
    return json_object_size(result) ? result : NULL;
}

static const char *with_repair(Arena *arena, const char *brief, const char *repair)
{
    return repair ? arena_printf(arena, "%s\n\nYour earlier work is in /workspace. Repair it:\n%s", brief,
                                 repair)
                  : brief;
}

static const char *objective_of(const Site *site)
{
    return arena_printf(site->arena, "The task is %s. Its objective:\n%s", text_in(site->proposal, "name"),
                        text_in(site->proposal, "objective"));
}

static bool build(Site *site)
{
    json_t *shown = json_owned(site->arena, json_copy(site->sources)), *earlier = site->draft;
    json_object_set_new(shown, "example/interface.json",
                        json_text(asset_text("train/example-interface.json")));
    site->draft =
        perform(site, (Assignment){.role = &builder,
                                   .brief = with_repair(site->arena, objective_of(site), site->for_builder),
                                   .shown = shown,
                                   .placed = earlier});
    bool has_changed = !same_text(text_in(earlier, "spec.md"), text_in(site->draft, "spec.md")) ||
                       !same_text(text_in(earlier, "interface.json"), text_in(site->draft, "interface.json"));
    if (earlier && has_changed)
        site->for_implementer =
            arena_printf(site->arena, "The specification or the interface has changed. %s",
                         site->for_implementer ? site->for_implementer : "");
    return site->draft;
}

static bool implement(Site *site)
{
    const char *spec = text_in(site->draft, "spec.md");
    json_t *shown = json_pack("{sO}", "interface.json", json_object_get(site->draft, "interface.json"));
    site->second = perform(site, (Assignment){.role = &implementer,
                                              .brief = with_repair(site->arena, spec, site->for_implementer),
                                              .spec = spec,
                                              .shown = json_owned(site->arena, shown),
                                              .placed = site->second});
    return site->second;
}

typedef struct {
    const Site *site;
    json_t *evidence;
} Vetting;

static void run_vetting(void *context)
{
    Vetting *vetting = context;
    const Site *site = vetting->site;
    vetting->evidence = draft_vet(site->arena, &site->studio->context, &site->studio->check, site->draft,
                                  text_in(site->second, "model.py"));
}

/* The core is given back after a bail too, or the other constructions would wait for it for ever. */
static const json_t *vet(const Site *site)
{
    const Studio *studio = site->studio;
    const char *file = step_file(site, "evidence");
    json_t *evidence = step_read(site->arena, file);
    if (evidence)
        return evidence;
    Arena *holder = arena_child(site->arena);
    cores_take(studio->cores, holder, &studio->context.stop);
    Vetting vetting = {site, NULL};
    Diag diag;
    bool ended = guarded(run_vetting, &vetting, &diag);
    arena_destroy(holder);
    if (!ended)
        bail_with(&diag);
    step_write(site->arena, file, vetting.evidence);
    return vetting.evidence;
}

static const json_t *review(const Site *site, const json_t *evidence)
{
    json_t *shown = json_owned(site->arena, json_copy(site->sources));
    json_object_update(shown, site->draft);
    json_object_update(shown, site->second);
    const char *objection = text_in(evidence, "objection");
    const char *brief =
        arena_printf(site->arena, "%s\n\nThis is review %u of at most %d. The checker's report:\n%s\n%s",
                     objective_of(site), site->round, MOST_ROUNDS, text_in(evidence, "report"),
                     objection ? "The task cannot be accepted as it is." : "The checker has no objection.");
    return perform(site, (Assignment){.role = &reviewer,
                                      .brief = brief,
                                      .spec = text_in(site->draft, "spec.md"),
                                      .shown = shown});
}

static json_t *sources_of(Arena *arena, const SourceLibrary *library, const json_t *proposal)
{
    const json_t *names = json_object_get(proposal, "sources");
    json_t *sources = json_owned(arena, json_object());
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i)),
                   *text = map_get(&library->texts, name);
        if (text) /* an earlier run's proposal may name a file that has left the library */
            json_object_set_new(sources, path_join(arena, "sources", name), json_text(text));
    }
    return sources;
}

Construction construct(Arena *arena, const Studio *studio, const json_t *proposal, const char *folder)
{
    Site site = {.arena = arena,
                 .studio = studio,
                 .proposal = proposal,
                 .folder = folder,
                 .sources = sources_of(arena, studio->library, proposal)};
    for (site.round = 1;; site.round++) {
        Construction end = {.reason = "unfinished", .reviews = site.round};
        if (((!site.draft || site.for_builder) && !build(&site)) ||
            ((!site.second || site.for_implementer) && !implement(&site)))
            return end;
        const json_t *evidence = vet(&site), *verdict = review(&site, evidence);
        const char *objection = text_in(evidence, "objection"), *decision = text_in(verdict, "decision");
        bool is_accepted = same_text(decision, "accept");
        if (is_accepted && !objection)
            return (Construction){site.draft, NULL, json_object_get(evidence, "measures"), site.round};
        if (!verdict)
            return end;
        end.reason = objection ? objection : "reviewer";
        if (same_text(decision, "reject") || site.round == MOST_ROUNDS)
            return end;
        /* The Reviewer cannot overrule the checker. */
        site.for_builder = is_accepted ? text_in(evidence, "report") : text_in(verdict, "builder");
        site.for_implementer = text_in(verdict, "implementer");
    }
}
