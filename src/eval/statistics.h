/* The estimates of an evaluation. */
#pragma once

#include <stddef.h>

/* The chance that k of these samples, drawn without replacement, include a pass. `k` is at most `samples`. */
double pass_at_k(unsigned samples, unsigned passes, unsigned k);

typedef struct {
    double low, high;
} Interval;

/* Wilson's 95% interval for the mean of `count` independent values between 0 and 1. It takes them to be 0 or
 * 1, the widest case. */
Interval wilson_interval(double mean, unsigned count);

/* Sorts the values, of which there is at least one, and interpolates between the nearest two. */
double quantile(double *values, size_t count, double share);
