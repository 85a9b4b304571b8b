/* A unit's watch over its own signals. A field of type int with no other comment is a signal's
 * index. */
#pragma once

#include "model/routine.h"
#include "model/signal.h"

typedef struct {
    holon_origin_t origin;
    const holon_routine_t *routine; /* NULL for a unit with no watch */
    int *signals;                   /* for each of the routine's */
    int watching;                   /* HOLON_NO_SIGNAL for always */
    int state;                      /* its id, or -1 */
    int stuck;
    int unexpected;
    int timing;
    int alarm; /* its number among the alarms */
} holon_watch_def_t;
