/* The coverage goals of a model, taken from its source before anything is evaluated. */
#pragma once

#include "model/python/python.h"

/* Adds to `program` the goals of all code that the methods called `entries` may reach, going by names alone,
 * and records them in its nodes. */
void catalog_goals(Machine *m, IrProgram *program, Strings entries);
