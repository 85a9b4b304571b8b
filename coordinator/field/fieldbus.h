/* A unit's Modbus devices as an I/O driver. Each connection has a thread; the scan only copies the
 * process image. The driver also keeps the `online` signals, tells of losses in the unit's notes,
 * and stops the unit where `on_loss` says so. It owns copies of all that it needs of the scenario.
 */
#pragma once

#include "holon/driver.h"
#include "units/state.h"

typedef struct holon_fieldbus holon_fieldbus_t;

/* Returns once every device has answered or failed, so that the first scan has its inputs. Returns
 * NULL and sets errno if a thread cannot start. */
holon_fieldbus_t *holon_fieldbus_open(holon_unit_state_t *state);

/* Destroying the driver closes and frees the fieldbus. */
holon_driver_t holon_fieldbus_driver(holon_fieldbus_t *bus);

/* Between scans: moves it to a unit with the same channels and field I/O. */
void holon_fieldbus_attach(holon_fieldbus_t *bus, holon_unit_state_t *state);

/* Before the first scan: polls that much faster. `in_step` is for a sped-up rehearsal alone: a scan
 * then waits for the exchange of the one before, so a busy machine slows the run down instead of
 * stretching the devices' delay. */
void holon_fieldbus_pace(holon_fieldbus_t *bus, double speed, bool in_step);

/* Writes the safe outputs and ends the threads; the devices' timeouts bound the wait. Returns false
 * if a device with outputs has not confirmed them. */
bool holon_fieldbus_close(holon_fieldbus_t *bus);
