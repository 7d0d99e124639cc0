/* Reads conditions, and the coverage goals that a task declares. */
#include "task/reader.h"

/* What a condition may name: an endpoint's fields, or the values of a rule. */
typedef struct {
    const Reader *reader;
    uint32_t endpoint;
    bool allows_previous;
    const char *value_names; /* NULL for an endpoint */
    const bool *value_is_boolean;
} Scope;

typedef struct {
    const Condition *condition;
    bool is_boolean;
} Term;

static const Condition *read_condition(const Scope *scope, Cursor at, uint32_t depth);

static Term read_reference(const Scope *scope, Cursor at, Condition *term)
{
    cursor_keys(at, "field previous bit", "");
    Cursor name = cursor_get(at, "field"), previous = cursor_get(at, "previous"), bit = cursor_get(at, "bit");
    *term = (Condition){.op = COND_FIELD, .previous = cursor_boolean(previous), .bit = NONE};
    if (term->previous && !scope->allows_previous)
        cursor_fail(previous, "only an observation goal can read the previous transaction");
    bool is_boolean;
    int64_t width = INT32_MAX;
    if (scope->value_names) {
        term->field = cursor_choice(name, scope->value_names);
        is_boolean = scope->value_is_boolean[term->field];
    } else {
        term->field = reader_field(scope->reader, scope->endpoint, name);
        const ValueType *type =
            scope->reader->task->endpoints.items[scope->endpoint].fields.items[term->field].type;
        if (type->kind != TYPE_INTEGER && type->kind != TYPE_BOOLEAN)
            cursor_fail(name, "a condition can read only an integer or a boolean field");
        is_boolean = type->kind == TYPE_BOOLEAN;
        width = type->width;
    }
    if (!cursor_given(bit))
        return (Term){term, is_boolean};
    if (is_boolean)
        cursor_fail(bit, "must be null for a boolean");
    term->bit = (int)cursor_number(bit, 0, width - 1);
    return (Term){term, true};
}

static Term read_term(const Scope *scope, Cursor at, uint32_t depth)
{
    static const uint64_t levels[] = {0, 1};
    if (json_object_get(at.value, "op"))
        return (Term){read_condition(scope, at, depth), true};
    Condition *term = NEW(scope->reader->arena, Condition);
    if (json_is_object(at.value))
        return read_reference(scope, at, term);
    if (json_is_boolean(at.value)) {
        *term =
            (Condition){.op = COND_BOOLEAN, .value = &levels[cursor_boolean(at)], .width = 2, .bit = NONE};
        return (Term){term, true};
    }
    if (!cursor_is_integer(at))
        cursor_wanted(at, "an integer, a boolean, a condition or a field");
    Integer value = cursor_integer(at);
    *term = (Condition){.op = COND_INTEGER, .value = value.bits, .width = value.width, .bit = NONE};
    return (Term){term, false};
}

static const Condition *read_condition(const Scope *scope, Cursor at, uint32_t depth)
{
    Arena *arena = scope->reader->arena;
    cursor_within(at, depth, &scope->reader->limits->nesting);
    cursor_keys(at, "op args", "");
    Cursor op = cursor_get(at, "op"), args = cursor_get(at, "args");
    Condition *condition = NEW(arena, Condition);
    *condition = (Condition){.op = cursor_choice(op, "eq ne lt le gt ge not and or"), .bit = NONE};
    size_t least = condition->op == COND_NOT ? 1 : 2, count = cursor_length(args);
    bool takes_more = condition->op > COND_NOT;
    if (count < least || (count > least && !takes_more))
        cursor_fail(args, "\"%s\" takes %zu%s, not %zu", cursor_text(op), least, takes_more ? " or more" : "",
                    count);
    bool wants_boolean = condition->op >= COND_NOT;
    CURSOR_EACH (arg, args) {
        Term term = read_term(scope, arg, depth + 1);
        if (condition->op <= COND_NE && arg.index == 0)
            wants_boolean = term.is_boolean;
        if (term.is_boolean != wants_boolean)
            cursor_fail(arg, "\"%s\" needs %s here", cursor_text(op),
                        wants_boolean ? "a boolean" : "an integer");
        VEC_PUSH(arena, condition->args, term.condition);
    }
    return condition;
}

const Condition *read_event_condition(const Reader *reader, Cursor at, uint32_t endpoint)
{
    return cursor_given(at) ? read_condition(&(Scope){.reader = reader, .endpoint = endpoint}, at, 1) : NULL;
}

static const char *read_unique_name(Map *names, Cursor object)
{
    Cursor name = cursor_get(object, "name");
    reader_declare(names, name);
    return cursor_name(name);
}

static ObservationGoal read_observation(const Reader *reader, Cursor at, Map *names)
{
    cursor_keys(at, "name endpoint condition", "");
    ObservationGoal goal = {.name = read_unique_name(names, at)};
    goal.endpoint = reader_find(&reader->endpoints, cursor_get(at, "endpoint"), "an endpoint");
    Scope scope = {.reader = reader, .endpoint = goal.endpoint, .allows_previous = true};
    goal.condition = read_condition(&scope, cursor_get(at, "condition"), 1);
    return goal;
}

static LatencyEvent read_latency_event(const Reader *reader, Cursor at)
{
    cursor_keys(at, "endpoint key condition", "");
    LatencyEvent event = {.endpoint =
                              reader_find(&reader->endpoints, cursor_get(at, "endpoint"), "an endpoint")};
    CURSOR_EACH (field, cursor_get(at, "key"))
        VEC_PUSH(reader->arena, event.key, reader_field(reader, event.endpoint, field));
    event.condition = read_event_condition(reader, cursor_get(at, "condition"), event.endpoint);
    return event;
}

