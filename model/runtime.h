/* How a unit's process runs. None of it changes the unit's logic. */
#pragma once

#include "model/duration.h"

typedef enum { HOLON_RUNTIME_RUN, HOLON_RUNTIME_STOP, HOLON_RUNTIME_TEST } holon_runtime_mode_t;

typedef struct {
    bool warm;       /* a restart takes up the markings, timers and integrals */
    bool auto_start; /* and goes straight to run */
    holon_time_t watchdog;
    holon_time_t save_every;
    int priority; /* real-time, of the scan; 0 for none */
    bool lock_memory;
} holon_runtime_def_t;
