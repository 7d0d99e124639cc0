/* Python's values as the lowering knows them: structure is known now, integers perhaps only at run time. */
#pragma once

#include "base/map.h"
#include "base/vec.h"
#include "model/symbolic/range.h"

typedef struct Machine Machine;
typedef struct Term Term;
typedef struct Choice Choice;
typedef struct Sequence Sequence;
typedef struct Dict Dict;
typedef struct Object Object;
typedef struct Place Place;
typedef struct Slot Slot;
typedef struct Note Note;
typedef struct Edge Edge;

/* An integer: `term` if there is one, else `constant`. A condition is an integer that is 0 or 1. */
typedef struct {
    Term *term;
    Big constant;
} Num;

/* id, and the type's name in a message */
#define VALUE_KINDS(X)                                                               \
    X(UNBOUND, "unbound") /* a variable or a key that is not set */                  \
    X(ABSENT, "absent")   /* never looked at: an element past the end of its list */ \
    X(DEAD, "dead")       /* a variable that a rolled loop does not keep */          \
    X(NONE, "NoneType")                                                              \
    X(INT, "int")                                                                    \
    X(BOOL, "bool")                                                                  \
    X(FLOAT, "float") /* only a constant */                                          \
    X(STRING, "str")                                                                 \
    X(TEXT, "str")       /* depends on the inputs, and can only be printed */        \
    X(BINARY, "str")     /* the digits of `num` */                                   \
    X(HINT, "type hint") /* from `typing`; `text` is its name */                     \
    X(NATIVE, "builtin")                                                             \
    X(MEMORY, "memory")                                                              \
    X(CHOICE, "choice")  /* one of several values, picked at run time */             \
    X(INTERVAL, "range") /* what is known of a term */                               \
    X(PLACE, "place")    /* where a list's elements are while it is an array */      \
    X(SEQUENCE, "list")  /* this and the rest are objects */                         \
    X(DICT, "dict")                                                                  \
    X(SET, "set")                                                                    \
    X(INSTANCE, "object")                                                            \
    X(CLASS, "type")                                                                 \
    X(MODULE, "module")                                                              \
    X(FUNCTION, "function")                                                          \
    X(METHOD, "method")                                                              \
    X(SUPER, "super")                                                                \
    X(RANGE, "range")                                                                \
    X(ITERATOR, "iterator")

#define AS_ENUM(id, name) VALUE_##id,
typedef enum { VALUE_KINDS(AS_ENUM) } ValueKind;
#undef AS_ENUM

enum { DIGITS_PREFIXED = 0, DIGITS_UNPADDED = -1 }; /* bin(x), and bin(x)[2:] */

typedef struct {
    ValueKind kind;
    uint32_t origin; /* from 1, the attribute that it is a copy of; this only hastens the search for shapes */
    union {
        struct {
            Num num;
            union {
                Term *is_bool;  /* INT: set if it is a bool on some paths */
                int64_t digits; /* BINARY: how many there are, or one of the two above */
            };
        };
        double real;
        const char *text; /* interned */
        const struct Native *native;
        struct {
            uint32_t memory;
            bool is_scratch; /* the stand-in that reset() sees */
        };
        const Choice *choice;
        Range range;
        Place *place;
        Object *object;
        Sequence *sequence;
        Dict *dict; /* DICT to MODULE */
        struct Function *function;
        struct Method *method;     /* METHOD and SUPER */
        struct Iterator *iterator; /* RANGE and ITERATOR */
    };
} Value;

/* No option is itself a choice, and at most one is a number. */
struct Choice {
    Num selector;
    uint32_t count;
    Value options[];
};

/* Everything that can change is a cell, so that a branch can be undone and its arms merged. */
typedef struct {
    Value value;
    Note *notes;     /* its values on the edges that changed it, latest first */
    Sequence *owner; /* if it is a list's element or length */
    uint32_t born;   /* these three are times on the machine's clock */
    uint32_t saved, merged;
    bool is_dead; /* its function has returned */
} Cell;

struct Object {
    Cell kept;      /* while a loop's state is stored: the number of the form that took this object, or 0 */
    uint32_t visit; /* the last walk of the heap that came by */
    bool is_pinned; /* something other than the model's attributes refers to it */
};

typedef enum { SEQUENCE_LIST, SEQUENCE_TUPLE, SEQUENCE_BYTES, SEQUENCE_DEQUE } SequenceType;

struct Sequence {
    Object object;
    SequenceType type;
    Cell length;
    VEC(Cell *) cells; /* made when first written; until then an element below `filled` is `fill` */
    Value fill;
    uint32_t filled;
    uint32_t longest; /* a deque's `maxlen`, or 0 */
    uint32_t resizes;
    Dict *record;          /* a named tuple's class */
    Cell array;            /* a PLACE while the elements are in the IR's arrays and not in `cells` */
    struct Options *table; /* the elements, if they are known to be constant ints */
};

