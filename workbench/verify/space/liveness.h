/* Liveness and reversibility, from the strongly connected components of the states. */
#pragma once

#include "workbench/verify/space/space.h"

/* Adds those verdicts to what a complete search has found, as far as memory allows. */
void holon_liveness_find(holon_space_t *space, holon_arena_t *arena, holon_behaviour_t *behaviour);
