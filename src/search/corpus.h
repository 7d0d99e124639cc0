/* The stimuli worth varying: for each goal that unguided runs seldom hit, the shortest that hits it. */
#pragma once

#include "search/style.h"

typedef struct Corpus Corpus;

typedef struct {
    Stimulus *stimulus; /* rows and memory contents; the timing is the style's */
    Style style;
} Specimen;

typedef VEC(const Specimen *) Specimens;

Corpus *corpus_create(Campaign *campaign);

/* Before the first corpus_learn: the goals of the program whose hits it will see. */
void corpus_watch(Corpus *corpus, const IrProgram *program);

typedef struct {
    Specimen specimen;
    const RunResult *result;
    const MemoryImage *reads; /* or NULL */
    bool is_guided;           /* it derives from the corpus, so it says nothing about how rare a goal is */
} Lesson;

/* Keeps a copy of the run's stimulus if it is of use. Returns whether it hit a new goal. */
bool corpus_learn(Corpus *corpus, const Lesson *lesson);

/* Keeps a copy of rows that another method took trouble to find. */
void corpus_keep(Corpus *corpus, const Stimulus *stimulus);

/* Every specimen that was ever kept, oldest first. */
Specimens corpus_history(const Corpus *corpus);

/* Favours rare goals, and those picked least. NULL if there is nothing. */
const Specimen *corpus_pick(Corpus *corpus);

/* A new run of `rows` rows, with its style, that derives from the corpus; or a fresh one if that is empty. */
Specimen corpus_breed(Corpus *corpus, Arena *scratch, uint64_t rows);
