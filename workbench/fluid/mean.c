#include "workbench/fluid/mean.h"

#include <math.h>

static double uniform_mean(double low, double high) {
    if (low >= 0 || high <= 0) {
        return (low + high) / 2;
    }
    return high * high / (2 * (high - low));
}

static double normal_mean(double mean, double deviation) {
    if (deviation == 0) {
        return mean;
    }
    double score = mean / deviation;
    return mean * erfc(-score / sqrt(2)) / 2 + deviation * exp(-score * score / 2) / sqrt(2 * M_PI);
}

static double triangular_mean(double low, double mode, double high) {
    double mean = (low + mode + high) / 3;
    if (low >= 0 || high <= 0) {
        return mean;
    }
    return mode <= 0 ? pow(high, 3) / (3 * (high - low) * (high - mode))
                     : mean - pow(low, 3) / (3 * (high - low) * (mode - low));
}

double holon_delay_mean(const holon_delay_t *delay, const double *signals) {
    double given[HOLON_COUNT(delay->arguments)] = {0};
    for (int i = 0; i < HOLON_COUNT(given) && delay->arguments[i] != NULL; i++) {
        given[i] = holon_expr_value(delay->arguments[i], signals);
    }
    double mean = given[0];
    if (delay->distribution == HOLON_DELAY_UNIFORM) {
        mean = uniform_mean(fmin(given[0], given[1]), fmax(given[0], given[1]));
    } else if (delay->distribution == HOLON_DELAY_NORMAL) {
        mean = normal_mean(given[0], fabs(given[1]));
    } else if (delay->distribution == HOLON_DELAY_TRIANGULAR) {
        mean = triangular_mean(given[0], given[1], given[2]);
    }
    return holon_time_from_seconds(mean) > 0 ? fmin(mean, holon_seconds(HOLON_LONGEST)) : 0;
}
