/* What one round of a rolled loop, or one call of the model, hands to the next: every older cell that it
 * changes. A pass stores these cells, loads them, evaluates a round and stores them again. Passes are
 * repeated until one changes no shape, and only that one is kept. */
#pragma once

#include "model/symbolic/shape.h"

typedef struct {
    Cell *cell;   /* NULL for a whole list, which is its shape's `in_place` */
    Shape *shape; /* NULL for a variable that the next round does not read */
    Place *place; /* NULL in the pass that found it */
    const char *name;
    uint32_t origin; /* that of a value that it was given in this pass */
} Carried;

struct Carry {
    /* Set by the caller. */
    IrStorage storage;
    Big rounds;
    uint32_t least_bits;
    bool merges; /* a store keeps what other stores since the load have changed */
    bool (*is_live)(const void *context, const Cell *cell); /* may be NULL */
    const void *context;

    Carry *outer;
    uint32_t start; /* objects born before this keep their identity, unless the state owns them */
    uint32_t pass, loads;
    Moment head;
    bool has_changed, found_doubling;
    VEC(Carried) carried;
    VEC(Form *) forms;
    VEC(Sequence *) arrays; /* since the last load */
    Map positions;          /* in `carried`, by cell or list */
    Map loaded_forms;       /* by sequence */
};

void carry_begin(Machine *m, Carry *carry);
void carry_add(Machine *m, Carry *carry, Cell *cell, const char *name);

/* Grows the shapes to take the cells as they are now, and emits nothing. */
void carry_observe(Machine *m, Carry *carry);

/* Begins a pass: lays out the places and stores the cells. */
void carry_enter(Machine *m, Carry *carry);

void carry_load(Machine *m, Carry *carry);
void carry_store(Machine *m, Carry *carry);

/* Whether anything that existed at the load has been assigned since. */
bool carry_is_changed(const Machine *m, const Carry *carry);

/* Whether the object is older than the innermost loop, and so is the same one in every round. */
bool carry_is_outside(const Machine *m, const Object *object);

/* Whether a shape has changed since the last call. */
bool carry_settle(Machine *m, Carry *carry);

/* Records that the cell, if it is an attribute of the model, is given this value. */
void carry_note_copy(Machine *m, const Cell *cell, Value value);

/* A pass takes a shape one link down a chain of attributes that are copied from each other. This takes it
 * to the end of each long chain. */
void carry_follow_copies(Machine *m, Carry *carry);

/* Before an exit from the loops inside `outer`: puts their arrays' elements back in cells. */
void carry_leave_until(Machine *m, const Carry *outer);

/* Asks that a long sequence which is indexed by data be an array from the next pass on. May end the path. */
void carry_want_array(Machine *m, Sequence *sequence);

/* Records that the sequence was just loaded from the slot. */
void carry_note_sequence(Machine *m, Carry *carry, Sequence *sequence, const Slot *slot);
