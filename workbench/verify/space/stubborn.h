/* Stubborn sets (Valmari). Firing only the enabled moves of such a set at each marking still leads
 * to every deadlock, and in as few steps. */
#pragma once

#include "workbench/verify/space/system.h"

typedef struct holon_stubborn holon_stubborn_t;

/* One for each thread. */
holon_stubborn_t *holon_stubborn_new(holon_arena_t *arena, const holon_system_t *system);

/* Leaves in `enabled`, a bit for each move, those of a small stubborn set. It has all the GRAFCET
 * moves or none. */
void holon_stubborn_reduce(holon_stubborn_t *stubborn, const int *marking, uint64_t *enabled);

static inline bool holon_has_move(const uint64_t *bits, int number) {
    return (bits[number / 64] >> number % 64 & 1) != 0;
}
