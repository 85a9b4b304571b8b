/* Runs a fleet in real time, or sped up. The units keep their own time and talk to each other
 * directly; this watches them, restarts any that dies, and carries their plants' streams.
 *
 * Above speed 1 it also keeps them together: none may run far ahead of the slowest, or of a message
 * in flight. So on a machine that cannot keep up the whole run slows down, instead of heartbeats
 * being missed. */
#pragma once

#include "coordinator/launcher/fleet.h"
#include "coordinator/observer/observer.h"

typedef struct holon_rehearsal holon_rehearsal_t;

/* Sets a started fleet going. The fleet and the observer must outlive it. */
holon_rehearsal_t *holon_rehearsal_new(holon_fleet_t *fleet, holon_observer_t *observer,
                                       double speed);
void holon_rehearsal_destroy(holon_rehearsal_t **rehearsal);

/* Changes the speed from now on, or holds every clock. */
void holon_rehearsal_set_pace(holon_rehearsal_t *rehearsal, double speed, bool paused);

typedef enum { HOLON_RUN_GOING, HOLON_RUN_OVER, HOLON_RUN_INTERRUPTED } holon_run_status_t;

/* Deals with whatever happens in the next tenth of a second. The run is interrupted once
 * `interrupt` is readable. When it is over, the observer has finished. */
holon_run_status_t holon_rehearsal_turn(holon_rehearsal_t *rehearsal, int interrupt);
