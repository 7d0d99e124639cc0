/* The pins and registers of a design over the end of a run, and their VCD. */
#pragma once

#include "run/trial.h"

typedef struct {
    const char *name; /* a register's has its instance path, joined by dots */
    uint32_t width;
    bool is_pin;
    int clock;        /* the task's clock on this pin, or NONE */
    uint64_t *levels; /* bits_words(width) words for each slot: a pin before the slot's edge, a register after
                         it, and for a clock whether it has an edge */
} Trace;

typedef struct {
    const Task *task;
    uint64_t first_slot, slot_count;
    VEC(Trace) traces;
} Waveform;

/* Whether the submission is a design, and the run can be replayed: one that reached a limit would take as
 * long to reach it again. */
bool waveform_exists(const Finding *finding);

/* Replays such a finding, and keeps at most its last `max_slots` slots. */
Waveform waveform_record(Arena *arena, const Finding *finding, uint64_t max_slots);

/* A slot lasts 10 ns: the inputs change at its start, and the active edge comes 5 ns later. */
void waveform_write_vcd(Text *out, const Waveform *waveform);