static void read_timebase(const Reader *reader, Cursor at, LatencyGoal *goal)
{
    cursor_keys(at, "kind source", "");
    Cursor source = cursor_get(at, "source");
    goal->timebase = cursor_choice(cursor_get(at, "kind"), "clock transaction global-time");
    if (goal->timebase == TIMEBASE_CLOCK)
        goal->source = reader_find(&reader->clocks, source, "a clock");
    else if (goal->timebase == TIMEBASE_TRANSACTION)
        goal->source = reader_find(&reader->endpoints, source, "an endpoint");
    else if (*cursor_text(source))
        cursor_wanted(source, "\"\" for global-time");
}

static LatencyGoal read_latency(const Reader *reader, Cursor at, Map *names)
{
    cursor_keys(at, "name start end bins timebase order reset_domains", "");
    LatencyGoal goal = {.name = read_unique_name(names, at)};
    goal.start = read_latency_event(reader, cursor_get(at, "start"));
    goal.end = read_latency_event(reader, cursor_get(at, "end"));
    if (goal.start.key.count != goal.end.key.count)
        cursor_fail(cursor_get(cursor_get(at, "end"), "key"), "must have as many fields as the start's key");
    Map bin_names = {.arena = reader->arena};
    CURSOR_EACH (item, cursor_get(at, "bins")) {
        cursor_keys(item, "name lower upper", "");
        int64_t lower = cursor_number(cursor_get(item, "lower"), 0, INT64_MAX);
        int64_t upper = reader_count(cursor_get(item, "upper"), lower);
        LatencyBin bin = {read_unique_name(&bin_names, item), (uint64_t)lower,
                          upper == NONE ? UINT64_MAX : (uint64_t)upper};
        VEC_PUSH(reader->arena, goal.bins, bin);
    }
    read_timebase(reader, cursor_get(at, "timebase"), &goal);
    goal.end_first = cursor_choice(cursor_get(at, "order"), "start-first end-first") == 1;
    CURSOR_EACH (domain, cursor_get(at, "reset_domains"))
        VEC_PUSH(reader->arena, goal.reset_clocks, reader_find(&reader->clocks, domain, "a clock"));
    return goal;
}

static bool read_is_boolean(Cursor at)
{
    return cursor_choice(at, "integer boolean") == 1;
}

static OperationRule read_operation(const Reader *reader, Cursor at)
{
    enum { UNARY_OPERATORS = 4 };
    cursor_keys(at, "operator goal kinds", "");
    Cursor name = cursor_get(at, "operator"), goal = cursor_get(at, "goal"), kinds = cursor_get(at, "kinds");
    bool is_unary = cursor_choice(name, "positive negative bit-not logical-not add subtract multiply divide "
                                        "floor-divide remainder power shift-left shift-right bit-and bit-or "
                                        "bit-xor") < UNARY_OPERATORS;
    if (cursor_length(kinds) != (is_unary ? 2 : 3))
        cursor_fail(kinds, "must give the kind of %s, then of the result",
                    is_unary ? "the operand" : "both operands");
    cursor_keys(goal, "name condition", "");
    OperationRule rule = {.name = cursor_name(cursor_get(goal, "name")), .operator_name = cursor_text(name)};
    CURSOR_EACH (kind, kinds)
        VEC_PUSH(reader->arena, rule.is_boolean, read_is_boolean(kind));
    Scope scope = {.reader = reader, .value_is_boolean = rule.is_boolean.items};
    scope.value_names = is_unary ? "operand0 result" : "operand0 operand1 result";
    rule.condition = read_condition(&scope, cursor_get(goal, "condition"), 1);
    return rule;
}

static ReadRule read_source_rule(const Reader *reader, Cursor at)
{
    cursor_keys(at, "symbol name condition kind", "");
    ReadRule rule = {.name = cursor_name(cursor_get(at, "name"))};
    rule.symbol = cursor_name(cursor_get(at, "symbol"));
    rule.is_boolean = read_is_boolean(cursor_get(at, "kind"));
    Scope scope = {.reader = reader, .value_names = "value", .value_is_boolean = &rule.is_boolean};
    rule.condition = read_condition(&scope, cursor_get(at, "condition"), 1);
    return rule;
}

void read_goals(Reader *reader, Cursor root)
{
    Arena *arena = reader->arena;
    Declared *declared = &reader->task->declared;
    Cursor observations = cursor_get(root, "observation_goals"),
           latencies = cursor_get(root, "latency_goals");
    Cursor operations = cursor_get(root, "operation_rules"), reads = cursor_get(root, "source_read_rules");
    Map observation_names = {.arena = arena}, latency_names = {.arena = arena};
    if (observations.value)
        CURSOR_EACH (at, observations)
            VEC_PUSH(arena, declared->observations, read_observation(reader, at, &observation_names));
    if (latencies.value)
        CURSOR_EACH (at, latencies)
            VEC_PUSH(arena, declared->latencies, read_latency(reader, at, &latency_names));
    if (operations.value)
        CURSOR_EACH (at, operations)
            VEC_PUSH(arena, declared->operations, read_operation(reader, at));
    if (reads.value)
        CURSOR_EACH (at, reads)
            VEC_PUSH(arena, declared->reads, read_source_rule(reader, at));
}
