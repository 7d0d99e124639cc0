/* Solver-guided stimuli: from a recorded state of a seed's run, with part of the stimulus symbolic. */
#pragma once

#include "search/search.h"

typedef struct SolveSearch SolveSearch;

/* NULL, with a note on the trial, if the solver is missing or cannot help with this harness. */
SolveSearch *solve_create(Arena *arena, Trial *trial);

/* A rare seed reaches, most often with its last rows, something that few runs do. */
typedef enum { SEED_COMMON, SEED_RARE, SEED_KIND_COUNT } SeedKind;

/* Offers a stimulus that ran to its end as a starting point. It is copied. */
void solve_add_seed(SolveSearch *search, SeedKind kind, const Stimulus *stimulus, const RunResult *result);

typedef struct {
    Stimuli found;  /* new stimuli, already run through the trial; they live in the search's arena */
    bool exhausted; /* nothing is left to ask until there are new seeds */
} SolveRound;

/* Spends about `work` units, added to the trial's, on METHOD_GOLDEN_GOALS, METHOD_OWN_GOALS or
 * METHOD_MISMATCH. */
SolveRound solve_round(SolveSearch *search, Method method, uint64_t work);

/* The paper's GenerateAndEvaluate after its baseline: both searches, then the continuous workloads. */
void solve_as_paper(Trial *trial, Stimuli baseline, const RunResult *results, uint32_t without);
