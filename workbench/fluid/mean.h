/* The mean of a delay. */
#pragma once

#include "model/net.h"

/* Returns seconds. A negative draw counts as zero, as it does for a timer. */
double holon_delay_mean(const holon_delay_t *delay, const double *signals);
