/* Layers 1 and 2 of one production unit, and the scan that runs them. A scan allocates nothing,
 * reads no clock and waits for nothing: it is handed the time, and its driver holds the process. */
#pragma once

#include <stdatomic.h>

#include "holon/driver.h"
#include "units/state.h"

typedef struct holon_unit holon_unit_t;

/* The unit starts with its simulated plant as its driver. `def` must outlive it. */
holon_unit_t *holon_unit_new(const holon_unit_def_t *def, uint64_t seed);
void holon_unit_destroy(holon_unit_t **unit);

/* Replaces the driver; the unit destroys it in the end. */
void holon_unit_set_driver(holon_unit_t *unit, holon_driver_t driver);

holon_driver_t holon_unit_driver(const holon_unit_t *unit);

/* Takes the driver out of the unit, which must then get another or be destroyed. */
holon_driver_t holon_unit_release_driver(holon_unit_t *unit);

/* Its signals and notes. Between scans the caller may give commands with holon_command_apply(), and
 * clears the notes. */
holon_unit_state_t *holon_unit_state(holon_unit_t *unit);

/* Lets the process run up to the time of the next scan. Commands of that moment come after this. */
void holon_unit_advance(holon_unit_t *unit, holon_time_t now);

/* Runs the scan at the time last advanced to. */
void holon_unit_scan(holon_unit_t *unit);

/* Ends the control and writes safe outputs at once. Further scans only follow the process. */
void holon_unit_stop(holon_unit_t *unit);

/* Starts the control afresh. The process and the parameters stay as they are, and so do an
 * emergency stop and the actuators' faults: a restart is no reset. */
void holon_unit_restart(holon_unit_t *unit);

/* While another thread has set this flag, the driver is given only safe outputs. NULL for none. */
void holon_unit_heed(holon_unit_t *unit, const atomic_bool *tripped);
