#include "units/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "units/io/input.h"
#include "units/plant/plant.h"
#include "units/regulation/loop.h"
#include "units/supervisor/actuator.h"
#include "units/supervisor/alarm.h"
#include "units/supervisor/marking.h"

struct holon_unit {
    holon_unit_state_t state;
    const holon_unit_def_t *def;
    double *signals;
    holon_driver_t driver;
    double *input_channels;
    double *output_channels;
    holon_marking_t *marking;
    holon_input_state_t *inputs;
    holon_loop_state_t *loops;
    holon_actuator_state_t *actuators;
    holon_block_memory_t *alarms;
};

static void start_control(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    memset(unit->inputs, 0, (size_t)def->input_count * sizeof *unit->inputs);
    memset(unit->alarms, 0, (size_t)def->alarm_count * sizeof *unit->alarms);
    for (int i = 0; i < def->loop_count; i++) {
        holon_loop_start(&def->loops[i], &unit->loops[i], unit->signals);
    }
    for (int i = 0; i < def->actuator_count; i++) {
        holon_actuator_start(&def->actuators[i], &unit->actuators[i], unit->signals);
    }
    holon_marking_reset(unit->marking);
}

holon_unit_t *holon_unit_new(const holon_unit_def_t *def, uint64_t seed) {
    holon_unit_t *unit = holon_alloc(1, sizeof *unit);
    unit->def = def;
    unit->signals = holon_alloc(def->signal_count, sizeof(double));
    for (int i = 0; i < def->signal_count; i++) {
        unit->signals[i] = def->signals[i].initial;
    }
    unit->state.def = def;
    unit->state.seed = seed;
    unit->state.frame = (holon_frame_t){
        unit->signals, holon_alloc(def->block_count, sizeof(holon_block_memory_t)), 0};
    unit->input_channels = holon_alloc(def->input_channels, sizeof(double));
    unit->output_channels = holon_alloc(def->output_channels, sizeof(double));
    unit->inputs = holon_alloc(def->input_count, sizeof *unit->inputs);
    unit->loops = holon_alloc(def->loop_count, sizeof *unit->loops);
    unit->actuators = holon_alloc(def->actuator_count, sizeof *unit->actuators);
    unit->alarms = holon_alloc(def->alarm_count, sizeof *unit->alarms);
    unit->marking = holon_marking_new(&def->nets, &unit->state);
    unit->driver = holon_plant_new(&unit->state);
    start_control(unit);
    return unit;
}

void holon_unit_set_driver(holon_unit_t *unit, holon_driver_t driver) {
    if (unit->driver.destroy != NULL) {
        unit->driver.destroy(unit->driver.self);
    }
    unit->driver = driver;
}

void holon_unit_destroy(holon_unit_t **unit) {
    holon_unit_t *self = *unit;
    if (self == NULL) {
        return;
    }
    holon_unit_set_driver(self, (holon_driver_t){0});
    holon_marking_destroy(&self->marking);
    free(self->alarms);
    free(self->actuators);
    free(self->loops);
    free(self->inputs);
    free(self->output_channels);
    free(self->input_channels);
    free(self->state.frame.memories);
    free(self->signals);
    free(self);
    *unit = NULL;
}

holon_unit_state_t *holon_unit_state(holon_unit_t *unit) {
    return &unit->state;
}

void holon_unit_advance(holon_unit_t *unit, holon_time_t now) {
    unit->state.frame.now = now;
    if (unit->driver.advance != NULL) {
        unit->driver.advance(unit->driver.self, now);
    }
    unit->signals[unit->def->status.time] = holon_seconds(now);
}

static void sample_inputs(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    unit->driver.read(unit->driver.self, unit->state.frame.now, unit->input_channels);
    for (int i = 0; i < def->input_count; i++) {
        holon_input_step(&def->inputs[i], &unit->inputs[i], unit->input_channels[i], &unit->state);
    }
    for (int i = 0; i < def->actuator_count; i++) {
        holon_actuator_sense(&def->actuators[i], &unit->actuators[i], unit->input_channels,
                             unit->signals);
    }
}

static bool is_safe_state(const holon_unit_t *unit) {
    return unit->signals[unit->def->status.emergency] != 0 ||
           unit->signals[unit->def->status.halted] != 0;
}

/* Latches the emergency stop, and takes a reset. Returns true if there was one. It runs before the
 * nets and again after the rules, so that each sees the other's doing within the scan. */
