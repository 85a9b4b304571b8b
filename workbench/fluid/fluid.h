/* A scenario's nets as continuous ones: see docs/fluid.md. */
#pragma once

#include "model/scenario.h"
#include "workbench/fluid/net.h"

typedef struct holon_fluid holon_fluid_t;

/* Returns NULL after reporting to `errors` what cannot run as a fluid. The scenario and both lists
 * must outlive it. */
holon_fluid_t *holon_fluid_new(const holon_scenario_t *scenario, holon_time_t end,
                               holon_diagnostics_t *errors, holon_diagnostics_t *warnings);
void holon_fluid_destroy(holon_fluid_t **fluid);

/* Returns the next time worth showing, at most the end. Events fall on such times. */
holon_time_t holon_fluid_next(const holon_fluid_t *fluid);

/* Goes to time 0 first, and then to any time up to the next. Returns NULL, or why the unit that it
 * names cannot go on. */
const char *holon_fluid_reach(holon_fluid_t *fluid, holon_time_t time,
                              const holon_unit_def_t **unit);

/* Returns all the scenario's signals. */
const double *holon_fluid_signals(const holon_fluid_t *fluid);

typedef struct {
    const holon_unit_def_t *unit;
    const holon_transition_t *transition;
    double firings;
    double rate; /* per second */
    holon_flow_cause_t limit;
    const char *place; /* that limits it, or NULL */
} holon_fluid_flow_t;

/* Lists the transitions as they stand at the end, to be released with free(). */
holon_fluid_flow_t *holon_fluid_flows(const holon_fluid_t *fluid, int *count);
