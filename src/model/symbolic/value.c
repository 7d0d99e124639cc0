/* Values, and the choices among them that joins and data-dependent indices give. */
#include "model/symbolic/container.h"
#include "model/symbolic/flow.h"

#include <string.h>

enum { MOST_CASES = 64 };

Value value_string(Machine *m, const char *text)
{
    return (Value){.kind = VALUE_STRING, .text = machine_intern(m, text)};
}

const char *value_type_name(Value value)
{
#define AS_NAME(id, name) name,
    static const char *const names[] = {VALUE_KINDS(AS_NAME)};
#undef AS_NAME
    static const char *const sequence_names[] = {"list", "tuple", "bytes", "deque"};
    if (value.kind == VALUE_INSTANCE)
        return value.dict->type->name;
    if (value.kind == VALUE_SET && value.dict->is_frozen)
        return "frozenset";
    if (value.kind == VALUE_SEQUENCE && value.sequence->record)
        return value.sequence->record->name;
    return value.kind == VALUE_SEQUENCE ? sequence_names[value.sequence->type] : names[value.kind];
}

Num value_boolness(Value number)
{
    return number.is_bool ? num_settle((Num){number.is_bool, {0}}) : num_of(number.kind == VALUE_BOOL);
}

Value value_number(Num num, Num is_bool)
{
    if (num_is(is_bool, 1))
        return value_bool(num);
    return (Value){.kind = VALUE_INT, .num = num, .is_bool = num_settle(is_bool).term};
}

bool value_same(Value a, Value b)
{
    if (a.kind != b.kind)
        return false;
    if (value_is_number(a))
        return num_same(a.num, b.num) && a.is_bool == b.is_bool;
    if (a.kind == VALUE_BINARY)
        return num_same(a.num, b.num) && a.digits == b.digits;
    if (a.kind == VALUE_INTERVAL)
        return big_equal(a.range.low, b.range.low) && big_equal(a.range.high, b.range.high);
    if (a.kind == VALUE_MEMORY)
        return a.memory == b.memory && a.is_scratch == b.is_scratch;
    /* What is left has no content, or a float's bits or a pointer in the place of `object`. */
    return a.kind <= VALUE_NONE || a.kind == VALUE_TEXT || a.object == b.object;
}

static bool is_static_within(Value value, uint32_t levels)
{
    if (value_is_number(value))
        return !value.num.term && !value.is_bool;
    if (!value_is_sequence(value, SEQUENCE_TUPLE))
        return value.kind != VALUE_CHOICE && value.kind != VALUE_BINARY;
    const Sequence *tuple = value.sequence;
    if (levels == 0 || sequence_length(tuple).term || sequence_array(tuple))
        return false;
    for (uint32_t i = 0; i < sequence_reach(tuple); i++)
        if (!is_static_within(sequence_peek(tuple, i), levels - 1))
            return false;
    return true;
}

bool value_is_static(Value value)
{
    return is_static_within(value, 3);
}

static Value resolve_on(Value value, const Edge *edge)
{
    if (value.kind != VALUE_CHOICE)
        return value;
    Range range = edge_range(edge, value.choice->selector);
    return range_is_point(range) ? value.choice->options[big_clamp(range.low, 0, value.choice->count - 1)]
                                 : value;
}

Value value_resolve(Value value)
{
    return resolve_on(value, NULL);
}

/* The values of one pick. */
typedef struct {
    Num selector;
    const Value *values;
    const Edge *const *edges;
    uint32_t count;
} Pick;

static Option option_on(Num num, const Edge *edge)
{
    Range range = edge_range(edge, num);
    return (Option){range_is_point(range) ? num_constant(range.low) : num, range, false};
}

