/* Python's meaning, on the symbolic machine. Whatever cannot be given exactly is refused, and an error is
 * raised only where CPython is certain to raise one. */
#pragma once

#include "model/model.h"
#include "model/symbolic/container.h"
#include "model/symbolic/flow.h"
#include "model/syntax/ast.h"

typedef struct {
    const char *name;
    const Source *source;
    Nodes body;
    Dict *names;
    bool is_library; /* ours: it has no goals, and its errors are placed at the model's call */
    bool postpones_annotations;
    bool is_loading, is_imported;
} Module;

struct Frame {
    Module *module;
    const Scope *scope; /* NULL in a module or a class, which have `names` */
    Cell *cells;
    Dict *names;
    Frame *parent; /* the function around it */
    const struct Function *function;
};

typedef enum { BINDS_INSTANCE, BINDS_NOTHING, BINDS_CLASS, BINDS_PROPERTY } Binding;

/* A library function on binary32 words that is lowered once and then called. */
typedef struct {
    Routine routine;
    Variable *parameters[2], *result;
} Outline;

typedef struct Function {
    Object object;
    Node *node;
    Module *module;
    Frame *closure;
    Value *defaults; /* by parameter; UNBOUND for none */
    Binding binding;
    Dict *owner; /* its class */
    bool is_outlined;
    Outline *outline;
} Function;

/* For SUPER, `function` is the class above which attributes are looked up. */
typedef struct Method {
    Object object;
    Value self, function;
} Method;

typedef enum {
    OVER_SEQUENCE,
    OVER_RANGE,
    OVER_REVERSED,
    OVER_ENUMERATE,
    OVER_ZIP,
    OVER_KEYS,
    OVER_VALUES,
    OVER_ITEMS,
    OVER_GENERATOR,
} IteratorKind;

enum { MOST_ITERATOR_DEPTH = 32 };

/* All but a generator give their items by position. */
typedef struct Iterator {
    Object object;
    IteratorKind kind;
    Cell is_used;
    Value source; /* a sequence or a choice of them; a memory; a dict; a generator's first iterable */
    VEC(struct Iterator *) parts;
    uint32_t depth;
    Num start, stop, length;
    Big step;
    Sequence *keys;      /* NULL in a view of a dict, which can be iterated many times */
    uint32_t insertions; /* the count of its dict's or its deque's when it began */
    Node *node;
    Frame *frame;
} Iterator;

static inline bool py_is_view(const Iterator *iterator)
{
    return iterator->kind >= OVER_KEYS && iterator->kind <= OVER_ITEMS && !iterator->keys;
}

/* A builtin that is written in C. It is called with no choice among its first `plain` arguments. */
typedef struct Native {
    const char *name;
    Value (*run)(Machine *m, const Call *call);
    uint32_t least, most, plain;
    bool takes_keywords;
} Native;
enum { ANY_NUMBER = 1 << 20 };

/* Each ends with a NULL name. */
extern const Native python_functions[], python_methods[], python_float_functions[],
    python_enumeration_functions[], python_record_functions[], python_digit_methods[];

static inline bool py_is_native(Value value, const char *name)
{
    return value.kind == VALUE_NATIVE && same_text(value.native->name, name);
}

typedef struct {
    const Memory *memory;
    Variable *address, *data;
    Routine read, write;
} MemoryAccess;

typedef struct Interpreter {
    const Task *task;
    const ModelSource *source;
    VEC(Module *) modules;
    Module *prelude;
    VEC(Value) library; /* what py_library has looked up */
    Map library_positions;
    MemoryAccess *memories;
    Value instance, own_reset; /* where there are memories */
    Variable *fuel;            /* the rounds left to this call's unbounded loops */
    bool uses_fuel;
    uint32_t widest_field;
} Interpreter;

/* Expressions and statements */

Value py_evaluate(Machine *m, Node *node);
void py_execute(Machine *m, Nodes statements);
void py_assign(Machine *m, Node *target, Value value);
Value py_match(Machine *m, Node *node);
Value py_load_name(Machine *m, Node *name);
void py_store_name(Machine *m, Node *name, Value value);
Frame *py_new_frame(Machine *m, Module *module, const Scope *scope, Frame *parent);

/* Makes `node` the place of the errors and steps that follow. */
static inline void py_locate(Machine *m, const Node *node)
{
    if (!m->position.frame->module->is_library)
        m->position.at = node->at;
}

/* The value, after raising `error`, a format for `name`, where it is UNBOUND. */
Value py_require_bound(Machine *m, Value value, const char *error, const char *name);

/* Raises a TypeError if the value is None, and otherwise refuses it. */
_Noreturn void py_reject(Machine *m, Value value, const char *use);

/* The number in a value that is no choice. */
Num py_number(Machine *m, Value value, const char *use);

/* Operators */

Num py_truth(Machine *m, Value value);
Value py_unary(Machine *m, const Node *node, Value operand);
Value py_binary(Machine *m, const Node *node, Value left, Value right);
Num py_compare(Machine *m, Operator op, Value left, Value right);
Num py_equal(Machine *m, Value left, Value right);

/* Floats are constants only. */
double py_real(Machine *m, Value value);
Value py_float(Machine *m, double real);
Value py_float_binary(Machine *m, Operator op, Value left, Value right);
Value py_float_to_int(Machine *m, double real);

/* `function(quotient)` for a node `a / b`. Rounding it to an int is lowered even if it depends on the inputs.
 */
Value py_call_on_quotient(Machine *m, Value function, Node *quotient);
Value py_math_constant(Machine *m, const char *name); /* or UNBOUND */

/* Hit the goals of the task's rules at this node. */
void py_mark_operation(Machine *m, const Node *node, const Value *values, uint32_t count);
void py_mark_read(Machine *m, const Node *node, Value value);

