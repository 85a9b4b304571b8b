#include "units/plant/devices.h"

#include <math.h>

/* A device with no travel is given one nanosecond, and always covers it. */
static holon_time_t full_travel(const holon_actuator_t *actuator) {
    return holon_later(actuator->travel, 1);
}

void holon_device_start(const holon_actuator_t *actuator, holon_device_t *device,
                        const double *signals) {
    *device = (holon_device_t){
        .progress = llround(signals[actuator->position] * (double)full_travel(actuator))};
}

void holon_device_drive(const holon_actuator_t *actuator, holon_device_t *device,
                        const double *channels) {
    const double *coils = &channels[actuator->first_coil];
    bool back = holon_actuator_coils(actuator) == 2 && coils[1] != 0;
    device->drive = (holon_drive_t)((coils[0] != 0) - back);
}

static holon_time_t target_of(const holon_actuator_t *actuator, const holon_device_t *device,
                              double condition) {
    if (condition == HOLON_ACTUATOR_BROKEN && !holon_actuator_is_valve(actuator)) {
        return 0;
    }
    if (condition != HOLON_ACTUATOR_HEALTHY ||
        (actuator->kind == HOLON_DOUBLE_VALVE && device->drive == HOLON_DRIVE_OFF)) {
        return device->progress;
    }
    if (actuator->kind == HOLON_DOUBLE_VALVE && device->drive == HOLON_DRIVE_BACK) {
        return 0;
    }
    return device->drive * full_travel(actuator);
}

void holon_device_move(const holon_actuator_t *actuator, holon_device_t *device,
                       holon_time_t elapsed, double *signals) {
    holon_time_t full = full_travel(actuator);
    double condition = signals[actuator->condition];
    bool at_once = actuator->travel == 0 || condition == HOLON_ACTUATOR_BROKEN;
    holon_time_t reach = at_once ? 2 * full : elapsed;
    holon_time_t target = target_of(actuator, device, condition);
    device->progress =
        holon_earlier(holon_later(target, device->progress - reach), device->progress + reach);

    bool on = device->progress == full || device->progress == -full;
    bool off = device->progress == 0;
    if (!holon_actuator_is_valve(actuator)) { /* a motor runs until it stands */
        on = on || (!off && signals[actuator->truth.on] != 0);
        off = !on;
    }
    signals[actuator->truth.on] = on;
    signals[actuator->truth.off] = off;
    signals[actuator->truth.moving] = !on && !off;
    signals[actuator->position] = (double)device->progress / (double)full;
    if (actuator->kind == HOLON_REVERSING_MOTOR) {
        signals[actuator->turning[0]] = on && device->progress > 0;
        signals[actuator->turning[1]] = on && device->progress < 0;
    }
}

void holon_device_contacts(const holon_actuator_t *actuator, const double *signals,
                           double *channels) {
    channels[actuator->first_contact] = signals[actuator->truth.on];
    if (holon_actuator_is_valve(actuator)) {
        channels[actuator->first_contact + 1] = signals[actuator->truth.off];
    }
}

double holon_instrument_read(const holon_input_t *input, holon_instrument_t *instrument,
                             holon_time_t elapsed, double *signals) {
    if (signals[input->condition] == HOLON_SENSOR_REPAIRED) {
        signals[input->condition] = HOLON_SENSOR_HEALTHY;
        signals[input->drift] = instrument->offset = instrument->drift = 0;
    }
    if (instrument->drift != 0) {
        instrument->offset += instrument->drift * holon_seconds(elapsed);
    }
    instrument->drift = signals[input->drift];
    if (signals[input->condition] != HOLON_SENSOR_STUCK || !instrument->sampled) {
        double truth = input->sensor != NULL ? holon_expr_value(input->sensor, signals)
                                             : signals[input->by_hand];
        instrument->reading = truth + instrument->offset;
        instrument->sampled = true;
    }
    return signals[input->condition] == HOLON_SENSOR_FAILED ? NAN : instrument->reading;
}
