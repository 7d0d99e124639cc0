/* Makes any row a legal one: assigned enumeration tags, and markers that follow the framing. */
#pragma once

#include "harness/bench.h"

/* The variables that count an input's open frames. */
IrVarId *rows_create_framing(Bench *bench, const Endpoint *input);

/* The input's `next_row`, made legal, as a record. A legal row stays as it is. */
IrValue rows_next_record(Bench *bench, uint32_t input);

/* Counts a legal record into the open frames. */
void rows_count_framed(Bench *bench, uint32_t input, IrValue record);

/* Makes `next_row` end every frame, if the condition holds. */
void rows_end_frames(Bench *bench, uint32_t input, IrValue condition);

IrValue rows_frame_is_open(Bench *bench, uint32_t input);
IrValue rows_any_frame_is_open(Bench *bench);

void rows_abandon_frames(Bench *bench, uint32_t input);
