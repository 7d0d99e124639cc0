/* A verdict during development, as the agent reads it. */
#pragma once

#include "agent/episode.h"

typedef struct {
    const char *side, *title; /* as in a Report */
    const char *folder;       /* holds copies of the agent's files, and is cut from their names */
    bool uses_golden;         /* otherwise the reference is the agent's own model */
    /* May write a preface. It returns NULL if that is all there is to say. */
    Verdict *(*judge)(Arena *arena, void *subject, Text *preface);
    void *subject;
} Inquest;

typedef struct {
    const Verdict *verdict; /* NULL if there is none */
    const char *text;
} Feedback;

/* Takes a core until `scratch` is destroyed. Whatever is wrong with the agent's files becomes the text. */
Feedback feedback_on(Episode *episode, Arena *scratch, const Inquest *inquest);
