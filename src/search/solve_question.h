/* What is done to a question before a solver sees it. */
#pragma once

#include "base/rng.h"
#include "smt/valuation.h"

/* Equal for questions of one shape, whichever window they come from. */
typedef struct Fingerprints Fingerprints;
Fingerprints *fingerprints_create(Arena *arena, const Terms *terms);
uint64_t fingerprint(Fingerprints *fingerprints, Term question);

/* A narrower question in which one operand of each wide product, and each wide divisor, is a constant. What
 * is left is linear, and far easier. The constants are those of `values`, which is most often first changed
 * so that they have few ones. Gives `question` itself if it has no such operation. */
typedef struct {
    Term question;
    uint64_t work;
} Pinned;
Pinned pin_operands(Arena *arena, Terms *terms, Valuation *values, Term question, Rng *rng);
