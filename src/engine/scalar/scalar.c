/* Interprets low code in one lane. */
#include "engine/scalar/scalar.h"

#include "engine/services.h"

typedef struct {
    Backend backend;
    const uint32_t *partners, *costs;
    uint32_t *entries;    /* by function: its FUNC node, or 0 */
    size_t values_offset; /* of a word for each node. A FUNC's holds the CALL to return to */
} Interpreter;

unsigned scalar_ticks(const Low *low, const LowNode *node)
{
    switch (node->op) {
    case LOW_NOP:
    case LOW_CONST:
    case LOW_RESIZE:
    case LOW_BLOCK:
    case LOW_LOOP:
    case LOW_ELSE:
    case LOW_END: return 0;
    case LOW_LOAD: return 1;
    case LOW_DIV:
    case LOW_REM: return node->width > 32 ? 300 : 100;
    case LOW_MUL:
    case LOW_MUL_HIGH:
    case LOW_SELECT: return 6;
    case LOW_READ:
    case LOW_WRITE: return low_object(low, node->ref)->kind == OBJECT_PAGED ? 32 : 12;
    case LOW_FILL:
    case LOW_COPY: {
        const Object *object = low_object(low, node->ref);
        return 80 + (object->kind == OBJECT_DENSE ? (object->last_index + 1) * object->stride : 0);
    }
    case LOW_IF:
    case LOW_EXIT:
    case LOW_CALL: return 10;
    default: return 3;
    }
}

uint64_t scalar_serve(Engine *engine, const LowNode *node, uint64_t a, uint64_t b)
{
    switch (node->op) {
    case LOW_READ: return state_read(engine, 0, node->ref, a, node->word);
    case LOW_WRITE: state_write(engine, 0, node->ref, a, node->word, b); break;
    case LOW_FILL: state_fill(engine, 0, node->ref, node->word, a); break;
    case LOW_COPY: serve_copy(engine, node->ref, node->word, 1); break;
    case LOW_BIG: serve_big(engine, node->bits, node->ref, 1); break;
    case LOW_HOST: serve_host(engine, node->ref, 1); break;
    default: serve_stop_check(engine);
    }
    return 0;
}

static uint64_t operand(const LowNode *nodes, const uint64_t *values, LowValue value)
{
    return nodes[value].op == LOW_CONST ? nodes[value].constant : values[value];
}

/* The control node after which the run goes on. */
static uint32_t follow_control(const Interpreter *code, Engine *engine, uint32_t at, bool condition)
{
    const LowNode *nodes = code->backend.layout.low->nodes.items;
    uint32_t partner = code->partners[at];
    switch (nodes[at].op) {
    case LOW_IF: return condition ? at : partner;
    case LOW_EXIT: return condition ? partner : at;
    case LOW_ELSE: return partner;
    case LOW_END:
        if (nodes[partner].op != LOW_LOOP)
            return at;
        if (engine->ticks >= engine->next_check)
            serve_stop_check(engine);
        return partner;
    default: return at;
    }
}

static uint64_t interpret(const Backend *backend, Engine *engine, IrFuncId entry, uint64_t lanes)
{
    const Interpreter *code = (const Interpreter *)backend;
    const Layout *layout = &backend->layout;
    const LowNode *nodes = layout->low->nodes.items;
    uint64_t *values = (uint64_t *)state_at(engine, code->values_offset);
    ENSURE(code->entries[entry]);
    values[code->entries[entry]] = 0;
    for (uint32_t at = code->entries[entry];; at++) {
        const LowNode *node = &nodes[at];
        uint64_t a = operand(nodes, values, node->a), b = operand(nodes, values, node->b);
        if (low_is_pure(node->op)) {
            values[at] = low_evaluate(node, a, b, operand(nodes, values, node->c));
        } else if (node->op >= LOW_LOAD && node->op <= LOW_MARK) {
            uint8_t *cell = state_at(engine, cell_offset(layout, node->ref));
            values[at] = load_word(cell, cell_size(layout, node->ref));
            if (node->op != LOW_LOAD)
                store_word(cell, cell_size(layout, node->ref), node->op == LOW_MARK ? values[at] | a : a);
        } else if (node->op >= LOW_READ && node->op <= LOW_HOST) {
            values[at] = scalar_serve(engine, node, a, b);
        } else if (node->op == LOW_FAIL && a) {
            engine->failures[0] = node->ref;
            return lanes;
        } else if (node->op == LOW_CALL) {
            values[code->partners[at]] = at;
            at = code->partners[at] - 1;
        } else if (node->op == LOW_END && nodes[code->partners[at]].op == LOW_FUNC) {
            at = (uint32_t)values[code->partners[at]];
            if (!at)
                return 0;
        } else if (low_is_control(node->op)) {
            at = follow_control(code, engine, at, a);
            engine->ticks += code->costs[at];
        }
    }
}

const Backend *scalar_compile(Arena *arena, Arena *scratch, const Low *low, EnginePath path)
{
    const Backend *native = path == ENGINE_PORTABLE ? NULL : native_compile(arena, scratch, low);
    if (native)
        return native;
    Interpreter *code = NEW(arena, Interpreter);
    code->backend = (Backend){layout_objects(arena, low, 1), interpret};
    code->partners = low_partners(arena, low);
    code->costs = low_run_costs(arena, low, scalar_ticks);
    code->entries = NEW_ARRAY(arena, uint32_t, low->program->funcs.count);
    for (uint32_t at = 1; at < low->nodes.count; at++)
        if (low->nodes.items[at].op == LOW_FUNC && low->nodes.items[at].bits)
            code->entries[low->nodes.items[at].ref] = at;
    code->values_offset = code->backend.layout.bytes;
    code->backend.layout.bytes += low->nodes.count * sizeof(uint64_t);
    layout_check(&code->backend.layout);
    return &code->backend;
}
