#include "smt/blast.h"

#include "base/diag.h"
#include "smt/walk.h"

#include <string.h>

struct Blaster {
    Arena *arena;
    const Terms *terms;
    Circuit *circuit;
    TermMap places; /* into `results`, from 1 */
    VEC(const Wire *) results;
    TermList unknowns, cells;
    uint64_t most_gates;
};

/* A number, lowest bit first. Above `width` it goes on with `fill`. */
typedef struct {
    const Wire *wires;
    uint32_t width;
    Wire fill;
} Word;

Blaster *blaster_create(Arena *arena, const Terms *terms, Circuit *circuit)
{
    Blaster *blaster = NEW(arena, Blaster);
    *blaster = (Blaster){.arena = arena, .terms = terms, .circuit = circuit, .places = {.arena = arena}};
    return blaster;
}

const Wire *blasted(const Blaster *blaster, Term term)
{
    return blaster->results.items[term_map_get(&blaster->places, term) - 1];
}

TermList blaster_unknowns(const Blaster *blaster)
{
    return blaster->unknowns;
}

static Wire bit_of(Word word, uint32_t bit)
{
    return bit < word.width ? word.wires[bit] : word.fill;
}

/* Without the top bits that only repeat the sign. */
static Word trimmed(Word word)
{
    word.fill = word.wires[word.width - 1];
    while (word.width && word.wires[word.width - 1] == word.fill)
        word.width--;
    return word;
}

static Word trimmed_unsigned(Word word)
{
    return word.wires[word.width - 1] == WIRE_FALSE ? trimmed(word) : word;
}

/* sum += addend, with each bit of the addend flipped by `subtract`, and `subtract` carried in. Returns the
 * carry. */
static Wire add_into(Circuit *circuit, Wire *sum, uint32_t width, Word addend, Wire subtract)
{
    Wire carry = subtract;
    for (uint32_t bit = 0; bit < width; bit++) {
        Wire x = sum[bit];
        Wire y = bit_of(addend, bit) ^ subtract;
        sum[bit] = circuit_xor(circuit, circuit_xor(circuit, x, y), carry);
        carry = circuit_majority(circuit, x, y, carry);
    }
    return carry;
}

static void extend_sign(Wire *result, uint32_t from, uint32_t width)
{
    for (uint32_t bit = from; bit < width; bit++)
        result[bit] = result[from - 1];
}

static void add(Circuit *circuit, Wire *result, Word a, Word b, Wire subtract)
{
    uint32_t exact = MIN(a.width, MAX(trimmed(a).width, trimmed(b).width) + 2);
    memcpy(result, a.wires, exact * sizeof *result);
    add_into(circuit, result, exact, b, subtract);
    extend_sign(result, exact, a.width);
}

static bool is_constant(Word word)
{
    for (uint32_t bit = 0; bit < word.width; bit++)
        if (word.wires[bit] > WIRE_TRUE)
            return false;
    return true;
}

/* A run of ones in the constant costs one subtraction and one addition. */
static void multiply_by_constant(Circuit *circuit, Wire *result, uint32_t width, Word a, Word constant)
{
    unsigned carry = 0;
    for (uint32_t bit = 0; bit < width; bit++) {
        unsigned digit = bit_of(constant, bit) + carry;
        Wire subtract = digit == 1 && bit_of(constant, bit + 1) == WIRE_TRUE;
        if (digit == 1)
            add_into(circuit, result + bit, width - bit, a, subtract);
        carry = digit == 2 || subtract;
    }
}

/* One row for each bit of `b`. The row of its sign has a negative weight. */
static void multiply_rows(Blaster *blaster, Wire *result, uint32_t width, Word a, Word b)
{
    Circuit *circuit = blaster->circuit;
    Wire *row = NEW_ARRAY(blaster->arena, Wire, a.width + 1);
    for (uint32_t bit = 0; bit <= b.width && bit < width; bit++) {
        for (uint32_t i = 0; i <= a.width; i++)
            row[i] = circuit_and(circuit, bit_of(a, i), bit_of(b, bit));
        uint32_t exact = MIN(width - bit, a.width + 2);
        add_into(circuit, result + bit, exact, (Word){row, a.width, row[a.width]}, bit == b.width);
        extend_sign(result, bit + exact, MIN(width, bit + exact + 1));
    }
}

