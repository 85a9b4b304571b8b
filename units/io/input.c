#include "units/io/input.h"

#include <math.h>

static bool passes_threshold(const holon_input_t *input, bool before, double value) {
    double beyond = input->threshold_kind == HOLON_THRESHOLD_ABOVE ? value - input->threshold
                                                                   : input->threshold - value;
    return beyond > (before ? -input->hysteresis : 0);
}

static double candidate_value(const holon_input_t *input, holon_input_state_t *memory, double value,
                              double current) {
    if (input->threshold_kind != HOLON_THRESHOLD_NONE) {
        memory->switched = passes_threshold(input, memory->switched, value);
        return memory->switched;
    }
    if (input->type == HOLON_TYPE_BOOL) {
        return value != 0;
    }
    if (memory->sampled && !memory->stale && fabs(value - current) <= input->hysteresis) {
        return current;
    }
    return input->type == HOLON_TYPE_INT ? round(value) : value;
}

void holon_input_step(const holon_input_t *input, holon_input_state_t *memory, double raw,
                      holon_unit_state_t *state) {
    double *signals = state->frame.signals;
    double value = input->gain * raw + input->offset;
    bool good = isfinite(value) && value >= input->valid_min && value <= input->valid_max;
    if (!good && signals[input->good] != 0) {
        holon_scan_note(state, HOLON_SEVERITY_WARNING, "input %s is bad", input->name);
    }
    signals[input->good] = good;
    signals[input->bad] = !good;
    if (!good) {
        signals[input->value] =
            isnan(input->substitute) ? signals[input->value] : input->substitute;
        memory->stale = true;
        memory->change.input = false;
        return;
    }
    value = candidate_value(input, memory, value, signals[input->value]);
    if (!memory->sampled || holon_on_delay(&memory->change, value != signals[input->value],
                                           input->debounce, state->frame.now)) {
        signals[input->value] = value;
        memory->change.input = false;
    }
    memory->stale &= value != signals[input->value];
    memory->sampled = true;
}