/* Picks the numbers, or with `boolness` whether they are bools. */
static Num pick_part(Machine *m, const Pick *pick, bool boolness)
{
    Num first = {0};
    bool is_uniform = true;
    Options *options = options_create(m, pick->count);
    for (uint32_t i = 0; i < pick->count; i++) {
        Value value = pick->values[i];
        options->items[i].is_absent = value.kind == VALUE_ABSENT;
        Num num = boolness && value.kind != VALUE_ABSENT ? value_boolness(value) : value.num;
        if (i == 0)
            first = num;
        is_uniform = is_uniform && value.kind != VALUE_ABSENT && num_same(num, first);
        if (value.kind != VALUE_ABSENT)
            options->items[i] = option_on(num, pick->edges ? pick->edges[i] : NULL);
    }
    return is_uniform ? first : num_pick(m, pick->selector, options);
}

static Value pick_numbers(Machine *m, const Pick *pick)
{
    bool has_int = false, has_bool = false;
    for (uint32_t i = 0; i < pick->count; i++) {
        has_int = has_int || pick->values[i].kind == VALUE_INT;
        has_bool = has_bool || pick->values[i].kind == VALUE_BOOL ||
                   (pick->values[i].kind == VALUE_INT && pick->values[i].is_bool);
    }
    Num num = pick_part(m, pick, false);
    return value_number(num, has_int && has_bool ? pick_part(m, pick, true) : num_of(has_bool));
}

/* A short tuple has no identity that matters, so a pick among such is one tuple of picks. */
static Value pick_tuples(Machine *m, const Pick *pick)
{
    Value *parts = MAKE_ARRAY(m, Value, pick->count);
    Value lengths = value_of(VALUE_ABSENT);
    for (uint32_t i = 0; i < pick->count; i++)
        parts[i] = pick->values[i].kind == VALUE_ABSENT ? lengths : pick->values[i].sequence->length.value;
    lengths = value_pick(m, pick->selector, parts, pick->edges, pick->count);
    Sequence *tuple = sequence_create(m, SEQUENCE_TUPLE);
    for (uint32_t k = 0; k < num_most(lengths.num); k++) {
        for (uint32_t i = 0; i < pick->count; i++)
            if (pick->values[i].kind != VALUE_ABSENT)
                parts[i] = sequence_peek(pick->values[i].sequence, k);
        sequence_set(m, tuple, num_of(k), value_pick(m, pick->selector, parts, pick->edges, pick->count));
    }
    sequence_resize(m, tuple, lengths.num);
    return value_sequence(tuple);
}

static bool is_same_option(Value a, Value b)
{
    return (value_is_number(a) && value_is_number(b)) ||
           (value_is_short_tuple(a) && value_is_short_tuple(b)) || value_same(a, b);
}

/* The options of a choice in the making. Numbers make one option, and short tuples another. */
typedef struct {
    VEC(Value) options;
    uint32_t fixed; /* so many are known to differ from the options of the choice being added */
    Value *numbers, *tuples;
} Sorter;

static Value *absent_values(Machine *m, uint32_t count)
{
    Value *values = MAKE_ARRAY(m, Value, count);
    for (uint32_t i = 0; i < count; i++)
        values[i].kind = VALUE_ABSENT;
    return values;
}

static uint32_t sort_option(Machine *m, Sorter *sorter, const Pick *pick, uint32_t position, Value option)
{
    Value **merged = value_is_number(option) ? &sorter->numbers : &sorter->tuples;
    if (value_is_number(option) || value_is_short_tuple(option)) {
        *merged = *merged ? *merged : absent_values(m, pick->count);
        (*merged)[position] = option;
    }
    machine_spend(m, sorter->fixed / 16);
    for (uint32_t i = 0; i < sorter->fixed; i++)
        if (is_same_option(sorter->options.items[i], option))
            return i;
    VEC_PUSH(m->arena, sorter->options, option);
    return sorter->options.count - 1;
}

