/* A simulation in the test's own process, to be run up to a time and looked into. */
#pragma once

#include "coordinator/simulation.h"
#include "support/testing.h"

typedef struct {
    holon_scenario_t *scenario;
    holon_observer_t *observer;
    holon_simulation_t *simulation;
    holon_crew_t crew;
    char story[16384]; /* "time who text" lines */
} rig_t;

/* Takes over the scenario. The rig must not move. The listener's context is the rig; without a
 * duration in the scenario, the run has no end. */
void rig_start(rig_t *rig, holon_scenario_t *scenario, const holon_listener_t *listener);
void rig_stop(rig_t *rig);

/* Starts a scenario of one unit, `u`, from a printf format of its keys, indented by four spaces.
 * Top-level keys may follow. */
void rig_start_unit(rig_t *rig, const char *format, ...) HOLON_PRINTF(2, 3);

/* Runs every instant up to and including that time. */
void rig_run(rig_t *rig, double seconds);

/* Returns a signal by its full name. */
double rig_value(const rig_t *rig, const char *name);

/* Runs up to that time, and returns a signal. */
double rig_at(rig_t *rig, double seconds, const char *name);

void assert_story_has(const rig_t *rig, const char *text);