typedef struct {
    const char *id; /* equal constants have the same one */
    Value key;
    Cell *cell;
} Entry;

/* Also a set, and the names of an instance, a class or a module. */
struct Dict {
    Object object;
    VEC(Entry) entries; /* every key that any path has set; a missing one is UNBOUND */
    Map positions;
    uint32_t insertions;
    bool is_order_unsure; /* paths set its keys in different orders */
    bool was_iterated;
    bool has_open_keys; /* some depend on the inputs; of entries with equal keys, at most one is bound */
    const Slot *slot;   /* where a loop or the state kept it, if it was loaded from there */
    Cell length;        /* of a sparse dict, which has no entries */
    Value fallback;     /* a defaultdict's constant or the builtin that makes a value; else UNBOUND */
    Value number;       /* what a member of an IntEnum is; else UNBOUND */
    Dict *type;         /* an instance's class, or a class's base */
    const Dict *module; /* where a class was defined */
    const char *name;
    Sequence *members; /* of an enumeration */
    Sequence *fields;  /* the names in a named tuple of this class */
    bool is_frozen;    /* a frozenset; or the model may not assign to the class or its instances */
};

static inline Num num_constant(Big value)
{
    return (Num){.constant = value};
}

static inline Num num_of(int64_t value)
{
    return num_constant(big(value));
}

static inline Value value_of(ValueKind kind)
{
    return (Value){.kind = kind};
}

static inline Value value_int(Num num)
{
    return (Value){.kind = VALUE_INT, .num = num};
}

static inline Value value_bool(Num condition)
{
    return (Value){.kind = VALUE_BOOL, .num = condition};
}

static inline Value value_interval(Range range)
{
    return (Value){.kind = VALUE_INTERVAL, .range = range};
}

static inline Value value_sequence(Sequence *sequence)
{
    return (Value){.kind = VALUE_SEQUENCE, .sequence = sequence};
}

static inline Value value_dict(ValueKind kind, Dict *dict)
{
    return (Value){.kind = kind, .dict = dict};
}

static inline bool value_is_number(Value value)
{
    return value.kind == VALUE_INT || value.kind == VALUE_BOOL;
}

static inline bool value_is_object(Value value)
{
    return value.kind >= VALUE_SEQUENCE;
}

static inline bool value_is_sequence(Value value, SequenceType type)
{
    return value.kind == VALUE_SEQUENCE && value.sequence->type == type;
}

static inline bool value_is_member(Value value)
{
    return value.kind == VALUE_INSTANCE && value.dict->type->members;
}

/* The int for a member of an IntEnum, and any other value as it is. */
static inline Value value_plain(Value value)
{
    return value.kind == VALUE_INSTANCE && value.dict->number.kind == VALUE_INT ? value.dict->number : value;
}

Value value_string(Machine *m, const char *text);
const char *value_type_name(Value value);

/* The condition under which a number is a bool, and a number from its two parts. */
Num value_boolness(Value number);
Value value_number(Num num, Num is_bool);

/* Whether two values are plainly one and the same. */
bool value_same(Value a, Value b);

/* Whether nothing in it, apart from what mutable objects hold, depends on the inputs. */
bool value_is_static(Value value);

/* Drops a choice that is decided on this path. */
Value value_resolve(Value value);

/* `values[selector]`. Given `edges`, each value is as it was on its edge. An ABSENT one is never selected. */
Value value_pick(Machine *m, Num selector, const Value *values, const Edge *const *edges, uint32_t count);
Value value_select(Machine *m, Num condition, Value if_true, Value if_false);

/* Applies a function without effects or errors to a value, or to each option of a choice. */
Value value_map(Machine *m, Value value, Value (*apply)(Machine *, Value, const void *), const void *context);

bool value_may_be_unbound(Value value);

/* The condition under which it is not UNBOUND; and the value with `stand_in` for that case. */
Num value_is_bound(Machine *m, Value value);
Value value_or(Machine *m, Value value, Value stand_in);

/* An operation on values. The last `keyword_count` arguments have names. */
typedef struct Call {
    Value (*run)(Machine *m, const struct Call *call);
    const Value *arguments;
    uint32_t count;
    const void *detail;
    const char *const *keywords;
    uint32_t keyword_count;
} Call;

/* Runs the call with no choice among its first `plain` arguments, in a branch for each case. */
Value call_on_options(Machine *m, const Call *call, uint32_t plain);

/* Whether call_on_constants takes the number. */
bool num_has_few_cases(Machine *m, Num num);

/* Runs the call with a constant for the number at `position`, in a branch for each case. Refuses `construct`
 * if there are many. */
Value call_on_constants(Machine *m, const Call *call, uint32_t position, const char *construct);
