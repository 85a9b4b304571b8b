/* The actuators in a model: the standard function as in units/supervisor/actuator.c, and the small
 * net of each device. That net goes between off, moving and on, towards where its output sends it
 * and as slowly as it likes; while it lags, the fault may latch. */
#include "workbench/verify/loop/builder.h"

#include <math.h>

#include "workbench/verify/circuit/prover.h"

/* At most one is true. */
typedef struct {
    holon_bit_t ahead;
    holon_bit_t back;
} drive_t;

struct holon_device {
    drive_t drive; /* as last written */
    holon_bit_t was_manual;
    holon_bit_t contradictory;
    holon_kept_t *turned[2]; /* a reversing motor's last direction */
};

static drive_t drive_of(holon_value_t value) {
    return (drive_t){holon_value_is(value, HOLON_DRIVE_AHEAD),
                     holon_value_is(value, HOLON_DRIVE_BACK)};
}

static drive_t only_if(const holon_loop_builder_t *builder, drive_t drive, holon_bit_t when) {
    return (drive_t){holon_both(builder, drive.ahead, when), holon_both(builder, drive.back, when)};
}

static holon_bit_t is_on(const holon_loop_builder_t *builder, drive_t drive) {
    return holon_any(builder, drive.ahead, drive.back);
}

static drive_t written_drive(holon_loop_builder_t *builder, const holon_actuator_t *actuator) {
    holon_bit_t output = holon_get_bit(builder, actuator->output);
    return holon_actuator_coils(actuator) == 1
               ? (drive_t){output, HOLON_FALSE}
               : only_if(builder, drive_of(holon_get(builder, actuator->request)), output);
}

static void set_coils(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                      drive_t drive) {
    holon_put_bit(builder, actuator->output, is_on(builder, drive));
    if (holon_actuator_coils(actuator) == 2) {
        holon_put_bit(builder, actuator->coils[0], drive.ahead);
        holon_put_bit(builder, actuator->coils[1], drive.back);
    }
}

static void set_request(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                        drive_t request) {
    holon_bit_t on = is_on(builder, request);
    const holon_case_t cases[] = {{request.ahead, NULL, HOLON_DRIVE_AHEAD},
                                  {request.back, NULL, HOLON_DRIVE_BACK},
                                  {holon_not(on), NULL, HOLON_DRIVE_OFF}};
    holon_put(builder, actuator->request, HOLON_TRUE,
              holon_value_of_cases(builder->algebra, cases, HOLON_COUNT(cases)));
    holon_put_bit(builder, actuator->requested, on);
}

static holon_bit_t wants_on(const holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                            drive_t drive) {
    return actuator->kind == HOLON_DOUBLE_VALVE ? drive.ahead : is_on(builder, drive);
}

typedef struct {
    holon_bit_t on;
    holon_bit_t off;
} position_t;

static position_t follow(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                         drive_t drive, position_t was) {
    holon_circuit_t *circuit = builder->circuit;
    holon_bit_t up = wants_on(builder, actuator, drive);
    holon_bit_t moves = holon_circuit_input(circuit);
    if (!holon_actuator_is_valve(actuator)) {
        holon_bit_t on = holon_choose(circuit, moves, up, was.on);
        return (position_t){on, holon_not(on)};
    }
    holon_bit_t down = actuator->kind == HOLON_DOUBLE_VALVE ? drive.back : holon_not(up);
    holon_bit_t arrives = holon_not(holon_circuit_input(circuit));
    up = holon_both(builder, up, moves);
    down = holon_both(builder, down, moves);
    return (position_t){
        holon_but(builder, holon_any(builder, was.on, holon_both(builder, up, arrives)), down),
        holon_but(builder, holon_any(builder, was.off, holon_both(builder, down, arrives)), up)};
}

