/* Runs nets that settle together. The tokens live in the unit's signals; this holds the timers.
 *
 * Nets settle in rounds. A round's candidates are the transitions that can fire at its start. Those
 * of GRAFCET nets fire together; then each of the others fires once, in order of priority, if it
 * still can. Rounds repeat until none fires. */
#pragma once

#include "units/state.h"

typedef struct holon_marking holon_marking_t;

holon_marking_t *holon_marking_new(const holon_nets_t *nets, holon_unit_state_t *state);
void holon_marking_destroy(holon_marking_t **marking);

/* Stops every timer, for a marking that has been set anew. */
void holon_marking_reset(holon_marking_t *marking);

/* Returns NULL once the nets have settled, or why they cannot. */
const char *holon_marking_settle(holon_marking_t *marking);

/* Stands in for settling while the nets are halted, so that no edge is saved up for later. */
void holon_marking_idle(holon_marking_t *marking);

/* Has `observe` called after each firing, with the transition's number. */
typedef void holon_firing_observer_t(void *context, int transition);
void holon_marking_observe(holon_marking_t *marking, holon_firing_observer_t *observe,
                           void *context);
