/* The goals and monitors that a task declares, over one party's transfers. Every function accepts NULL. */
#pragma once

#include "harness/bench.h"

/* NULL if the task declares nothing that matters here. */
Observers *observers_create(Bench *bench, const Party *party);

/* `transfers` is by endpoint: whether its channel's fields are a transfer now, or 0 if they cannot be. */
void observers_note(const Observers *observers, const IrValue *transfers);

/* After a step of a model, all of whose transfers count as those of one slot. */
void observers_end_call(const Observers *observers);

void observers_end_slot(const Observers *observers);

/* A reset in traffic begins. */
void observers_reset(const Observers *observers);
