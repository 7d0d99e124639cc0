/* Moving bits between limbs: slices, joins, and shifts by amounts known only at run time. */
#include "engine/low/limbs.h"

static LowValue bits_at(Emitter *e, Limbs a, uint32_t low, unsigned width)
{
    LowValue lower = emit_slice(e, limbs_word(e, a, low / 64), low % 64, width);
    if (low % 64 + width <= 64)
        return lower;
    return emit_join(e, limbs_word(e, a, low / 64 + 1), lower, 64 - low % 64, width);
}

Limbs limbs_slice(Emitter *e, Limbs a, uint32_t low, uint32_t width)
{
    Limbs result = limbs_new(e, width);
    for (uint32_t i = 0; i < limbs_count(result); i++)
        result.words[i] = bits_at(e, a, low + 64 * i, word_width(width, i));
    return result;
}

Limbs limbs_sext(Emitter *e, Limbs a, uint32_t width)
{
    Limbs result = limbs_slice(e, a, 0, width);
    uint32_t top = limbs_count(a) - 1;
    result.words[top] = emit_sext(e, a.words[top], word_width(a.width, top), word_width(width, top));
    for (uint32_t i = top + 1; i < limbs_count(result); i++)
        result.words[i] = emit_sext(e, limbs_sign(e, a), 1, word_width(width, i));
    return result;
}

void limbs_append(Emitter *e, Limbs into, uint32_t low, Limbs part)
{
    for (uint32_t done = 0; done < part.width;) {
        unsigned shift = (low + done) % 64, width = MIN(64 - shift, part.width - done);
        LowValue *word = &into.words[(low + done) / 64], piece = bits_at(e, part, done, width);
        *word = shift ? emit_join(e, piece, *word, shift, shift + width) : piece;
        done += width;
    }
}

LowValue limbs_amount(Emitter *e, Limbs a)
{
    LowValue amount = a.words[0];
    for (uint32_t i = 1; i < limbs_used(e, a); i++) {
        LowValue fits = emit_eq(e, a.words[i], emit_const(e, 0));
        amount = emit_select(e, fits, amount, emit_const(e, UINT64_MAX));
    }
    return amount;
}

ObjectId limbs_spill(Emitter *e, Limbs x)
{
    ObjectId object = low_add_object(e->low, OBJECT_DENSE, x.width);
    limbs_store(e, object, 0, x);
    return object;
}

/* A bit offset as a number of words and of bits. */
typedef struct {
    LowValue words, bits, rest; /* `rest` is 64 - `bits` */
    unsigned alignment;         /* the offset is a multiple of this power of two, at most 64 */
} Offset;

static unsigned alignment_of(const Emitter *e, LowValue value, unsigned depth)
{
    LowNode node = emitted(e, value);
    if (node.op == LOW_CONST)
        return 1U << __builtin_ctzll(node.constant | 64);
    if (depth == 0 || (node.op != LOW_JOIN && node.op != LOW_ADD && node.op != LOW_SUB && node.op != LOW_MUL))
        return 1;
    unsigned a = alignment_of(e, node.a, depth - 1), b = alignment_of(e, node.b, depth - 1);
    if (node.op == LOW_JOIN)
        a <<= MIN(6, node.bits);
    return node.op == LOW_MUL ? MIN(64, a * b) : MIN(a, b);
}

static Offset split_offset(Emitter *e, LowValue amount)
{
    Offset offset = {.words = emit_slice(e, amount, 6, 64), .alignment = alignment_of(e, amount, 3)};
    offset.bits = offset.alignment == 64 ? emit_const(e, 0) : emit_slice(e, amount, 0, 6);
    offset.rest = emit_sub(e, emit_const(e, 64), offset.bits, 7);
    return offset;
}

/* Prepares `a` for word_at with an index that depends on the offset. */
static Limbs indexable(Emitter *e, Limbs a, Offset offset)
{
    if (emitted_is_const(e, offset.words) || limbs_used(e, a) <= FEW_LIMBS)
        a.home = 0;
    else if (!a.home)
        a.home = limbs_spill(e, a);
    return a;
}

static LowValue read_word(Emitter *e, ObjectId object, LowValue index)
{
    return emit_node(e, (LowNode){.op = LOW_READ, .width = 64, .a = index, .ref = object});
}

static LowValue word_at(Emitter *e, Limbs a, LowValue index)
{
    if (emitted_is_const(e, index))
        return limbs_word(e, a, MIN(emitted(e, index).constant, limbs_count(a)));
    if (a.home)
        return read_word(e, a.home, index);
    LowValue word = emit_const(e, 0);
    for (uint32_t i = 0; i < MIN(FEW_LIMBS, limbs_count(a)); i++)
        word = emit_select(e, emit_eq(e, index, emit_const(e, i)), a.words[i], word);
    return word;
}

