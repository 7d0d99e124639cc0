/* Iterables and comprehensions. */
#include "model/python/python.h"
#include "model/symbolic/sparse.h"

/* Python raises if a deque changes in length while it is iterated. This counts such changes. */
static uint32_t deque_resizes(Value source)
{
    uint32_t resizes = value_is_sequence(source, SEQUENCE_DEQUE) ? source.sequence->resizes : 0;
    for (uint32_t i = 0; source.kind == VALUE_CHOICE && i < source.choice->count; i++)
        resizes += deque_resizes(source.choice->options[i]);
    return resizes;
}

Iterator *py_new_iterator(Machine *m, IteratorKind kind, Value source)
{
    Iterator *iterator = MAKE(m, Iterator);
    object_init(m, &iterator->object);
    cell_init(m, &iterator->is_used, value_bool(num_of(0)));
    iterator->kind = kind;
    iterator->source = source;
    iterator->insertions = deque_resizes(source);
    return iterator;
}

Value py_range(Machine *m, Num start, Num stop, Big step)
{
    Iterator *range = py_new_iterator(m, OVER_RANGE, value_of(VALUE_NONE));
    range->start = start;
    range->stop = stop;
    range->step = step;
    Num distance = big_sign(step) > 0 ? num_subtract(m, stop, start) : num_subtract(m, start, stop);
    Num stride = num_absolute(m, num_constant(step));
    Num steps = num_divide(m, num_add(m, distance, num_offset(m, stride, -1)), stride);
    range->length = num_maximum(m, steps, num_of(0));
    return (Value){.kind = VALUE_RANGE, .iterator = range};
}

bool py_is_sequences(Value value)
{
    if (value.kind != VALUE_CHOICE)
        return value.kind == VALUE_SEQUENCE;
    for (uint32_t i = num_least(value.choice->selector); i <= num_most(value.choice->selector); i++)
        if (value.choice->options[i].kind != VALUE_SEQUENCE)
            return false;
    return true;
}

bool py_is_sequences_of_one_type(Value value)
{
    if (value.kind != VALUE_CHOICE || !py_is_sequences(value))
        return false;
    const Choice *choice = value.choice;
    for (uint32_t i = num_least(choice->selector); i < num_most(choice->selector); i++)
        if (choice->options[i].sequence->type != choice->options[i + 1].sequence->type ||
            choice->options[i].sequence->record || choice->options[i + 1].sequence->record)
            return false;
    return true;
}

Value py_snapshot(Machine *m, Value value)
{
    value = value_resolve(value);
    if (!py_is_sequences_of_one_type(value))
        return value;
    Sequence *snapshot = py_items(m, value);
    snapshot->type = value.choice->options[num_least(value.choice->selector)].sequence->type;
    return value_sequence(snapshot);
}

typedef struct {
    Sequence *list;
    Value item;
} Appending;

static Value append_item(Machine *m, void *context)
{
    const Appending *appending = context;
    sequence_append(m, appending->list, appending->item);
    return value_of(VALUE_NONE);
}

static Iterator *open_dict(Machine *m, IteratorKind kind, Value dict)
{
    if (dict.dict->is_order_unsure || dict_is_sparse(dict.dict))
        machine_refuse(m, "iterating a dict whose order depends on the inputs");
    dict.dict->was_iterated = true;
    Iterator *iterator = py_new_iterator(m, kind, dict);
    iterator->keys = sequence_create(m, SEQUENCE_LIST);
    iterator->insertions = dict.dict->insertions;
    VEC_EACH (entry, dict.dict->entries)
        flow_when(m, value_is_bound(m, entry->cell->value), append_item,
                  &(Appending){iterator->keys, entry->key});
    return iterator;
}

