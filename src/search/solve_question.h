/* What is done to a question before a solver sees it. */
#pragma once

#include "smt/valuation.h"

/* Equal for questions of one shape, whichever window they come from. */
typedef struct Fingerprints Fingerprints;
Fingerprints *fingerprints_create(Arena *arena, const Terms *terms);
uint64_t fingerprint(Fingerprints *fingerprints, Term question);

/* A narrower question in which one operand of each wide product, and each wide divisor, keeps its value in
 * `values`. What is left is linear, and far easier. `later` picks the operand: the one that depends on later
 * unknowns, or the other. Gives `question` itself if it has no such operation. */
Term pin_operands(Arena *arena, Terms *terms, Valuation *values, Term question, bool later);
