/* The definition of a unit's simulated process. */
#pragma once

#include <string.h>

#include "model/net.h"

/* Within its unit, each name of the simulated plant starts with this. */
#define HOLON_PLANT_PREFIX "plant."

/* Takes the NULL of a signal that has no name. */
static inline bool holon_is_plant_name(const char *name) {
    return name != NULL && strncmp(name, HOLON_PLANT_PREFIX, strlen(HOLON_PLANT_PREFIX)) == 0;
}

/* The longest transport delay, in scans. */
enum { HOLON_MAX_DELAY_SCANS = 1000000 };

typedef enum { HOLON_METHOD_RK45, HOLON_METHOD_EULER } holon_method_t;

typedef struct {
    const char *name;
    int signal;
    const holon_expr_t *rate;
    double min;
    double max;
} holon_state_t;

/* The receiving end of a stream. */
typedef struct {
    int signal;   /* the rate that the plant reads; the streams into it add up */
    int supplied; /* all that the source has sent so far, written from outside */
    int received; /* all that this plant has taken in */
    holon_time_t source_scan;
} holon_inlet_t;

typedef struct {
    holon_method_t method;
    double tolerance;
    holon_time_t step; /* the longest */
    holon_state_t *states;
    int state_count;
    holon_formulas_t values; /* each after those it reads */
    holon_nets_t nets;
    holon_inlet_t *inlets;
    int inlet_count;
} holon_plant_def_t;
