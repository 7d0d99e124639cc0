/* Every pure operation, at widths on both sides of each lane size, must give what ir_eval gives: on every
 * path, with the passes on and off, and whichever operands the builder or the passes know. */
#include "engine/engine.h"
#include "ir/build.h"
#include "ir/eval.h"
#include "support/random_ir.h"
#include "support/testing.h"

enum { MOST_WORDS = 2 * 130, VARIANTS = 12 };

typedef enum {
    VARIES,
    NARROWER,
    KNOWN_TO_BUILDER,
    KNOWN_TO_PASSES,
    NARROWER_CONSTANT,
    SOURCE_KINDS
} SourceKind;

typedef struct {
    uint32_t width;
    IrVarId input;         /* if it varies */
    const uint64_t *known; /* if not */
} Argument;

typedef struct {
    IrOp op;
    uint32_t width, ref;
    Argument arguments[3];
    IrVarId result;
} Case;

typedef struct {
    Arena *arena;
    Rng rng;
    IrBuilder *b;
    IrFuncId entry;
    VEC(Case) cases;
} Suite;

static IrVarId observed(Suite *s, uint32_t width)
{
    IrVarId var = ir_add_scalar(ir_program(s->b), "value", IR_STATE, width);
    ir_var(ir_program(s->b), var)->observed = true;
    return var;
}

static IrValue build_argument(Suite *s, Argument *argument, SourceKind kind)
{
    if (kind == VARIES || kind == NARROWER) {
        argument->input =
            observed(s, kind == VARIES ? argument->width : 1 + rng_below(&s->rng, argument->width));
        return ir_zext(s->b, ir_load(s->b, argument->input), argument->width);
    }
    uint64_t *words = bits_new(s->arena, argument->width);
    random_bits(&s->rng,
                kind == NARROWER_CONSTANT ? 1 + rng_below(&s->rng, argument->width) : argument->width, words);
    argument->known = words;
    if (kind != KNOWN_TO_PASSES)
        return ir_const_bits(s->b, argument->width, words);
    IrVarId unchanged = ir_add_scalar(ir_program(s->b), "unchanged", IR_STATE, argument->width);
    ir_var(ir_program(s->b), unchanged)->initial = words;
    return ir_load(s->b, unchanged);
}

static Case shape_case(Suite *s, IrOp op, uint32_t width)
{
    uint32_t other = 1 + rng_below(&s->rng, width),
             amount = rng_one_in(&s->rng, 4) ? 70 : 1 + rng_below(&s->rng, bits_needed(width) + 1);
    Case shape = {op, width, 0, {{.width = width}, {.width = width}, {.width = width}}, 0};
    if ((op >= IR_SHL && op <= IR_ASHR) || op == IR_EXTRACT || op == IR_DEPOSIT)
        shape.arguments[1].width = amount;
    switch (op) {
    case IR_EQ:
    case IR_ULT:
    case IR_SLT: shape.width = 1; break;
    case IR_SELECT: shape.arguments[0].width = 1; break;
    case IR_ZEXT:
    case IR_SEXT: shape.width += other; break;
    case IR_CONCAT: shape.width += shape.arguments[1].width = other; break;
    case IR_SLICE: shape.ref = rng_below(&s->rng, width - other + 1); /* fall through */
    case IR_EXTRACT: shape.width = other; break;
    case IR_DEPOSIT: shape.arguments[2].width = other; break;
    case IR_POPCOUNT:
    case IR_BITLEN: shape.width = bits_needed(width); break;
    default: break;
    }
    return shape;
}

static void add_case(Suite *s, IrOp op, uint32_t width, const SourceKind *kinds)
{
    Case added = shape_case(s, op, width);
    IrValue operands[3] = {0};
    for (unsigned i = 0; i < ir_op_info[op].operands; i++)
        operands[i] = build_argument(s, &added.arguments[i], kinds[i]);
    added.result = observed(s, added.width);
    ir_store(s->b, added.result,
             ir_pure(s->b, op, added.width, added.ref, operands[0], operands[1], operands[2]));
    VEC_PUSH(s->arena, s->cases, added);
}

/* Sets a lane's inputs and returns the right result. */
static const uint64_t *prepare(Suite *s, Engine *engine, unsigned lane, const Case *tested)
{
    uint64_t words[3][MOST_WORDS], *expected = bits_new(s->arena, tested->width);
    IrBits operands[3] = {0};
    for (unsigned i = 0; i < ir_op_info[tested->op].operands; i++) {
        const Argument *argument = &tested->arguments[i];
        operands[i] = (IrBits){argument->input ? words[i] : argument->known, argument->width};
        if (argument->input) {
            bits_fill(words[i], argument->width, false);
            random_bits(&s->rng, ir_var(ir_program(s->b), argument->input)->width, words[i]);
            engine_write(engine, lane, argument->input, 0, words[i]);
        }
    }
    ir_eval(tested->op, tested->width, tested->ref, operands, expected);
    return expected;
}

