/* Why a transition waits or an actuator stands still, in the user's own names. */
#pragma once

#include <jansson.h>

#include "console/mirror.h"

/* Both return a list of sentences, and need the unit's signals. */
json_t *holon_why_transition_waits(const holon_seen_t *seen, const holon_transition_t *transition);
json_t *holon_why_actuator_stands(const holon_seen_t *seen, const holon_actuator_t *actuator);

/* True if its input places hold what it needs. */
bool holon_transition_is_marked(const holon_seen_t *seen, const holon_transition_t *transition);

/* Returns the timer of a place or transition that ends first, or NULL. */
const Holon__Status__Timer *holon_first_timer(const holon_seen_t *seen, const char *name);
