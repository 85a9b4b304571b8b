/* One scan of a unit, step by step. */
#include <math.h>

#include "units/internal.h"
#include "units/supervisor/alarm.h"

void holon_unit_advance(holon_unit_t *unit, holon_time_t now) {
    unit->state.frame.now = now;
    if (unit->driver.advance != NULL) {
        unit->driver.advance(unit->driver.self, now);
    }
    unit->signals[unit->def->status.time] = holon_seconds(now);
}

/* An input stays as it is while its channel does, unless it is being debounced. */
static void step_inputs(holon_unit_t *unit) {
    holon_lookout_t *lookout = &unit->channel_lookout;
    holon_lookout_look(lookout, unit->input_channels);
    if (unit->state.plain) {
        holon_lookout_stir_all(lookout);
    }
    for (int word = 0; word < lookout->words; word++) {
        uint64_t bouncing = 0;
        for (uint64_t bits = lookout->stirred[word]; bits != 0; bits &= bits - 1) {
            int i = holon_set_first(word, bits);
            holon_input_step(&unit->def->inputs[i], &unit->inputs[i], unit->input_channels[i],
                             &unit->state);
            bouncing |= unit->inputs[i].change.input ? bits & -bits : 0;
        }
        lookout->stirred[word] = bouncing;
    }
}

static void sample_inputs(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    unit->driver.read(unit->driver.self, unit->state.frame.now, unit->input_channels);
    step_inputs(unit);
    for (int i = 0; i < def->actuator_count; i++) {
        holon_actuator_sense(&def->actuators[i], &unit->actuators[i], unit->input_channels,
                             unit->signals);
    }
}

static bool is_latched(const holon_unit_t *unit) {
    return unit->signals[unit->def->status.emergency] != 0 ||
           unit->signals[unit->def->status.halted] != 0;
}

static bool is_safe_state(const holon_unit_t *unit) {
    return is_latched(unit) || unit->runtime == HOLON_RUNTIME_STOP;
}

/* Latches the emergency stop. Returns true if it is pressed, or has been at any time in this scan.
 */
static bool watch_stop(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    double *signals = unit->signals;
    unit->stop_seen |= unit->state.stop_commanded || signals[def->status.stop_pressed] != 0;
    if (def->emergency_stop != NULL) {
        holon_blocks_refresh(def->emergency_stop, &unit->state.frame);
        unit->stop_seen |= holon_expr_value(def->emergency_stop, signals) != 0;
    }
    if (unit->stop_seen && signals[def->status.emergency] == 0) {
        holon_scan_note(&unit->state, HOLON_SEVERITY_WARNING, "emergency stop");
        signals[def->status.emergency] = 1;
    }
    return unit->stop_seen;
}

/* Returns true if there was a reset. It runs before the nets and again after the rules, so that
 * each sees the other's doing within the scan. */
static bool take_reset(holon_unit_t *unit) {
    const holon_status_signals_t *status = &unit->def->status;
    bool pressed = watch_stop(unit);
    bool reset = holon_take(unit->signals, status->reset, 0) != 0;
    if (reset && !pressed && is_latched(unit)) {
        holon_scan_note(&unit->state, HOLON_SEVERITY_INFO, "reset; it leaves its safe state");
        unit->signals[status->emergency] = unit->signals[status->halted] = 0;
    }
    return reset;
}

void holon_unit_halt_nets(holon_unit_t *unit, const char *problem) {
    holon_scan_note(&unit->state, HOLON_SEVERITY_DEFECT, "in its safe state, because %s", problem);
    unit->signals[unit->def->status.halted] = 1;
}

