/* Compiles a program to low code at once, and to each back end when an engine first needs it. */
#include "engine/low/passes.h"
#include "engine/scalar/scalar.h"
#include "engine/services.h"
#include "engine/vector/vector.h"

#include <pthread.h>
#include <string.h>

typedef struct {
    pthread_mutex_t lock;
    Arena *arena;
    const Backend *one_lane, *all_lanes;
} Backends;

struct EngineCode {
    const Context *context;
    const Low *low;
    EnginePath path;
    Backends *backends;
};

bool engine_path_available(EnginePath path)
{
#ifdef __x86_64__
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    if (path == ENGINE_AVX2)
        return has_avx2;
    if (path == ENGINE_AVX512)
        return has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
#endif
    return path == ENGINE_BEST || path == ENGINE_PORTABLE;
}

static EnginePath best_path(void)
{
    if (engine_path_available(ENGINE_AVX512))
        return ENGINE_AVX512;
    return engine_path_available(ENGINE_AVX2) ? ENGINE_AVX2 : ENGINE_PORTABLE;
}

/* The second round flattens branches that were too large until the first had cleaned them. */
static void improve(Arena *scratch, Low *low)
{
    for (int round = 0; round < 2; round++) {
        forward_values(scratch, low);
        drop_overwritten_stores(scratch, low);
        sweep_dead_code(scratch, low);
    }
    sink_values(scratch, low);
}

const EngineCode *engine_compile(Arena *arena, const Context *context, const IrProgram *program,
                                 const EngineOptions *options)
{
    ENSURE(engine_path_available(options->path));
    Arena *scratch = arena_child(arena);
    Low *low = lower_program(arena, scratch, program, options);
    if (!options->skip_passes)
        improve(scratch, low);
    low->nodes.items = arena_copy(arena, low->nodes.items, low->nodes.count, sizeof(LowNode));
    low->nodes.capacity = low->nodes.count;
    arena_destroy(scratch);

    Backends *backends = NEW(arena, Backends);
    *backends = (Backends){.lock = PTHREAD_MUTEX_INITIALIZER, .arena = arena_child(arena)};
    EngineCode *code = NEW(arena, EngineCode);
    *code = (EngineCode){context, low, options->path == ENGINE_BEST ? best_path() : options->path, backends};
    return code;
}

typedef struct {
    const EngineCode *code;
    bool one_lane;
    const Backend *backend;
} Request;

static void provide_backend(void *context)
{
    Request *request = context;
    const EngineCode *code = request->code;
    Backends *backends = code->backends;
    const Backend **backend = request->one_lane ? &backends->one_lane : &backends->all_lanes;
    if (!*backend) {
        Arena *scratch = arena_child(backends->arena);
        *backend = (request->one_lane ? scalar_compile : vector_compile)(backends->arena, scratch, code->low,
                                                                         code->path);
        arena_destroy(scratch);
    }
    request->backend = *backend;
}

Engine *engine_create(Arena *arena, const EngineCode *code, unsigned lanes)
{
    ENSURE(lanes >= 1 && lanes <= IR_LANES);
    Request request = {.code = code, .one_lane = lanes == 1};
    Diag diag;
    pthread_mutex_lock(&code->backends->lock);
    bool is_ready = guarded(provide_backend, &request, &diag);
    pthread_mutex_unlock(&code->backends->lock);
    if (!is_ready)
        bail_with(&diag);
    return state_create(arena, request.backend, &code->context->stop);
}

unsigned engine_break_even_lanes(const EngineCode *code)
{
    uint64_t one_lane = 1, all_lanes = 0;
    VEC_EACH (node, code->low->nodes) {
        one_lane += scalar_ticks(code->low, node);
        all_lanes += vector_ticks(code->low, node);
    }
    return (unsigned)MIN(IR_LANES / 2, MAX(2, all_lanes / one_lane));
}

static void check_lanes(const Engine *engine, uint64_t lanes)
{
    ENSURE(!(lanes & ~bits_mask(engine->layout->lanes)));
}

void engine_reset(Engine *engine, uint64_t lanes)
{
    check_lanes(engine, lanes);
    state_reset(engine, lanes);
}

void engine_bind(Engine *engine, unsigned lane, IrBinding binding)
{
    const Object *object = low_object(engine->layout->low, binding.tape);
    ENSURE(lane < engine->layout->lanes && object->kind == OBJECT_TAPE);
    uint64_t count = binding.count > object->last_index ? object->last_index + 1 : binding.count;
    if (engine->layout->places[binding.tape].offset)
        *state_tape(engine, binding.tape, lane) = (Tape){binding.words, binding.stride, count};
}

uint64_t engine_call(Engine *engine, IrFuncId entry, uint64_t lanes)
{
    check_lanes(engine, lanes);
    if (engine->ticks >= engine->next_check)
        serve_stop_check(engine);
    uint64_t failed = lanes ? engine->backend->call(engine->backend, engine, entry, lanes) : 0;
    /* Each call counts whole units, so that its work does not depend on the calls before it. */
    engine->ticks += -engine->ticks % TICKS_PER_WORK;
    engine->ticks_alone += -engine->ticks_alone % TICKS_PER_WORK;
    return failed;
}

