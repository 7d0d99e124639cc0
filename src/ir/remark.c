/* Carries a reference engine's message through an observed variable to the report. */
#include "ir/remark.h"

#include "base/unicode.h"

#include <string.h>

enum { RECORD_WORDS = sizeof(RemarkRecord) / sizeof(uint64_t), KIND_BITS = 32 };
_Static_assert(sizeof(RemarkRecord) % sizeof(uint64_t) == 0, "a record is a scalar of whole words");

static GoalId add_goal(IrProgram *program, GoalKind kind)
{
    const char *text =
        arena_printf(program->arena, "%s on the reference engine", goal_kind_info[kind].schema);
    return ir_add_goal(program, (Goal){.kind = kind, .text = text});
}

void remark_define(Remark *remark, IrProgram *program, const IrService *service,
                   void (*serve)(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out),
                   const GoalKind *kinds, size_t kind_count)
{
    remark->record = ir_add_scalar(program, "reference.remark", IR_STATE, RECORD_WORDS * 64);
    ir_var(program, remark->record)->observed = true;
    IrHost host = {.service = service, .serve = serve};
    VEC_PUSH(program->arena, host.outputs, remark->record);

    IrBuilder *b = ir_builder_create(program);
    remark->fail = ir_add_func(program, "reference.fail");
    ir_begin_func(b, remark->fail);
    ir_host(b, ir_add_host(program, host));
    IrValue kind = ir_slice(b, ir_load(b, remark->record), 0, KIND_BITS);
    for (size_t i = 1; i < kind_count; i++)
        ir_fail_if(b, ir_eq_const(b, kind, kinds[i]), add_goal(program, kinds[i]));
    ir_fail(b, add_goal(program, kinds[0]));
    ir_end_func(b);
}

RemarkRecord remark_record(uint32_t kind, const char *text)
{
    char valid[2 * REMARK_TEXT_BYTES];
    size_t size = utf8_repair(text, strnlen(text, REMARK_TEXT_BYTES), valid);
    if (size >= REMARK_TEXT_BYTES)
        for (size = REMARK_TEXT_BYTES - 1; (valid[size] & 0xC0) == 0x80;) /* cut between characters */
            size--;
    RemarkRecord record = {.kind = kind};
    for (size_t i = 0; i < size; i++)
        record.text[i] = (char)((unsigned char)valid[i] < ' ' || valid[i] == 0x7F ? ' ' : valid[i]);
    return record;
}

Span remark_span(const Remark *remark, const RemarkRecord *record)
{
    if (record->source == 0 || record->source > remark->sources.count)
        return NO_SPAN;
    return (Span){remark->sources.items[record->source - 1], record->line, record->column};
}

Goal remark_apply(Arena *arena, const Remark *remark, IrLink link, Goal goal,
                  void (*read)(void *run, IrVarId var, uint64_t index, uint64_t *words), void *run)
{
    if (!remark->record)
        return goal;
    uint64_t words[RECORD_WORDS];
    read(run, remark->record + link.vars, 0, words);
    RemarkRecord record;
    memcpy(&record, words, sizeof record);
    if (record.text[0]) {
        goal.text = arena_strndup(arena, record.text, strnlen(record.text, sizeof record.text));
        goal.at = remark_span(remark, &record);
    }
    return goal;
}
