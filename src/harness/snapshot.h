/* A saved copy of some state, to compare the state with later. */
#pragma once

#include "harness/bench.h"

/* An array with more cells is never saved. */
enum { SNAPSHOT_MOST_CELLS = 1 << 20 };

typedef struct {
    IrVarId var, copy;
    IrVarId index, differs; /* an array's: for the loop that compares it */
} Saved;

Saved snapshot_declare(Bench *bench, const char *owner, IrVarId var);
void snapshot_save(Bench *bench, Saved saved);
IrValue snapshot_differs(Bench *bench, Saved saved);

/* Looks for a repeat of all that decides the designs' future while the environment keeps its choices. */
typedef struct Watch Watch;

/* Once every register is declared. Builds a function of its own. NULL if some state cannot be seen or saved.
 */
Watch *watch_create(Bench *bench);

/* The words in arrays, each of which a look at a repeated state reads. */
uint64_t watch_array_words(const Watch *watch);

/* Whether the state is as last saved. Saves it if `renews`. If `is_first`, what was saved before is void. */
IrValue watch_look(const Watch *watch, IrValue is_first, IrValue renews);
