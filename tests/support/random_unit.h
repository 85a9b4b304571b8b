/* Seeded units that use every part of layer 2, for tests against another account of the scan. */
#pragma once

#include <stdbool.h>

#include "model/random.h"

enum { RANDOM_UNIT_BYTES = 16384 };

typedef struct {
    holon_random_t random;
    bool timed;    /* it has delays and timers */
    int actuators; /* a0, a1, ... */
    int places[2]; /* of the nets n0 and n1: p0, p1, ... */
    char text[RANDOM_UNIT_BYTES];
} random_unit_t;

/* Writes a scenario with the one unit `u`, which has the inputs `x`, `y` (bool) and `level`, and
 * the outputs `lamp`, `horn` (bool) and `count`. More of the unit's keys may be appended. */
void random_unit_write(random_unit_t *unit, uint64_t seed, bool timed, int most_actuators);

/* Appends a condition with no edge or timer. */
void random_unit_condition(random_unit_t *unit);

int random_unit_pick(random_unit_t *unit, int count);
