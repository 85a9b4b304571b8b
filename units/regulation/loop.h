/* A control loop around the PID block: modes, cascade, set-point ramp, bad measurements and its own
 * period. */
#pragma once

#include "units/regulation/pid.h"
#include "units/state.h"

typedef struct {
    holon_pid_t pid;
    holon_loop_mode_t mode;
    holon_time_t due;
    int blocked;    /* +1 or -1 if it cannot follow its set point further that way */
    bool available; /* enabled, with good values */
} holon_loop_state_t;

void holon_loop_start(const holon_loop_t *loop, holon_loop_state_t *memory, const double *signals);

/* Runs loop `number`. `memories` holds all the unit's loops. With `safe` it acts as if disabled. */
void holon_loop_step(int number, holon_loop_state_t *memories, bool safe,
                     holon_unit_state_t *state);
