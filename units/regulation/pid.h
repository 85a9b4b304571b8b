/* A PID block in ISA form:
 *
 *   out = kp * (e + integral(e) / ti + td * de/dt) + feedforward,  e = setpoint - measured
 *
 * The derivative is filtered and acts on the measurement, so a set-point step gives no kick. The
 * integral is kept in units of the output, so it can absorb a change of gains. */
#pragma once

#include "model/duration.h"

typedef struct {
    double kp;
    double ti; /* seconds; 0 for no integral */
    double td;
    double filter; /* the derivative lags by td / filter */
    double weight; /* of the set point in the proportional term */
    double deadband;
    double min;
    double max;
    double rate_limit; /* per second; 0 for none */
} holon_pid_tuning_t;

typedef struct {
    double setpoint;
    double measured;
    double feedforward;
    int blocked; /* +1 or -1 if what follows the output cannot go further that way */
} holon_pid_inputs_t;

/* Start one with `integral` and `output` set and the rest zero. */
typedef struct {
    double integral;
    double output;
    int saturated; /* +1 or -1 while a limit holds the output back */
    bool running;  /* the fields below are from the step before */
    bool rebasing;
    double measured;
    double slope;
    double kp;
    double td;
} holon_pid_t;

/* Returns the output for this step, always within the limits. The arguments must be finite, but for
 * the limits. */
double holon_pid_step(holon_pid_t *pid, const holon_pid_tuning_t *tuning,
                      const holon_pid_inputs_t *inputs, holon_time_t period);

/* Something else sets the output. The next step goes on from it with no bump. */
void holon_pid_track(holon_pid_t *pid, double output);

/* The block is out of use. The integral rests, and the next step starts from it. */
void holon_pid_rest(holon_pid_t *pid, double output);
