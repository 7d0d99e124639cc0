/* The stimuli worth varying: for each goal that unguided runs seldom hit, the shortest that hits it. */
#pragma once

#include "search/style.h"

typedef struct Corpus Corpus;

typedef struct {
    Stimulus *stimulus; /* rows and memory contents; the timing is the style's */
    Style style;
    uint64_t slots;     /* by when it has hit its goal; 0 if that is not known */
    uint64_t surplus;   /* at most so many of its last rows came after the one that mattered */
    uint64_t inherited; /* the first rows, which it has from its parent */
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

/* Keeps a copy of the run's stimulus, up to each of its stages that is of use. Returns whether it hit a new
 * goal. */
bool corpus_learn(Corpus *corpus, const Lesson *lesson);

/* Keeps a copy of rows that another method took trouble to find. */
void corpus_keep(Corpus *corpus, const Stimulus *stimulus);

/* Every specimen that was ever kept, oldest first. */
Specimens corpus_history(const Corpus *corpus);

/* Favours rare goals, and those picked least. NULL if there is nothing. */
const Specimen *corpus_pick(Corpus *corpus);

/* Of the specimens with at most `most_rows`, the one whose children have had the fewest rows. With `at_edge`,
 * only for a register's value, or a count, whose next higher one no run has reached. NULL if there is none.
 */
const Specimen *corpus_pick_neglected(Corpus *corpus, uint64_t most_rows, bool at_edge);

/* The newest specimen that hit a new goal or was kept for another method, each once. NULL if none is left. */
const Specimen *corpus_take_news(Corpus *corpus);

/* A new run of `rows` rows, with its style, that derives from the corpus; or a fresh one if that is empty. */
Specimen corpus_breed(Corpus *corpus, Arena *scratch, uint64_t rows);