Iterator *py_open(Machine *m, Value iterable)
{
    iterable = value_resolve(iterable);
    if (py_is_sequences(iterable) || iterable.kind == VALUE_MEMORY)
        return py_new_iterator(m, OVER_SEQUENCE, iterable);
    if (iterable.kind == VALUE_STRING || iterable.kind == VALUE_BINARY)
        return py_new_iterator(m, OVER_SEQUENCE, value_sequence(py_characters(m, iterable)));
    if (iterable.kind == VALUE_CLASS && iterable.dict->members)
        return py_new_iterator(m, OVER_SEQUENCE, value_sequence(iterable.dict->members));
    if (iterable.kind == VALUE_DICT)
        return open_dict(m, OVER_KEYS, iterable);
    if (iterable.kind == VALUE_RANGE)
        return iterable.iterator;
    if (iterable.kind != VALUE_ITERATOR)
        py_reject(m, iterable, "iterated");
    Iterator *iterator = iterable.iterator;
    if (py_is_view(iterator))
        return open_dict(m, iterator->kind, iterator->source);
    if (!num_is(iterator->is_used.value.num, 0))
        machine_refuse(m, "an iterator that is used twice");
    cell_set(m, &iterator->is_used, value_bool(num_of(1)));
    return iterator;
}

static Num range_item(Machine *m, const Iterator *range, Num position)
{
    return num_add(m, range->start, num_multiply(m, position, num_constant(range->step)));
}

static Num from_end(Machine *m, const Iterator *reversed, Num position)
{
    return num_subtract(m, num_offset(m, reversed->length, -1), position);
}

/* The most items that it has now. */
static Big item_bound(Machine *m, const Iterator *iterator)
{
    if (iterator->kind == OVER_SEQUENCE)
        return num_range(py_length(m, iterator->source)).high;
    if (iterator->kind == OVER_RANGE || iterator->kind == OVER_REVERSED)
        return num_range(iterator->length).high;
    if (iterator->keys)
        return num_range(sequence_length(iterator->keys)).high;
    Big bound = big(0);
    for (uint32_t i = 0; i < iterator->parts.count; i++) {
        Big own = item_bound(m, iterator->parts.items[i]);
        bound = i == 0 ? own : big_min(bound, own);
    }
    return bound;
}

static Num range_has_item(Machine *m, const Iterator *range, Num position)
{
    Num is_possible = num_less(m, position, num_constant(num_range(range->length).high));
    if (num_is_constant(range->length) || num_is(is_possible, 0))
        return is_possible;
    /* Comparing the item itself tells the loop's body its interval. */
    Num item = range_item(m, range, position);
    return num_and(m, is_possible,
                   big_sign(range->step) > 0 ? num_less(m, item, range->stop)
                                             : num_less(m, range->stop, item));
}

static Num has_item(Machine *m, const Iterator *iterator, Num position)
{
    if (!iterator->keys && deque_resizes(iterator->source) != iterator->insertions)
        machine_refuse(m, "a deque that changes while it is iterated");
    if (iterator->kind == OVER_SEQUENCE)
        return num_less(m, position, py_length(m, iterator->source));
    if (iterator->kind == OVER_RANGE)
        return range_has_item(m, iterator, position);
    if (iterator->kind == OVER_REVERSED) {
        if (!num_same(num_settle(py_length(m, iterator->source)), num_settle(iterator->length)))
            flow_trap_if(m, num_less(m, py_length(m, iterator->source), iterator->length),
                         "a list shrank while it was iterated");
        return num_less(m, position, iterator->length);
    }
    if (iterator->keys) {
        if (iterator->source.dict->insertions != iterator->insertions)
            machine_refuse(m, "a dict that changes while it is iterated");
        return num_less(m, position, sequence_length(iterator->keys));
    }
    Num all = num_of(iterator->parts.count > 0);
    VEC_EACH (part, iterator->parts)
        all = num_and(m, all, has_item(m, *part, position));
    return all;
}

static Value element_of_option(Machine *m, Value sequence, const void *position)
{
    return sequence_get(m, sequence.sequence, *(const Num *)position);
}

static Value require_element(Machine *m, Value element)
{
    if (element.kind == VALUE_ABSENT)
        flow_trap_if(m, num_of(1), "an element was read that no path had written");
    return value_resolve(element);
}

Value py_element(Machine *m, Sequence *sequence, Num position)
{
    return require_element(m, sequence_get(m, sequence, position));
}

