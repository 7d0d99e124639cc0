/* From steps to IR. */
#pragma once

#include "ir/build.h"
#include "model/symbolic/machine.h"

/* What the functions of one program share. Start with the first two fields. */
typedef struct {
    Machine *m;
    IrProgram *program;
    Map failures; /* goals, by kind, place and text */
} Emission;

/* Appends the steps to the function that `builder` has open. Each list of steps can be emitted once. */
void emit_steps(Emission *emission, IrBuilder *builder, Steps steps);

/* The variable in the IR, which is added on first use. */
IrVarId emit_variable(Emission *emission, Variable *variable);

/* For each step that opens or continues a construct. */
typedef struct {
    uint32_t end; /* the position of its ELSE or END */
    bool is_flat; /* it is small enough to run under a condition, without a jump */
    bool is_empty;
} Construct;

/* Works out, backward, how many bits of each term are used and where last. Gives a construct for each step.
 */
Construct *plan_steps(Machine *m, Steps steps);

/* The bits of the index with which an array is written. */
uint32_t variable_index_width(const Variable *array);

/* The width in which a term is computed, and that in which its operands are compared or divided. */
uint32_t term_width(const Term *term);
uint32_t term_operand_width(const Term *term);
