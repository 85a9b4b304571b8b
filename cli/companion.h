/* The console of `holon run`: a child process that is restarted at the same address if it dies, so
 * the run never depends on it. Its history is temporary. */
#pragma once

#include "cli/console_options.h"
#include "cli/remote.h"
#include "coordinator/launcher/rehearsal.h"

/* Start with all zero, which stands for no console. */
typedef struct {
    holon_gate_t gate;
    holon_remote_t remote;
    holon_console_config_t config;
    char *folder;
    bool paces;
    int pace_socket;
    pid_t pid; /* 0 while it does not run */
    int64_t restart_at;
    int failures;
} holon_companion_t;

/* Takes the address. Returns false after printing what is wrong. */
bool holon_companion_open(holon_companion_t *companion, const holon_arguments_t *arguments);

/* The caller must have no other thread. Returns false, after saying why, if there is no console. */
bool holon_companion_start(holon_companion_t *companion, const holon_arguments_t *arguments,
                           const holon_fleet_t *fleet, double speed);

/* Passes on a change of pace, and restarts a console that has died. */
void holon_companion_turn(holon_companion_t *companion, holon_rehearsal_t *rehearsal,
                          holon_observer_t *observer);
void holon_companion_close(holon_companion_t *companion);
