/* The clock of a unit in real time: the machine's monotonic clock, scaled, and held at a horizon.
 */
#pragma once

#include <time.h>

#include "model/duration.h"

typedef struct {
    int64_t origin; /* the monotonic clock at scenario time 0 */
    double speed;
    holon_time_t horizon;
} holon_pace_t;

static inline int64_t holon_clock_read(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * HOLON_SECOND + now.tv_nsec;
}

static inline int64_t holon_wall(void) {
    return holon_clock_read(CLOCK_MONOTONIC);
}

static inline holon_time_t holon_pace_time(const holon_pace_t *pace, int64_t wall) {
    double time = (double)(wall - pace->origin) * pace->speed;
    return time < (double)pace->horizon ? (holon_time_t)time : pace->horizon;
}

/* Returns the monotonic clock at a scenario time, or HOLON_NEVER if that is past the horizon. */
static inline int64_t holon_pace_wall(const holon_pace_t *pace, holon_time_t time) {
    double wall = (double)time / pace->speed;
    return time > pace->horizon || wall > (double)HOLON_LONGEST ? HOLON_NEVER
                                                                : pace->origin + (int64_t)wall + 1;
}
