/* Seeded random streams (SplitMix64). Each is named, so adding one to a scenario leaves the numbers
 * of the others as they were. */
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t state;
} holon_random_t;

holon_random_t holon_random_stream(uint64_t seed, const char *owner, const char *name);

uint64_t holon_random_next(holon_random_t *random);

/* Returns a whole number from 0 to `count` - 1. */
int holon_random_below(holon_random_t *random, int count);

/* Returns a number from 0 up to, but not including, 1. */
double holon_random_uniform(holon_random_t *random);

/* Returns a normal deviate with mean 0 and standard deviation 1. */
double holon_random_normal(holon_random_t *random);
