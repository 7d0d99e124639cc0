/* Indexing and slicing of sequences, strings, ranges and external memories. */
#include "model/python/python.h"
#include "model/symbolic/sparse.h"

static Value length_of_option(Machine *m, Value value, const void *unused)
{
    (void)unused;
    switch (value.kind) {
    case VALUE_SEQUENCE: return value_int(sequence_length(value.sequence));
    case VALUE_STRING:
    case VALUE_BINARY: return value_int(sequence_length(py_characters(m, value)));
    case VALUE_RANGE:
        if (big_width(num_range(value.iterator->length).high) > 62)
            py_reject(m, value, "this long");
        return value_int(value.iterator->length);
    case VALUE_MEMORY:
        return value_int(
            num_constant(big_offset(m->bigs, m->python->memories[value.memory].address->range.high, 1)));
    case VALUE_DICT:
    case VALUE_SET:
        return value_int((dict_is_sparse(value.dict) ? sparse_length : dict_count_entries)(m, value.dict));
    default:
        if (value.kind != VALUE_CLASS || !value.dict->members)
            py_reject(m, value, "given to len()");
        return value_int(sequence_length(value.dict->members));
    }
}

static Value length_of_argument(Machine *m, const Call *call)
{
    return length_of_option(m, call->arguments[0], NULL);
}

Num py_length(Machine *m, Value value)
{
    if (py_is_sequences(value))
        return value_map(m, value, length_of_option, NULL).num;
    return call_on_options(m, &(Call){.run = length_of_argument, .arguments = &value, .count = 1}, 1).num;
}

/* Counts a negative index from the end. */
static Num from_start(Machine *m, Num index, Num length)
{
    Num is_negative = num_less(m, index, num_of(0));
    return num_is(is_negative, 0) ? index : num_select(m, is_negative, num_add(m, index, length), index);
}

static Num checked_index(Machine *m, Value index, Num length)
{
    static const char error[] = "IndexError: index out of range";
    Num position = from_start(m, py_number(m, index, "an index"), length);
    flow_raise_if(m, num_less(m, position, num_of(0)), error);
    flow_raise_if(m, num_at_most(m, length, position), error);
    return position;
}

typedef struct {
    Num start, count;
    int64_t step;
} Extent;

static Num slice_end(Machine *m, Value end, Num length, Num least, Num missing)
{
    if (end.kind == VALUE_NONE)
        return missing;
    Num position = from_start(m, py_number(m, end, "an index"), length);
    return num_minimum(m, num_maximum(m, position, least), num_add(m, length, least));
}

static Extent slice_extent(Machine *m, const Value *parts, Num length)
{
    Num stride = parts[2].kind == VALUE_NONE ? num_of(1) : py_number(m, parts[2], "an index");
    if (!num_is_constant(stride))
        machine_refuse(m, "a slice whose step depends on the inputs");
    flow_raise_if(m, num_equal(m, stride, num_of(0)), "ValueError: slice step cannot be zero");
    int64_t step = big_clamp(num_range(stride).low, -INT32_MAX, INT32_MAX);
    Num least = num_of(step > 0 ? 0 : -1);
    Num start = slice_end(m, parts[0], length, least, step > 0 ? num_of(0) : num_offset(m, length, -1));
    Num stop = slice_end(m, parts[1], length, least, step > 0 ? length : num_of(-1));
    return (Extent){start, py_range(m, start, stop, big(step)).iterator->length, step};
}

static MemoryAccess *address_memory(Machine *m, Value memory, Num address)
{
    MemoryAccess *access = &m->python->memories[memory.memory];
    Num is_outside = num_outside(m, address, access->address->range);
    if (!num_is(is_outside, 0))
        flow_raise_if(
            m, is_outside,
            arena_printf(m->arena, "IndexError: the address is outside memory %s", access->memory->name));
    if (!memory.is_scratch)
        variable_store(m, access->address, address);
    return access;
}

Value py_memory_read(Machine *m, Value memory, Num address)
{
    if (memory.is_scratch || !m->is_residual)
        machine_refuse(m, "reading an external memory in reset()");
    MemoryAccess *access = address_memory(m, memory, address);
    machine_add_step(m, (Step){STEP_CALL, .routine = &access->read});
    return value_int(variable_load(m, access->data));
}

static void write_memory(Machine *m, Value memory, Num address, Value value)
{
    MemoryAccess *access = address_memory(m, memory, address);
    Num word = py_number(m, value_resolve(value), "stored in a memory");
    if (memory.is_scratch)
        return;
    variable_store(m, access->data, word);
    machine_add_step(m, (Step){STEP_CALL, .routine = &access->write});
}

static Value positions_of(Machine *m, Extent extent)
{
    Num stop = num_add(m, extent.start, num_multiply(m, extent.count, num_of(extent.step)));
    return py_range(m, extent.start, stop, big(extent.step));
}

