#include "units/shadow/model_check.h"

#include <math.h>
#include <stdlib.h>

#include "units/io/input.h"
#include "units/plant/plant.h"
#include "units/shadow/shadow.h"

struct holon_model_check {
    const holon_model_check_def_t *def;
    holon_unit_state_t *unit;
    holon_unit_state_t model;
    holon_driver_t plant;
    holon_input_state_t *memories; /* one per checked sensor */
    double *inputs;
    double *outputs;
    bool running;
};

holon_model_check_t *holon_model_check_new(holon_unit_state_t *unit) {
    const holon_unit_def_t *def = unit->def;
    if (def->model_check == NULL) {
        return NULL;
    }
    holon_model_check_t *check = holon_alloc(1, sizeof *check);
    check->def = def->model_check;
    check->unit = unit;
    check->model.def = def;
    check->model.seed = unit->seed;
    check->model.noiseless = true;
    check->model.frame =
        (holon_frame_t){holon_copy(unit->frame.signals, def->signal_count, sizeof(double)),
                        holon_alloc(def->block_count, sizeof(holon_block_memory_t)), 0};
    check->plant = holon_plant_new(&check->model);
    check->memories = holon_alloc(check->def->sensor_count, sizeof *check->memories);
    check->inputs = holon_alloc(def->input_channels, sizeof(double));
    check->outputs = holon_alloc(def->output_channels, sizeof(double));
    return check;
}

void holon_model_check_destroy(holon_model_check_t **check) {
    holon_model_check_t *self = *check;
    if (self == NULL) {
        return;
    }
    self->plant.destroy(self->plant.self);
    free(self->model.frame.signals);
    free(self->model.frame.memories);
    free(self->memories);
    free(self->inputs);
    free(self->outputs);
    free(self);
    *check = NULL;
}

static void copy_followed(const holon_model_check_t *check) {
    for (int i = 0; i < check->def->followed.count; i++) {
        int signal = check->def->followed.items[i];
        check->model.frame.signals[signal] = check->unit->frame.signals[signal];
    }
}

/* The plant's equations may read any signal of the control. */
static void copy_control(holon_model_check_t *check) {
    const holon_unit_def_t *def = check->model.def;
    const double *real = check->unit->frame.signals;
    double *signals = check->model.frame.signals;
    for (int i = 0; i < def->signal_count; i++) {
        if (def->signals[i].name != NULL && !def->signals[i].lasting) {
            signals[i] = real[i];
        }
    }
    for (int i = 0; i < def->plant.inlet_count; i++) {
        signals[def->plant.inlets[i].supplied] = real[def->plant.inlets[i].supplied];
    }
    copy_followed(check);
    holon_formulas_step(&def->params, &check->model.frame);
    copy_followed(check); /* one that is made from others has just been worked out anew */
}

static void set_outputs(holon_model_check_t *check) {
    const holon_unit_def_t *def = check->model.def;
    const double *real = check->unit->frame.signals;
    double *signals = check->model.frame.signals;
    for (int i = 0; def->shadow != NULL && i < def->output_channels; i++) {
        if (real[def->shadow->outputs[i].good] != 0) {
            check->outputs[i] = real[def->shadow->outputs[i].other];
        }
    }
    for (int i = 0; i < def->output_count; i++) {
        signals[def->outputs[i].value] = check->outputs[i];
    }
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        bool any = false;
        for (int coil = 0; coil < holon_actuator_coils(actuator); coil++) {
            signals[actuator->coils[coil]] = check->outputs[actuator->first_coil + coil];
            any |= signals[actuator->coils[coil]] != 0;
        }
        signals[actuator->output] = any;
    }
}

void holon_model_check_drive(holon_model_check_t *check, const double *outputs) {
    for (int i = 0; i < check->model.def->output_channels; i++) {
        check->outputs[i] = outputs[i];
    }
    if (check->running) {
        copy_control(check);
        set_outputs(check);
        check->plant.write(check->plant.self, check->model.frame.now, check->outputs);
    }
}

/* Returns NaN if an input that it reads is bad. */
static double measurement(const holon_measured_state_t *measured, const holon_frame_t *frame) {
    for (int i = 0; i < measured->bad_flags.count; i++) {
        if (frame->signals[measured->bad_flags.items[i]] != 0) {
            return NAN;
        }
    }
    return holon_expr_value(measured->value, frame->signals);
}