/* A device that fails shows any feedback, or none that makes sense. */
static position_t fail(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                       holon_device_t *device, position_t healthy) {
    holon_circuit_t *circuit = builder->circuit;
    holon_bit_t fails = holon_circuit_input(circuit);
    holon_bit_t on = holon_circuit_input(circuit);
    holon_bit_t off = holon_not(holon_circuit_input(circuit));
    device->contradictory =
        holon_both(builder, fails,
                   holon_actuator_is_valve(actuator) ? holon_both(builder, on, off)
                                                     : holon_not(holon_xor(circuit, on, off)));
    holon_add_sight(builder, (holon_sight_t){HOLON_SIGHT_GIVEN, fails,
                                             .rises = holon_arena_format(builder->arena, "%s fails",
                                                                         actuator->name)});
    return (position_t){holon_choose(circuit, fails, holon_but(builder, on, off), healthy.on),
                        holon_choose(circuit, fails, holon_but(builder, off, on), healthy.off)};
}

static void show(holon_loop_builder_t *builder, int slot, holon_bit_t bit, holon_bit_t before) {
    const char *name = builder->unit->signals[slot].name;
    if (name != NULL) {
        holon_add_sight(builder, (holon_sight_t){HOLON_SIGHT_GIVEN, bit, before, .rises = name});
    }
}

static void sense(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                  holon_device_t *device) {
    const holon_reading_t *feedback = &actuator->feedback;
    position_t was = {.on = holon_get_bit(builder, feedback->on)};
    was.off = holon_actuator_is_valve(actuator) ? holon_get_bit(builder, feedback->off)
                                                : holon_not(was.on);
    position_t now = follow(builder, actuator, device->drive, was);
    now = builder->plan.disturbed ? fail(builder, actuator, device, now) : now;
    holon_bit_t moving =
        holon_not(holon_any(builder, holon_any(builder, now.on, now.off), device->contradictory));
    holon_put_bit(builder, feedback->on, now.on);
    holon_put_bit(builder, feedback->off, now.off);
    holon_put_bit(builder, feedback->moving, moving);
    show(builder, feedback->on, now.on, was.on);
    show(builder, feedback->off, now.off, was.off);
    show(builder, feedback->moving, moving, holon_not(holon_any(builder, was.on, was.off)));
}

void holon_devices_sense(holon_loop_builder_t *builder) {
    const holon_unit_def_t *unit = builder->unit;
    builder->devices =
        holon_arena_alloc(builder->arena, unit->actuator_count, sizeof(holon_device_t));
    for (int i = 0; i < unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &unit->actuators[i];
        holon_device_t *device = &builder->devices[i];
        device->drive = written_drive(builder, actuator);
        device->was_manual = holon_get_bit(builder, actuator->manual);
        for (int j = 0; j < 2 && actuator->kind == HOLON_REVERSING_MOTOR; j++) {
            device->turned[j] = holon_keep_bit(builder, false, false);
        }
        set_coils(builder, actuator, device->drive);
        set_request(builder, actuator, drive_of(holon_get(builder, actuator->request)));
        holon_put_bit(builder, actuator->automatic, holon_not(device->was_manual));
        builder->model->at_home =
            holon_but(builder, builder->model->at_home, is_on(builder, device->drive));
        sense(builder, actuator, device);
    }
}

static holon_bit_t has_arrived(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                               drive_t drive) {
    return holon_choose(builder->circuit, wants_on(builder, actuator, drive),
                        holon_get_bit(builder, actuator->feedback.on),
                        holon_get_bit(builder, actuator->feedback.off));
}

/* Returns whether any of the conditions has `value`. Judging them again ends at the first such. */
static holon_bit_t any_with(holon_loop_builder_t *builder, const holon_expr_t **conditions,
                            int count, bool value, holon_update_t update, holon_bit_t when) {
    holon_bit_t found = HOLON_FALSE;
    for (int i = 0; i < count; i++) {
        holon_update_blocks(builder, conditions[i], update,
                            update == HOLON_UPDATE_REFRESH ? holon_but(builder, when, found)
                                                           : when);
        found = holon_any(builder, found, holon_holds(builder, conditions[i]) ^ !value);
    }
    return found;
}

