/* What the complex is asked to achieve. */
#pragma once

#include "model/duration.h"
#include "model/signal.h"

typedef struct {
    const char *name; /* a commodity */
    double amount;
    int signal; /* shows the amount, in the scenario's own signals */
} holon_demand_t;

typedef struct {
    const char *name;
    holon_origin_t origin;
    int priority; /* higher is served first */
    holon_demand_t *demands;
    int demand_count;

    /* Indices into the scenario's own signals. */
    int met;
    int shortfall;
} holon_goal_def_t;