Value py_element_of_any(Machine *m, Value source, Num position)
{
    if (source.kind == VALUE_MEMORY)
        return py_memory_read(m, source, position);
    return require_element(m, value_map(m, source, element_of_option, &position));
}

static Value pair_of(Machine *m, Value first, Value second)
{
    return value_sequence(sequence_of(m, SEQUENCE_TUPLE, (Value[]){first, second}, 2));
}

static Value dict_item(Machine *m, const Iterator *iterator, Num position)
{
    Value key = py_element(m, iterator->keys, position);
    if (iterator->kind == OVER_KEYS)
        return key;
    Value value = value_or(m, py_dict_lookup(m, iterator->source.dict, key), value_of(VALUE_ABSENT));
    return iterator->kind == OVER_VALUES ? require_element(m, value)
                                         : pair_of(m, key, require_element(m, value));
}

static Value item_at(Machine *m, const Iterator *iterator, Num position)
{
    if (iterator->kind == OVER_SEQUENCE)
        return py_element_of_any(m, iterator->source, position);
    if (iterator->kind == OVER_RANGE)
        return value_int(range_item(m, iterator, position));
    if (iterator->kind == OVER_REVERSED)
        return py_element_of_any(m, iterator->source, from_end(m, iterator, position));
    if (iterator->kind == OVER_ENUMERATE)
        return pair_of(m, value_int(num_add(m, iterator->start, position)),
                       item_at(m, iterator->parts.items[0], position));
    if (iterator->keys)
        return dict_item(m, iterator, position);
    Sequence *tuple = sequence_create(m, SEQUENCE_TUPLE);
    VEC_EACH (part, iterator->parts)
        sequence_append(m, tuple, item_at(m, *part, position));
    return value_sequence(tuple);
}

typedef struct {
    Node *node;
    Label *done;
    Visit *visit;
    void *context;
    Value iterable;
    const Iterator *iterator;
} Walk;

static Num test_walk(Machine *m, void *context, Num round)
{
    return has_item(m, ((const Walk *)context)->iterator, round);
}

static void visit_walk(Machine *m, void *context, Num round)
{
    const Walk *walk = context;
    walk->visit(m, walk->context, item_at(m, walk->iterator, round));
}

static Value walk_option(Machine *m, const Call *call)
{
    Walk walk = *(const Walk *)call->detail;
    walk.iterator = py_open(m, call->arguments[0]);
    if (walk.iterator->kind == OVER_GENERATOR) {
        py_run_generator(m, walk.iterator, walk.visit, walk.context);
    } else {
        Label *done = walk.done ? walk.done : m->position.label;
        py_run_loop(
            m, &(Loop){test_walk, visit_walk, &walk, true, item_bound(m, walk.iterator), walk.node, done});
    }
    return value_of(VALUE_NONE);
}

static Value run_walk(Machine *m, void *context)
{
    const Walk *walk = context;
    Call call = {.run = walk_option, .arguments = &walk->iterable, .count = 1, .detail = walk};
    return call_on_options(m, &call, !py_is_sequences(walk->iterable));
}

void py_for_each(Machine *m, Value iterable, Node *node, Label *done, Visit *visit, void *context)
{
    Walk walk = {node, done, visit, context, .iterable = iterable};
    if (done)
        run_walk(m, &walk);
    else
        flow_block(m, &(Label){0}, run_walk, &walk);
}

static void collect(Machine *m, void *list, Value item)
{
    sequence_append(m, list, item);
}

Sequence *py_items(Machine *m, Value iterable)
{
    iterable = value_resolve(iterable);
    if (iterable.kind == VALUE_SEQUENCE)
        return iterable.sequence;
    Sequence *list = sequence_create(m, SEQUENCE_LIST);
    if (!py_is_sequences(iterable)) {
        py_for_each(m, iterable, NULL, NULL, collect, list);
        return list;
    }
    Num length = py_length(m, iterable);
    for (uint32_t i = 0; i < num_most(length); i++)
        sequence_set(m, list, num_of(i),
                     value_map(m, iterable, element_of_option, &(Num){.constant = big(i)}));
    sequence_resize(m, list, length);
    return list;
}

