/* fmin() and fmax() without the call, which costs a loop as much as its arithmetic. As in those, a
 * NaN loses to a number. */
#pragma once

#include <math.h>

static inline double holon_least(double a, double b) {
    double least = a < b ? a : b;
    return __builtin_expect(isnan(b), 0) ? a : least;
}

static inline double holon_most(double a, double b) {
    double most = a > b ? a : b;
    return __builtin_expect(isnan(b), 0) ? a : most;
}
