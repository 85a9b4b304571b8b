/* Proof that a net is unbounded: steps that add tokens and can be repeated for ever. */
#pragma once

#include "workbench/verify/space/space.h"

/* Runs a search until it ends or shows growth. Returns a state on the way to which the net grows,
 * or HOLON_NO_STATE.
 *
 * Every long enough way through an unbounded net has such steps, so it is enough to look at two
 * ways each time the states have doubled. That costs a bounded net next to nothing. */
uint32_t holon_growth_watch(holon_space_t *space);

/* Fills in `growth` and `growth_start`, and marks the places that those steps fill as unbounded. */
void holon_growth_describe(holon_space_t *space, uint32_t state, holon_arena_t *arena,
                           holon_behaviour_t *behaviour);
