/* Resets in traffic: when one may begin, what it cancels, and what it must restore. */
#pragma once

#include "harness/snapshot.h"

struct Resets {
    IrVarId wanted;         /* choice, 1 bit */
    IrVarId began;          /* 1 bit: in this slot */
    IrVarId pulses;         /* 1 bit: what began is only a pulse */
    VEC(Saved) first_state; /* the submission's registers after the opening reset, where they must return */
    GoalId first_check, end_of_checks; /* the goals at which they fail to */
};

/* Every clock has a reset pin, and every input a reset policy that was meant. */
bool task_takes_resets(const Task *task, Artifact golden);

bool resets_must_restore(const Bench *bench);

/* The fate of the answers that an instance owes. Undeclared if its inputs disagree. */
ResetPolicy resets_policy(const Bench *bench, const Instance *instance);

Resets *resets_create(Bench *bench);

/* Whether this slot has a pulse on the reset pins, of which only the designs take notice. */
IrValue resets_pulse_now(Bench *bench);

/* At the end of `start`. */
void resets_note_first_state(Bench *bench);

/* Begins a pulse if one is wanted, or a reset if its outcome is beyond doubt too. */
void resets_begin(Bench *bench);

/* At the end of a slot in which a domain was in reset. */
void resets_check_restored(Bench *bench);
