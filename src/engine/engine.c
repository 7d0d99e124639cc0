/* The engine as a walk over the IR, one lane after another. */
#include "engine/engine.h"

#include "base/map.h"
#include "ir/eval.h"

#include <stdlib.h>
#include <string.h>

struct EngineCode {
    const Context *context;
    const IrProgram *program;
    uint32_t goal_kinds;
    size_t *value_offsets, value_words;
};

typedef struct {
    uint64_t index, *words;
} Cell;

typedef struct {
    uint64_t *rest; /* a scalar's value, or that of the cells never written */
    bool is_filled;
    Map by_index;
    VEC(Cell) cells;
    IrBinding tape;
} Variable;

typedef struct {
    Arena *arena;
    Variable *vars;
    uint64_t *hits;
    GoalId failure;
} Lane;

struct Engine {
    Arena *arena;
    const EngineCode *code;
    const IrProgram *program;
    Lane lanes[IR_LANES];
    uint64_t *values, work;
    void **instances;
};

static const IrValue FAILED = UINT32_MAX;

bool engine_path_available(EnginePath path)
{
    return path <= ENGINE_PORTABLE;
}

const EngineCode *engine_compile(Arena *arena, const Context *context, const IrProgram *program,
                                 const EngineOptions *options)
{
    EngineCode *code = NEW(arena, EngineCode);
    *code = (EngineCode){context, program, options->goal_kinds,
                         NEW_ARRAY(arena, size_t, program->nodes.count), 0};
    for (IrValue value = 1; value < program->nodes.count; value++) {
        code->value_offsets[value] = code->value_words;
        code->value_words += bits_words(ir_node(program, value)->width);
    }
    return code;
}

Engine *engine_create(Arena *arena, const EngineCode *code, unsigned lanes)
{
    Engine *engine = NEW(arena, Engine);
    *engine = (Engine){.arena = arena, .code = code, .program = code->program};
    engine->values = NEW_ARRAY(arena, uint64_t, code->value_words + 1);
    engine->instances = NEW_ARRAY(arena, void *, code->program->hosts.count + 1);
    engine_reset(engine, bits_mask(lanes));
    return engine;
}

unsigned engine_break_even_lanes(const EngineCode *code)
{
    (void)code;
    return 8;
}

static size_t bytes_of(const Engine *engine, IrVarId var)
{
    return bits_words(ir_var(engine->program, var)->width) * sizeof(uint64_t);
}

void engine_reset(Engine *engine, uint64_t lanes)
{
    for (; lanes; lanes &= lanes - 1) {
        Lane *lane = &engine->lanes[__builtin_ctzll(lanes)];
        arena_destroy(lane->arena);
        *lane = (Lane){.arena = arena_child(engine->arena)};
        lane->vars = NEW_ARRAY(lane->arena, Variable, engine->program->vars.count);
        lane->hits = bits_new(lane->arena, engine->program->goals.count + 1);
        for (IrVarId id = 1; id < engine->program->vars.count; id++) {
            const IrVar *var = ir_var(engine->program, id);
            lane->vars[id] =
                (Variable){.rest = bits_new(lane->arena, var->width), .by_index.arena = lane->arena};
            if (var->initial && !var->is_array)
                memcpy(lane->vars[id].rest, var->initial, bytes_of(engine, id));
        }
    }
}

void engine_bind(Engine *engine, unsigned lane, IrBinding binding)
{
    engine->lanes[lane].vars[binding.tape].tape = binding;
}

void engine_read(const Engine *engine, unsigned lane, IrVarId id, uint64_t index, uint64_t *words)
{
    const IrVar *var = ir_var(engine->program, id);
    const Variable *state = &engine->lanes[lane].vars[id];
    const uint64_t *from = state->rest;
    if (var->is_array) {
        const uint64_t *cell = map_find(&state->by_index, &index, sizeof index);
        if (index > var->last_index)
            from = NULL;
        else if (var->storage == IR_TAPE)
            from = index < state->tape.count ? state->tape.words + index * state->tape.stride : NULL;
        else if (cell)
            from = state->cells.items[*cell - 1].words;
        else if (var->initial && !state->is_filled)
            from = var->initial + index * bits_words(var->width);
    }
    memset(words, 0, bytes_of(engine, id));
    if (from)
        memcpy(words, from, bytes_of(engine, id));
    bits_trim(words, var->width);
}

