// Verilator's runtime, as one unit.
#include "hooks.h"

#include "verilated.cpp"
#include "verilated_threads.cpp"
