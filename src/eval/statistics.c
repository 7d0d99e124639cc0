#include "eval/statistics.h"

#include <math.h>
#include <stdlib.h>

static const double z_95 = 1.959963984540054;

double pass_at_k(unsigned samples, unsigned passes, unsigned k)
{
    if (samples - passes < k)
        return 1;
    double all_fail = 1;
    for (unsigned drawn = 0; drawn < k; drawn++)
        all_fail *= (double)(samples - passes - drawn) / (samples - drawn);
    return 1 - all_fail;
}

Interval wilson_interval(double mean, unsigned count)
{
    double weight = z_95 * z_95 / count;
    double center = (mean + weight / 2) / (1 + weight);
    double reach = sqrt(weight * mean * (1 - mean) + weight * weight / 4) / (1 + weight);
    return (Interval){mean <= 0 ? 0 : center - reach, mean >= 1 ? 1 : center + reach};
}

static int ascending(const void *a, const void *b)
{
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

double quantile(double *values, size_t count, double share)
{
    qsort(values, count, sizeof *values, ascending);
    double place = share * (double)(count - 1);
    size_t below = (size_t)place;
    return below + 1 == count ? values[below]
                              : values[below] + (place - (double)below) * (values[below + 1] - values[below]);
}
