#include "model/unit.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

int holon_channel_signal(const holon_unit_def_t *unit, int channel, bool output) {
    if (channel < (output ? unit->output_count : unit->input_count)) {
        return output ? unit->outputs[channel].value : unit->inputs[channel].value;
    }
    const holon_actuator_t *actuator = &unit->actuators[unit->actuator_count - 1];
    while ((output ? actuator->first_coil : actuator->first_contact) > channel) {
        actuator--;
    }
    if (output) {
        return actuator->coils[channel - actuator->first_coil];
    }
    return channel == actuator->first_contact ? actuator->feedback.on : actuator->feedback.off;
}

uint64_t holon_unit_layout(const holon_unit_def_t *unit) {
    uint64_t digest = 0;
    for (int i = 0; i < unit->signal_count; i++) {
        const char *name = unit->signals[i].name != NULL ? unit->signals[i].name : "";
        digest = XXH3_64bits_withSeed(name, strlen(name), digest);
    }
    return digest >> 11;
}

static bool is_simulated(const holon_unit_def_t *unit, int signal) {
    bool simulated = holon_is_plant_name(unit->signals[signal].name);
    for (int i = 0; i < unit->input_count; i++) {
        simulated |= unit->inputs[i].drift == signal;
    }
    return simulated;
}

const char *holon_check_setting(const holon_unit_def_t *unit, int signal, double value,
                                bool wired) {
    const holon_signal_def_t *def = &unit->signals[signal];
    if (!def->settable) {
        return "the unit works that out itself, or has fixed it at load";
    }
    if (wired && is_simulated(unit, signal)) {
        return "that belongs to the simulated plant, and this unit drives a real one";
    }
    if (!(fabs(value) < 1e15) || (def->type == HOLON_TYPE_DURATION && value < 0)) {
        return "the value is out of range";
    }
    return def->type == HOLON_TYPE_BOOL && def->set_through == signal && value != 0 && value != 1
               ? "a condition is true or false"
               : NULL;
}
