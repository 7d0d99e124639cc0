/* A trace, run on the engine. Nothing that a solver says counts until this has shown it. */
#pragma once

#include "engine/engine.h"
#include "prove/problem.h"

typedef struct Deck Deck;

/* `goal_kinds` as for the engine. */
Deck *deck_create(Arena *arena, Problem *problem, uint32_t goal_kinds);

typedef struct {
    uint32_t slots; /* that were begun */
    GoalId failure; /* or 0 */
    uint64_t *hits;
    Stimulus *stimulus;   /* for a run harness */
    const Engine *engine; /* in the last state, until the deck runs again */
} Playback;

Playback deck_play(Deck *deck, Arena *arena, const Trace *trace);
