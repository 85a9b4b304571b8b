#include "units/shadow/shadow.h"

#include <math.h>

/* A value that went through a 32-bit float is off by up to this share. */
static const double FLOAT_ERROR = 1e-6;

bool holon_devices_online(const holon_unit_state_t *state) {
    bool online = true;
    for (int i = 0; i < state->def->field.device_count; i++) {
        online &= state->frame.signals[state->def->field.devices[i].online] != 0;
    }
    return online;
}

void holon_shadow_sense(holon_unit_state_t *state) {
    const holon_unit_def_t *def = state->def;
    double *signals = state->frame.signals;
    for (int i = 0; i < def->output_channels; i++) {
        const holon_shadowed_t *output = &def->shadow->outputs[i];
        double value = signals[output->sampled];
        double before = signals[output->other];
        signals[output->good] = isfinite(value) != 0;
        if (isfinite(value)) {
            signals[output->other] =
                def->signals[output->own].type == HOLON_TYPE_BOOL ? value != 0 : value;
        }
        signals[output->switched] = fabs(signals[output->other] - before) > output->band;
    }
}

static void adopt_outputs(const holon_unit_def_t *def, double *signals) {
    const holon_shadowed_t *outputs = def->shadow->outputs;
    for (int i = 0; i < def->output_channels; i++) {
        if (signals[outputs[i].good] != 0) {
            signals[outputs[i].own] = signals[outputs[i].other];
        }
    }
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        const holon_shadowed_t *coils = &outputs[actuator->first_coil];
        bool back = holon_actuator_coils(actuator) == 2 && signals[coils[1].other] != 0;
        if (signals[coils[0].good] != 0) {
            signals[actuator->request] = signals[coils[0].other] - back;
            signals[actuator->output] = signals[actuator->request] != HOLON_DRIVE_OFF;
        }
    }
}

bool holon_shadow_join(holon_shadow_t *shadow, holon_unit_state_t *state) {
    const holon_unit_def_t *def = state->def;
    double *signals = state->frame.signals;
    bool may_start = holon_expr_step_or(def->shadow->start_when, &state->frame, 1) != 0;
    bool sees = holon_devices_online(state) && signals[def->status.runtime] != HOLON_RUNTIME_STOP;
    shadow->joined &= sees;
    if (!shadow->joined && sees && may_start) {
        *shadow = (holon_shadow_t){.joined = true, .joined_at = state->frame.now};
        adopt_outputs(def, signals);
    }
    return shadow->joined;
}

static bool is_unequal(const holon_shadowed_t *output, const double *signals) {
    double own = signals[output->own];
    return signals[output->good] != 0 &&
           fabs(own - signals[output->other]) > output->band + FLOAT_ERROR * fabs(own);
}

bool holon_shadow_disputes(const holon_actuator_t *actuator, const holon_unit_state_t *state) {
    bool unequal = false;
    for (int coil = 0; coil < holon_actuator_coils(actuator); coil++) {
        unequal |= is_unequal(&state->def->shadow->outputs[actuator->first_coil + coil],
                              state->frame.signals);
    }
    return unequal;
}

void holon_shadow_doubt(const holon_shadow_t *shadow, holon_unit_state_t *state) {
    double *signals = state->frame.signals;
    for (int i = 0; i < state->def->shadow->margin_count; i++) {
        const holon_margin_t *margin = &state->def->shadow->margins[i];
        signals[margin->measured] = signals[margin->signal];
        signals[margin->signal] += shadow->doubt * margin->size;
    }
}

void holon_shadow_compare(holon_shadow_t *shadow, holon_unit_state_t *state) {
    const holon_unit_def_t *def = state->def;
    double *signals = state->frame.signals;
    bool judging = shadow->joined && state->frame.now - shadow->joined_at >= def->shadow->settle;
    bool seen = false;
    bool apart = false;
    bool surprised = false;
    for (int i = 0; i < def->shadow->margin_count; i++) {
        signals[def->shadow->margins[i].signal] = signals[def->shadow->margins[i].measured];
    }
    for (int i = 0; i < def->output_channels; i++) {
        const holon_shadowed_t *output = &def->shadow->outputs[i];
        bool unequal = shadow->joined && is_unequal(output, signals);
        signals[output->unequal] = judging && unequal;
        if (unequal && output->alarm >= 0) {
            apart = true;
            surprised |= signals[output->switched] != 0;
        }
        seen |= signals[output->good] != 0;
    }
    shadow->doubt = shadow->doubt < 0 && apart ? 1 : -(int)surprised;
    signals[def->shadow->comparing] = judging && seen;
}