/* Returns true if they have settled. */
static bool settle_nets(holon_unit_t *unit) {
    if (unit->signals[unit->def->status.halted] != 0) {
        holon_marking_idle(unit->marking);
        return false;
    }
    const char *problem =
        unit->def->nets.net_count > 0 ? holon_marking_settle(unit->marking) : NULL;
    if (problem != NULL) {
        holon_unit_halt_nets(unit, problem);
    }
    return problem == NULL;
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

/* It may run several times in a scan, each time from the values that were last written. */
static void compute_outputs(holon_unit_t *unit, bool first) {
    const holon_unit_def_t *def = unit->def;
    double *signals = unit->signals;
    bool safe = is_safe_state(unit);
    for (int i = 0; i < unit->followers.count; i++) {
        int number = unit->followers.items[i];
        signals[def->outputs[number].value] = unit->output_channels[number];
    }
    for (int i = 0; i < def->output_count; i++) {
        const holon_output_t *output = &def->outputs[i];
        double value = signals[output->value];
        if (output->follows != NULL) {
            (first ? holon_blocks_sample : holon_blocks_refresh)(output->follows,
                                                                 &unit->state.frame);
            value = holon_expr_value(output->follows, signals);
        }
        signals[output->value] = safe ? output->safe : checked_output(output, value);
    }
}

static void make_safe(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    for (int i = 0; i < def->actuator_count; i++) {
        holon_actuator_drop(&def->actuators[i], unit->signals);
    }
    for (int i = 0; i < def->output_count; i++) {
        unit->signals[def->outputs[i].value] = def->outputs[i].safe;
    }
}

/* Returns true if any actuator has changed. */
static bool recheck_all(holon_unit_t *unit,
                        bool (*recheck)(const holon_actuator_t *, holon_unit_state_t *)) {
    bool changed = false;
    for (int i = 0; i < unit->def->actuator_count; i++) {
        changed |= recheck(&unit->def->actuators[i], &unit->state);
    }
    return changed;
}

/* An interlock may read what changes later in the scan: another actuator, an alarm, an output. So
 * all are judged again until they hold for what will be written. This ends, as it only switches
 * off. Permissives go first, so that no fault latches on a coil that they take back. */
static void enforce_interlocks(holon_unit_t *unit) {
    while (recheck_all(unit, holon_actuator_recheck_permissives) ||
           recheck_all(unit, holon_actuator_recheck_alarms)) {
        compute_outputs(unit, false);
    }
    if (watch_stop(unit)) {
        make_safe(unit);
    }
}

/* The feedback that a shadow sees answers the other controller's coils. So a timeout runs only from
 * a moment at which the two agree; it then runs on, as the other may give up first. */
static bool feedback_is_foreign(holon_unit_t *unit, int number) {
    bool disputed = holon_shadow_disputes(&unit->def->actuators[number], &unit->state);
    bool *awaited = &unit->awaited[number];
    *awaited = unit->actuators[number].dispute.input && (*awaited || !disputed);
    return disputed && !*awaited;
}

static void drive_actuators(holon_unit_t *unit, holon_actuator_orders_t orders) {
    for (int i = 0; i < unit->def->actuator_count; i++) {
        holon_actuator_orders_t own = orders;
        own.blind |= unit->def->shadow != NULL && feedback_is_foreign(unit, i);
        holon_actuator_step(&unit->def->actuators[i], &unit->actuators[i], own, &unit->state);
    }
    while (recheck_all(unit, holon_actuator_recheck_permissives)) {
        /* The alarms come next, and should not see a coil that is about to be taken back. */
    }
}

static void write_outputs(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    for (int i = 0; i < def->output_count; i++) {
        unit->output_channels[i] = unit->signals[def->outputs[i].value];
    }
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        holon_actuator_commit(actuator, &unit->actuators[i], &unit->state.frame);
        for (int coil = 0; coil < holon_actuator_coils(actuator); coil++) {
            unit->output_channels[actuator->first_coil + coil] =
                unit->signals[actuator->coils[coil]];
        }
    }
    bool withheld =
        unit->runtime == HOLON_RUNTIME_TEST || (unit->tripped != NULL && *unit->tripped);
    const double *written = withheld ? unit->safe_channels : unit->output_channels;
    if (def->shadow == NULL || unit->simulated) {
        unit->driver.write(unit->driver.self, unit->state.frame.now, written);
    }
    if (unit->model_check != NULL) {
        holon_model_check_drive(unit->model_check, written);
    }
}

/* No request outlives a change of mode, so nothing starts but what the logic asks for anew. */
static void follow_runtime_mode(holon_unit_t *unit) {
    static const char *const news[] = {"runs",
                                       "is stopped; its logic rests and its outputs are safe",
                                       "is in test; its logic runs and its outputs stay safe"};
    holon_runtime_mode_t mode = (holon_runtime_mode_t)unit->signals[unit->def->status.runtime];
    if (mode != unit->runtime) {
        holon_scan_note(&unit->state, HOLON_SEVERITY_INFO, "%s", news[mode]);
        unit->runtime = mode;
        make_safe(unit);
    }
}

/* While it is stopped its timers stand still, and what changes meanwhile is no edge. */
static void stand_still(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    holon_marking_postpone(unit->marking, def->scan);
    holon_rules_forget(unit->rules);
    for (int i = 0; i < def->control_block_count; i++) {
        holon_block_memory_t *memory = &unit->state.frame.memories[def->control_blocks[i].memory];
        if (def->control_blocks[i].sequences) {
            memory->since += def->scan;
            memory->sampled = false;
        }
    }
}