static Value slice_of(Machine *m, Value container, const Value *parts)
{
    if (py_strips_prefix(container, parts))
        return py_binary_digits(container.num, 0);
    Extent extent = slice_extent(m, parts, py_length(m, container));
    if (container.kind == VALUE_BINARY)
        return py_slice_digits(m, container, extent.start, extent.count, extent.step);
    if (container.kind == VALUE_SEQUENCE && container.sequence->type != SEQUENCE_DEQUE)
        return value_sequence(sequence_slice(m, container.sequence, extent.start, extent.count, extent.step));
    if (container.kind != VALUE_MEMORY && container.kind != VALUE_STRING)
        py_reject(m, container, "sliced");
    const char *helper = container.kind == VALUE_MEMORY ? "gather" : "substring";
    return py_call_with(m, py_library(m, "helper", helper), (Value[]){container, positions_of(m, extent)}, 2);
}

static Value get_from_option(Machine *m, const Call *call)
{
    Value container = call->arguments[0], index = call->arguments[1];
    if (container.kind == VALUE_NONE || (call->count > 2 && container.kind == VALUE_DICT))
        py_reject(m, container, "subscripted");
    if (call->count > 2)
        return slice_of(m, container, call->arguments + 1);
    if (py_is_sequences(container))
        return py_element_of_any(m, container, checked_index(m, index, py_length(m, container)));
    switch (container.kind) {
    case VALUE_DICT: return py_dict_item(m, container.dict, index);
    case VALUE_MEMORY: return py_memory_read(m, container, py_number(m, index, "an address"));
    case VALUE_STRING:
    case VALUE_BINARY:
        return py_get_item(m, value_sequence(py_characters(m, container)), &(Subscript){false, {index}});
    case VALUE_RANGE: {
        const Iterator *range = container.iterator;
        Num offset = num_multiply(m, checked_index(m, index, range->length), num_constant(range->step));
        return value_int(num_add(m, range->start, offset));
    }
    case VALUE_HINT:
    case VALUE_NATIVE: return py_subscript_type(m, container, index);
    default: py_reject(m, container, "subscripted");
    }
}

Value py_get_item(Machine *m, Value container, const Subscript *subscript)
{
    const Value *parts = subscript->parts;
    container = subscript->is_slice ? py_snapshot(m, container) : value_resolve(container);
    Value arguments[] = {container, parts[0], parts[1], parts[2]};
    Call call = {.run = get_from_option, .arguments = arguments, .count = subscript->is_slice ? 4 : 2};
    /* Reading a choice of sequences, or a dict at a choice of keys, needs no branch. */
    bool is_direct = !subscript->is_slice && (arguments[0].kind == VALUE_DICT ||
                                              (py_is_sequences(arguments[0]) && value_is_number(parts[0])));
    return call_on_options(m, &call, is_direct ? 0 : call.count);
}

static void set_slice(Machine *m, Value container, const Value *parts, Value value)
{
    bool is_deletion = value.kind == VALUE_UNBOUND;
    Sequence *values = is_deletion ? sequence_create(m, SEQUENCE_LIST) : py_items(m, value);
    Extent extent = slice_extent(m, parts, py_length(m, container));
    if (value_is_sequence(container, SEQUENCE_LIST) && extent.step == 1) {
        sequence_splice(m, container.sequence, extent.start, num_add(m, extent.start, extent.count), values);
        return;
    }
    if (is_deletion || value_is_sequence(container, SEQUENCE_DEQUE))
        py_reject(m, container, "changed through this slice");
    Value arguments[] = {container, positions_of(m, extent),
                         value_sequence(sequence_copy(m, values, SEQUENCE_LIST))};
    py_call_with(m, py_library(m, "helper", "scatter"), arguments, COUNT_OF(arguments));
}

static void set_element(Machine *m, Sequence *list, Value index, Value value)
{
    Num position = checked_index(m, index, sequence_length(list));
    if (value.kind == VALUE_UNBOUND)
        sequence_splice(m, list, position, num_offset(m, position, 1), sequence_create(m, SEQUENCE_LIST));
    else
        sequence_set(m, list, position, value);
}

static Value set_in_option(Machine *m, const Call *call)
{
    Value container = call->arguments[0], index = call->arguments[1], value = *(const Value *)call->detail;
    bool is_slice = call->count > 2, is_deletion = value.kind == VALUE_UNBOUND;
    bool is_list =
        value_is_sequence(container, SEQUENCE_LIST) || value_is_sequence(container, SEQUENCE_DEQUE);
    if (container.kind == VALUE_DICT && !is_slice) {
        if (is_deletion)
            py_require_bound(m, py_dict_lookup(m, container.dict, index), "KeyError: the key is missing", "");
        py_dict_store(m, container.dict, index, value);
    } else if (!is_list && (container.kind != VALUE_MEMORY || is_deletion)) {
        py_reject(m, container, "changed through a subscript");
    } else if (is_slice) {
        set_slice(m, container, call->arguments + 1, value);
    } else if (is_list) {
        set_element(m, container.sequence, index, value);
    } else {
        write_memory(m, container, py_number(m, index, "an address"), value);
    }
    return value_of(VALUE_NONE);
}

void py_set_item(Machine *m, Value container, const Subscript *subscript, Value value)
{
    const Value *parts = subscript->parts;
    Value arguments[] = {container, parts[0], parts[1], parts[2]};
    Call call = {
        .run = set_in_option, .arguments = arguments, .count = subscript->is_slice ? 4 : 2, .detail = &value};
    call_on_options(m, &call, call.count);
}
