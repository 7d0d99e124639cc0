// What a compiled design and the driver share. It is the same for every design, so it is precompiled once.
#ifndef BHAVE_PRELUDE_H
#define BHAVE_PRELUDE_H

#include "hooks.h"

#include "verilated.h"

// One instance of the design.
class Simulation
{
  public:
    struct Bytes {
        void *start;
        size_t size;
    };
    struct Clock {
        CData *pin;
        CData idle;
    };

    Simulation();
    virtual ~Simulation();
    virtual void evaluate() = 0;

    void add_input(void *start, size_t size);
    void add_output(void *start, size_t size);
    void add_clock(CData *pin, CData idle);

    std::vector<Bytes> inputs, outputs;
    std::vector<Clock> clocks;
    Bytes state = {}; // Empty unless these bytes are all that decides the design's future.
};

// Written for each design.
Simulation *make_simulation(VerilatedContext *context);

// The design's code calls this in each round of a loop.
extern uint64_t driver_rounds_left;
[[noreturn]] void driver_stop_looping();
inline bool driver_count_round()
{
    if (VL_UNLIKELY(--driver_rounds_left == 0))
        driver_stop_looping();
    return true;
}

#endif
