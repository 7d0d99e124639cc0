#include "train/analyse.h"

#include "base/file.h"
#include "base/parallel.h"

#include <string.h>

enum { LONGEST_NAME = 48 };

typedef struct {
    Arena *arena;
    const Studio *studio;
    const Analysis *analysis;
    const char *experience;
    unsigned analysts;
    json_t **results;
} Batch;

static json_t *sources_of(Arena *arena, const SourceLibrary *library, const json_t *arguments)
{
    static const char mount[] = "/library/";
    Strings paths = argument_paths(arena, arguments, "sources");
    if (!paths.count)
        bail(DIAG_BAD_CALL, NO_SPAN, "a proposal needs \"sources\", a list of files in /library");
    json_t *sources = json_owned(arena, json_array());
    VEC_EACH (path, paths) {
        const char *name = *path + (starts_with(*path, mount) ? strlen(mount) : 0);
        if (!map_get(&library->texts, name))
            bail(DIAG_BAD_CALL, NO_SPAN, "%.200s is not a file in /library", *path);
        json_array_append_new(sources, json_text(name));
    }
    return sources;
}

static const char *propose(Episode *episode, Arena *scratch, const json_t *arguments)
{
    const RoleState *state = episode->state;
    const Analysis *analysis = state->assignment->subject;
    const char *name = required_text(arguments, "name"), *objective = required_text(arguments, "objective");
    if (strlen(name) > LONGEST_NAME || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")])
        bail(DIAG_BAD_CALL, NO_SPAN, "a name has at most %d small letters, digits and underscores",
             LONGEST_NAME);
    json_t *sources = sources_of(scratch, state->studio->library, arguments);
    if (!json_object_get(state->result, "proposals"))
        json_object_set_new(state->result, "proposals", json_array());
    json_t *proposals = json_object_get(state->result, "proposals");
    if (json_array_size(proposals) == analysis->proposals_each)
        bail(DIAG_BAD_CALL, NO_SPAN, "you have made all your proposals; call finish");
    json_array_append_new(proposals,
                          json_pack("{ss ss sO}", "name", name, "objective", objective, "sources", sources));
    return arena_printf(scratch, "Proposal %zu of %u is recorded.", json_array_size(proposals),
                        analysis->proposals_each);
}

static const char *finish(Episode *episode, Arena *scratch, const json_t *arguments)
{
    (void)scratch;
    const RoleState *state = episode->state;
    json_object_set_new(state->result, "experience", json_text(required_text(arguments, "experience")));
    episode->is_over = true;
    return "Recorded.";
}

static const Tool propose_tool = {
    {"propose",
     "Proposes one task: its name, what it should demand and why, and its source files in /library.",
     "{\"type\":\"object\",\"properties\":{\"name\":{\"type\":\"string\"},\"objective\":{\"type\":\"string\"}"
     ","
     "\"sources\":" PATH_LIST_SCHEMA "},\"required\":[\"name\",\"objective\",\"sources\"]}"},
    propose};

static const Tool finish_tool = {{"finish", "Hands in what later Analysts should know, and ends the work.",
                                  "{\"type\":\"object\",\"properties\":{\"experience\":{\"type\":\"string\"}}"
                                  ",\"required\":[\"experience\"]}"},
                                 finish};

static const Role analyst = {"analyst", {&propose_tool, &finish_tool}, .sees_library = true};
static const Role consolidator = {"consolidator", {&finish_tool}, .sees_library = false};

static void show_group(Arena *arena, const Batch *batch, json_t *shown, size_t index)
{
    const json_t *group = json_array_get(batch->analysis->groups, index);
    const char *folder = text_in(group, "task"), *spec = path_join(arena, folder, "spec.md");
    const char *place = arena_printf(arena, "groups/%zu-%s", index + 1, path_name(folder));
    if (file_exists(spec))
        json_object_set_new(
            shown, path_join(arena, place, "spec.md"),
            json_text(source_read(arena, spec, batch->studio->context.limits.source_bytes)->text));
    const json_t *rollouts = json_object_get(group, "rollouts");
    for (size_t i = 0; i < json_array_size(rollouts); i++)
        json_object_set_new(shown, arena_printf(arena, "%s/rollout-%zu.json", place, i + 1),
                            json_text(json_render(arena, json_array_get(rollouts, i), JSON_INDENT(1))));
}

static void run_analyst(void *context, size_t index, unsigned worker)
{
    (void)worker;
    Batch *batch = context;
    const Analysis *analysis = batch->analysis;
    Arena *arena = arena_child(batch->arena);
    json_t *shown = json_owned(arena, json_pack("{so so}", "experience.md", json_text(batch->experience),
                                                "known.md", json_text(analysis->known)));
    for (size_t group = index; group < json_array_size(analysis->groups); group += batch->analysts)
        show_group(arena, batch, shown, group);
    Assignment assignment = {.role = &analyst,
                             .file = arena_printf(arena, "%s/analyst-%zu.json", analysis->folder, index + 1),
                             .brief = arena_printf(arena, "You are Analyst %zu of %u. Propose %u tasks.",
                                                   index + 1, batch->analysts, analysis->proposals_each),
                             .shown = shown,
                             .subject = analysis};
    batch->results[index] = role_perform(arena, batch->studio, &assignment);
}

static const char *consolidate(Arena *arena, const Batch *batch)
{
    Text notes = {.arena = arena};
    for (unsigned i = 0; i < batch->analysts; i++)
        if (text_in(batch->results[i], "experience"))
            text_printf(&notes, "\n%s\n", text_in(batch->results[i], "experience"));
    if (!notes.size)
        return batch->experience;
    Assignment assignment = {.role = &consolidator,
                             .file = path_join(arena, batch->analysis->folder, "experience.json"),
                             .brief =
                                 arena_printf(arena, "# The experience so far\n%s\n\n# The new notes\n%s",
                                              batch->experience, text_string(&notes))};
    const char *merged = text_in(role_perform(arena, batch->studio, &assignment), "experience");
    return merged ? merged : arena_printf(arena, "%s%s", batch->experience, text_string(&notes));
}

json_t *analyse(Arena *arena, const Studio *studio, const Analysis *analysis, const char **experience)
{
    Batch batch = {.arena = arena,
                   .studio = studio,
                   .analysis = analysis,
                   .experience = *experience,
                   .analysts = (unsigned)MAX(1, MIN(analysis->analysts, json_array_size(analysis->groups)))};
    batch.results = NEW_ARRAY(arena, json_t *, batch.analysts);
    parallel_for(analysis->parallel, batch.analysts, run_analyst, &batch);
    *experience = consolidate(arena, &batch);
    json_t *proposals = json_owned(arena, json_array());
    for (unsigned rank = 0; rank < analysis->proposals_each; rank++)
        for (unsigned i = 0; i < batch.analysts; i++) {
            json_t *proposal = json_array_get(json_object_get(batch.results[i], "proposals"), rank);
            if (proposal)
                json_array_append(proposals, proposal);
        }
    return proposals;
}
