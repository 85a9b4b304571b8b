/* Seeded scenarios for what support/random_unit.h leaves out. Each has the one unit `u`. */
#pragma once

#include "support/random_unit.h"

/* Bounded nets with every kind of arc and delay, some of which do not settle. */
void random_logic_nets(random_unit_t *unit, uint64_t seed);

/* Conditioned inputs, loops with their options, arithmetic, alarms and operator rules. */
void random_logic_loops(random_unit_t *unit, uint64_t seed);

/* A little of everything, in which any part may read and command any other. */
void random_logic_tangle(random_unit_t *unit, uint64_t seed);