/* A comprehension from clause `position` on. */
typedef struct {
    const Iterator *generator;
    uint32_t position;
    Frame *consumer;
    Visit *visit;
    void *context;
} Clauses;

static Value run_clauses(Machine *m, void *context);

static void bind_clause(Machine *m, void *context, Value item)
{
    const Clauses *rest = context;
    py_assign(m, rest->generator->node->items.items[rest->position - 1]->second, item);
    run_clauses(m, context);
}

static void yield_element(Machine *m, const Clauses *clauses)
{
    Node *element = clauses->generator->node->first;
    Value item = py_evaluate(m, element->kind == NODE_PAIR ? element->first : element);
    if (element->kind == NODE_PAIR)
        item = pair_of(m, item, py_evaluate(m, element->second));
    m->position.frame = clauses->consumer;
    clauses->visit(m, clauses->context, item);
    m->position.frame = clauses->generator->frame;
}

static Value run_filtered(Machine *m, void *context, bool passes)
{
    const Clauses *rest = context;
    GoalId goal = rest->generator->node->items.items[rest->position - 1]->notes.goal;
    flow_mark(m, goal ? goal + !passes : 0);
    return passes ? run_clauses(m, context) : value_of(VALUE_NONE);
}

static Value run_clauses(Machine *m, void *context)
{
    Clauses rest = *(const Clauses *)context;
    const Nodes *clauses = &rest.generator->node->items;
    if (rest.position == clauses->count) {
        yield_element(m, &rest);
        return value_of(VALUE_NONE);
    }
    Node *clause = clauses->items[rest.position++];
    Value value = rest.position == 1 ? rest.generator->source : py_evaluate(m, clause->first);
    machine_descend(m);
    if (clause->kind == NODE_IF_CLAUSE)
        flow_branch(m, py_truth(m, value), run_filtered, &rest);
    else
        py_for_each(m, value, clause, NULL, bind_clause, &rest);
    machine_ascend(m);
    return value_of(VALUE_NONE);
}

void py_run_generator(Machine *m, const Iterator *generator, Visit *visit, void *context)
{
    Frame *consumer = m->position.frame;
    m->position.frame = generator->frame;
    run_clauses(m, &(Clauses){generator, 0, consumer, visit, context});
    m->position.frame = consumer;
}

static void collect_pair(Machine *m, void *dict, Value pair)
{
    py_dict_store(m, dict, sequence_peek(pair.sequence, 0), sequence_peek(pair.sequence, 1));
}

static Value open_option(Machine *m, const Call *call)
{
    Iterator *iterator = py_open(m, call->arguments[0]);
    if (call->arguments[0].kind == VALUE_RANGE)
        return call->arguments[0];
    cell_set(m, &iterator->is_used, value_bool(num_of(0)));
    return (Value){.kind = VALUE_ITERATOR, .iterator = iterator};
}

Value py_comprehension(Machine *m, Node *node)
{
    Frame *outer = m->position.frame;
    Value source = py_evaluate(m, node->items.items[0]->first);
    py_locate(m, node);
    /* A generator that is never run still asks for an iterator. */
    if (node->kind == NODE_GENERATOR && !py_is_sequences(source))
        source = call_on_options(m, &(Call){.run = open_option, .arguments = &source, .count = 1}, 1);
    Iterator *generator = py_new_iterator(m, OVER_GENERATOR, source);
    generator->node = node;
    generator->frame = py_new_frame(m, outer->module, node->scope, outer->scope ? outer : NULL);
    Value lazy = {.kind = VALUE_ITERATOR, .iterator = generator};
    if (node->kind == NODE_GENERATOR)
        return lazy;
    if (node->makes == NODE_SET)
        return py_call_with(m, py_library(m, "builtin", "set"), &lazy, 1);
    if (node->makes == NODE_LIST) {
        Sequence *list = sequence_create(m, SEQUENCE_LIST);
        py_run_generator(m, generator, collect, list);
        return value_sequence(list);
    }
    Dict *dict = dict_create(m);
    py_run_generator(m, generator, collect_pair, dict);
    return value_dict(VALUE_DICT, dict);
}