/* Runs the nets and the rules. Returns true if the unit was reset. */
static bool run_logic(holon_unit_t *unit) {
    unit->stop_seen = false;
    holon_blocks_sample(unit->def->emergency_stop, &unit->state.frame);
    bool reset = take_reset(unit);
    if (unit->runtime == HOLON_RUNTIME_STOP) {
        stand_still(unit);
        return reset;
    }
    bool settled = settle_nets(unit);
    if (unit->def->rule_count > 0) {
        holon_rules_apply(unit->rules);
    }
    /* A rule's reset of halted nets waits for the next scan, where they must settle first. */
    if (settled) {
        reset |= take_reset(unit);
    }
    return reset;
}

static void step_alarms(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    bool acknowledged = holon_take(unit->signals, def->status.acknowledge, 0) != 0;
    for (int i = 0; i < def->alarm_count; i++) {
        holon_alarm_step(&def->alarms[i], &unit->alarms[i], acknowledged, &unit->state);
    }
}

static void run_control(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    follow_runtime_mode(unit);
    bool reset = run_logic(unit);
    bool safe = is_safe_state(unit);
    for (int i = 0; i < def->loop_count; i++) {
        holon_loop_step(def->loop_order[i], unit->loops, safe, &unit->state);
    }
    drive_actuators(unit,
                    (holon_actuator_orders_t){safe, reset, unit->runtime == HOLON_RUNTIME_TEST});
    step_alarms(unit);
    compute_outputs(unit, true);
    enforce_interlocks(unit);
    write_outputs(unit);
    unit->state.stop_commanded = false;
    holon_formulas_step(&def->derived, &unit->state.frame);
    holon_watch_step(unit->watch, !is_latched(unit) && unit->runtime == HOLON_RUNTIME_RUN);
}

/* The outputs have just been taken over from the other controller, and the logic goes on from them.
 */
static void join_other(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    if (def->shadow->start_when != NULL) {
        holon_marking_reset(unit->marking);
    }
    for (int i = 0; i < def->loop_count; i++) {
        const holon_loop_t *loop = &def->loops[i];
        if (loop->output >= 0 && unit->signals[def->shadow->outputs[loop->output].good] != 0 &&
            unit->signals[loop->settings[HOLON_LOOP_TI].signal] > 0) {
            holon_pid_track(&unit->loops[i].pid, unit->signals[def->outputs[loop->output].value]);
        }
    }
    write_outputs(unit);
}

/* While a shadow cannot follow the other controller its logic waits, and so latches no fault or
 * emergency stop that the other has never seen. */
static void run_shadow(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    bool was_joined = unit->shadow.joined && unit->signals[def->status.reset] == 0;
    unit->shadow.joined = was_joined;
    follow_runtime_mode(unit);
    bool joined = holon_shadow_join(&unit->shadow, &unit->state);
    if (joined && !was_joined) {
        join_other(unit);
    }
    holon_shadow_doubt(&unit->shadow, &unit->state);
    if (joined || unit->runtime == HOLON_RUNTIME_STOP) {
        run_control(unit);
    } else {
        step_alarms(unit);
        write_outputs(unit);
        holon_formulas_step(&def->derived, &unit->state.frame);
    }
    holon_shadow_compare(&unit->shadow, &unit->state);
}

void holon_unit_scan(holon_unit_t *unit) {
    holon_formulas_step(&unit->def->params, &unit->state.frame);
    sample_inputs(unit);
    if (unit->def->shadow != NULL) {
        holon_shadow_sense(&unit->state);
    }
    if (unit->model_check != NULL) {
        holon_model_check_step(unit->model_check);
    }
    if (unit->signals[unit->def->status.offline] != 0) {
        holon_unit_stop(unit);
    } else if (unit->def->shadow != NULL) {
        run_shadow(unit);
    } else {
        run_control(unit);
    }
}

void holon_unit_stop(holon_unit_t *unit) {
    unit->signals[unit->def->status.offline] = 1;
    make_safe(unit);
    write_outputs(unit);
}

void holon_unit_carry_on(holon_unit_t *unit, holon_time_t last_scan) {
    holon_unit_advance(unit, last_scan);
    holon_formulas_step(&unit->def->params, &unit->state.frame);
    write_outputs(unit);
}
