#include "units/regulation/loop.h"

#include "units/regulation/extremes.h"

/* One loop, in one scan. */
typedef struct {
    const holon_unit_def_t *unit;
    const holon_loop_t *def;
    holon_loop_state_t *memory;
    double *signals;
    holon_pid_tuning_t tuning;
    holon_pid_inputs_t inputs;
} step_t;

void holon_loop_start(const holon_loop_t *loop, holon_loop_state_t *memory, const double *signals) {
    *memory = (holon_loop_state_t){.pid = {.integral = loop->bias, .output = loop->safe},
                                   .mode = (holon_loop_mode_t)signals[loop->mode],
                                   .available = true};
}

static void follow_mode(const step_t *step) {
    const holon_loop_t *def = step->def;
    holon_loop_mode_t mode = (holon_loop_mode_t)step->signals[def->mode];
    if (mode == HOLON_LOOP_CASCADE && def->master < 0) {
        mode = HOLON_LOOP_AUTO;
    }
    if (mode != step->memory->mode && step->signals[def->active] != 0) {
        holon_pid_track(&step->memory->pid, step->memory->pid.output);
    }
    step->memory->mode = mode;
    step->signals[def->mode] = mode;
    for (int i = 0; i < HOLON_COUNT(def->in_mode); i++) {
        step->signals[def->in_mode[i]] = i == (int)mode;
    }
}

/* Returns false if any value cannot be trusted. */
static bool read_values(step_t *step, const holon_frame_t *frame) {
    const holon_loop_t *def = step->def;
    double *signals = step->signals;
    for (int i = 0; i < HOLON_LOOP_SETTINGS; i++) {
        holon_formula_step(&def->settings[i], frame);
    }
    if (step->memory->mode == HOLON_LOOP_CASCADE) {
        signals[def->settings[HOLON_LOOP_SP].signal] = signals[step->unit->loops[def->master].out];
    }
    step->inputs =
        (holon_pid_inputs_t){.setpoint = signals[def->settings[HOLON_LOOP_SP].signal],
                             .measured = holon_expr_step(def->measurement, frame),
                             .feedforward = holon_expr_step_or(def->feedforward, frame, 0)};
    step->tuning = (holon_pid_tuning_t){.kp = signals[def->settings[HOLON_LOOP_KP].signal],
                                        .ti = signals[def->settings[HOLON_LOOP_TI].signal],
                                        .td = signals[def->settings[HOLON_LOOP_TD].signal],
                                        .filter = def->filter,
                                        .weight = def->weight,
                                        .deadband = def->deadband,
                                        .min = holon_expr_step_or(def->min, frame, -INFINITY),
                                        .max = holon_expr_step_or(def->max, frame, INFINITY),
                                        .rate_limit = def->rate_limit};
    signals[def->pv] = step->inputs.measured;
    bool good =
        isfinite(step->inputs.setpoint + step->inputs.measured + step->inputs.feedforward) &&
        isfinite(step->tuning.kp + step->tuning.ti + step->tuning.td) && !isnan(step->tuning.min) &&
        !isnan(step->tuning.max);
    for (int i = 0; i < def->bad_flags.count; i++) {
        good &= signals[def->bad_flags.items[i]] == 0;
    }
    if (def->output >= 0) {
        step->tuning.min = holon_most(step->tuning.min, step->unit->outputs[def->output].min);
        step->tuning.max = holon_least(step->tuning.max, step->unit->outputs[def->output].max);
    }
    return good;
}

static void track(const step_t *step, double output) {
    holon_pid_t *pid = &step->memory->pid;
    holon_pid_track(pid, isfinite(output)
                             ? holon_least(holon_most(output, step->tuning.min), step->tuning.max)
                             : pid->output);
}

/* A loop with no integral has nothing to absorb a bump with; it would keep it as an offset. */
static void hold(const step_t *step) {
    holon_pid_t *pid = &step->memory->pid;
    if (step->tuning.ti > 0 && (pid->running || pid->rebasing)) {
        holon_pid_track(pid, pid->output);
    } else {
        holon_pid_rest(pid, pid->output);
    }
}

static void regulate(step_t *step, holon_time_t now) {
    const holon_loop_t *def = step->def;
    holon_loop_state_t *memory = step->memory;
    double *working = &step->signals[def->working_sp];
    if (memory->pid.running && now < memory->due) {
        return;
    }
    double target = step->inputs.setpoint;
    if (def->ramp > 0) {
        double from = step->signals[def->active] != 0 ? *working : step->inputs.measured;
        double most = step->signals[def->active] != 0 ? def->ramp * holon_seconds(def->period) : 0;
        step->inputs.setpoint = holon_least(holon_most(target, from - most), from + most);
    }
    *working = step->inputs.setpoint;
    holon_pid_step(&memory->pid, &step->tuning, &step->inputs, def->period);
    memory->due = now + def->period;
    int stuck = memory->pid.saturated != 0 ? memory->pid.saturated : step->inputs.blocked;
    memory->blocked = stuck != 0 ? stuck * (step->tuning.kp < 0 ? -1 : 1)
                                 : (target > *working) - (target < *working);
}

/* Returns true if the loop regulated. */
static bool act(step_t *step, const holon_loop_state_t *memories, bool good, holon_time_t now) {
    const holon_loop_t *def = step->def;
    const holon_loop_t *slave = def->slave >= 0 ? &step->unit->loops[def->slave] : NULL;
    double by_hand = step->signals[def->manual_out];
    if (step->memory->mode == HOLON_LOOP_MANUAL) {
        track(step, isnan(by_hand) ? step->memory->pid.output : by_hand);
    } else if (slave != NULL && step->signals[slave->mode] != HOLON_LOOP_CASCADE) {
        track(step, step->signals[slave->settings[HOLON_LOOP_SP].signal]);
    } else if (!good && def->safe_when_bad) {
        holon_pid_rest(&step->memory->pid, def->safe);
    } else if (!good || (slave != NULL && !memories[def->slave].available)) {
        hold(step);
    } else {
        step->inputs.blocked = slave != NULL ? memories[def->slave].blocked : 0;
        regulate(step, now);
        return true;
    }
    return false;
}

void holon_loop_step(int number, holon_loop_state_t *memories, bool safe,
                     holon_unit_state_t *state) {
    const holon_loop_t *def = &state->def->loops[number];
    holon_loop_state_t *memory = &memories[number];
    double *signals = state->frame.signals;
    step_t step; /* read_values() fills in the rest, so clearing it would be time lost */
    step.unit = state->def;
    step.def = def;
    step.memory = memory;
    step.signals = signals;
    follow_mode(&step);
    bool good = read_values(&step, &state->frame);
    bool enabled = holon_expr_step_or(def->enable, &state->frame, 1) != 0 && !safe;
    if (!enabled) {
        holon_pid_rest(&memory->pid, def->safe);
    }
    bool active = enabled && act(&step, memories, good, state->frame.now);
    if (!active) {
        signals[def->working_sp] = step.inputs.setpoint;
        memory->blocked = 0;
    }
    memory->available = enabled && good;
    signals[def->manual_out] = NAN;
    signals[def->active] = active;
    signals[def->bad] = !good;
    signals[def->saturated] = memory->pid.saturated != 0;
    signals[def->out] = memory->pid.output;
    if (def->output >= 0) {
        signals[state->def->outputs[def->output].value] = memory->pid.output;
    }
}
