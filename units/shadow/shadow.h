/* The part of a scan that compares a unit's outputs with another controller's. */
#pragma once

#include "units/state.h"

typedef struct {
    bool joined; /* its logic runs in step with the other controller's */
    holon_time_t joined_at;
    int doubt; /* -1 or 1 while the logic is shown its inputs less or plus their margins */
} holon_shadow_t;

/* True if none of the unit's devices is lost. */
bool holon_devices_online(const holon_unit_state_t *state);

/* Takes in the other controller's outputs, as the driver has read them. */
void holon_shadow_sense(holon_unit_state_t *state);

/* Returns true if the logic may run in this scan. In the scan in which it joins, the unit takes
 * over the other controller's outputs, so what that has latched before is no difference. */
bool holon_shadow_join(holon_shadow_t *shadow, holon_unit_state_t *state);

/* True if the other controller drives the actuator otherwise than this unit does. */
bool holon_shadow_disputes(const holon_actuator_t *actuator, const holon_unit_state_t *state);

/* Before the logic. When the other controller has switched an output alone, it may have seen a
 * value that no poll caught; the next two scans try each end of the inputs' margins. */
void holon_shadow_doubt(const holon_shadow_t *shadow, holon_unit_state_t *state);

/* At the end of that scan: puts the inputs back, and sets the conditions of the alarms. */
void holon_shadow_compare(holon_shadow_t *shadow, holon_unit_state_t *state);
