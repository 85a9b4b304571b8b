/* A unit that watches itself: after each scan its signals go to a watcher, and what that finds
 * becomes signals for the next. */
#pragma once

#include "units/state.h"

typedef struct holon_watch holon_watch_t;

/* Returns NULL for a unit with no watch; the other functions take that too. */
holon_watch_t *holon_watch_new(holon_unit_state_t *state);
void holon_watch_destroy(holon_watch_t **watch);

/* Unless the unit `runs`, the watch rests, and then takes up from whatever state it finds. */
void holon_watch_step(holon_watch_t *watch, bool runs);

/* Returns when it must next be stepped, even if no signal changes. */
holon_time_t holon_watch_next(const holon_watch_t *watch);