static bool follow_stop(holon_unit_t *unit, bool wired_stop) {
    const holon_status_signals_t *status = &unit->def->status;
    double *signals = unit->signals;
    bool pressed = wired_stop || signals[status->stop_pressed] != 0;
    bool reset = holon_take(signals, status->reset, 0) != 0;
    if (pressed && signals[status->emergency] == 0) {
        holon_scan_note(&unit->state, HOLON_SEVERITY_WARNING, "emergency stop");
        signals[status->emergency] = 1;
    } else if (reset && !pressed && is_safe_state(unit)) {
        holon_scan_note(&unit->state, HOLON_SEVERITY_INFO, "reset; it leaves its safe state");
        signals[status->emergency] = signals[status->halted] = 0;
    }
    return reset;
}

static void settle_nets(holon_unit_t *unit) {
    double *halted = &unit->signals[unit->def->status.halted];
    const char *problem = *halted == 0 ? holon_marking_settle(unit->marking) : NULL;
    if (problem != NULL) {
        holon_scan_note(&unit->state, HOLON_SEVERITY_DEFECT, "in its safe state, because %s",
                        problem);
        *halted = 1;
    }
}

static void apply_rules(holon_unit_t *unit) {
    for (int i = 0; i < unit->def->rule_count; i++) {
        const holon_rule_t *rule = &unit->def->rules[i];
        bool holds = holon_expr_step_or(rule->when, &unit->state.frame, 1) != 0;
        holon_commands_sample(&rule->actions, &unit->state.frame);
        if (holds) {
            holon_commands_apply(&rule->actions, unit->signals);
        }
    }
}

static double checked_output(const holon_output_t *output, double value) {
    if (!isfinite(value)) {
        return output->safe;
    }
    value = output->type == HOLON_TYPE_INT ? round(value) : value;
    if (value < output->min) {
        return output->min;
    }
    return value > output->max ? output->max : value;
}

static void drive_actuators(holon_unit_t *unit, holon_actuator_orders_t orders) {
    for (int i = 0; i < unit->def->actuator_count; i++) {
        holon_actuator_step(&unit->def->actuators[i], &unit->actuators[i], orders, &unit->state);
    }
}

static void write_outputs(holon_unit_t *unit, bool safe) {
    const holon_unit_def_t *def = unit->def;
    double *signals = unit->signals;
    for (int i = 0; i < def->output_count; i++) {
        const holon_output_t *output = &def->outputs[i];
        double value =
            holon_expr_step_or(output->follows, &unit->state.frame, signals[output->value]);
        unit->output_channels[i] = signals[output->value] =
            safe ? output->safe : checked_output(output, value);
    }
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        for (int coil = 0; coil < holon_actuator_coils(actuator); coil++) {
            signals[actuator->coils[coil]] = signals[actuator->coils[coil]] != 0 && !safe;
            unit->output_channels[actuator->first_coil + coil] = signals[actuator->coils[coil]];
        }
        signals[actuator->output] = signals[actuator->output] != 0 && !safe;
    }
    unit->driver.write(unit->driver.self, unit->state.frame.now, unit->output_channels);
}

static void run_control(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    bool wired_stop = holon_expr_step_or(def->emergency_stop, &unit->state.frame, 0) != 0;
    bool reset = follow_stop(unit, wired_stop);
    settle_nets(unit);
    apply_rules(unit);
    wired_stop |=
        def->emergency_stop != NULL && holon_expr_value(def->emergency_stop, unit->signals) != 0;
    reset |= follow_stop(unit, wired_stop);
    bool safe = is_safe_state(unit);
    for (int i = 0; i < def->loop_count; i++) {
        holon_loop_step(def->loop_order[i], unit->loops, safe, &unit->state);
    }
    drive_actuators(unit, (holon_actuator_orders_t){safe, reset});
    bool acknowledged = holon_take(unit->signals, def->status.acknowledge, 0) != 0;
    for (int i = 0; i < def->alarm_count; i++) {
        holon_alarm_step(&def->alarms[i], &unit->alarms[i], acknowledged, &unit->state);
    }
    write_outputs(unit, safe);
    holon_formulas_step(&def->derived, &unit->state.frame);
}

void holon_unit_scan(holon_unit_t *unit) {
    holon_formulas_step(&unit->def->params, &unit->state.frame);
    sample_inputs(unit);
    if (unit->signals[unit->def->status.offline] != 0) {
        write_outputs(unit, true);
    } else {
        run_control(unit);
    }
}

void holon_unit_stop(holon_unit_t *unit) {
    unit->signals[unit->def->status.offline] = 1;
    write_outputs(unit, true);
}

void holon_unit_restart(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    for (int i = 0; i < def->signal_count; i++) {
        if (!def->signals[i].lasting && i != def->status.time) {
            unit->signals[i] = def->signals[i].initial;
        }
    }
    for (int i = 0; i < def->control_blocks.count; i++) {
        unit->state.frame.memories[def->control_blocks.items[i]] = (holon_block_memory_t){0};
    }
    start_control(unit);
}
