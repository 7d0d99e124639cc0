/* Turns terms into gates. The low bits of a sum, a product or a quotient get the same gates whatever width
 * they were worked out in, so that a model's arithmetic and a design's meet without a solver. */
#pragma once

#include "smt/circuit.h"
#include "smt/term.h"

typedef struct Blaster Blaster;

Blaster *blaster_create(Arena *arena, const Terms *terms, Circuit *circuit);

/* The term's wires, lowest bit first; NULL if the circuit would then have more than about `most_gates`. */
const Wire *blast(Blaster *blaster, Term term, uint64_t most_gates);

/* The wires of a term that has been blasted. */
const Wire *blasted(const Blaster *blaster, Term term);

/* The TERM_INPUTs and TERM_CELLs met so far. */
TermList blaster_unknowns(const Blaster *blaster);
