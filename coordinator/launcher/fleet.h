/* The unit processes of one run. Each has a loopback port that is reserved for it throughout, so
 * two runs never collide and a restarted unit is found where it was. Nothing is put on disk. */
#pragma once

#include <sys/types.h>

#include "coordinator/crew.h"
#include "proto/address.h"

enum { HOLON_MAX_PROCESSES = 500 };

typedef struct {
    const holon_scenario_t *scenario;
    const char *program; /* the path of holon-unit */
    uint64_t seed;
    holon_time_t end;
    bool lockstep;
    bool log_messages;
    bool field;              /* the units use their field I/O */
    const char *keys_folder; /* or NULL */
} holon_fleet_config_t;

typedef struct {
    pid_t pid;   /* of its latest process */
    int channel; /* -1 while it has none */
    int reservation;
    char address[HOLON_ADDRESS_BYTES];
    uint32_t generation;
    Holon__Report *report; /* the last one */
} holon_process_t;

typedef struct {
    holon_fleet_config_t config;
    holon_process_t *processes; /* one per unit */
    double *parting; /* if set, stopping writes each unit's last signals here, at its offset */
    char error[600]; /* why the last call failed */
} holon_fleet_t;

/* Starts every unit, and waits until all of them listen. Returns false if one cannot start; the
 * fleet must be stopped either way. */
bool holon_fleet_start(holon_fleet_t *fleet, const holon_fleet_config_t *config);

/* Ends a unit's process if it still runs, and describes how it ended. Returns true if it had
 * exited by itself with status 0. */
bool holon_fleet_reap(holon_fleet_t *fleet, int unit, char *text, size_t size);

/* Starts a reaped unit again. `signals` are its own after its scan at `after`; NULL if it had none.
 */
bool holon_fleet_restart(holon_fleet_t *fleet, int unit, const double *signals, holon_time_t after);

/* Waits for a unit's next report, which lasts until the one after. Returns NULL if it has died. */
const Holon__Report *holon_fleet_receive(holon_fleet_t *fleet, int unit);
void holon_fleet_send(holon_fleet_t *fleet, int unit, const Holon__Order *order);

/* Has every unit write safe outputs and exit, and kills any that does not. Returns the number
 * that were killed, crashed or failed; `error` names the first. */
int holon_fleet_stop(holon_fleet_t *fleet);

/* Returns a started lock-step fleet as a crew. Destroying the crew stops the fleet. */
holon_crew_t holon_fleet_crew(holon_fleet_t *fleet);
