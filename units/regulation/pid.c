#include "units/regulation/pid.h"

#include "units/regulation/extremes.h"

static double effective_error(const holon_pid_tuning_t *tuning, const holon_pid_inputs_t *inputs) {
    double error = inputs->setpoint - inputs->measured;
    return copysign(holon_most(fabs(error) - tuning->deadband, 0), error);
}

static void follow_slope(holon_pid_t *pid, const holon_pid_tuning_t *tuning, double measured,
                         double seconds) {
    double lag = holon_most(tuning->td, 0) / tuning->filter;
    pid->slope = pid->running ? (lag * pid->slope + measured - pid->measured) / (lag + seconds) : 0;
    pid->measured = measured;
}

static double limited(const holon_pid_t *pid, const holon_pid_tuning_t *tuning, double wanted,
                      double seconds) {
    if (tuning->rate_limit > 0) {
        double step = tuning->rate_limit * seconds;
        wanted = holon_least(holon_most(wanted, pid->output - step), pid->output + step);
    }
    return holon_least(holon_most(wanted, tuning->min), tuning->max);
}

/* When a limit moves in, or the feed-forward grows, the integral can be left beyond the limit by
 * itself. Taking that part off changes no output, and saves unwinding it later. */
static void shed_excess(holon_pid_t *pid, const holon_pid_tuning_t *tuning, double wanted,
                        double at_rest) {
    pid->integral -= holon_most(0, holon_least(wanted, at_rest) - tuning->max);
    pid->integral += holon_most(0, tuning->min - holon_most(wanted, at_rest));
}

/* Moves the integral so that with the `other` terms it gives `output`. At a limit anything beyond
 * will do, so it moves no further than it must: cancelling a large error there would leave the
 * integral far off once the error has gone. */
static void absorb(holon_pid_t *pid, const holon_pid_tuning_t *tuning, double output,
                   double other) {
    if (output >= tuning->max) {
        pid->integral = holon_most(pid->integral, tuning->max - other);
    } else if (output <= tuning->min) {
        pid->integral = holon_least(pid->integral, tuning->min - other);
    } else {
        pid->integral = output - other;
    }
}

double holon_pid_step(holon_pid_t *pid, const holon_pid_tuning_t *tuning,
                      const holon_pid_inputs_t *inputs, holon_time_t period) {
    double seconds = holon_seconds(period);
    double error = effective_error(tuning, inputs);
    double unweighted = (1 - tuning->weight) * inputs->setpoint;
    follow_slope(pid, tuning, inputs->measured, seconds);
    double action = tuning->kp * (error - unweighted - tuning->td * pid->slope);
    if (pid->rebasing) {
        absorb(pid, tuning, pid->output, action + inputs->feedforward);
    } else if (pid->running && (pid->kp != tuning->kp || pid->td != tuning->td)) {
        double before = pid->kp * (error - unweighted - pid->td * pid->slope);
        absorb(pid, tuning, before + pid->integral + inputs->feedforward,
               action + inputs->feedforward);
    }
    double wanted = pid->rebasing ? pid->output : action + pid->integral + inputs->feedforward;
    if (!isfinite(wanted) || !isfinite(pid->integral)) { /* finite arguments that overflowed */
        pid->integral = 0;
        holon_pid_track(pid, pid->output);
        return pid->output;
    }
    pid->output = limited(pid, tuning, wanted, seconds);
    pid->saturated = (wanted > pid->output || wanted >= tuning->max) -
                     (wanted < pid->output || wanted <= tuning->min);

    if (tuning->ti > 0) {
        double growth = tuning->kp * error * seconds / tuning->ti;
        shed_excess(pid, tuning, wanted,
                    pid->integral + inputs->feedforward - tuning->kp * unweighted);
        if (growth * pid->saturated <= 0 && growth * inputs->blocked <= 0) {
            pid->integral += growth;
        }
    }
    pid->running = true;
    pid->rebasing = false;
    pid->kp = tuning->kp;
    pid->td = tuning->td;
    return pid->output;
}

void holon_pid_track(holon_pid_t *pid, double output) {
    holon_pid_rest(pid, output);
    pid->rebasing = true;
}

void holon_pid_rest(holon_pid_t *pid, double output) {
    pid->output = output;
    pid->saturated = 0;
    pid->running = false;
    pid->rebasing = false;
}
