/* Integrates differential equations over one scan: Dormand-Prince 5(4) with error control, or
 * Euler. A plant's inputs jump at every scan, so each call starts afresh and keeps only the step
 * size. */
#pragma once

#include "model/plant.h"

typedef struct {
    void *context;
    /* `elapsed` is in seconds from the start of the span. */
    void (*rates)(void *context, double elapsed, const double *states, double *rates);
    /* Returns a digest of the branches that the last call of `rates` took. */
    uint64_t (*branches)(void *context);
} holon_ode_system_t;

typedef enum {
    HOLON_ODE_OK,
    HOLON_ODE_NOT_A_NUMBER,
    HOLON_ODE_DIVERGED,
    HOLON_ODE_STIFF
} holon_ode_status_t;

typedef struct {
    holon_ode_status_t status;
    int state; /* the one to blame */
    double elapsed;
} holon_ode_result_t;

/* What one span leaves for the next. */
typedef struct {
    double step;
    int64_t switches; /* crossed lately */
    int64_t debt;     /* in steps */
} holon_ode_memory_t;

typedef struct holon_ode holon_ode_t;

holon_ode_t *holon_ode_new(const holon_plant_def_t *plant, holon_ode_system_t system);
void holon_ode_destroy(holon_ode_t **ode);

const holon_ode_memory_t *holon_ode_memory(const holon_ode_t *ode);

/* Advances `states` by `span` seconds, keeping each within its bounds. */
holon_ode_result_t holon_ode_advance(holon_ode_t *ode, double *states, double span);