/* Containers */

/* Each part is None where it is left out. */
typedef struct {
    bool is_slice;
    Value parts[3]; /* just the index, or start, stop and step */
} Subscript;

Subscript py_evaluate_subscript(Machine *m, Node *index);
Value py_get_item(Machine *m, Value container, const Subscript *subscript);
void py_set_item(Machine *m, Value container, const Subscript *subscript, Value value); /* UNBOUND deletes */
Num py_length(Machine *m, Value value);

/* UNBOUND where the key is missing; UNBOUND also deletes. */
Value py_dict_lookup(Machine *m, const Dict *dict, Value key);
void py_dict_store(Machine *m, Dict *dict, Value key, Value value);
void py_dict_update(Machine *m, Dict *dict, Value other);

/* `dict[key]`, which raises or asks a defaultdict's factory where the key is missing. */
Value py_dict_item(Machine *m, Dict *dict, Value key);

/* Refuses this use of a dict if some of its keys depend on the inputs. */
void py_require_constant_keys(const Machine *m, const Dict *dict, const char *use);

Value py_memory_read(Machine *m, Value memory, Num address);

/* Type hints */

void py_check_annotation(Machine *m, Node *annotation);
Value py_typing_name(Machine *m, const char *name); /* or UNBOUND */
Value py_subscript_type(Machine *m, Value type, Value parameters);
bool py_makes_hint(Value left, Value right); /* with `|` between them */

/* Text */

/* `format` is an f-string's, or NULL for a conversion whose result we do not work out. */
Value py_format(Machine *m, Value value, const char *format);
Value py_format_percent(Machine *m, const char *format, Value values);
Value py_join_texts(Machine *m, Value left, Value right);
Sequence *py_characters(Machine *m, Value text); /* of a STRING or a BINARY */

enum { WIDEST_PADDING = 4096 };

/* bin(num); and its digits alone with zeros in front, which is a TEXT unless its length is clear. */
Value py_bin(Num num);
Value py_binary_digits(Num num, uint32_t least);

Sequence *py_digit_characters(Machine *m, Value text);
bool py_strips_prefix(Value text, const Value *slice); /* it is `bin(x)[2:]` */
Value py_slice_digits(Machine *m, Value text, Num start, Num count, int64_t step);

/* Iteration */

typedef void Visit(Machine *m, void *context, Value item);

/* `node` is the loop or clause, or NULL. Exits to `done`, if given, where the end depends on the inputs. */
void py_for_each(Machine *m, Value iterable, Node *node, Label *done, Visit *visit, void *context);

/* The items, in the iterable itself if it is a sequence. */
Sequence *py_items(Machine *m, Value iterable);

/* For a position that is known to be inside. The second also takes a choice of sequences, or a memory. */
Value py_element(Machine *m, Sequence *sequence, Num position);
Value py_element_of_any(Machine *m, Value source, Num position);
bool py_is_sequences(Value value); /* a sequence, or a choice of them */

bool py_is_sequences_of_one_type(Value choice);

/* For reading only: one sequence in place of a choice of them. Otherwise an operation that makes a new list
 * would make one for each option, and the options would double with each round of a loop. */
Value py_snapshot(Machine *m, Value value);

Iterator *py_new_iterator(Machine *m, IteratorKind kind, Value source);
Iterator *py_open(Machine *m, Value iterable);
Value py_range(Machine *m, Num start, Num stop, Big step);
Value py_comprehension(Machine *m, Node *node);
void py_run_generator(Machine *m, const Iterator *generator, Visit *visit, void *context);

typedef struct {
    Num (*test)(Machine *m, void *context, Num round);
    void (*body)(Machine *m, void *context, Num round);
    void *context;
    bool is_bounded;
    Big bound; /* on the rounds */
    Node *node;
    Label *done;
} Loop;

/* Unrolls or rolls the loop. Returns, or exits to `done`, when its test fails. */
void py_run_loop(Machine *m, const Loop *loop);

/* Functions, classes and modules */

Value py_make_function(Machine *m, Node *node);
Value py_make_method(Machine *m, ValueKind kind, Value self, Value function);
Value py_make_class(Machine *m, Node *node);
Value py_instantiate(Machine *m, Value class_value, const Call *call);
Value py_evaluate_call(Machine *m, Node *node);

/* Each finishes a class whose body has run. */
void py_make_enumeration(Machine *m, const Node *node, Dict *names, bool is_int);
void py_make_record_class(Machine *m, Dict *names);

Value py_make_record(Machine *m, Value type, const Call *call);
Value py_record_field(Machine *m, Sequence *record, const char *name); /* or UNBOUND */

/* Uses only the call's arguments and keywords. */
Value py_call(Machine *m, Value function, const Call *call);
Value py_call_with(Machine *m, Value function, const Value *arguments, uint32_t count);
Value py_call_on(Machine *m, Value function, Value self, const Call *call);

/* From the class or its bases; UNBOUND if none has it. */
Value py_class_attribute(const Dict *class_names, const char *name);

bool py_has_property(Value object, const char *name);

/* The first gives UNBOUND where the second raises. Names are interned. */
Value py_find_attribute(Machine *m, Value object, const char *name);
Value py_get_attribute(Machine *m, Value object, const char *name);
void py_set_attribute(Machine *m, Value object, const char *name, Value value);

/* Runs one of the model's files, once. */
Module *py_load_file(Machine *m, const Source *file);
void py_import(Machine *m, Node *statement);
Value py_module_attribute(Machine *m, const Dict *module, const char *name); /* or UNBOUND */

/* The native or prelude function called "OWNER_NAME", or UNBOUND. */
Value py_library(Machine *m, const char *owner, const char *name);
