// Makes Verilator's runtime leave printing, stopping and finishing to the driver.
#pragma once

#define VL_PRINTF driver_printf
#define VL_TIME_CONTEXT
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_WARN

int driver_printf(const char *format, ...);
