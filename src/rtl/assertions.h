/* Decides what becomes of a design's concurrent assertions.
 *
 * Verilator checks a sequence of fixed delays only with --timing. Other temporal operators it refuses,
 * or turns into checks that fail correct designs, so a design with one is run without concurrent assertions.
 */
#pragma once

#include "rtl/stage.h"

/* From the least demanding to the most. */
typedef enum { ASSERTIONS_PLAIN, ASSERTIONS_DELAYED, ASSERTIONS_UNCHECKED } Assertions;

Assertions assertions_classify(const char *preprocessed);

/* The most demanding assertion, property or sequence that stands in the files. */
Span assertions_find_hardest(const StagedFiles *files);

/* Rewrites the copies so that every concurrent assertion holds. Lines keep their numbers. */
void assertions_disable(const Stage *stage);
