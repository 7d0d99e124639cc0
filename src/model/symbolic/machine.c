#include "model/symbolic/machine.h"

#include "model/syntax/token.h"

#include <stdio.h>
#include <string.h>

/* Past these, CPython does the job sooner than we would. */
enum { MOST_RESIDUAL_WORK = 20000000, MOST_BYTES = 300 << 20, MOST_WIDTH = 1 << 18 };

enum { MOST_DEPTH = 1200, WORK_BETWEEN_CHECKS = 1 << 12 };

Machine *machine_start(Arena *arena, const Context *context)
{
    Machine *m = NEW(arena, Machine);
    *m = (Machine){arena, context, big_pool_create(arena), .names = {.arena = arena},
                   .hint_positions = {.arena = arena}};
    m->position.rounds = 1;
    return m;
}

void machine_refuse(const Machine *m, const char *format, ...)
{
    char construct[256];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(construct, sizeof construct, format, arguments);
    va_end(arguments);
    bail(DIAG_UNSUPPORTED, m->position.at, "%s", construct);
}

static void check_memory(const Machine *m)
{
    size_t most = MIN(MOST_BYTES, m->context->limits.memory_mb << 18);
    if (m->bytes + big_pool_bytes(m->bigs) + m->steps.capacity * sizeof(Step) > most)
        machine_refuse(m, "a model that takes this much memory to lower");
}

void *machine_allocate(Machine *m, size_t count, size_t size)
{
    m->bytes += count * size;
    check_memory(m);
    return arena_alloc(m->arena, count, size);
}

void machine_spend(Machine *m, uint64_t work)
{
    bool is_due = (m->work + work) / WORK_BETWEEN_CHECKS != m->work / WORK_BETWEEN_CHECKS;
    m->work += work;
    const Limits *limits = &m->context->limits;
    if (!m->is_residual && m->work > limits->compile_steps)
        limit_reached(limits, &limits->compile_steps, m->position.at);
    if (!is_due)
        return;
    if (m->is_residual && m->work > MOST_RESIDUAL_WORK)
        machine_refuse(m, "a model that takes this long to lower");
    check_memory(m);
    stop_check(&m->context->stop);
}

void machine_descend(Machine *m)
{
    if (++m->position.depth > MOST_DEPTH)
        machine_refuse(m, "calls or data nested this deeply");
    machine_spend(m, 1);
}

void machine_ascend(Machine *m)
{
    m->position.depth--;
}

const char *machine_intern(Machine *m, const char *text)
{
    size_t size = strlen(text);
    machine_spend(m, size / 8);
    return intern(&m->names, text, size);
}

void machine_check_width(const Machine *m, uint64_t width)
{
    if (width > MIN(MOST_WIDTH, m->context->limits.width))
        machine_refuse(m, "an integer that may have %llu bits", (unsigned long long)width);
    if (width > 64)
        check_memory(m);
}

void machine_add_step(Machine *m, Step step)
{
    step.at = m->position.at;
    VEC_PUSH(m->arena, m->steps, step);
    m->cost += step.kind != STEP_NOTHING && step.kind < STEP_ELSE;
}

void machine_add_hint(Machine *m, Num bounded, Big value)
{
    if (!bounded.term || !bounded.term->sources.all)
        return;
    uint64_t key = big_hash(value);
    uint64_t *position = map_slot(&m->hint_positions, &key, sizeof key);
    if (*position == 0) {
        VEC_PUSH(m->arena, m->hints, (Hint){.value = value});
        *position = m->hints.count;
    }
    m->hints.items[*position - 1].sources |= bounded.term->sources.all;
}

Variable *variable_create(Machine *m, const char *name, Range range, IrStorage storage)
{
    Variable *variable = MAKE(m, Variable);
    *variable = (Variable){name, range, .storage = storage};
    return variable;
}

Num variable_load(Machine *m, Variable *variable)
{
    return num_make_new(m, TERM_LOAD, num_of(0), variable, variable->range);
}

void variable_store(Machine *m, Variable *variable, Num value)
{
    machine_add_step(m, (Step){STEP_STORE, .value = num_settle(value), .variable = variable});
}

Num variable_read(Machine *m, Variable *array, Num index)
{
    Num version = num_of((int64_t)m->array_version << 31 | array->version);
    return num_make(m, TERM_READ, num_settle(index), version, array, array->range);
}

void variable_write(Machine *m, Variable *array, Num index, Num value)
{
    array->version++;
    array->last_index = MAX(array->last_index, num_most(index));
    machine_add_step(
        m, (Step){STEP_WRITE, .value = num_settle(value), .index = num_settle(index), .variable = array});
}

void variable_fill(Machine *m, Variable *array, Num value)
{
    array->version++;
    machine_add_step(m, (Step){STEP_FILL, .value = num_settle(value), .variable = array});
}

void cell_init(const Machine *m, Cell *cell, Value value)
{
    *cell = (Cell){value, .born = m->clock, .saved = m->clock};
}

static void cell_put(Cell *cell, Value value)
{
    cell->value = value;
    if (cell->owner)
        cell->owner->table = NULL;
}

void cell_set(Machine *m, Cell *cell, Value value)
{
    if (cell->saved < m->clock) {
        VEC_PUSH(m->arena, m->trail, (Change){cell, cell->value});
        cell->saved = m->clock;
    }
    cell_put(cell, value);
}

void object_init(const Machine *m, Object *object)
{
    cell_init(m, &object->kept, value_int(num_of(0)));
}

Moment machine_now(const Machine *m)
{
    return (Moment){m->clock,       m->trail.count, m->shared.count, m->hits.count,
                    m->steps.count, m->cost,        m->gaps};
}

Moment machine_checkpoint(Machine *m)
{
    m->clock++;
    return machine_now(m);
}

void machine_undo(Machine *m, Moment moment)
{
    for (; m->trail.count > moment.changes; m->trail.count--)
        cell_put(VEC_LAST(m->trail).cell, VEC_LAST(m->trail).old);
    for (; m->hits.count > moment.hits; m->hits.count--)
        m->is_hit.items[VEC_LAST(m->hits)] = false;
    terms_forget(m, moment.shared);
    m->clock++;
}