/* The number of the option that value `position` is. */
static Num sort_value(Machine *m, Sorter *sorter, const Pick *pick, uint32_t position)
{
    Value value = pick->values[position];
    sorter->fixed = sorter->options.count;
    if (value.kind != VALUE_CHOICE)
        return num_of(sort_option(m, sorter, pick, position, value));
    const Choice *choice = value.choice;
    Options *numbers = options_create(m, choice->count);
    Range reach = num_range(choice->selector);
    for (uint32_t i = 0; i < choice->count; i++) {
        numbers->items[i].is_absent = !range_has(reach, i);
        if (range_has(reach, i))
            numbers->items[i] =
                option_on(num_of(sort_option(m, sorter, pick, position, choice->options[i])), NULL);
    }
    return num_pick(m, choice->selector, numbers);
}

static Value pick_mixed(Machine *m, const Pick *pick)
{
    Sorter sorter = {0};
    Value *numbers = absent_values(m, pick->count);
    for (uint32_t i = 0; i < pick->count; i++)
        if (pick->values[i].kind != VALUE_ABSENT)
            numbers[i] = value_int(sort_value(m, &sorter, pick, i));
    VEC_EACH (option, sorter.options) {
        if (value_is_number(*option))
            *option = pick_numbers(m, &(Pick){pick->selector, sorter.numbers, pick->edges, pick->count});
        else if (value_is_short_tuple(*option))
            *option = pick_tuples(m, &(Pick){pick->selector, sorter.tuples, pick->edges, pick->count});
    }
    if (sorter.options.count == 1)
        return sorter.options.items[0];
    Choice *choice = machine_allocate(m, 1, sizeof(Choice) + sorter.options.count * sizeof(Value));
    choice->selector = pick_numbers(m, &(Pick){pick->selector, numbers, pick->edges, pick->count}).num;
    VEC_EACH (option, sorter.options)
        choice->options[choice->count++] = *option;
    return value_resolve((Value){.kind = VALUE_CHOICE, .choice = choice});
}

static Value pick_resolved(Machine *m, const Pick *pick)
{
    Value first = value_of(VALUE_ABSENT);
    bool is_uniform = true, is_numeric = true, has_absent = false;
    for (uint32_t i = 0; i < pick->count; i++) {
        Value value = pick->values[i];
        has_absent = has_absent || value.kind == VALUE_ABSENT;
        if (value.kind == VALUE_DEAD)
            return value;
        if (value.kind == VALUE_ABSENT)
            continue;
        first = first.kind == VALUE_ABSENT ? value : first;
        is_uniform = is_uniform && value_same(value, first);
        is_numeric = is_numeric && value_is_number(value);
    }
    if (is_uniform && !(has_absent && pick->edges && value_is_number(first)))
        return first;
    return is_numeric ? pick_numbers(m, pick) : pick_mixed(m, pick);
}

Value value_pick(Machine *m, Num selector, const Value *values, const Edge *const *edges, uint32_t count)
{
    Value pair[2];
    Value *resolved = count <= 2 ? pair : MAKE_ARRAY(m, Value, count);
    uint32_t least = num_least(selector), most = num_most(selector);
    bool is_uniform = true;
    for (uint32_t i = 0; i < count; i++) {
        is_uniform = is_uniform && value_same(values[i], values[0]);
        resolved[i] =
            i < least || i > most ? value_of(VALUE_ABSENT) : resolve_on(values[i], edges ? edges[i] : NULL);
    }
    if (count > 0 && is_uniform)
        return values[0];
    machine_descend(m);
    Value picked = pick_resolved(m, &(Pick){selector, resolved, edges, count});
    machine_ascend(m);
    return picked;
}

Value value_select(Machine *m, Num condition, Value if_true, Value if_false)
{
    return value_pick(m, condition, (Value[]){if_false, if_true}, NULL, 2);
}

Value value_map(Machine *m, Value value, Value (*apply)(Machine *, Value, const void *), const void *context)
{
    value = value_resolve(value);
    if (value.kind != VALUE_CHOICE)
        return apply(m, value, context);
    const Choice *choice = value.choice;
    Value *results = absent_values(m, choice->count);
    for (uint32_t i = num_least(choice->selector); i <= num_most(choice->selector); i++)
        results[i] = apply(m, choice->options[i], context);
    return value_pick(m, choice->selector, results, NULL, choice->count);
}