static void watch_faults(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                         const holon_device_t *device, holon_bit_t reset) {
    holon_bit_t alarm = any_with(builder, actuator->alarms, actuator->alarm_count, true,
                                 HOLON_UPDATE_SAMPLE, HOLON_TRUE);
    holon_bit_t disputed = holon_not(has_arrived(builder, actuator, device->drive));
    if (actuator->kind == HOLON_DOUBLE_VALVE) {
        disputed = holon_choose(builder->circuit, is_on(builder, device->drive), disputed,
                                device->contradictory);
    }
    holon_bit_t fault = holon_get_bit(builder, actuator->fault);
    holon_bit_t times_out = holon_both(builder, disputed, holon_circuit_input(builder->circuit));
    holon_bit_t stays = holon_any(builder, holon_not(reset), holon_any(builder, alarm, disputed));
    holon_add_sight(builder,
                    (holon_sight_t){HOLON_SIGHT_GIVEN, holon_but(builder, times_out, fault),
                                    .rises = holon_arena_format(builder->arena, "%s times out",
                                                                actuator->name)});
    holon_put_bit(
        builder, actuator->fault,
        holon_choose(builder->circuit, fault, stays, holon_any(builder, alarm, times_out)));
}

static drive_t take_request(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                            const holon_device_t *device) {
    holon_circuit_t *circuit = builder->circuit;
    holon_bit_t manual = holon_get_bit(builder, actuator->manual);
    holon_value_t from_logic = holon_get(builder, actuator->logic_order);
    holon_value_t order = holon_value_choose(
        builder->algebra, manual, holon_get(builder, actuator->operator_order), from_logic);
    holon_bit_t stands = holon_but(builder, holon_value_is(order, NAN),
                                   holon_xor(circuit, manual, device->was_manual));
    drive_t standing = only_if(builder, drive_of(holon_get(builder, actuator->request)), stands);
    holon_put_bit(builder, actuator->automatic, holon_not(manual));
    return (drive_t){holon_any(builder, standing.ahead, drive_of(order).ahead),
                     holon_any(builder, standing.back, drive_of(order).back)};
}

static drive_t drive_for(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                         const holon_device_t *device, drive_t request) {
    drive_t barred = {device->drive.back, device->drive.ahead};
    if (actuator->kind == HOLON_DOUBLE_VALVE) {
        request = only_if(builder, request, holon_not(has_arrived(builder, actuator, request)));
    } else if (actuator->kind == HOLON_REVERSING_MOTOR) {
        holon_bit_t busy = holon_any(builder, is_on(builder, device->drive),
                                     holon_not(holon_get_bit(builder, actuator->feedback.off)));
        barred = (drive_t){holon_but(builder, busy, device->turned[0]->before),
                           holon_but(builder, busy, device->turned[1]->before)};
    }
    return (drive_t){holon_but(builder, request.ahead, barred.ahead),
                     holon_but(builder, request.back, barred.back)};
}

void holon_devices_step(holon_loop_builder_t *builder, holon_bit_t safe, holon_bit_t reset) {
    for (int i = 0; i < builder->unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &builder->unit->actuators[i];
        const holon_device_t *device = &builder->devices[i];
        watch_faults(builder, actuator, device,
                     holon_any(builder, reset, holon_get_bit(builder, actuator->reset)));
        holon_bit_t cleared = holon_any(builder, safe, holon_get_bit(builder, actuator->fault));
        drive_t request =
            only_if(builder, take_request(builder, actuator, device), holon_not(cleared));
        holon_bit_t permitted =
            holon_not(any_with(builder, actuator->permissives, actuator->permissive_count, false,
                               HOLON_UPDATE_SAMPLE, HOLON_TRUE));
        set_request(builder, actuator, request);
        holon_put_bit(builder, actuator->permitted, permitted);
        set_coils(builder, actuator,
                  only_if(builder, drive_for(builder, actuator, device, request), permitted));
    }
}

