/* How a value gets from one round of a loop, or one call of the model, to the next. A shape says which forms
 * the value has been seen to take. A place is the variables that hold such a value, laid out from the shape
 * as it stood when the pass began. Storing a value also grows the shape; a pass in which a shape grew is
 * thrown away, so a store that does not fit its place is simply left out. */
#pragma once

#include "model/symbolic/bounds.h"

typedef struct Shape Shape;
typedef struct Form Form;
typedef struct KeySpace KeySpace;

typedef enum {
    FORM_CONSTANT, /* also a reference to an object that keeps its identity */
    FORM_NUMBER,
    FORM_SEQUENCE,
    FORM_DICT,
    FORM_ALIAS, /* the object that another form holds */
} FormKind;

typedef struct {
    const char *id; /* in a dict */
    Value key;
    Shape *shape;
} Part;

struct Form {
    FormKind kind;
    uint32_t number; /* from 1, in its carry */
    Shape *shape;
    Value sample;
    Form *target;    /* ALIAS */
    Bounds bounds;   /* of the number, or of the length */
    Bounds boolness; /* NUMBER */
    VEC(Part) parts;
    Map part_positions;
    KeySpace *keys; /* DICT: set if it is sparse, and then `is_array` is too */

    bool is_uniform;  /* SEQUENCE: one part stands for every element */
    bool is_array;    /* and its place is arrays */
    bool has_objects; /* some part holds a mutable object, so it can be neither */
    bool moves;       /* the array's elements are sometimes stored elsewhere */
    bool is_order_unsure;
    uint32_t growths, last_growth; /* the passes in which a part grew */

    Slot *slot; /* in this pass */
};

struct Shape {
    Carry *carry;
    Form *parent;
    Sequence *in_place; /* if set, the shape is of this list's contents */
    uint32_t depth;
    VEC(Form *) forms;
};

/* Holds one number. */
typedef struct {
    Range range;
    Variable *variable; /* NULL if the range is one point */
    Num loaded;
    bool is_loaded;
} Holder;

struct Slot {
    Form *form;
    uint32_t pass;
    Holder number, boolness;
    Place **parts;
    uint32_t part_count;
    bool is_array;
    Value loaded; /* the object, once made in load number `load` */
    uint32_t load;
};

struct Place {
    Shape *shape;
    bool is_array;
    Holder selector;
    Slot *slots; /* for the first forms of the shape */
    uint32_t slot_count;
};

Shape *shape_create(Machine *m, Carry *carry, Form *parent);

/* Grows the shape to take the value, and stores it if there is a place. */
void shape_store(Machine *m, Shape *shape, Place *place, Value value);

/* The same for every element of an array. */
void shape_fill(Machine *m, Shape *shape, Place *place, Value value);

/* Traps where a value does not fit the room that its shape gives it. */
void shape_trap_if(Machine *m, Num is_outside);

/* The one form of a shape that is a list's contents. */
Form *shape_form_in_place(Machine *m, Shape *shape);

/* The shape of a sequence's element. */
Shape *form_element(Machine *m, Form *form, uint32_t index);

/* Takes in the numbers that were stored. Returns whether the form changed. */
bool form_settle(Machine *m, Form *form);

/* The same for all the forms in and under a shape. */
void shape_settle(Machine *m, const Shape *shape);

/* Makes a sequence's form an array if it can be. Returns whether that is new. */
bool form_make_array(Form *form);

Place *place_create(Machine *m, Shape *shape, const char *name);
Value place_load(Machine *m, Place *place);

/* For the place of an array's element. */
Value place_get_element(Machine *m, Place *place, Num index);
void place_set_element(Machine *m, Place *place, Num index, Value value);