Limbs limbs_extract(Emitter *e, Limbs a, LowValue amount, uint32_t width)
{
    Limbs result = limbs_const(e, width, NULL);
    uint32_t used = limbs_used(e, a);
    if (used == 1) {
        result.words[0] = emit_slice(e, emit_shr(e, a.words[0], amount), 0, MIN(64, width));
        return result;
    }
    Offset offset = split_offset(e, amount);
    a = indexable(e, a, offset);
    LowValue lower = word_at(e, a, offset.words);
    for (uint32_t i = 0; i < MIN(used, limbs_count(result)); i++) {
        LowValue word = emit_shr(e, lower, offset.bits);
        if (width - 64 * i > offset.alignment && i + 1 < used) {
            lower = word_at(e, a, emit_add(e, offset.words, emit_const(e, i + 1), 64));
            word = emit_or(e, word, emit_shl(e, lower, offset.rest, 64));
        }
        result.words[i] = emit_slice(e, word, 0, word_width(width, i));
    }
    return result;
}

/* `a` shifted left by the offset's bits alone, with nothing lost. */
static Limbs shift_within_word(Emitter *e, Limbs a, Offset offset)
{
    uint32_t width = a.width + 64 - offset.alignment;
    Limbs result = limbs_new(e, width);
    LowValue carried = emit_const(e, 0);
    for (uint32_t i = 0; i < limbs_count(result); i++) {
        LowValue word = limbs_word(e, a, i);
        result.words[i] = emit_or(e, carried, emit_shl(e, word, offset.bits, 64));
        carried = emit_shr(e, word, offset.rest);
    }
    return result;
}

Limbs limbs_shl(Emitter *e, Limbs a, LowValue count, uint32_t width)
{
    Limbs result = limbs_new(e, width);
    if (width <= 64) {
        result.words[0] = emit_shl(e, a.words[0], count, width);
        return result;
    }
    Offset offset = split_offset(e, count);
    Limbs shifted = indexable(e, shift_within_word(e, a, offset), offset);
    /* One more bit than either side needs, so that a negative difference wraps past the last limb. */
    unsigned bits =
        MAX(emitted_width(e, offset.words), bits_needed(bits_words(width) + limbs_count(shifted))) + 1;
    for (uint32_t i = 0; i < limbs_count(result); i++) {
        LowValue index = emit_sub(e, emit_const(e, i), offset.words, bits);
        result.words[i] = emit_slice(e, word_at(e, shifted, index), 0, word_width(width, i));
    }
    return result;
}

Limbs limbs_ashr(Emitter *e, Limbs a, LowValue count)
{
    if (emitted_is_const(e, count)) {
        uint32_t low = MIN(emitted(e, count).constant, a.width - 1);
        return limbs_sext(e, limbs_slice(e, a, low, a.width - low), a.width);
    }
    Limbs signs = limbs_sext(e, limbs_slice(e, a, a.width - 1, 1), a.width);
    Limbs shifted = limbs_extract(e, limbs_bitwise(e, LOW_XOR, a, signs), count, a.width);
    return limbs_bitwise(e, LOW_XOR, shifted, signs);
}

static Limbs ones(Emitter *e, uint32_t width)
{
    return limbs_not(e, limbs_const(e, width, NULL));
}

void limbs_deposit_in_place(Emitter *e, ObjectId object, LowValue amount, Limbs part)
{
    uint32_t width = low_object(e->low, object)->width, top = bits_words(width) - 1;
    Offset offset = split_offset(e, amount);
    Limbs shifted = shift_within_word(e, part, offset),
          covered = shift_within_word(e, ones(e, part.width), offset);
    LowValue top_bits = emit_const(e, bits_mask(word_width(width, top))),
             all_bits = emit_const(e, UINT64_MAX);
    for (uint32_t i = 0; i < limbs_count(shifted); i++) {
        LowValue index = emit_add(e, offset.words, emit_const(e, i), 64);
        LowValue old = read_word(e, object, index);
        LowValue word = emit_or(e, shifted.words[i], emit_and(e, old, emit_not(e, covered.words[i], 64)));
        word = emit_and(e, word, emit_select(e, emit_eq(e, index, emit_const(e, top)), top_bits, all_bits));
        emit_node(e, (LowNode){.op = LOW_WRITE, .a = index, .b = word, .ref = object});
    }
}

Limbs limbs_deposit(Emitter *e, Limbs a, LowValue offset, Limbs part)
{
    if (limbs_count(a) > FEW_LIMBS && !emitted_is_const(e, offset)) {
        ObjectId copy = limbs_spill(e, a);
        limbs_deposit_in_place(e, copy, offset, part);
        return limbs_load(e, copy, 0, a.width);
    }
    Limbs covered = limbs_shl(e, ones(e, part.width), offset, a.width);
    Limbs kept = limbs_bitwise(e, LOW_AND, a, limbs_not(e, covered));
    return limbs_bitwise(e, LOW_OR, kept, limbs_shl(e, part, offset, a.width));
}