static void drop_coils(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                       holon_bit_t when) {
    holon_put_number(builder, actuator->output, when, 0);
    for (int i = 0; i < 2 && holon_actuator_coils(actuator) == 2; i++) {
        holon_put_number(builder, actuator->coils[i], when, 0);
    }
}

static void drop(holon_loop_builder_t *builder, const holon_actuator_t *actuator,
                 holon_bit_t when) {
    set_request(builder, actuator,
                only_if(builder, drive_of(holon_get(builder, actuator->request)), holon_not(when)));
    drop_coils(builder, actuator, when);
}

/* What cannot happen whatever the latches hold is left out of the circuit. */
static holon_bit_t if_possible(const holon_loop_builder_t *builder, holon_bit_t bit) {
    return bit != HOLON_FALSE && holon_circuit_possible(builder->circuit, bit) ? bit : HOLON_FALSE;
}

holon_bit_t holon_devices_recheck_permissives(holon_loop_builder_t *builder, holon_bit_t when) {
    holon_bit_t changed = HOLON_FALSE;
    for (int i = 0; i < builder->unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &builder->unit->actuators[i];
        holon_bit_t judged = holon_both(builder, when, holon_get_bit(builder, actuator->permitted));
        holon_bit_t lost = any_with(builder, actuator->permissives, actuator->permissive_count,
                                    false, HOLON_UPDATE_REFRESH, judged);
        lost = if_possible(builder, holon_both(builder, judged, lost));
        holon_put_number(builder, actuator->permitted, lost, 0);
        drop_coils(builder, actuator, lost);
        changed = holon_any(builder, changed, lost);
    }
    return changed;
}

holon_bit_t holon_devices_recheck_alarms(holon_loop_builder_t *builder, holon_bit_t when) {
    holon_bit_t changed = HOLON_FALSE;
    for (int i = 0; i < builder->unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &builder->unit->actuators[i];
        holon_bit_t judged = holon_but(builder, when, holon_get_bit(builder, actuator->fault));
        holon_bit_t alarm = any_with(builder, actuator->alarms, actuator->alarm_count, true,
                                     HOLON_UPDATE_REFRESH, judged);
        alarm = if_possible(builder, holon_both(builder, judged, alarm));
        holon_put_number(builder, actuator->fault, alarm, 1);
        drop(builder, actuator, alarm);
        changed = holon_any(builder, changed, alarm);
    }
    return changed;
}

void holon_devices_drop(holon_loop_builder_t *builder, holon_bit_t when) {
    for (int i = 0; i < builder->unit->actuator_count; i++) {
        drop(builder, &builder->unit->actuators[i], when);
    }
}

void holon_devices_commit(holon_loop_builder_t *builder) {
    for (int i = 0; i < builder->unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &builder->unit->actuators[i];
        const holon_device_t *device = &builder->devices[i];
        drive_t drive = written_drive(builder, actuator);
        builder->model->driven[i] = is_on(builder, drive);
        for (int j = 0; j < 2 && actuator->kind == HOLON_REVERSING_MOTOR; j++) {
            device->turned[j]->now =
                holon_choose(builder->circuit, is_on(builder, drive),
                             j == 0 ? drive.ahead : drive.back, device->turned[j]->now);
        }
        holon_show_flag(builder, HOLON_SIGHT_RESULT, actuator->fault,
                        holon_get_bit(builder, actuator->fault));
        for (int j = 0; j < holon_actuator_coils(actuator); j++) {
            holon_show_flag(builder, HOLON_SIGHT_RESULT, actuator->coils[j],
                            holon_get_bit(builder, actuator->coils[j]));
        }
    }
}
