/* One unit on its own, as in the field: no launcher, its own clock, and peers found by address. */
#pragma once

#include "coordinator/observer/observer.h"

typedef struct {
    const holon_scenario_t *scenario;
    const holon_unit_def_t *def;
    const char *const *addresses;
    const char *keys_folder; /* these two may be NULL */
    const char *state_folder;
    bool field;
    double speed;
    holon_time_t duration;
    int interrupt; /* the unit stops once this is readable */
    void (*line)(void *context, const holon_line_t *line);
    void *context;
} holon_deployment_t;

/* Runs the unit, and leaves its outputs safe. Returns false if it could not start or go on; the
 * last line says why. */
bool holon_deployed_serve(const holon_deployment_t *deployment);