GoalId engine_failure(const Engine *engine, unsigned lane)
{
    return engine->failures[lane];
}

static const Object *observed_object(const Engine *engine, unsigned lane, IrVarId var)
{
    const Low *low = engine->layout->low;
    ENSURE(lane < engine->layout->lanes);
    if (!low_object(low, var)->observed)
        bail(DIAG_INTERNAL, NO_SPAN, "the IR variable '%s' is not observed", ir_var(low->program, var)->name);
    return low_object(low, var);
}

void engine_read(const Engine *engine, unsigned lane, IrVarId var, uint64_t index, uint64_t *words)
{
    observed_object(engine, lane, var);
    state_read_value(engine, lane, var, index, words);
}

void engine_write(Engine *engine, unsigned lane, IrVarId var, uint64_t index, const uint64_t *words)
{
    ObjectKind kind = observed_object(engine, lane, var)->kind;
    ENSURE(kind == OBJECT_DENSE || kind == OBJECT_PAGED);
    state_write_value(engine, lane, var, index, words);
}

uint64_t engine_lanes_where(const Engine *engine, IrVarId flag)
{
    const Object *object = observed_object(engine, 0, flag);
    ENSURE(object->width == 1 && !object->is_array);
    return *(const Raw64 *)state_at(engine, engine->layout->places[flag].offset);
}

void engine_each_cell(const Engine *engine, unsigned lane, IrVarId array, uint64_t *rest,
                      void (*visit)(void *context, uint64_t index, const uint64_t *words), void *context)
{
    const Object *object = observed_object(engine, lane, array);
    ENSURE(object->is_array && object->kind != OBJECT_TAPE);
    Pages *pages = object->kind == OBJECT_PAGED ? state_pages(engine, array, lane) : NULL;
    bits_fill(rest, object->width, false);
    if (pages) {
        memcpy(rest, pages->rest, object->stride * sizeof *rest);
        pages_sort(pages);
    }
    uint64_t words[object->stride];
    bool is_sparse = pages && !pages->initial;
    for (uint32_t i = 0; i < (is_sparse ? pages->used : 1); i++) {
        uint64_t first = is_sparse ? pages->pages.items[i].number << pages_shift(object) : 0;
        uint64_t last =
            MIN(object->last_index, is_sparse ? first | bits_mask(pages_shift(object)) : UINT64_MAX);
        for (uint64_t step = 0; step <= last - first; step++) {
            state_read_value(engine, lane, array, first + step, words);
            if (!bits_equal(words, rest, object->width))
                visit(context, first + step, words);
        }
    }
}

void engine_hits(const Engine *engine, unsigned lane, uint64_t *hits)
{
    const Layout *layout = engine->layout;
    VEC_EACH (mark, layout->low->marks) {
        Place place = layout->places[layout->low->cells.items[mark->cell].object];
        if (!place.offset)
            continue;
        const uint8_t *row = state_at(engine, place.offset);
        uint64_t bits = place.size ? load_word(row + (size_t)lane * place.size, place.size)
                                   : *(const Raw64 *)row >> lane & 1;
        unsigned shift = mark->first_goal % 64;
        hits[mark->first_goal / 64] |= bits << shift;
        if (shift && bits >> (64 - shift))
            hits[mark->first_goal / 64 + 1] |= bits >> (64 - shift);
    }
    if (engine->failures[lane])
        bits_set(hits, engine->failures[lane], true);
}

void engine_copy_lane(Engine *to, unsigned to_lane, const Engine *from, unsigned from_lane)
{
    const Low *low = to->layout->low;
    ENSURE(low == from->layout->low && to != from);
    ENSURE(to_lane < to->layout->lanes && from_lane < from->layout->lanes);
    for (ObjectId id = 1; id < low->objects.count; id++)
        if (state_belongs_to_run(to, id))
            state_copy(to, to_lane, id, from, from_lane, id);
    to->failures[to_lane] = from->failures[from_lane];
}

uint64_t engine_copy_work(const Engine *engine)
{
    enum { WORK_PER_OBJECT = 10, WORK_PER_WORD = 8 };
    const Low *low = engine->layout->low;
    uint64_t work = 0;
    for (ObjectId id = 1; id < low->objects.count; id++) {
        const Object *object = low_object(low, id);
        if (state_belongs_to_run(engine, id))
            work += WORK_PER_OBJECT + (object->kind == OBJECT_DENSE
                                           ? (object->last_index + 1) * object->stride * WORK_PER_WORD
                                           : 0);
    }
    return work;
}

uint64_t engine_work(const Engine *engine)
{
    return engine->ticks / TICKS_PER_WORK;
}

uint64_t engine_work_alone(const Engine *engine)
{
    return (engine->layout->lanes == 1 ? engine->ticks : engine->ticks_alone) / TICKS_PER_WORK;
}
