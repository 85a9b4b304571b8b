/* What of a scenario can run as a fluid: nets, parameters, values, and events that set parameters.
 */
#pragma once

#include "model/scenario.h"

/* Reports everything else. */
void holon_fluid_check_scope(const holon_scenario_t *scenario, holon_diagnostics_t *errors);

/* Returns the first time after `now` at which a condition or a delay of the unit's nets can change
 * by the clock alone, or HOLON_NEVER. */
holon_time_t holon_fluid_next_switch(const holon_unit_def_t *unit, const double *signals,
                                     holon_time_t now);