static bool comes_first(Word a, Word b)
{
    for (uint32_t bit = 0; bit <= MAX(a.width, b.width); bit++)
        if (bit_of(a, bit) != bit_of(b, bit))
            return bit_of(a, bit) > bit_of(b, bit);
    return true;
}

static void multiply(Blaster *blaster, Wire *result, Word x, Word y)
{
    uint32_t width = x.width;
    x = trimmed(x);
    y = trimmed(y);
    bool x_is_constant = is_constant(x) && x.fill <= WIRE_TRUE;
    bool y_is_constant = is_constant(y) && y.fill <= WIRE_TRUE;
    uint32_t exact = MIN(width, x.width + y.width + 2);
    if (x_is_constant || y_is_constant)
        multiply_by_constant(blaster->circuit, result, exact, x_is_constant ? y : x, x_is_constant ? x : y);
    else if (comes_first(x, y))
        multiply_rows(blaster, result, exact, x, y);
    else
        multiply_rows(blaster, result, exact, y, x);
    extend_sign(result, exact, width);
}

static Wire any_bit(Circuit *circuit, Word word, uint32_t from)
{
    Wire any = WIRE_FALSE;
    for (uint32_t bit = from; bit < word.width; bit++)
        any = circuit_or(circuit, any, word.wires[bit]);
    return any;
}

/* Long division, with a remainder only as wide as the divisor. */
static void divide(Blaster *blaster, Wire *result, Word a, Word b, bool wants_remainder)
{
    Circuit *circuit = blaster->circuit;
    a = trimmed_unsigned(a);
    b = trimmed_unsigned(b);
    Wire *rest = NEW_ARRAY(blaster->arena, Wire, b.width + 1);
    Wire *less = NEW_ARRAY(blaster->arena, Wire, b.width + 1);
    Wire divides = any_bit(circuit, b, 0);
    for (uint32_t bit = a.width; bit-- > 0;) {
        memmove(rest + 1, rest, b.width * sizeof *rest);
        rest[0] = a.wires[bit];
        memcpy(less, rest, (b.width + 1) * sizeof *rest);
        Wire fits = add_into(circuit, less, b.width + 1, b, WIRE_TRUE);
        /* The remainder is no wider than the bits that have been brought down. */
        for (uint32_t i = 0; i < MIN(b.width, a.width - bit); i++)
            rest[i] = circuit_select(circuit, fits, less[i], rest[i]);
        if (!wants_remainder)
            result[bit] = circuit_and(circuit, divides, fits);
    }
    for (uint32_t i = 0; wants_remainder && i < b.width; i++)
        result[i] = circuit_and(circuit, divides, rest[i]);
}

static void shift(Circuit *circuit, Wire *result, TermOp op, Word a, Word count)
{
    Wire fill = op == TERM_ASHR ? a.wires[a.width - 1] : WIRE_FALSE;
    uint32_t stages = bits_needed(a.width - 1);
    memcpy(result, a.wires, a.width * sizeof *result);
    for (uint32_t stage = 0; stage < stages; stage++) {
        uint32_t distance = 1U << stage;
        for (uint32_t i = 0; i < a.width; i++) {
            uint32_t bit = op == TERM_SHL ? a.width - 1 - i : i;
            Wire moved =
                i + distance >= a.width ? fill : result[op == TERM_SHL ? bit - distance : bit + distance];
            result[bit] = circuit_select(circuit, count.wires[stage], moved, result[bit]);
        }
    }
    Wire too_far = any_bit(circuit, count, stages);
    for (uint32_t bit = 0; bit < a.width; bit++)
        result[bit] = circuit_select(circuit, too_far, fill, result[bit]);
}

static Wire equal(Circuit *circuit, Word a, Word b)
{
    Wire same = WIRE_TRUE;
    for (uint32_t bit = 0; bit < a.width; bit++)
        same = circuit_and(circuit, same, wire_not(circuit_xor(circuit, a.wires[bit], b.wires[bit])));
    return same;
}

/* The borrow of a - b, in the gates that the subtraction has. */
static Wire less_than(Circuit *circuit, Word a, Word b, bool is_signed)
{
    uint32_t width = MIN(a.width, MAX(trimmed(a).width, trimmed(b).width) + 1);
    Wire carry = WIRE_TRUE;
    for (uint32_t bit = 0; bit < width; bit++) {
        Wire flip = is_signed && bit == width - 1;
        carry = circuit_majority(circuit, a.wires[bit] ^ flip, wire_not(b.wires[bit]) ^ flip, carry);
    }
    return wire_not(carry);
}

