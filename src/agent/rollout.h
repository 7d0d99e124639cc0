/* A language model's way through an episode. */
#pragma once

#include "agent/episode.h"

struct Rollout {
    Episode *episode;
    const Llm *llm;
    unsigned max_turns; /* in one conversation */
    VEC(Chat *) chats;
};

/* A new conversation, which counts toward the rollout's transcript, tokens and cost. */
Chat *rollout_chat(Rollout *rollout, const char *system, const char *task, ToolSpecs tools);

/* The usual `drive`: one conversation with the workflow's tools, until the episode is over or the turns are
 * used. */
void rollout_converse(Rollout *rollout);

/* Drives the episode and scores it. Adds the report of episode_score to `report`, with the turns, tokens,
 * cost and times. If `out` is set, the transcript is saved there, after an outage too. Bails as chat_next
 * does. */
void rollout_run(Rollout *rollout, const char *out, json_t *report, Text *text);
