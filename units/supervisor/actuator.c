#include "units/supervisor/actuator.h"

#include <math.h>

void holon_actuator_start(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                          const double *signals) {
    *memory = (holon_actuator_state_t){.manual = signals[actuator->manual] != 0};
}

void holon_actuator_sense(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                          const double *channels, double *signals) {
    const double *contacts = &channels[actuator->first_contact];
    bool valve = holon_actuator_is_valve(actuator);
    bool on = contacts[0] != 0;
    bool off = valve ? contacts[1] != 0 : !on;
    memory->contradictory = isnan(contacts[0]) || (valve && isnan(contacts[1])) || (on && off);
    signals[actuator->feedback.on] = on && !memory->contradictory;
    signals[actuator->feedback.off] = off && !memory->contradictory;
    signals[actuator->feedback.moving] = !on && !off && !memory->contradictory;
}

static bool has_arrived(const holon_actuator_t *actuator, holon_drive_t drive,
                        const double *signals) {
    bool wants_on = actuator->kind == HOLON_DOUBLE_VALVE ? drive == HOLON_DRIVE_AHEAD
                                                         : drive != HOLON_DRIVE_OFF;
    return signals[wants_on ? actuator->feedback.on : actuator->feedback.off] != 0;
}

static bool disagrees(const holon_actuator_t *actuator, const holon_actuator_state_t *memory,
                      const double *signals) {
    if (actuator->kind == HOLON_DOUBLE_VALVE && memory->drive == HOLON_DRIVE_OFF) {
        return memory->contradictory; /* it may rest anywhere */
    }
    return !has_arrived(actuator, memory->drive, signals);
}

/* Returns the first condition that has `value`, or NULL. It steps them all, for their timers. */
static const holon_expr_t *first_with(const holon_expr_t **conditions, int count, bool value,
                                      const holon_frame_t *frame) {
    const holon_expr_t *found = NULL;
    for (int i = 0; i < count; i++) {
        bool matches = (holon_expr_step(conditions[i], frame) != 0) == value;
        found = found == NULL && matches ? conditions[i] : found;
    }
    return found;
}

/* As that, later in the same scan. */
static const holon_expr_t *first_now_with(const holon_expr_t **conditions, int count, bool value,
                                          const holon_frame_t *frame) {
    for (int i = 0; i < count; i++) {
        holon_blocks_refresh(conditions[i], frame);
        if ((holon_expr_value(conditions[i], frame->signals) != 0) == value) {
            return conditions[i];
        }
    }
    return NULL;
}

static void latch_alarm(const holon_actuator_t *actuator, const holon_expr_t *alarm,
                        holon_unit_state_t *state) {
    state->frame.signals[actuator->fault] = 1;
    holon_scan_note(state, HOLON_SEVERITY_WARNING, "%s has a fault: %s", actuator->name,
                    alarm->text);
}

static void watch_faults(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                         bool reset, holon_unit_state_t *state) {
    double *fault = &state->frame.signals[actuator->fault];
    const holon_expr_t *alarm =
        first_with(actuator->alarms, actuator->alarm_count, true, &state->frame);
    bool disputed = disagrees(actuator, memory, state->frame.signals);
    bool timed_out =
        holon_on_delay(&memory->dispute, disputed, actuator->timeout, state->frame.now);
    if (*fault == 0 && alarm != NULL) {
        latch_alarm(actuator, alarm, state);
    } else if (*fault == 0 && timed_out) {
        *fault = 1;
        holon_scan_note(state, HOLON_SEVERITY_WARNING,
                        "%s has a fault: its feedback disagreed with its output for %g s",
                        actuator->name, holon_seconds(actuator->timeout));
    } else if (*fault != 0 && reset && alarm == NULL && !disputed) {
        *fault = 0;
        holon_scan_note(state, HOLON_SEVERITY_INFO, "%s is reset", actuator->name);
    }
}

static holon_drive_t take_request(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                                  holon_unit_state_t *state) {
    double *signals = state->frame.signals;
    bool manual = signals[actuator->manual] != 0;
    double from_logic = holon_take(signals, actuator->logic_order, NAN);
    double from_operator = holon_take(signals, actuator->operator_order, NAN);
    double order = manual ? from_operator : from_logic;
    double standing = manual == memory->manual ? signals[actuator->request] : HOLON_DRIVE_OFF;
    if (!manual && !isnan(from_operator)) {
        holon_scan_note(state, HOLON_SEVERITY_WARNING,
                        "%s is in automatic mode, so the operator's command has no effect",
                        actuator->name);
    }
    memory->manual = manual;
    signals[actuator->automatic] = !manual;
    return (holon_drive_t)(isnan(order) ? standing : order);
}

