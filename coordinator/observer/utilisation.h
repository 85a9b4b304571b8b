/* How hard a unit works, from its signals alone. */
#pragma once

#include "model/unit.h"

/* False for a unit with nothing to tell it by, such as one that only holds others. */
bool holon_has_utilisation(const holon_unit_def_t *unit);

/* From 0 to 1. A unit that makes offers has 1 during an operation, and otherwise the largest share
 * of an activity's limit that is in use. Any other has 1 while an actuator is driven, or with no
 * actuators while one of its nets' delays runs. `signals` are the unit's own. */
double holon_utilisation(const holon_unit_def_t *unit, const double *signals);
