/* The scanning half of a unit: layers 1 and 2, the scenario's events for them, and what layer 3
 * directs. Like the scan, it allocates nothing and waits for nothing. */
#pragma once

#include "agents/negotiator.h"
#include "model/scenario.h"
#include "units/unit.h"

typedef struct {
    const holon_scenario_t *scenario;
    const holon_unit_def_t *def;
    holon_unit_t *unit;
    holon_unit_state_t *state;
    holon_time_t next_scan;
    int next_event;
    int own_event; /* none between `next_event` and this one is for the unit */
    uint64_t life; /* rises each time the control starts */
    holon_time_t revive_at;

    double *rates;
    holon_time_t valid_until;
    holon_time_t leased_until;
    holon_mode_t mode;
    int operation;
    uint64_t directed_life;
} holon_controller_t;

void holon_controller_init(holon_controller_t *controller, const holon_scenario_t *scenario,
                           const holon_unit_def_t *def, uint64_t seed);
void holon_controller_free(holon_controller_t *controller);

/* Carries on from a process that died after its scan at `after`, leaving these signals. The
 * simulated plant runs on with safe outputs, and the control starts afresh at `revive_at`. */
void holon_controller_resume(holon_controller_t *controller, const double *signals,
                             holon_time_t after, holon_time_t revive_at);

/* Takes effect at the next scan, unless the control has restarted since `life`. */
void holon_controller_direct(holon_controller_t *controller, const holon_directive_t *directive,
                             uint64_t life);

/* Runs the scan at `next_scan`. */
void holon_controller_scan(holon_controller_t *controller);

/* True if it has been given that directive already. */
bool holon_controller_follows(const holon_controller_t *controller,
                              const holon_directive_t *directive);

/* Returns the first time after the last scan at which an event or the end of a lease is due. */
holon_time_t holon_controller_next(holon_controller_t *controller);
