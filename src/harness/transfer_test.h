/* A declared condition over the transaction in a channel. */
#pragma once

#include "harness/bench.h"

/* `previous` is the endpoint's preceding record, or 0 if the condition reads none. */
IrValue transfer_test(Bench *bench, const Party *party, uint32_t endpoint, const Condition *condition,
                      IrValue previous);
