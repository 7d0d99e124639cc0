/* A failure whose message and position are known only at run time, because a reference engine reports it. */
#pragma once

#include "ir/build.h"

enum { REMARK_TEXT_BYTES = 496 };

/* What a host call hands over. It fills a whole number of words. */
typedef struct {
    uint32_t kind;         /* a GoalKind that ends the run */
    uint32_t source;       /* counts from 1 in the Remark's `sources`; 0 if unknown */
    uint32_t line, column; /* 0 if unknown */
    char text[REMARK_TEXT_BYTES];
} RemarkRecord;

/* All zero for a program that was lowered. */
typedef struct {
    IrVarId record; /* observed; a RemarkRecord, all zero until the run fails */
    IrFuncId fail;  /* fetches the record and ends the run at a goal of its kind */
    VEC(const Source *) sources;
} Remark;

/* Defines `record` and `fail`. `serve` writes a RemarkRecord for each lane; one whose kind is not among
 * `kinds` counts as the first of them. */
void remark_define(Remark *remark, IrProgram *program, const IrService *service,
                   void (*serve)(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out),
                   const GoalKind *kinds, size_t kind_count);

/* A record with the text cut to fit, on one line and in valid UTF-8. */
RemarkRecord remark_record(uint32_t kind, const char *text);

Span remark_span(const Remark *remark, const RemarkRecord *record);

/* `goal` with the text and the position that the run left, or as it is if the run left none. `link` is that
 * of the remark's program, and `read` and `run` are a RunView's. */
Goal remark_apply(Arena *arena, const Remark *remark, IrLink link, Goal goal,
                  void (*read)(void *run, IrVarId var, uint64_t index, uint64_t *words), void *run);
