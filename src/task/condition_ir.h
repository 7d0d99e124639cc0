/* A declared condition as IR. */
#pragma once

#include "ir/build.h"
#include "task/declared.h"

/* An integer of any width. A boolean is one unsigned bit. */
typedef struct {
    IrValue bits;
    bool is_signed;
} ConditionValue;

/* Gives the value that a COND_FIELD names. It may make nodes, but opens no list. */
typedef ConditionValue ConditionField(void *context, uint32_t field, bool previous);

/* One bit: whether the condition holds, with integers compared by value. A NULL condition always holds. */
IrValue condition_to_ir(IrBuilder *b, const Condition *condition, ConditionField *field, void *context);

/* Whether it reads the preceding transaction. */
bool condition_reads_previous(const Condition *condition);
