/* The simulated process of a unit, as an I/O driver. Its states are among the unit's signals, so
 * its equations can switch on any of them. If the model fails it adds a fatal note and stands
 * still. */
#pragma once

#include "holon/driver.h"
#include "units/state.h"

holon_driver_t holon_plant_new(holon_unit_state_t *state);

/* The next advance of that plant skips the time since the last, and takes the actuators' positions
 * from the signals. A model that has failed tries again. */
void holon_plant_resume(holon_driver_t driver);