bool value_may_be_unbound(Value value)
{
    if (value.kind != VALUE_CHOICE)
        return value.kind == VALUE_UNBOUND;
    for (uint32_t i = num_least(value.choice->selector); i <= num_most(value.choice->selector); i++)
        if (value.choice->options[i].kind == VALUE_UNBOUND)
            return true;
    return false;
}

static Value test_bound(Machine *m, Value value, const void *unused)
{
    (void)m, (void)unused;
    return value_bool(num_of(value.kind != VALUE_UNBOUND));
}

Num value_is_bound(Machine *m, Value value)
{
    return value_map(m, value, test_bound, NULL).num;
}

static Value replace_unbound(Machine *m, Value value, const void *stand_in)
{
    (void)m;
    return value.kind == VALUE_UNBOUND ? *(const Value *)stand_in : value;
}

Value value_or(Machine *m, Value value, Value stand_in)
{
    if (!value_may_be_unbound(value))
        return value_resolve(value);
    Value absent = value_of(VALUE_ABSENT);
    return value_map(m, value, replace_unbound, num_is(value_is_bound(m, value), 1) ? &absent : &stand_in);
}

/* Halves the cases of one number until a single one is left. */
typedef struct {
    const Call *call;
    uint32_t position;
    const char *construct; /* NULL when options are split */
    Num split;
    Range halves[2];
} Cases;

static Value run_half(Machine *m, void *context, bool is_lower)
{
    const Cases *cases = context;
    flow_assume(m, cases->split, cases->halves[is_lower]);
    if (cases->construct)
        return call_on_constants(m, cases->call, cases->position, cases->construct);
    return call_on_options(m, cases->call, cases->position);
}

static Value run_cases(Machine *m, Cases cases)
{
    Range range = num_range(cases.split);
    Big middle = big_shift_right(m->bigs, big_add(m->bigs, range.low, range.high), 1);
    cases.halves[0] = (Range){big_offset(m->bigs, middle, 1), range.high};
    cases.halves[1] = (Range){range.low, middle};
    machine_descend(m);
    Value result =
        flow_branch(m, num_less(m, cases.split, num_constant(cases.halves[0].low)), run_half, &cases);
    machine_ascend(m);
    return result;
}

static Call with_argument(Machine *m, const Call *call, uint32_t position, Value argument)
{
    Value *arguments =
        memcpy(MAKE_ARRAY(m, Value, call->count), call->arguments, call->count * sizeof(Value));
    arguments[position] = argument;
    Call changed = *call;
    changed.arguments = arguments;
    return changed;
}

Value call_on_options(Machine *m, const Call *call, uint32_t plain)
{
    Call resolved = *call;
    for (uint32_t i = 0; i < plain && i < call->count; i++) {
        if (resolved.arguments[i].kind != VALUE_CHOICE)
            continue;
        Value argument = value_resolve(resolved.arguments[i]);
        if (argument.kind == VALUE_CHOICE)
            return run_cases(m, (Cases){&resolved, plain, .split = argument.choice->selector});
        resolved = with_argument(m, &resolved, i, argument);
    }
    return resolved.run(m, &resolved);
}

bool num_has_few_cases(Machine *m, Num num)
{
    return big_less(big_subtract(m->bigs, num_range(num).high, num_range(num).low), big(MOST_CASES));
}

Value call_on_constants(Machine *m, const Call *call, uint32_t position, const char *construct)
{
    Value argument = call->arguments[position];
    Range range = num_range(argument.num);
    if (range_is_point(range)) {
        argument.num = num_constant(range.low);
        Call constant = with_argument(m, call, position, argument);
        return constant.run(m, &constant);
    }
    if (!num_has_few_cases(m, argument.num))
        machine_refuse(m, "%s that depends on the inputs", construct);
    return run_cases(m, (Cases){call, position, construct, .split = argument.num});
}
