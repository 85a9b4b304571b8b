/* Conditions a raw input: scaling, validity, threshold with hysteresis, debounce. */
#pragma once

#include "units/state.h"

/* All zero at the start. */
typedef struct {
    bool sampled;
    bool stale;    /* the signal dates from a bad spell */
    bool switched; /* the threshold's state, before the debounce */
    holon_block_memory_t change;
} holon_input_state_t;

void holon_input_step(const holon_input_t *input, holon_input_state_t *memory, double raw,
                      holon_unit_state_t *state);
