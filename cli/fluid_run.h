/* Shows a fluid run to an observer, as units would by their telemetry. */
#pragma once

#include "coordinator/observer/observer.h"
#include "workbench/fluid/fluid.h"

typedef struct holon_fluid_run holon_fluid_run_t;

/* Returns NULL after reporting to `errors` why the observer's scenario cannot run as a fluid. */
holon_fluid_run_t *holon_fluid_run_new(holon_observer_t *observer, holon_diagnostics_t *errors,
                                       holon_diagnostics_t *warnings);
void holon_fluid_run_destroy(holon_fluid_run_t **run);

/* Shows the next instant. Returns false, and finishes the observer, if there is none. */
bool holon_fluid_run_step(holon_fluid_run_t *run);

/* Runs from start to end. A refusal is a fatal line of the story. */
void holon_fluid_run_whole(holon_observer_t *observer);

const holon_fluid_t *holon_fluid_run_nets(const holon_fluid_run_t *run);
