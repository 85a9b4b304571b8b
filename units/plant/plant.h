/* The simulated process of a unit, as an I/O driver. Its states are among the unit's signals, so
 * its equations can switch on any of them. If the model fails it adds a fatal note and stands
 * still. */
#pragma once

#include "holon/driver.h"
#include "units/snapshot.h"
#include "units/state.h"

holon_driver_t holon_plant_new(holon_unit_state_t *state);

/* The next advance of that plant skips the time since the last, and takes the actuators' positions
 * from the signals. A model that has failed tries again. */
void holon_plant_resume(holon_driver_t driver);

/* False if noise or a stream can change it with no warning. */
bool holon_plant_can_rest(holon_driver_t driver);

/* Adds what it remembers besides the signals, but for its nets. */
void holon_plant_list_memory(holon_driver_t driver, holon_snapshot_t *snapshot);

/* As holon_marking_moves() and holon_marking_next(), for its nets and transport delays. */
uint64_t holon_plant_moves(holon_driver_t driver);
holon_time_t holon_plant_next(holon_driver_t driver);

/* Takes it to have stood still up to that time. */
void holon_plant_skip(holon_driver_t driver, holon_time_t time);
