/* Finds the scans that a simulated unit can leave out. A scan that left every signal and all the
 * unit's memory as they were will do so again, until a timer ends or something comes from outside.
 *
 * Nets are *closed* if nothing else in the unit depends on them. A unit at rest stays so while they
 * fire, and runs nothing but them. */
#pragma once

#include "units/unit.h"

typedef struct holon_rest holon_rest_t;

/* Times before which scans do nothing; one that is not in the future means the next scan. */
typedef struct {
    holon_time_t unit;
    holon_time_t closed_nets;
} holon_wake_t;

/* Returns NULL for a unit that needs every scan. The unit must have its simulated plant. */
holon_rest_t *holon_rest_new(holon_unit_t *unit);
void holon_rest_destroy(holon_rest_t **rest);

/* Call it after each whole scan. That was `still` if it had no event, gave no note and changed no
 * signal but the time. */
holon_wake_t holon_rest_judge(holon_rest_t *rest, bool still);

/* Takes the scans up to and including that time as done. */
void holon_rest_until(holon_rest_t *rest, holon_time_t time);

/* Stands in for the scan at `now`, and renews `wake->closed_nets`. Returns the set of the signals
 * that it may have changed, which the caller empties. If the nets do not settle it halts them and
 * returns NULL; the whole scan must follow. */
uint64_t *holon_rest_run_nets(holon_rest_t *rest, holon_time_t now, holon_wake_t *wake);