static holon_drive_t drive_for(const holon_actuator_t *actuator,
                               const holon_actuator_state_t *memory, holon_drive_t request,
                               const double *signals) {
    if (actuator->kind == HOLON_DOUBLE_VALVE && has_arrived(actuator, request, signals)) {
        return HOLON_DRIVE_OFF;
    }
    /* Never from one coil straight to the other, and a motor must stand before it turns round.
     * After a restart its direction is unknown, so it must stand before it turns either way. */
    bool turns_round = request != HOLON_DRIVE_OFF && request != memory->direction;
    bool still_turning =
        actuator->kind == HOLON_REVERSING_MOTOR && signals[actuator->feedback.off] == 0;
    return turns_round && (memory->drive != HOLON_DRIVE_OFF || still_turning) ? HOLON_DRIVE_OFF
                                                                              : request;
}

static void set_coils(const holon_actuator_t *actuator, holon_drive_t drive, double *signals) {
    signals[actuator->output] = drive != HOLON_DRIVE_OFF;
    if (holon_actuator_coils(actuator) == 2) {
        signals[actuator->coils[0]] = drive == HOLON_DRIVE_AHEAD;
        signals[actuator->coils[1]] = drive == HOLON_DRIVE_BACK;
    }
}

void holon_actuator_step(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                         holon_actuator_orders_t orders, holon_unit_state_t *state) {
    double *signals = state->frame.signals;
    memory->dispute.since = orders.blind ? state->frame.now : memory->dispute.since;
    watch_faults(actuator, memory, holon_take(signals, actuator->reset, 0) != 0 || orders.reset,
                 state);
    holon_drive_t request = take_request(actuator, memory, state);
    if (orders.safe || signals[actuator->fault] != 0) {
        request = HOLON_DRIVE_OFF;
    }
    bool permitted =
        first_with(actuator->permissives, actuator->permissive_count, false, &state->frame) == NULL;
    signals[actuator->request] = request;
    signals[actuator->requested] = request != HOLON_DRIVE_OFF;
    signals[actuator->permitted] = permitted;
    set_coils(actuator, permitted ? drive_for(actuator, memory, request, signals) : HOLON_DRIVE_OFF,
              signals);
}

bool holon_actuator_recheck_permissives(const holon_actuator_t *actuator,
                                        holon_unit_state_t *state) {
    double *signals = state->frame.signals;
    if (signals[actuator->permitted] == 0 ||
        first_now_with(actuator->permissives, actuator->permissive_count, false, &state->frame) ==
            NULL) {
        return false;
    }
    signals[actuator->permitted] = 0;
    set_coils(actuator, HOLON_DRIVE_OFF, signals);
    return true;
}

bool holon_actuator_recheck_alarms(const holon_actuator_t *actuator, holon_unit_state_t *state) {
    if (state->frame.signals[actuator->fault] != 0) {
        return false;
    }
    const holon_expr_t *alarm =
        first_now_with(actuator->alarms, actuator->alarm_count, true, &state->frame);
    if (alarm != NULL) {
        latch_alarm(actuator, alarm, state);
        holon_actuator_drop(actuator, state->frame.signals);
    }
    return alarm != NULL;
}

void holon_actuator_drop(const holon_actuator_t *actuator, double *signals) {
    signals[actuator->request] = HOLON_DRIVE_OFF;
    signals[actuator->requested] = 0;
    set_coils(actuator, HOLON_DRIVE_OFF, signals);
}

void holon_actuator_commit(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                           const holon_frame_t *frame) {
    const double *signals = frame->signals;
    holon_drive_t drive = signals[actuator->output] != 0 ? (holon_drive_t)signals[actuator->request]
                                                         : HOLON_DRIVE_OFF;
    if (drive != memory->drive) {
        memory->drive = drive;
        memory->direction = drive != HOLON_DRIVE_OFF ? drive : memory->direction;
        memory->dispute = (holon_block_memory_t){.input = disagrees(actuator, memory, signals),
                                                 .since = frame->now};
    }
}
