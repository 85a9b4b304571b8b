/* fmin() and fmax() without the call, which costs a loop as much as its arithmetic. */
#pragma once

#include <math.h>

static inline double holon_least(double a, double b) {
    if (isunordered(a, b)) {
        return fmin(a, b);
    }
    return a < b ? a : b;
}

static inline double holon_most(double a, double b) {
    if (isunordered(a, b)) {
        return fmax(a, b);
    }
    return a > b ? a : b;
}
