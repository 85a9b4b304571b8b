/* Decides when a run with no duration is over: once its goals are settled, or never will be. */
#pragma once

#include "coordinator/observer/observer.h"

/* Returns the time of the scenario's last event, release or expectation. */
holon_time_t holon_last_planned(const holon_scenario_t *scenario);

/* Sets the observer's `end`, or breaks the run off, if the time has come. Otherwise returns the
 * first time at which it could, with the goals as they are. */
holon_time_t holon_look_for_end(holon_observer_t *observer);