/* Moves each measured state by that share of the way to its measurement. */
static void correct(const holon_model_check_t *check, double share) {
    for (int i = 0; i < check->def->state_count; i++) {
        const holon_state_t *state = &check->model.def->plant.states[check->def->states[i].state];
        double *value = &check->model.frame.signals[state->signal];
        double measured = measurement(&check->def->states[i], &check->unit->frame);
        if (isfinite(measured)) {
            *value = fmin(fmax(*value + share * (measured - *value), state->min), state->max);
        }
    }
}

/* Returns true if every measured state has a value. */
static bool sample_states(const holon_model_check_t *check) {
    bool known = true;
    for (int i = 0; i < check->def->state_count; i++) {
        holon_blocks_sample(check->def->states[i].value, &check->unit->frame);
        known &= isfinite(measurement(&check->def->states[i], &check->unit->frame)) != 0;
    }
    return known;
}

static void start(holon_model_check_t *check) {
    const holon_unit_def_t *def = check->model.def;
    const double *real = check->unit->frame.signals;
    double *signals = check->model.frame.signals;
    for (int i = 0; i < def->plant.state_count; i++) {
        int signal = def->plant.states[i].signal;
        signals[signal] =
            isfinite(signals[signal]) ? signals[signal] : def->signals[signal].initial;
    }
    correct(check, 1);
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        signals[actuator->position] =
            real[actuator->feedback.on] + real[actuator->feedback.moving] / 2;
    }
    for (int i = 0; i < def->plant.inlet_count; i++) {
        signals[def->plant.inlets[i].received] = real[def->plant.inlets[i].received];
    }
    for (int i = 0; i < check->def->sensor_count; i++) {
        check->memories[i] = (holon_input_state_t){0};
    }
    holon_plant_resume(check->plant);
    check->plant.advance(check->plant.self, check->model.frame.now);
    check->running = true;
    holon_model_check_drive(check, check->outputs);
}

static void compare(holon_model_check_t *check, int number) {
    const holon_checked_sensor_t *sensor = &check->def->sensors[number];
    const holon_input_t *input = &check->model.def->inputs[sensor->input];
    double *real = check->unit->frame.signals;
    double *signals = check->model.frame.signals;
    if (check->running) { /* with the scaling, threshold and debounce of the real reading */
        signals[input->value] = real[sensor->predicted];
        signals[input->good] = 0; /* so it makes no note of a value that is not valid */
        holon_input_step(input, &check->memories[number], check->inputs[sensor->input],
                         &check->model);
        real[sensor->predicted] = signals[input->value];
    }
    bool judged = check->running && real[input->good] != 0;
    real[sensor->residual] = judged ? real[input->value] - real[sensor->predicted] : 0;
    real[sensor->outside] = fabs(real[sensor->residual]) > sensor->limit;
}

/* A model that fails must not end the control of a real plant. */
static void pass_on_failure(holon_model_check_t *check) {
    for (int i = 0; i < check->model.note_count; i++) {
        if (check->model.notes[i].severity == HOLON_SEVERITY_FATAL) {
            holon_scan_note(check->unit, HOLON_SEVERITY_WARNING,
                            "its model stands still until model.reset: %s",
                            check->model.notes[i].text);
        }
    }
    check->model.note_count = 0;
}

void holon_model_check_step(holon_model_check_t *check) {
    double *real = check->unit->frame.signals;
    holon_time_t now = check->unit->frame.now;
    holon_time_t elapsed = now - check->model.frame.now;
    bool reset = holon_take(real, check->def->reset, 0) != 0;
    bool online = holon_devices_online(check->unit);
    bool known = sample_states(check);
    check->model.frame.now = now;
    check->running &= online && !reset;
    if (check->running) {
        check->plant.advance(check->plant.self, now);
        if (check->def->correction > 0) {
            correct(check, -expm1(-(double)elapsed / (double)check->def->correction));
        }
    } else if (online && known) {
        start(check);
    }
    if (check->running) {
        check->plant.read(check->plant.self, now, check->inputs);
    }
    real[check->def->running] = check->running;
    for (int i = 0; i < check->def->sensor_count; i++) {
        compare(check, i);
    }
    pass_on_failure(check);
}
