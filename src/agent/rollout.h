/* A language model's way through an episode. */
#pragma once

#include "agent/episode.h"

/* The options of the workflow `port`. */
typedef struct {
    Strings sources;       /* the program; if empty, the task folder's files source.* */
    bool feedback;         /* `check` compares with the golden model */
    const char *synthesis; /* a shell command that turns HLS C++ into a design, or NULL */
    Strings mounts;        /* what that command needs to see */
} PortOptions;

struct Rollout {
    Episode *episode;
    const Llm *llm;
    unsigned max_turns; /* in one conversation */
    PortOptions port;
    VEC(Chat *) chats;
};

/* A new conversation, which counts toward the rollout's transcript, tokens and cost. */
Chat *rollout_chat(Rollout *rollout, const char *system, const char *task, ToolSpecs tools);

/* One request in a new conversation without tools, under the named system prompt. Returns the reply's text.
 */
const char *rollout_ask(Rollout *rollout, const char *prompt, const char *task);

/* The last fenced block of a reply, or all of it if it has none. */
const char *reply_code(Arena *arena, const char *reply);

/* Submits this text as design.sv. */
void rollout_submit_design(Rollout *rollout, const char *design);

/* chat_next, with progress. */
Turn *rollout_next(Rollout *rollout, Chat *chat);

/* The usual `drive`: one conversation with the workflow's tools, until the episode is over or the turns are
 * used. */
void rollout_converse(Rollout *rollout);

/* Drives the episode and scores it. Adds the report of episode_score to `report`, with the turns, tokens,
 * cost and times. If `out` is set, the transcript is saved there, after an outage too. Bails as chat_next
 * does. */
void rollout_run(Rollout *rollout, const char *out, json_t *report, Text *text);
