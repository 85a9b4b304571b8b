/* The seam between a unit and its process. A simulated plant and field I/O both stand behind it.
 *
 * Input channels are the unit's inputs in order, as raw values, then each actuator's feedback
 * (running; or opened, closed). Output channels are its outputs, then each actuator's coils (ahead,
 * then back if it has two). The caller owns both arrays. No function may wait or allocate. */
#pragma once

#include "model/duration.h"

typedef struct {
    void *self;
    /* Lets the process run up to `now`, before any command of that moment. May be NULL. */
    void (*advance)(void *self, holon_time_t now);
    /* Fills every input channel, with NaN where there is no good value. */
    void (*read)(void *self, holon_time_t now, double *inputs);
    void (*write)(void *self, holon_time_t now, const double *outputs);
    /* May be NULL. */
    void (*destroy)(void *self);
} holon_driver_t;
