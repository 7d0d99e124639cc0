/* Which terms are needed, how wide, and which branches are better run as straight code. The low bits of a sum
 * or a product depend only on the low bits of its operands, so a mask at the end narrows all that comes
 * before it. */
#include "model/symbolic/emit.h"

enum { HEAVIEST_FLAT = 40, HEAVY = HEAVIEST_FLAT + 1 };

typedef struct {
    uint32_t end, middle;
    uint64_t weight_after;
} Open;

uint32_t term_width(const Term *term)
{
    uint32_t whole = range_width(term->range);
    return MIN(term->demand, whole);
}

uint32_t term_operand_width(const Term *term)
{
    Range both = range_hull(term->a_range, term->b_range);
    bool may_overflow = term->op == TERM_DIVIDE && range_is_signed(term->b_range);
    return range_width(both) + may_overflow;
}

uint32_t variable_index_width(const Variable *array)
{
    uint32_t width = bits_needed(array->last_index) + 1;
    return MIN(width, 64);
}

static void demand(Num num, uint64_t bits, uint32_t position)
{
    if (!num.term || bits == 0)
        return;
    num.term->demand = (uint32_t)MAX(num.term->demand, MIN(bits, UINT32_MAX));
    num.term->last_use = MAX(num.term->last_use, position);
}

static void demand_options(const Term *term, uint32_t position)
{
    const Options *options = term->options;
    demand(term->a, range_width(term->a_range), position);
    for (uint32_t i = 0; !options->is_constant && i < options->count; i++)
        demand(options->items[i].num, term_width(term), position);
}

static void demand_operands(const Term *term, uint32_t position)
{
    uint64_t width = term_width(term), a_bits = width, b_bits = width;
    uint64_t most_shift = (uint64_t)big_clamp(term->b_range.high, 0, UINT32_MAX);
    switch (term->op) {
    case TERM_LOAD:
    case TERM_EDGE: return;
    case TERM_PICK: demand_options(term, position); return;
    case TERM_READ: a_bits = range_width(term->a_range); break;
    case TERM_SHIFT_LEFT:
        a_bits = term->b.term ? width : width - MIN(width, most_shift);
        b_bits = range_width(term->b_range);
        break;
    case TERM_SHIFT_RIGHT:
        a_bits = width + most_shift;
        b_bits = range_width(term->b_range);
        break;
    case TERM_DIVIDE:
    case TERM_MODULO:
    case TERM_EQUAL:
    case TERM_LESS:
    case TERM_ONES:
    case TERM_LENGTH: a_bits = b_bits = term_operand_width(term); break;
    case TERM_COPY:
    case TERM_ADD:
    case TERM_SUBTRACT:
    case TERM_MULTIPLY:
    case TERM_AND:
    case TERM_OR:
    case TERM_XOR: break;
    }
    demand(term->a, a_bits, position);
    demand(term->b, b_bits, position);
}

static uint64_t term_weight(const Term *term)
{
    uint64_t words = bits_words(term_width(term));
    if (term->op == TERM_DIVIDE || term->op == TERM_MODULO)
        return (uint64_t)bits_words(term_operand_width(term)) * 12;
    if (term->op == TERM_PICK && !term->options->is_constant)
        return words * (term->options->count - 1);
    return term->op == TERM_MULTIPLY ? 2 * words * words : words;
}

/* Returns the step's weight. */
static uint64_t plan_simple(const Step *step, uint32_t position)
{
    switch (step->kind) {
    case STEP_TERM:
        if (step->value.term->demand == 0)
            return 0;
        demand_operands(step->value.term, position);
        return term_weight(step->value.term);
    case STEP_STORE: demand(step->value, range_width(step->variable->range), position); return 1;
    case STEP_WRITE:
    case STEP_FILL:
        demand(step->value, range_width(step->variable->range), position);
        demand(step->index, variable_index_width(step->variable), position);
        return HEAVY;
    case STEP_MARK:
        for (uint32_t i = 0; step->test && i < step->test->count; i++)
            demand(step->test->operands[i].num, range_width(step->test->operands[i].range), position);
        demand(step->value, 1, position);
        return 1;
    case STEP_FAIL: demand(step->value, 1, position); return 1;
    case STEP_EXIT: return 1;
    case STEP_CALL:
    case STEP_LOOP: return HEAVY;
    default: return 0;
    }
}

Construct *plan_steps(Machine *m, Steps steps)
{
    Construct *constructs = NEW_ARRAY(m->arena, Construct, steps.count);
    VEC(Open) opens = {0};
    uint64_t weight = 0;
    for (uint32_t i = steps.count; i-- > 0;) {
        const Step *step = &steps.items[i];
        weight += plan_simple(step, i);
        if (step->kind == STEP_END) {
            VEC_PUSH(m->arena, opens, (Open){i, i, weight});
        } else if (step->kind == STEP_ELSE) {
            ENSURE(opens.count > 0);
            VEC_LAST(opens).middle = i;
            constructs[i].end = VEC_LAST(opens).end;
        } else if (step->kind == STEP_IF || step->kind == STEP_BLOCK || step->kind == STEP_LOOP) {
            ENSURE(opens.count > 0);
            Open open = opens.items[--opens.count];
            uint64_t inside = weight - open.weight_after;
            constructs[i] = (Construct){open.middle, inside <= HEAVIEST_FLAT, inside == 0};
            demand(step->value, inside > 0, i);
        }
    }
    return constructs;
}
