/* Gives up legal states where a bad one lies among them, so that no cut can part it from them. */
#pragma once

#include "workbench/synth/states.h"

typedef struct {
    const holon_states_t *states;
    const holon_points_t *points; /* one for each state */
    holon_synth_aim_t aim;
    /* Prefers what loses fewest states now, though more may have to follow. */
    bool stepwise;
    int64_t *effort;
} holon_retreat_t;

/* Shrinks a confined set that `bad` borders on. Returns its new size, which may be 0. */
int holon_retreat(const holon_retreat_t *retreat, int bad, bool *set, int size);
