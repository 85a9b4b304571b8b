/* The standard function of an actuator: modes, permissives, faults and the emergency stop. It keeps
 * the device safe with no supervisor at all.
 *
 * A scan senses, steps, rechecks and commits. Conditions may read signals that change after the
 * step, so a coil is only a proposal until the rechecks have let it stand. */
#pragma once

#include "units/state.h"

typedef struct {
    holon_drive_t drive;     /* as last written */
    holon_drive_t direction; /* the last drive that was not off */
    bool manual;
    bool contradictory;           /* its feedback is missing, or both limit switches are on */
    holon_block_memory_t dispute; /* times how long the feedback disagrees with the drive */
} holon_actuator_state_t;

typedef struct {
    bool safe;  /* the unit is in its safe state */
    bool reset; /* the unit's reset, which reaches every actuator */
    bool blind; /* its coils do not reach the device, so no feedback is expected */
} holon_actuator_orders_t;

void holon_actuator_start(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                          const double *signals);

/* Turns the actuator's contacts among the input channels into its feedback signals. */
void holon_actuator_sense(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                          const double *channels, double *signals);

/* Takes its commands, and proposes its coils. */
void holon_actuator_step(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                         holon_actuator_orders_t orders, holon_unit_state_t *state);

/* These judge the conditions again, and can only switch off. Each returns true if it changed a
 * signal, which it does at most once a scan. */
bool holon_actuator_recheck_permissives(const holon_actuator_t *actuator,
                                        holon_unit_state_t *state);
bool holon_actuator_recheck_alarms(const holon_actuator_t *actuator, holon_unit_state_t *state);

/* Drops its coils and clears its request. */
void holon_actuator_drop(const holon_actuator_t *actuator, double *signals);

/* Remembers the coils as they are written. */
void holon_actuator_commit(const holon_actuator_t *actuator, holon_actuator_state_t *memory,
                           const holon_frame_t *frame);
