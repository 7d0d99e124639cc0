/* The table of adapters. */
#include "task/adapter.h"

// clang-format off
#define AXI_STATE {"accepted_channels", "pending", "request", "wait_cycles"}
const AdapterInfo adapter_info[ADAPTER_COUNT] = {
    [ADAPTER_READY_VALID] =
        {"ready-valid", "direct/1", {"outstanding", "stall_cycles"},                {1, 1}, {1, 1}, {1, 1}, {1, 1}},
    [ADAPTER_SAMPLED_EDGE] =
        {"sampled-edge", "direct/1", {NULL},                                        {0, 1}, {0, 0}, {0, 0}, {0, 1}},
    [ADAPTER_COMBINATIONAL] =
        {"combinational-settled", "direct/1", {NULL},                               {0, 0}, {0, 0}, {0, 0}, {0, 0}},
    [ADAPTER_START_DONE] =
        {"start-done", "direct/1", {"age", "busy"},                                 {1, 1}, {0, 0}, {0, 0}, {1, 1}},
    [ADAPTER_APB] =
        {"apb-access", "completed-access/1", {"request", "wait_cycles", "waiting"}, {2, 2}, {0, 0}, {0, 0}, {1, 1}},
    [ADAPTER_AXI_LITE_WRITE] =
        {"axi-lite-write", "single-outstanding/1", AXI_STATE,                       {2, 2}, {2, 2}, {1, 1}, {1, 1}},
    [ADAPTER_AXI_LITE_READ] =
        {"axi-lite-read", "single-outstanding/1", AXI_STATE,                        {1, 1}, {1, 1}, {1, 1}, {1, 1}},
};
// clang-format on