void engine_write(Engine *engine, unsigned number, IrVarId id, uint64_t index, const uint64_t *words)
{
    Lane *lane = &engine->lanes[number];
    const IrVar *var = ir_var(engine->program, id);
    Variable *state = &lane->vars[id];
    uint64_t *to = state->rest;
    if (var->is_array) {
        if (index > var->last_index)
            return;
        uint64_t *cell = map_slot(&state->by_index, &index, sizeof index);
        if (!*cell) {
            VEC_PUSH(lane->arena, state->cells, (Cell){index, bits_new(lane->arena, var->width)});
            *cell = state->cells.count;
        }
        to = state->cells.items[*cell - 1].words;
    }
    memcpy(to, words, bytes_of(engine, id));
}

static void fill(Engine *engine, unsigned lane, IrVarId id, const uint64_t *words)
{
    Variable *state = &engine->lanes[lane].vars[id];
    memcpy(state->rest, words, bytes_of(engine, id));
    state->is_filled = true;
    state->by_index = (Map){.arena = engine->lanes[lane].arena};
    state->cells.count = 0;
}

static void copy(Engine *to, unsigned to_lane, IrVarId to_id, const Engine *from, unsigned from_lane,
                 IrVarId id)
{
    const IrVar *var = ir_var(from->program, id);
    const Variable *source = &from->lanes[from_lane].vars[id];
    if (source == &to->lanes[to_lane].vars[to_id])
        return;
    fill(to, to_lane, to_id, source->rest);
    if (var->is_array && var->initial && !source->is_filled)
        for (uint64_t i = 0; i <= var->last_index; i++)
            engine_write(to, to_lane, to_id, i, var->initial + i * bits_words(var->width));
    VEC_EACH (cell, source->cells)
        engine_write(to, to_lane, to_id, cell->index, cell->words);
}

static IrBits operand(const Engine *engine, IrValue value)
{
    if (!value)
        return (IrBits){0};
    const IrNode *node = ir_node(engine->program, value);
    return (IrBits){node->op == IR_CONST ? engine->program->words.items + node->ref
                                         : engine->values + engine->code->value_offsets[value],
                    node->width};
}

static void call_host(Engine *engine, unsigned lane, IrHostId id)
{
    const IrHost *hosts = engine->program->hosts.items, *host = &hosts[id];
    IrHostId first = 1;
    while (hosts[first].service != host->service)
        first++;
    if (!engine->instances[first])
        engine->instances[first] = host->service->open(host->service->context, engine->arena);
    size_t in_words = 0, out_words = 0;
    VEC_EACH (var, host->inputs)
        in_words += bytes_of(engine, *var) / 8;
    VEC_EACH (var, host->outputs)
        out_words += bytes_of(engine, *var) / 8;
    Arena *scratch = arena_child(engine->arena);
    uint64_t *in = NEW_ARRAY(scratch, uint64_t, in_words * IR_LANES + 1), *at = in + lane * in_words;
    uint64_t *out = NEW_ARRAY(scratch, uint64_t, out_words * IR_LANES + 1);
    VEC_EACH (var, host->inputs) {
        engine_read(engine, lane, *var, 0, at);
        at += bytes_of(engine, *var) / 8;
    }
    host->serve(engine->instances[first], UINT64_C(1) << lane, in, out);
    at = out + lane * out_words;
    VEC_EACH (var, host->outputs) {
        engine_write(engine, lane, *var, 0, at);
        at += bytes_of(engine, *var) / 8;
    }
    arena_destroy(scratch);
}

