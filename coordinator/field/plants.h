/* The simulated plants of the units with field I/O, run with no control: their channels are plain
 * arrays. It plays the scenario's events and streams, and shows each instant to an observer. */
#pragma once

#include "coordinator/observer/observer.h"
#include "units/unit.h"

typedef struct {
    const holon_unit_def_t *def;
    holon_unit_t *unit; /* NULL for a unit with no field I/O */
    double *inputs;
    double *outputs;
    holon_time_t next_step;
    int next_event;
} holon_lone_plant_t;

typedef struct {
    holon_observer_t *observer;
    holon_lone_plant_t *items; /* one per unit */
    uint32_t *numbers;         /* 0, 1, 2 and so on, for frames that hold every signal */
    holon_time_t next;         /* the earliest step to come */
} holon_plants_t;

/* They start with safe outputs, and have made the step at time 0. */
void holon_plants_init(holon_plants_t *plants, holon_observer_t *observer, uint64_t seed);
void holon_plants_free(holon_plants_t *plants);

/* Makes the steps at `next`. */
void holon_plants_step(holon_plants_t *plants);

/* Lets a plant react at once to its changed outputs. */
void holon_plant_apply(holon_lone_plant_t *plant);
