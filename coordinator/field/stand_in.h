/* Serves a scenario's simulated plants as the Modbus devices that it declares.
 *
 * Its time starts with the first write. While units write to their devices' `clock` it follows the
 * foremost of those, and otherwise the machine's clock. */
#pragma once

#include "coordinator/observer/observer.h"

typedef struct holon_stand_in holon_stand_in_t;

typedef struct {
    uint64_t seed;
    double speed;
    int64_t watchdog; /* a device's outputs go safe when nobody has written for this long */
    bool beyond_loopback;
} holon_stand_in_options_t;

/* Returns NULL with the reason in `error`. The observer must outlive it. */
holon_stand_in_t *holon_stand_in_new(holon_observer_t *observer, holon_stand_in_options_t options,
                                     char *error, size_t size);
void holon_stand_in_destroy(holon_stand_in_t **stand_in);

/* Serves for a tenth of a second at most. Returns false once `interrupt` is readable, or the
 * observer has finished and the last requests have been answered. */
bool holon_stand_in_turn(holon_stand_in_t *stand_in, int interrupt);