static void check_batch(Suite *s, Engine *engine, unsigned lanes, const EngineOptions *options)
{
    const uint64_t **expected = NEW_ARRAY(s->arena, const uint64_t *, lanes * s->cases.count);
    for (uint32_t i = 0; i < lanes * s->cases.count; i++)
        expected[i] = prepare(s, engine, i % lanes, &s->cases.items[i / lanes]);
    assert_int_equal(engine_call(engine, options->entries.items[0], bits_mask(lanes)), 0);
    for (uint32_t i = 0; i < lanes * s->cases.count; i++) {
        const Case *tested = &s->cases.items[i / lanes];
        uint64_t actual[MOST_WORDS];
        engine_read(engine, i % lanes, tested->result, 0, actual);
        if (!bits_equal(actual, expected[i], tested->width))
            fail_msg("%s of width %u (case %u), path %d, %u lanes, passes %s: %s, not %s",
                     ir_op_info[tested->op].text, tested->arguments[0].width, i / lanes, options->path, lanes,
                     options->skip_passes ? "off" : "on", bits_hex(s->arena, actual, tested->width),
                     bits_hex(s->arena, expected[i], tested->width));
    }
}

static Suite begin_suite(uint64_t seed)
{
    Suite s = {.arena = arena_child(test_arena), .rng = rng_seeded(seed, 0)};
    s.b = ir_builder_create(ir_program_create(s.arena));
    s.entry = ir_add_func(ir_program(s.b), "all cases");
    ir_begin_func(s.b, s.entry);
    return s;
}

static void check_suite(Suite *s)
{
    ir_end_func(s->b);
    ir_validate(ir_program(s->b));
    EngineOptions options = {.entries = {&s->entry, 1, 1}};
    for (options.path = ENGINE_PORTABLE; options.path <= ENGINE_AVX512; options.path++)
        for (int skip = 0; skip < 2 && engine_path_available(options.path); skip++) {
            options.skip_passes = skip;
            const EngineCode *code = engine_compile(s->arena, test_context, ir_program(s->b), &options);
            check_batch(s, engine_create(s->arena, code, IR_LANES), IR_LANES, &options);
            Engine *one = engine_create(s->arena, code, 1);
            for (int round = 0; round < 24; round++)
                check_batch(s, one, 1, &options);
        }
    arena_destroy(s->arena);
}

static void check_width(uint32_t width, unsigned variants)
{
    Suite s = begin_suite(width);
    for (IrOp op = 0; ir_op_is_pure(op); op++)
        for (unsigned variant = 0; variant < variants; variant++) {
            SourceKind kinds[3] = {VARIES, VARIES, VARIES};
            for (unsigned i = 0; variant && i < COUNT_OF(kinds); i++)
                kinds[i] = rng_below(&s.rng, SOURCE_KINDS);
            add_case(&s, op, width, kinds);
        }
    check_suite(&s);
}

static void operators_within_a_word(void)
{
    static const uint32_t widths[] = {1, 2, 3, 7, 8, 9, 15, 16, 17, 24, 31, 32, 33, 48, 62, 63, 64};
    for (size_t i = 0; i < COUNT_OF(widths); i++)
        check_width(widths[i], VARIANTS);
}

static void operators_on_limbs(void)
{
    static const uint32_t widths[] = {65, 96, 127, 128, 130, 192, 256, 257, 384, 521};
    for (size_t i = 0; i < COUNT_OF(widths); i++)
        check_width(widths[i], VARIANTS);
}

static void operators_on_thousands_of_bits(void)
{
    check_width(8200, 2);
}

/* The passes multiply instead. */
static void division_by_constants(void)
{
    static const uint32_t widths[] = {5, 31, 32, 33, 63, 64};
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        Suite s = begin_suite(widths[i]);
        for (unsigned variant = 0; variant < 40; variant++)
            add_case(&s, IR_UDIV + variant % 4, widths[i], (const SourceKind[]){VARIES, KNOWN_TO_PASSES});
        check_suite(&s);
    }
}

/* Lowering multiplies instead, and corrects an estimate. */
static void wide_division_by_constants(void)
{
    static const uint32_t widths[] = {65, 127, 128, 129, 260, 400};
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        Suite s = begin_suite(widths[i]);
        for (unsigned variant = 0; variant < 32; variant++)
            add_case(&s, IR_UDIV + variant % 4, widths[i], (const SourceKind[]){VARIES, NARROWER_CONSTANT});
        check_suite(&s);
    }
}

TEST_MAIN(TEST(division_by_constants), TEST(wide_division_by_constants), TEST(operators_within_a_word),
          TEST(operators_on_limbs), TEST(operators_on_thousands_of_bits))
