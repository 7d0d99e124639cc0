/* Pairs the outputs of one endpoint with the golden's. Either may come first and wait for the other. */
#pragma once

#include "harness/bench.h"

/* In `origin`: no one row caused the output. */
#define NO_ROW UINT32_MAX

struct Scoreboard {
    Bench *bench;
    uint32_t output;
    int input; /* the endpoint whose rows the outputs answer, or NONE */
    bool is_unordered;
    Queue *waiting; /* what has no partner yet */
    IrVarId early;  /* ordered: 1 if `waiting` holds the submission's outputs. Unordered: how many it holds */
    GoalId mismatch, surplus, missing;

    /* Runs: set only on the way to one of these goals. */
    IrVarId expected, actual, free_bits, index, origin, unpaired;
};

Scoreboard *board_create(Bench *bench, uint32_t output);

/* The golden gave a record. `free_bits` may be 0, except for a design with a twin. */
void board_expect(const Scoreboard *board, IrValue record, IrValue free_bits);

/* The submission delivered a record. */
void board_deliver(const Scoreboard *board, IrValue record);

IrValue board_owes(const Scoreboard *board);
IrValue board_is_ahead(const Scoreboard *board);

/* Ends the run if the condition holds and there is an output that the golden has not given, or one owed. */
void board_fail_surplus(const Scoreboard *board, IrValue condition);
void board_fail_missing(const Scoreboard *board, IrValue condition);

/* For the report of a hang: sets `unpaired`, and `expected` and `origin` to the oldest output owed. */
void board_note_owed(const Scoreboard *board);

/* The outputs that have no partner, in 32 bits. */
IrValue board_unpaired(const Scoreboard *board);

void board_clear(const Scoreboard *board);

/* The same over every output. */
IrValue boards_owe(Bench *bench);
IrValue boards_are_uneven(Bench *bench);
void boards_fail_surplus(Bench *bench, IrValue condition);
void boards_fail_missing(Bench *bench, IrValue condition);