static Word word_of(const Blaster *blaster, Term term)
{
    if (!term)
        return (Word){0};
    return (Word){blasted(blaster, term), term_width(blaster->terms, term), WIRE_FALSE};
}

/* A cell is new inputs, unless its index equals that of an earlier cell of the array. */
static void tie_to_earlier_cells(Blaster *blaster, Wire *result, Term term)
{
    const TermNode *node = term_node(blaster->terms, term);
    VEC_EACH (cell, blaster->cells) {
        const TermNode *earlier = term_node(blaster->terms, *cell);
        if (earlier->a != node->a)
            continue;
        Wire same = equal(blaster->circuit, word_of(blaster, earlier->b), word_of(blaster, node->b));
        for (uint32_t bit = 0; bit < node->width; bit++)
            result[bit] = circuit_select(blaster->circuit, same, blasted(blaster, *cell)[bit], result[bit]);
    }
    VEC_PUSH(blaster->arena, blaster->cells, term);
}

/* One bit of a term whose bits do not depend on one another. */
static Wire make_bit(Blaster *blaster, Term term, Word a, Word b, Word c, uint32_t bit)
{
    Circuit *circuit = blaster->circuit;
    const TermNode *node = term_node(blaster->terms, term);
    switch (node->op) {
    case TERM_NOT: return wire_not(bit_of(a, bit));
    case TERM_AND: return circuit_and(circuit, bit_of(a, bit), bit_of(b, bit));
    case TERM_OR: return circuit_or(circuit, bit_of(a, bit), bit_of(b, bit));
    case TERM_XOR: return circuit_xor(circuit, bit_of(a, bit), bit_of(b, bit));
    case TERM_EQ: return equal(circuit, a, b);
    case TERM_ULT: return less_than(circuit, a, b, false);
    case TERM_SLT: return less_than(circuit, a, b, true);
    case TERM_SELECT: return circuit_select(circuit, bit_of(a, 0), bit_of(b, bit), bit_of(c, bit));
    case TERM_SEXT: return bit_of(a, MIN(bit, a.width - 1));
    case TERM_SLICE: return bit_of(a, node->low + bit);
    case TERM_CONCAT: return bit < b.width ? bit_of(b, bit) : bit_of(a, bit - b.width);
    case TERM_CONST: return bits_get(term_words(blaster->terms, term), bit);
    case TERM_INPUT:
    case TERM_CELL: return circuit_input(circuit);
    default: bail(DIAG_INTERNAL, NO_SPAN, "term %d has no gates", (int)node->op);
    }
}

static uint32_t blast_term(void *context, Term term)
{
    Blaster *blaster = context;
    Circuit *circuit = blaster->circuit;
    if (circuit->gates.count + term_gates(blaster->terms, term) > blaster->most_gates)
        return 0;
    const TermNode *node = term_node(blaster->terms, term);
    Word a = word_of(blaster, node->a);
    Word b = word_of(blaster, node->b);
    Wire *result = NEW_ARRAY(blaster->arena, Wire, node->width);
    switch (node->op) {
    case TERM_ADD:
    case TERM_SUB: add(circuit, result, a, b, node->op == TERM_SUB); break;
    case TERM_MUL: multiply(blaster, result, a, b); break;
    case TERM_UDIV:
    case TERM_UREM: divide(blaster, result, a, b, node->op == TERM_UREM); break;
    case TERM_SHL:
    case TERM_LSHR:
    case TERM_ASHR: shift(circuit, result, node->op, a, b); break;
    default:
        for (uint32_t bit = 0; bit < node->used; bit++)
            result[bit] = make_bit(blaster, term, a, b, word_of(blaster, node->c), bit);
    }
    memset(result + node->used, 0, (node->width - node->used) * sizeof *result);
    if (node->op == TERM_CELL)
        tie_to_earlier_cells(blaster, result, term);
    if (term_is_unknown(blaster->terms, term))
        VEC_PUSH(blaster->arena, blaster->unknowns, term);
    VEC_PUSH(blaster->arena, blaster->results, result);
    return blaster->results.count;
}

const Wire *blast(Blaster *blaster, Term term, uint64_t most_gates)
{
    blaster->most_gates = most_gates;
    return term_walk(blaster->terms, &blaster->places, term, blast_term, blaster) ? blasted(blaster, term)
                                                                                  : NULL;
}