/* Returns the node that is being left, FAILED, or 0. */
static IrValue run(Engine *engine, unsigned lane, IrValue first)
{
    const IrProgram *program = engine->program;
    IR_EACH (value, program, first) {
        const IrNode *node = ir_node(program, value);
        IrBits in[3] = {operand(engine, node->a), operand(engine, node->b), operand(engine, node->c)};
        uint64_t *result = engine->values + engine->code->value_offsets[value];
        IrValue left = 0;
        if ((engine->work += 16) % (1 << 22) == 0)
            stop_check(&engine->code->context->stop);
        switch (node->op) {
        case IR_LOAD: engine_read(engine, lane, node->ref, 0, result); break;
        case IR_STORE: engine_write(engine, lane, node->ref, 0, in[0].words); break;
        case IR_READ: engine_read(engine, lane, node->ref, *in[0].words, result); break;
        case IR_WRITE: engine_write(engine, lane, node->ref, *in[0].words, in[1].words); break;
        case IR_FILL: fill(engine, lane, node->ref, in[0].words); break;
        case IR_COPY: copy(engine, lane, node->ref, engine, lane, node->other); break;
        case IR_IF: left = run(engine, lane, *in[0].words ? node->body : node->other); break;
        case IR_BLOCK: left = run(engine, lane, node->body); break;
        case IR_LOOP:
            while (!left)
                left = run(engine, lane, node->body);
            break;
        case IR_EXIT: return node->ref;
        case IR_CALL: left = run(engine, lane, program->funcs.items[node->ref].body); break;
        case IR_HOST: call_host(engine, lane, node->ref); break;
        case IR_MARK:
            for (uint32_t i = 0; i < in[0].width; i++)
                if (bits_get(in[0].words, i) &&
                    engine->code->goal_kinds >> program->goals.items[node->ref + i].kind & 1)
                    bits_set(engine->lanes[lane].hits, node->ref + i, true);
            break;
        case IR_FAIL:
            engine->lanes[lane].failure = node->ref;
            bits_set(engine->lanes[lane].hits, node->ref, true);
            return FAILED;
        default: ir_eval(node->op, node->width, node->ref, in, result);
        }
        if (left && left != value)
            return left;
    }
    return 0;
}

uint64_t engine_call(Engine *engine, IrFuncId entry, uint64_t lanes)
{
    uint64_t failed = 0;
    for (; lanes; lanes &= lanes - 1)
        if (run(engine, __builtin_ctzll(lanes), engine->program->funcs.items[entry].body))
            failed |= lanes & -lanes;
    return failed;
}

GoalId engine_failure(const Engine *engine, unsigned lane)
{
    return engine->lanes[lane].failure;
}

uint64_t engine_lanes_where(const Engine *engine, IrVarId flag)
{
    uint64_t lanes = 0;
    for (unsigned lane = 0; lane < IR_LANES && engine->lanes[lane].vars; lane++)
        lanes |= *engine->lanes[lane].vars[flag].rest << lane;
    return lanes;
}

static int by_index(const void *a, const void *b)
{
    uint64_t x = ((const Cell *)a)->index, y = ((const Cell *)b)->index;
    return (x > y) - (x < y);
}

void engine_each_cell(const Engine *engine, unsigned lane, IrVarId array, uint64_t *rest,
                      void (*visit)(void *context, uint64_t index, const uint64_t *words), void *context)
{
    const IrVar *var = ir_var(engine->program, array);
    const Variable *state = &engine->lanes[lane].vars[array];
    Arena *scratch = arena_child(engine->arena);
    memcpy(rest, state->rest, bytes_of(engine, array));
    if (var->initial && !state->is_filled) {
        uint64_t *words = bits_new(scratch, var->width);
        for (uint64_t i = 0; i <= var->last_index; i++) {
            engine_read(engine, lane, array, i, words);
            visit(context, i, words);
        }
    } else if (state->cells.count) {
        Cell *cells = arena_copy(scratch, state->cells.items, state->cells.count, sizeof *cells);
        qsort(cells, state->cells.count, sizeof *cells, by_index);
        for (uint32_t i = 0; i < state->cells.count; i++)
            visit(context, cells[i].index, cells[i].words);
    }
    arena_destroy(scratch);
}

void engine_hits(const Engine *engine, unsigned lane, uint64_t *hits)
{
    for (uint32_t i = 0; i < bits_words(engine->program->goals.count); i++)
        hits[i] |= engine->lanes[lane].hits[i];
}

void engine_copy_lane(Engine *to, unsigned to_lane, const Engine *from, unsigned from_lane)
{
    engine_reset(to, UINT64_C(1) << to_lane);
    for (IrVarId id = 1; id < from->program->vars.count; id++) {
        if (ir_var(from->program, id)->storage != IR_ROM)
            copy(to, to_lane, id, from, from_lane, id);
        to->lanes[to_lane].vars[id].tape = from->lanes[from_lane].vars[id].tape;
    }
    engine_hits(from, from_lane, to->lanes[to_lane].hits);
    to->lanes[to_lane].failure = from->lanes[from_lane].failure;
}

uint64_t engine_work(const Engine *engine)
{
    return engine->work;
}
