#include "model/unit.h"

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
