/* The seam between a unit and its process. The simulated plant, field I/O and a program's own
 * driver all stand behind it.
 *
 * Input channels are the unit's inputs in file order, as raw values, then each actuator's feedback
 * (running; or opened, closed). Output channels are its outputs, then each actuator's coils (ahead,
 * then back if it has two). The caller owns both arrays. Times are in nanoseconds. No function may
 * wait. */
#pragma once

#include <stdint.h>

typedef struct {
    void *self;
    /* Lets the process run up to `now`, before any command of that moment. May be NULL. */
    void (*advance)(void *self, int64_t now);
    /* Fills every input channel, with NaN where there is no good value. */
    void (*read)(void *self, int64_t now, double *inputs);
    void (*write)(void *self, int64_t now, const double *outputs);
    /* May be NULL. */
    void (*destroy)(void *self);
    /* Called from another thread when the scan has hung: makes the outputs safe until the next
     * write. May be NULL. */
    void (*trip)(void *self);
} holon_driver_t;
