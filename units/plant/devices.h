/* Simulated actuators and instruments, with the faults that can be injected into them. */
#pragma once

#include "units/state.h"

typedef struct {
    holon_time_t progress; /* of its travel; below zero while a motor turns in reverse */
    holon_drive_t drive;
} holon_device_t;

typedef struct {
    double reading; /* the last one, for when it sticks */
    double drift;   /* per second, since the last reading */
    double offset;  /* all its drift so far */
    bool sampled;
} holon_instrument_t;

/* Takes up the position in the signals, which outlives a unit's process. */
void holon_device_start(const holon_actuator_t *actuator, holon_device_t *device,
                        const double *signals);

/* Takes the actuator's coils from among the output channels. */
void holon_device_drive(const holon_actuator_t *actuator, holon_device_t *device,
                        const double *channels);

/* Lets the device move for `elapsed`, and updates its true position. */
void holon_device_move(const holon_actuator_t *actuator, holon_device_t *device,
                       holon_time_t elapsed, double *signals);

/* Writes its contacts among the input channels. */
void holon_device_contacts(const holon_actuator_t *actuator, const double *signals,
                           double *channels);

/* Returns the raw value, `elapsed` after the last one. */
double holon_instrument_read(const holon_input_t *input, holon_instrument_t *instrument,
                             holon_time_t elapsed, double *signals);
